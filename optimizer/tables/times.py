"""Dates and times as a file states them, and the instants that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from optimizer.arrays import Flags, Floats, Integers
from optimizer.durations import DAY_S, HOUR_S
from optimizer.tables.date_formats import read_fields
from optimizer.tables.numbers import to_floats
from optimizer.tables.words import Cell, as_text
from optimizer.tables.zones import wall_to_utc

_FIRST_YEAR = 1940
_LAST_YEAR = 2100
_EXCEL_DAYS_BEFORE_1970 = 25_569
_MIN_DETOUR = 1.2
_MAX_DAYS_OUT_OF_ORDER = 4


class DateOrderUnknown(ValueError):
    """The dates read as well with the day first as with the month first."""


@dataclass(frozen=True)
class Times:
    """One entry a row. NaN marks a part that the cell does not state."""

    day: Floats
    """Days since 1 January 1970."""
    clock_s: Floats
    """Seconds on the clock. `24:00` is 86,400, on the date that it is written beside."""
    offset_s: Floats
    """The stated offset from UTC."""

    @classmethod
    def from_calendar(cls, year: Floats, month: Floats, day: Floats) -> "Times":
        return cls(_day_numbers(year, month, day), np.full(len(day), np.nan), np.full(len(day), np.nan))

    def take(self, rows: Integers | Flags) -> "Times":
        return Times(self.day[rows], self.clock_s[rows], self.offset_s[rows])

    @cached_property
    def has_offsets(self) -> bool:
        return bool(np.isfinite(self.offset_s).any())

    @cached_property
    def wall_s(self) -> Floats:
        return self.day * DAY_S + np.nan_to_num(self.clock_s)

    @property
    def wall(self) -> pd.DatetimeIndex:
        """The times as written, with no zone. NaT for an empty cell."""
        return _index(self.wall_s)

    def instants(self, timezone: str = "UTC") -> pd.DatetimeIndex:
        """The times in UTC. Those that state no offset are clock times in `timezone`.

        A clock time that autumn repeats is first summer time, then winter time. One that spring skips is NaT.
        """
        return _index(self.utc_s(timezone)).tz_localize("UTC")

    def utc_s(self, timezone: str) -> Floats:
        wall_s = self.wall_s
        utc_s = wall_s - self.offset_s
        local = np.flatnonzero(np.isfinite(wall_s) & np.isnan(self.offset_s))
        if len(local):
            local = local[::-1] if wall_s[local[0]] > wall_s[local[-1]] else local
            found, exists = wall_to_utc(wall_s[local].astype(np.int64), timezone)
            utc_s[local] = np.where(exists, found, np.nan)
        return utc_s


def _index(seconds: Floats) -> pd.DatetimeIndex:
    whole = np.nan_to_num(seconds).astype(np.int64).astype("datetime64[s]")
    return pd.DatetimeIndex(np.where(np.isnan(seconds), np.datetime64("NaT", "s"), whole))


class WrittenTimes:
    """Cells that are taken apart once, and can then be read in either order of day and month."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self._cells = cells
        are_text = set(map(type, cells)) == {str}
        self._fields = read_fields(cast(Sequence[str], cells) if are_text else list(map(as_text, cells)))

    def read(self, day_first: bool | None) -> Times:
        """All NaN for a cell that is no date or time."""
        day = _days(self._fields, day_first)
        clock_s = self._fields["clock_s"].copy()
        offset_s = self._fields["offset_s"].copy()
        is_wrong = (np.isfinite(self._fields["year"]) & np.isnan(day)) | np.isinf(clock_s)
        day[is_wrong] = clock_s[is_wrong] = np.nan
        rest = np.flatnonzero(np.isnan(day) & np.isnan(clock_s))
        if len(rest):
            numbers = to_floats([self._cells[at] for at in rest.tolist()], None)
            day[rest], clock_s[rest], offset_s[rest] = _counted_times(numbers)
        return Times(_with_early_days_turned_back(day), clock_s, offset_s)


def parse_times(cells: Sequence[Cell], day_first: bool | None) -> Times:
    return WrittenTimes(cells).read(day_first)


def _counted_times(numbers: Floats) -> tuple[Floats, Floats, Floats]:
    """Excel's day numbers, Unix time in seconds or any thousandth, and `2024051413`, which as seconds is 2034."""
    numbers = numbers / np.select([numbers > 1e17, numbers > 1e14, numbers > 1e11], [1e9, 1e6, 1e3], 1)
    is_excel = (numbers > 30_000) & (numbers < 70_000)  # 1982 to 2091
    is_unix = (numbers > 6e8) & (numbers < 4e9)  # 1989 to 2096
    excel_s = np.round((numbers - _EXCEL_DAYS_BEFORE_1970) * 1440) * 60  # such numbers are often cut to 5 decimals
    seconds = np.select([is_excel, is_unix], [excel_s, np.round(numbers)], np.nan)
    day = _day_numbers(numbers // 10**6, numbers // 10**4 % 100, numbers // 100 % 100)
    if is_unix.any() and (np.isfinite(day) & (numbers % 100 <= 25))[is_unix].all():
        return (
            np.where(is_unix, day, np.nan),
            np.where(is_unix, numbers % 100 * HOUR_S, np.nan),
            np.full(len(day), np.nan),
        )
    return seconds // DAY_S, seconds % DAY_S, np.where(is_unix, 0.0, np.nan)


def _days(fields: dict[str, Floats], day_first: bool | None) -> Floats:
    year = fields["year"]
    first = fields["first"]
    second = fields["second"]
    plain = _day_numbers(year, fields["month"], fields["day"])
    is_open = np.isfinite(first)
    if not is_open.any():
        return plain
    if np.minimum(first, second)[is_open].max() <= 12 and _has_swapped_dates(fields, is_open):
        swapped = _day_numbers(year, fields["day"], fields["month"])
        written = np.fmax(_day_numbers(year, second, first), _day_numbers(year, first, second))
        plain = min(plain, swapped, key=lambda days: _path_length(np.where(is_open, written, days)))
    orders = {True: [(year, second, first)], False: [(year, first, second)]}
    candidates = orders[True] + orders[False] if day_first is None else orders[day_first]
    if day_first is None and (year[is_open] < 100).all():
        candidates.append((first, second, year))
    return _likeliest([np.where(is_open, _day_numbers(*order), plain) for order in candidates])


def _has_swapped_dates(fields: dict[str, Floats], is_open: Flags) -> bool:
    """A spreadsheet set for the other order turns days 1 to 12 into wrong dates and leaves the rest as text."""
    converted_days = fields["day"][np.isfinite(fields["day"])]
    left_as_text = np.maximum(fields["first"], fields["second"])[is_open]
    return bool(len(converted_days) and converted_days.max() <= 12 and left_as_text.min() > 12)


def _with_early_days_turned_back(days: Floats) -> Floats:
    """A program that guesses each date's order by itself swaps days 1 to 12, and then writes all the dates alike.

    The rows stay in their order, so the dates jump about as written, and run straight once they are turned back.
    """
    if _path_length(days) <= _MIN_DETOUR * _span(days):
        return days
    turned = early_days_swapped(days)
    return turned if _path_length(turned) <= _span(turned) + _MAX_DAYS_OUT_OF_ORDER else days


def early_days_swapped(days: Floats) -> Floats:
    """Days 1 to 12 exchanged with their months. Not without later days, or the months' firsts would become a run."""
    dates = np.nan_to_num(days).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day = (dates - months).astype(np.int64) + 1
    is_swapped = np.isfinite(days) & (day <= 12) & (day > 12).any()
    return np.where(is_swapped, _day_numbers(year + 1970.0, day * 1.0, month + 1.0), days)


def _likeliest(readings: list[Floats]) -> Floats:
    """The order in which most dates exist; among equals, the one in which they follow one another closely."""
    ranks = [(int(np.isnan(days).sum()), _span(days)) for days in readings]
    best = readings[ranks.index(min(ranks))]
    unread, span = min(ranks)
    is_a_run = 0 < span <= 2 * len(np.unique(best))
    for other, (other_unread, other_span) in zip(readings[:2], ranks, strict=False):
        is_rival = other_unread == unread and other_span <= 2 * span and not is_a_run
        if is_rival and not np.array_equal(best, other, equal_nan=True):
            raise DateOrderUnknown
    return best


def _path_length(days: Floats) -> float:
    """The days passed in going from each date to the next. The span cannot tell a calendar year from its swap."""
    return float(np.abs(np.diff(days[np.isfinite(days)])).sum())


def _span(days: Floats) -> float:
    known = days[np.isfinite(days)]
    return float(np.ptp(known)) if len(known) else 0.0


def _day_numbers(year: Floats, month: Floats, day: Floats) -> Floats:
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    is_real = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(is_real, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    earliest = int(months.min(initial=0))
    month_starts = np.arange(earliest, months.max(initial=0) + 2).astype("datetime64[M]").astype("datetime64[D]")
    start, following = (month_starts.astype(np.int64)[months - earliest + step] for step in (0, 1))
    return np.where(is_real & (start + day <= following), start + day - 1, np.nan)
