"""Reading a file of ready hourly series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optimizer.arrays import Floats
from optimizer.durations import HOUR_S, YEAR_HOURS
from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.studies.hybrid.series_columns import find_series, read_values
from optimizer.tables import Column, Table, read_table, stated_unit
from optimizer.text import _

LEAP_YEAR_HOURS = 8784
WEEK_HOURS = 168
MIN_STEP_S = 60
_CLOCK_CHANGES = 2
_PLAIN_YEAR = 2023
_LEAP_YEAR = 2024


@dataclass(frozen=True)
class Series:
    hours: pd.DatetimeIndex
    """As written. All the series share this clock, so its zone plays no part."""
    values: dict[str, Floats]
    """`load` in kW, and any of `pv` and `wind` per kW installed, `wind_m_s`, `air_c`, and `grid` (1 while it works)."""


def read_series(file: InputFile, notes: Notes) -> Series:
    table = read_table(file)
    columns = find_series(table, notes)
    length = _common_length(table.name, columns)
    values = read_values(table, columns, length, notes)
    first, rows_an_hour = _clock(table.take(np.arange(length)), notes)
    if (unit := stated_unit(table, columns["load"], "power", "energy")) and unit.quantity == "energy":
        values["load"] = values["load"] * rows_an_hour
    hours = length // rows_an_hour
    _check_span(table.name, hours, notes)
    year_hours = LEAP_YEAR_HOURS if hours == LEAP_YEAR_HOURS else YEAR_HOURS
    hours_used = hours - hours % 24 if hours < YEAR_HOURS else year_hours

    def year(numbers: Floats) -> Floats:
        return np.resize(numbers[: hours_used * rows_an_hour].reshape(-1, rows_an_hour).mean(axis=1), year_hours)

    first = first or pd.Timestamp(_LEAP_YEAR if year_hours == LEAP_YEAR_HOURS else _PLAIN_YEAR, 1, 1)
    return Series(pd.date_range(first, periods=year_hours, freq="h"), {name: year(row) for name, row in values.items()})


def _common_length(file_name: str, columns: dict[str, Column]) -> int:
    filled = {name: np.flatnonzero(np.isfinite(column.numbers())) for name, column in columns.items()}
    lengths = {name: int(rows.max(initial=-1)) + 1 for name, rows in filled.items()}
    for name, length in lengths.items():
        if length != lengths["load"]:
            raise InputError(
                _(
                    "The series in {name} are of unequal length: {load} has {load_rows:,} values and {other} has "
                    "{other_rows:,}. Give each a value for every hour.",
                    name=file_name,
                    load=columns["load"].label,
                    load_rows=lengths["load"],
                    other=columns[name].label,
                    other_rows=length,
                )
            )
    if not lengths["load"]:
        raise InputError(_("{name} is empty: it has no rows of data.", name=file_name))
    return lengths["load"]


def _clock(table: Table, notes: Notes) -> tuple[pd.Timestamp | None, int]:
    """The first hour, if the rows are dated, and how many rows make an hour."""
    if not table.date_columns:
        notes.assume(_("The series have no dates, so their rows are taken as hours from 1 January."))
        return None, 1
    times = table.times()
    stamps_s = times.wall_s - np.nan_to_num(times.offset_s)
    steps_s = np.diff(stamps_s) if np.nan_to_num(times.clock_s).any() else np.array([float(HOUR_S)])
    step_s = np.median(steps_s) if len(steps_s) else HOUR_S
    if not step_s >= MIN_STEP_S or HOUR_S % step_s or np.isnan(stamps_s[0]):
        raise InputError(_("The rows of {name} must be dated in order, an hour apart or less.", name=table.name))
    is_jump = ~(np.abs(steps_s - step_s) <= HOUR_S)  # a change of clock is none
    if is_jump.any() or (steps_s != step_s).sum() > _CLOCK_CHANGES:
        row = int((is_jump if is_jump.any() else steps_s != step_s).argmax()) + 1
        raise table.date_columns[0].error(row, _("the time jumps. Give every row once, in order."))
    return times.wall[0].floor("h"), int(HOUR_S // step_s)


def _check_span(file_name: str, hours: int, notes: Notes) -> None:
    if not WEEK_HOURS <= hours <= LEAP_YEAR_HOURS:
        raise InputError(
            _(
                "{name} holds {hours:,} hours. Give one year (8,760 or 8,784 hours), or at least a week. Rows shorter "
                "than an hour need a column of dates.",
                name=file_name,
                hours=hours,
            )
        )
    if hours < YEAR_HOURS:
        notes.warn(
            _(
                "The series hold only {hours:,} hours, repeated to fill a year. The seasons that they miss may need "
                "a very different system.",
                hours=hours,
            )
        )
    elif YEAR_HOURS < hours < LEAP_YEAR_HOURS:
        notes.assume(_("Only the first 8,760 hours of the series are used."))
