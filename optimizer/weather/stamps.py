"""When each row of a weather table was measured, on the table's own clock."""

import re
from dataclasses import replace

import numpy as np

from optimizer.arrays import Floats
from optimizer.durations import DAY_S, HOUR_S
from optimizer.notes import Notes
from optimizer.tables import Column, Table, Times, stated_number, stated_zone
from optimizer.tables.timestamps import NoDates, UnreadDates, read_timestamps
from optimizer.tables.zones import utc_offsets
from optimizer.text import _
from optimizer.weather.record import Record, are_dates, stamps_from_parts
from optimizer.weather.year import HOURS

_DATE_PARTS = (
    ("year", "ano", "yr", "yyyy"),
    ("month", "mes", "mo"),
    ("day", "dia", "dy"),
    ("hour", "hora", "hr", "hh"),
)
_DAY_OF_YEAR = re.compile(r"day|dy|doy|dia|day of (the )?year|julian( day)?|jday|dia juliano|dia del ano")
_ROWS_IN_AN_HOUR = (1, 2, 4, 6, 12, 60)
_MAX_HOUR_NUMBER = 24


def table_stamps_s(table: Table, notes: Notes) -> tuple[np.ndarray, float | None]:
    """Each row's stamp, and the shift to UTC where the table states its clock."""
    if table.date_columns:
        return _stamps_of_times(table, table.times())
    for read in (_stamps_by_day_of_year, _stamps_in_parts):
        if (stamps_s := read(table)) is not None:
            return stamps_s, None
    try:
        return _stamps_of_times(table, read_timestamps(table)[0].times)
    except NoDates as refusal:
        if type(refusal) is UnreadDates:  # they may start in any month
            raise
        if (stamps_s := _stamps_of_a_bare_year(table)) is None:
            table.times()  # refuses, with an example of a date
            raise
    notes.warn(_("{name} has no dates, so its rows are taken as one year from 1 January.", name=table.name))
    return stamps_s, None


def _stamps_of_times(table: Table, times: Times) -> tuple[np.ndarray, float | None]:
    stamps_s = times.wall_s - np.nan_to_num(times.offset_s)
    clock_s = np.nan_to_num(times.clock_s)
    if not clock_s.any() and (hour := table.find(*_DATE_PARTS[-1])) and hour.kind == "number":
        clock_s = _clock_s(hour)
        stamps_s = stamps_s + clock_s
    late_s = HOUR_S if (clock_s == DAY_S).any() else 0  # hours 1 to 24 must stay on their own date
    return stamps_s - late_s, late_s if times.has_offsets else None


def _clock_s(column: Column) -> Floats:
    """From `13:30`, from `1330` or from the hour's number."""
    if column.kind == "clock":
        return column.times().clock_s
    numbers = column.numbers()
    if np.nanmax(numbers, initial=0) > 10 * _MAX_HOUR_NUMBER:
        return numbers // 100 * HOUR_S + numbers % 100 * 60
    return numbers * HOUR_S


def _stamps_by_day_of_year(table: Table) -> Floats | None:
    """The time of day is in a column that is named so, or else in the one after the day."""
    columns = table.columns[:20]
    numbered = (each for each in columns[:-1] if _DAY_OF_YEAR.fullmatch(each.key) and each.kind == "number")
    day = next((each for each in numbered if "year" in each.key or (each.numbers(strict=False) > 31).any()), None)
    if day is None:
        return None
    clock = table.find(*_DATE_PARTS[-1], "time") or columns[day.position + 1]
    clock_s = _clock_s(clock)
    if minute := table.find("minute", "minuto"):
        clock_s = clock_s + 60 * minute.numbers()
    days = day.numbers()
    if not (is_date := (days >= 1) & (days <= 366) & (clock_s >= 0) & (clock_s <= DAY_S)).all():
        raise day.error(int(is_date.argmin()), _("the date or the hour is not valid."))
    year = table.find(*_DATE_PARTS[0])
    years = year.numbers() if year and year is not day else np.full(len(table), _year_with(days.max()))
    hours = clock_s / HOUR_S - (clock_s == DAY_S).any()
    return stamps_from_parts(years, np.ones(len(table)), days, hours)


def _stamps_of_a_bare_year(table: Table) -> Floats | None:
    """For a table with as many rows as a year has hours, or parts of an hour."""
    for hours in (HOURS, HOURS + 24):
        if len(table) / hours in _ROWS_IN_AN_HOUR:
            ones = np.ones(len(table))
            return stamps_from_parts(
                ones * _year_with(hours / 24), ones, ones, np.arange(len(table)) * hours / len(table)
            )
    return None


def _year_with(days: float) -> int:
    return 2000 if days > 365 else 2001


def _stamps_in_parts(table: Table) -> np.ndarray | None:
    columns = [table.find(*spellings) for spellings in (*_DATE_PARTS, ("minute", "minuto"))]
    if not all(columns[1:4]):
        return None
    year, month, day, hour, minute = (column.numbers() if column else np.zeros(len(table)) for column in columns)
    hours = hour - (hour == 24).any() + minute / 60
    if not (is_date := are_dates(month, day, np.floor(hours + 1 / 60))).all():
        raise table.columns[0].error(int(is_date.argmin()), _("the date or the hour is not valid."))
    return stamps_from_parts(year, month, day, hours)


def on_stated_clock(record: Record, table: Table, columns: dict[str, Column]) -> Record:
    """With the shift to UTC of the zone that the table names. Its daylight may yet show summer time."""
    if (offset_s := stated_number(table, "utc.offset.seconds")) is not None:
        # Open-Meteo keeps one offset all year, and gives the mean of the interval before each time.
        is_instant = any("instant" in column.key for column in columns.values())
        half_step_s = float(np.median(np.diff(record.stamps_s))) / 2 if len(record.stamps_s) > 1 else 0.0
        return replace(record, stated_shift_s=-offset_s - (0 if is_instant else half_step_s), may_have_summer_time=True)
    zone = stated_zone(table)
    if zone is None:
        return record
    standard_offset_s = float(utc_offsets(record.stamps_s, zone).min())
    summer_zone = None if zone.startswith("UTC") else zone
    late_s = HOUR_S if _counts_hours_from_one(table) else 0
    return replace(record, stated_shift_s=late_s - standard_offset_s, may_have_summer_time=True, timezone=summer_zone)


def _counts_hours_from_one(table: Table) -> bool:
    """Such hours are stamped an hour early, to stay on their own date."""
    hour = table.find(*_DATE_PARTS[-1])
    if hour and hour.kind == "number" and (hour.numbers(strict=False) == 24).any():
        return True
    return bool(table.date_columns) and bool((table.times().clock_s == DAY_S).any())
