"""From the rows of any price table to one price an hour, by the same rules of time as a meter file."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optimizer.arrays import Flags, Floats
from optimizer.durations import HOUR_S
from optimizer.errors import InputError
from optimizer.notes import Notes
from optimizer.tables import Column, Table
from optimizer.tables.clock_changes import utc_starts
from optimizer.tables.intervals import (
    check_within_the_day,
    find_convention,
    in_stated_zone,
    oldest_first,
    regular_parts,
    usual_step_s,
    with_one_numbering,
)
from optimizer.tables.swapped_days import with_swapped_days_turned_back
from optimizer.tables.timed_rows import TimedRows, TimestampConvention, Timestamps
from optimizer.tables.timestamps import NoDates, NoTimesOfDay, UnreadDates, counted_through_the_day, read_timestamps
from optimizer.tariffs.replies import hourly_means, no_prices
from optimizer.text import _

_DAY_FIRST_HEADING = re.compile(r"fecha|datum|\bp kwh\b")
_COLUMNS_SEARCHED = 30
_MAX_EUR_KWH = 20.0
_MIN_HOURS_IN_A_DAY = 23
_MAX_USUAL_DAY_EUR_KWH = 1.0
_MIN_USUAL_PEAK_EUR_KWH = 0.004
_ODD_DAYS_IN_A_ROW = 7  # a windy spring may bring a few days near zero
_MIN_ROWS_TO_SHOW_ENDS = 23  # a few rows that start at 01:00 are not a day of ends


@dataclass(frozen=True)
class PriceRows(TimedRows):
    """Its one column of values is in EUR/kWh."""

    is_published: bool = False
    """By a market or a system operator."""

    @property
    def is_official(self) -> bool:
        return self.is_published


def price_timestamps(table: Table, notes: Notes | None = None) -> tuple[Timestamps, list[Column]]:
    """The rows' times, and the columns that they take up. With `notes`, their order may stand for the hours."""
    try:
        return read_timestamps(table, _customary_day_first(table))
    except UnreadDates:
        raise
    except NoDates:
        raise InputError(_("{name} has no column of dates. Add one, like 2024-05-14 13:00.", name=table.name)) from None
    except NoTimesOfDay:
        times = table.times()
        if notes and _has_one_series(table) and (counted := counted_through_the_day(times)):
            notes.warn(
                _("{name} has dates but no hours. Each day's prices were read in order from midnight.", name=table.name)
            )
            return counted, table.time_columns
        if len(np.unique(times.day)) > 1 or np.isnan(times.clock_s).all():
            raise _not_hourly(table.name) from None
        return Timestamps(times, convention="start"), table.time_columns


def _has_one_series(table: Table) -> bool:
    """A day's rows could be those of two dozen areas, which a column would then name."""
    others = [column for column in table.columns if column not in table.date_columns]
    return sum(len(column.coded[1]) >= _MIN_HOURS_IN_A_DAY or column.kind == "number" for column in others) == 1


def _customary_day_first(table: Table) -> bool | None:
    """One day's prices cannot show the order of their date, but a heading may: the month is first only in America."""
    dates = table.date_columns[:1]
    if not (dates and any(_DAY_FIRST_HEADING.search(column.key) for column in table.columns[:_COLUMNS_SEARCHED])):
        return None
    days = dates[0].sample().times(day_first=True, strict=False).day
    return True if np.ptp(days) == 0 else None


def hourly_prices(rows: PriceRows, clock: str, notes: Notes) -> pd.Series:
    """One price for each hour, from rows that have one for each hour or for a part of it."""
    if (is_too_high := np.abs(rows.values[:, 0]) > _MAX_EUR_KWH).any():
        row = int(is_too_high.argmax())
        raise rows.error(row, _("{value:,g} €/kWh is too high to be a price. Correct it.", value=rows.values[row, 0]))
    rows = rows.take(np.isfinite(rows.timestamps.times.day))
    if not np.isfinite(rows.values).any():
        return no_prices()
    rows, zone = in_stated_zone(rows, clock)
    if not rows.is_published and (rows.timestamps.zone or not rows.timestamps.times.has_offsets):
        is_stated = zone != clock or rows.timestamps.times.has_offsets
        shown = rows.timestamps.zone if is_stated else clock
        notes.assume(_("The times in {name} are read as {clock}.", name=rows.name, clock=shown))
    rows = with_one_numbering(with_swapped_days_turned_back(oldest_first(rows), notes), notes)
    try:
        check_within_the_day(rows)
        parts = regular_parts(rows, zone) or [(rows, round(usual_step_s(rows)))]
    except NoTimesOfDay:
        parts = [(rows, _shortest_step_s(rows))]
    convention = _convention(rows, parts[0][1], zone, notes)
    placed = [_distinct(part, *utc_starts(part, step_s, convention, zone)) for part, step_s in parts]
    starts_s, eur_kwh = np.concatenate(placed, axis=1)
    return hourly_means(pd.to_datetime(starts_s.astype(np.int64), unit="s", utc=True), eur_kwh)


def check_price_level(name: str, eur_kwh: pd.Series, clock: str, notes: Notes) -> None:
    """A heading may state the wrong unit, or a unit that holds for only some of the rows."""
    if eur_kwh.empty:
        return
    by_day = eur_kwh.abs().groupby(pd.DatetimeIndex(eur_kwh.index).tz_convert(clock).tz_localize(None).normalize())
    peaks = by_day.max()
    is_odd = (by_day.median() > _MAX_USUAL_DAY_EUR_KWH) | ((peaks > 0) & (peaks < _MIN_USUAL_PEAK_EUR_KWH))
    if is_odd.all() or is_odd.rolling(_ODD_DAYS_IN_A_ROW).min().max() == 1:
        notes.warn(
            _(
                "On {count:,} days from {first}, the prices in {name} are about {price:.2g} €/kWh, which is unusual. "
                "Check their unit.",
                count=int(is_odd.sum()),
                first=peaks.index[is_odd][0].date(),
                name=name,
                price=float(by_day.mean()[is_odd].median()),
            )
        )


def _shortest_step_s(rows: PriceRows) -> int:
    """Of a table with prices for only some hours."""
    if np.diff(np.unique(rows.timestamps.times.wall_s)).min(initial=np.inf) > HOUR_S:
        raise _not_hourly(rows.name)
    return HOUR_S


def _convention(rows: PriceRows, step_s: int, zone: str, notes: Notes) -> TimestampConvention:
    """Prices are as a rule named by their start, so only clear evidence makes them ends."""
    timestamps = rows.timestamps
    is_explicit = timestamps.convention or timestamps.step_s or (timestamps.times.clock_s >= 24 * HOUR_S).any()
    closes_its_days = len(rows.lines) >= _MIN_ROWS_TO_SHOW_ENDS and timestamps.times.clock_s[-1] == 0
    if not (is_explicit or closes_its_days) or find_convention(rows, step_s, zone) != "end":
        return "start"
    if not (timestamps.step_s or rows.is_published):
        notes.assume(_("Each time in {name} is the end of its interval.", name=rows.name))
    return "end"


def _distinct(rows: PriceRows, starts_s: Floats, near_change: Flags) -> Floats:
    """A row of starts and one of prices. A spare row on the day that the clocks change is dropped."""
    known = np.flatnonzero(np.isfinite(starts_s + rows.values[:, 0]))
    known = known[np.argsort(starts_s[known], kind="stable")]
    eur_kwh = rows.values[known, 0]
    repeats = np.diff(starts_s[known], prepend=np.nan) == 0
    conflicts = repeats & (np.diff(eur_kwh, prepend=np.nan) != 0)
    are_spare = near_change[known][conflicts].all() and conflicts.sum() <= near_change.sum() / 24
    if conflicts.any() and not are_spare:
        raise rows.error(
            known[conflicts.argmax()], _("this time has two different prices. Keep one row for each time.")
        )
    return np.array([starts_s[known], eur_kwh])[:, ~repeats]


def no_market_prices(name: str) -> InputError:
    return InputError(
        _("{name} comes from OMIE, but holds no day-ahead prices. Download its marginalpdbc file.", name=name)
    )


def _not_hourly(name: str) -> InputError:
    return InputError(_("{name} does not have a price for each hour. Export it by the hour.", name=name))


def published_rows(table: Table, eur_kwh: Floats) -> PriceRows:
    """Of a table whose times are starts."""
    timestamps = replace(price_timestamps(table)[0], convention="start")
    return PriceRows(table.name, table.lines, timestamps, eur_kwh[:, None], is_published=True)
