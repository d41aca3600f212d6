"""Telling which column of a SCADA export holds which quantity, and for which turbine."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from optimizer.errors import Choice, InputError, InvalidStudy
from optimizer.notes import Notes
from optimizer.studies.wind_performance.headings import (
    QUANTITIES,
    heading_words,
    in_unit_of,
    matching_columns,
    ranked_columns,
)
from optimizer.studies.wind_performance.study import Columns
from optimizer.tables import Column, Table, account_for_columns
from optimizer.tables.timestamps import time_parts
from optimizer.text import Text, _, verbatim

REQUIRED = ("wind_speed", "power")
_COLUMNS_LISTED = 30
_MIN_RECORDS_TO_COMPARE = 50
_CLEARLY_BETTER_CORRELATION = 0.05
_SAME_SHARE = 0.02
_MIN_SHARED_TIMES = 0.3
_MAX_REPEATS = 0.01
_MAX_NAMES = 100
_PARTS_OF_A_DATE = 3
_OF_THE_FARM = re.compile(r"\D*\b(total|farm|park|parque|plant|site)\b\D*")
_DAY_NUMBER = re.compile(r"day|dia|tag|jour|day (number|no|of year)|doy")


@dataclass(frozen=True)
class Layout:
    times: tuple[Column, ...]
    """The dates or day numbers, then any clock times and any zones."""
    turbines: dict[str, dict[str, Column]]
    """The column of each quantity, for each turbine that has columns of its own; else under the name `""`."""
    has_day_numbers: bool

    @property
    def has_times_in_parts(self) -> bool:
        return any(map(_is_hour_number, self.times))

    def columns(self) -> Iterator[Column]:
        yield from self.times
        for quantities in self.turbines.values():
            yield from quantities.values()

    def narrowed(self, table: Table) -> "Layout":
        """The same layout in a table that has kept only its first column and these."""
        kept = dict(zip(sorted({0, *(column.position for column in self.columns())}), table.columns, strict=True))
        turbines = {
            tag: {quantity: kept[column.position] for quantity, column in quantities.items()}
            for tag, quantities in self.turbines.items()
        }
        return Layout(tuple(kept[column.position] for column in self.times), turbines, self.has_day_numbers)


def has_records(table: Table, given: Columns) -> bool:
    """False for the other tables of a workbook or an archive, such as a list of turbines or of alarms."""
    for quantity in REQUIRED:
        name = getattr(given, quantity)
        if not (_named(table, name) if name else _candidates(table, given, quantity)):
            return False
    return bool(_time_columns(table, given))


def find_layout(table: Table, given: Columns) -> Layout:
    found = {quantity: _candidates(table, given, quantity) for quantity in QUANTITIES}
    turbines = _turbines_side_by_side(found)
    if not turbines:
        found |= {quantity: found[quantity][:1] for quantity in REQUIRED if _agree(found[quantity])}
        if unclear := {quantity: found[quantity] for quantity in REQUIRED if len(found[quantity]) != 1}:
            raise _question(table, unclear)
        turbines = {"": {quantity: columns[0] for quantity, columns in found.items() if columns}}
        if not given.wind_speed:
            turbines[""]["wind_speed"] = _speed_that_power_follows(table, turbines[""])
    times = _time_columns(table, given)
    if not times:
        problem = _("{name} has no column of dates. Add one, like 2024-05-14 13:00.", name=table.name)
        raise InputError(problem, "columns.time")
    if "" in turbines and "turbine" not in turbines[""] and (names := _turbine_names(table, times, turbines[""])):
        turbines[""]["turbine"] = names
    return Layout(times, turbines, has_day_numbers=times[0] is _day_numbers(table))


def _agree(rivals: list[Column]) -> bool:
    """Two meters of one power, or two anemometers, may be as good as one another."""
    if not 1 < len(rivals) <= _COLUMNS_LISTED:
        return False
    values = np.array([column.sample().numbers(strict=False) for column in rivals])
    values = values[:, np.isfinite(values).all(axis=0)]
    gaps = np.abs(values - values[0]).sum(axis=1)
    return values.shape[1] >= _MIN_RECORDS_TO_COMPARE and bool((gaps < _SAME_SHARE * np.abs(values[0]).sum()).all())


def _turbine_names(table: Table, times: tuple[Column, ...], used: dict[str, Column]) -> Column | None:
    """Under any heading, a column with few values that tells apart the rows which share a time."""
    taken = (*times, *used.values(), *time_parts(table))
    others = (column for column in table.columns[:_COLUMNS_LISTED] if column not in taken)
    labels = [column for column in others if 1 < len(column.sample().coded[1]) <= _MAX_NAMES]
    if not labels:
        return None
    stamps = pd.DataFrame({column.position: column.coded[0] for column in times})
    if stamps.duplicated().mean() < _MIN_SHARED_TIMES:
        return None
    return next((each for each in labels if stamps.assign(name=each.coded[0]).duplicated().mean() < _MAX_REPEATS), None)


def note_unused_columns(table: Table, layout: Layout, notes: Notes) -> None:
    """Another power may be another turbine's, and a second direction or temperature may be the better one."""
    rivals = {column for columns in ranked_columns(table.columns, "power") for column in columns}
    rivals = {column for column in rivals if "h" not in (column.unit or "")}
    speeds = [columns for columns in ranked_columns(table.columns, "wind_speed") if columns]
    is_one_of_several_sensors = speeds and (len(speeds[0]) > 1 or re.search(r"\d$", heading_words(speeds[0][0])))
    if is_one_of_several_sensors:
        rivals.update(*speeds)
    rivals.update(*speeds[:1])
    for quantity in ("direction", "temperature", "pressure", "air_density"):
        rivals.update(matching_columns(table.columns, quantity))
    account_for_columns(table, layout.columns(), notes, could_matter=rivals.__contains__)


def _speed_that_power_follows(table: Table, named: dict[str, Column]) -> Column:
    """The best-named speed may be a forecast, so it yields to one that the power follows clearly better."""
    speeds = list(dict.fromkeys(chain([named["wind_speed"]], *ranked_columns(table.columns, "wind_speed"))))
    if len(speeds) < 2:
        return speeds[0]
    power = pd.Series(named["power"].sample().numbers(strict=False)).rank()

    def fit(speed: Column) -> float:
        ranks = pd.Series(speed.sample().numbers(strict=False)).rank()
        with np.errstate(invalid="ignore", divide="ignore"):
            return float(power.corr(ranks, min_periods=_MIN_RECORDS_TO_COMPARE))

    least = fit(speeds[0]) + _CLEARLY_BETTER_CORRELATION
    better = [speed for speed in speeds[1:_COLUMNS_LISTED] if fit(speed) > least]
    return max(better, key=fit, default=speeds[0])


def _named(table: Table, name: str) -> Column | None:
    """A column with no heading goes by its number."""
    return next((column for column in table.columns if name in (column.name, column.label)), None) or table.find(name)


def _candidates(table: Table, given: Columns, quantity: str) -> list[Column]:
    if name := getattr(given, quantity, None):
        return [_named(table, name) or table.require(name, key=f"columns.{quantity}")]
    found = matching_columns(table.columns, quantity) or in_unit_of(table.columns, quantity)
    return [column for column in found if quantity not in REQUIRED or _has_numbers(column)]


def _has_numbers(column: Column) -> bool:
    """A heading may stand above the wrong column. A dead sensor's is empty, or has a word such as `Bad` for a while."""
    sample = column.sample()
    return sample.kind != "text" or bool(np.isfinite(sample.numbers(strict=False)).any())


def _time_columns(table: Table, given: Columns) -> tuple[Column, ...]:
    dates = _candidates(table, given, "time") if given.time else table.date_columns[:1]
    if not dates and (days := _day_numbers(table)):
        dates = [days]
    parts = time_parts(table)
    lacks_hours = ":" not in dates[0].sample().cell(-1) if dates else len(parts) > _PARTS_OF_A_DATE
    if lacks_hours and any(map(_is_hour_number, parts)) and not _clocks(table):
        return tuple(dict.fromkeys([*dates, *parts]))
    return (*dates, *_clocks(table), *filter(None, [table.zone_column])) if dates else ()


def _is_hour_number(column: Column) -> bool:
    return column.key in ("hour", "hora", "hr", "stunde", "heure") and column.sample().kind == "number"


def _clocks(table: Table) -> list[Column]:
    return [column for column in table.time_columns if column not in table.date_columns]


def _day_numbers(table: Table) -> Column | None:
    """Days counted from 1, beside a clock time, in a table with no dates."""
    if table.date_columns or not _clocks(table):
        return None
    return next((column for column in table.columns if _DAY_NUMBER.fullmatch(column.key)), None)


def _turbines_side_by_side(found: dict[str, list[Column]]) -> dict[str, dict[str, Column]]:
    """For headers such as `T1 power, T1 wind speed, T2 power...`. A column of no turbine serves them all."""
    powers = [column for column in found["power"] if not _OF_THE_FARM.fullmatch(column.key)]
    words = [heading_words(column).split() for column in powers]
    tags = [" ".join(word for word in own if not all(word in other for other in words)) for own in words]
    if len(set(tags)) < max(len(tags), 2) or not all(re.search(r"\d", tag) for tag in tags):
        return {}

    def tag_of(column: Column) -> str | None:
        return next((tag for tag in tags if f" {tag} " in f" {heading_words(column)} "), None)

    owners = {column: tag_of(column) for columns in found.values() for column in columns}
    turbines = {
        tag.upper(): {
            quantity: fitting[0]
            for quantity, columns in found.items()
            if (fitting := [column for owner in (tag, None) for column in columns if owners[column] == owner])
        }
        for tag in tags
    }
    shared_speeds = [column for column in found["wind_speed"] if owners[column] is None]
    has_own_speeds = set(tags) <= {owners[column] for column in found["wind_speed"]}
    return turbines if has_own_speeds or len(shared_speeds) == 1 else {}


def _question(table: Table, unclear: dict[str, list[Column]]) -> InputError:
    """All that is unclear is asked at once."""
    questions = [
        InputError(
            _problem(table, quantity, rivals),
            f"columns.{quantity}",
            [Choice(label, verbatim(label)) for label in _labels(table, rivals)],
        )
        for quantity, rivals in unclear.items()
    ]
    return InvalidStudy(questions) if len(questions) > 1 else questions[0]


def _labels(table: Table, rivals: Sequence[Column]) -> list[str]:
    numbers = [column for column in table.columns[:_COLUMNS_LISTED] if column.sample().kind == "number"]
    return [column.label for column in (rivals or numbers or table.columns)[:_COLUMNS_LISTED]]


def _problem(table: Table, quantity: str, rivals: Sequence[Column]) -> Text:
    facts = {"name": table.name, "quantity": QUANTITIES[quantity].label, "columns": _labels(table, rivals)}
    if rivals:
        return _("{name} has several columns of {quantity}. Say which to use: {columns}.", **facts)
    return _("No column of {name} is recognised as the {quantity}. Say which it is: {columns}.", **facts)
