"""SCADA exports as one table of records in our units, in order of turbine and time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from optimizer.errors import InputError
from optimizer.files import MAX_FILE_BYTES, Files, InputFile
from optimizer.notes import Notes
from optimizer.studies.wind_performance.columns import QUANTITIES, find_columns, has_records, time_columns
from optimizer.studies.wind_performance.power_curve import LARGEST_TURBINE_KW
from optimizer.studies.wind_performance.study import WindPerformanceStudy
from optimizer.studies.wind_performance.units import measured, readings
from optimizer.tables import Column, Table, Times, read_tables
from optimizer.tables.archives import unpack
from optimizer.tables.limits import Allowance
from optimizer.tables.units import KILO, POWER_UNITS
from optimizer.tables.words import excerpt
from optimizer.text import _

MAX_RECORDS = 1_600_000
"""Thirty turbine-years of ten minutes. With files of `MAX_FILE_BYTES`, a study then stays under 1 GB."""
MAX_TURBINES = 100
LONGEST_RECORD_H = 1
FIELDS = {
    "wind_speed": "wind_speed_ms",
    "direction": "wind_direction_deg",
    "temperature": "temperature_c",
    "pressure": "pressure_pa",
    "air_density": "air_density_kg_m3",
    "pitch": "pitch_deg",
}

Part = tuple[str, pd.DataFrame]
"""A turbine's name and some of its records."""


def read_scada(study: WindPerformanceStudy, files: Files, notes: Notes, rated_kw: float | None = None) -> pd.DataFrame:
    """Every row, with `turbine`, `time`, `hours`, `power_kw`, the `FIELDS` (NaN where missing) and `is_duplicate`."""
    records = _in_one_table(_read_parts(_Reader(study, notes, rated_kw), files))
    records = records.sort_values(["turbine", "time"], kind="stable", ignore_index=True)
    records["is_duplicate"] = _duplicates(records)
    return records


@dataclass(frozen=True)
class _Reader:
    study: WindPerformanceStudy
    notes: Notes
    rated_kw: float | None

    def turbines(self, table: Table) -> Iterator[Part]:
        """The records of each turbine. The name is empty where the table gives none."""
        layouts = find_columns(table, self.study.columns)
        _check_size(len(table) * len(layouts), len(layouts))
        self._note_columns(next(iter(layouts.values())))
        times, zone = self._times(table)
        for tag, columns in layouts.items():
            values = self._values(columns)
            unit = self._power_unit(columns["power"], values["power_kw"])
            for name, rows in _rows_by_turbine(columns.get("turbine"), len(table)):
                # One turbine at a time, since the order of its rows tells autumn's repeated hour apart.
                instants = times.take(rows).instants(zone).tz_convert(self.study.timezone)
                records = pd.DataFrame({"time": instants, **{field: own[rows] for field, own in values.items()}})
                records["hours"] = _record_hours(records["time"], table)
                records["power_kw"] *= KILO[unit] / (records["hours"] if "h" in unit else 1)
                yield name or tag, records

    def _values(self, columns: dict[str, Column]) -> dict[str, np.ndarray]:
        codes = self.study.columns.missing_values
        for quantity, column in columns.items():
            if quantity != "turbine":
                self._note_words(column)
        values = {"power_kw": readings(columns["power"], codes)}
        if "nacelle" in columns:
            columns = {**columns, "direction": columns["nacelle"]}
            self.notes.warn(_("The nacelle's direction stands in for the wind's. Its north is often wrongly set."))
        for quantity, field in FIELDS.items():
            is_given = quantity in columns
            values[field] = measured(quantity, columns[quantity], codes) if is_given else values["power_kw"] * np.nan
        values["wind_direction_deg"] %= 360
        return values

    def _note_words(self, column: Column) -> None:
        """Only the first is noted, or a farm's files would bury the other warnings."""
        try:
            column.numbers()
        except InputError as error:
            warning = _("{problem} All such cells were taken as missing.", problem=error.text)
            if all(other.template != warning.template for other in self.notes.warnings):
                self.notes.warn(warning)

    def _power_unit(self, column: Column, values: np.ndarray) -> str:
        if unit := self.study.columns.power_unit or column.unit:
            return unit
        peak = float(np.percentile(values[values > 0], 95)) if np.any(values > 0) else 1.0
        if rated_kw := self.rated_kw:
            unit = min(POWER_UNITS, key=lambda unit: abs(np.log(peak * KILO[unit] / rated_kw)))
        else:
            unit = "W" if peak > LARGEST_TURBINE_KW else "kW"
        self.notes.assume(
            _("The column {column} states no unit, and is read in {unit}.", column=column.label, unit=unit)
        )
        return unit

    def _times(self, table: Table) -> tuple[Times, str]:
        """The times as written, and the zone of those that state no offset."""
        given = self.study.columns
        table = replace(table, columns=time_columns(table, given))
        day_first = {None: None, "day-first": True, "month-first": False}[given.date_order]
        times = table.times(day_first, key="columns.date_order")
        zone = "UTC" if "utc" in table.date_columns[0].key.split() else self.study.timezone
        if not times.has_offsets:
            self.notes.assume(_("The times of the records state no offset, and are read as {zone}.", zone=zone))
        return times, zone

    def _note_columns(self, columns: dict[str, Column]) -> None:
        uses = [
            _("{column} as {quantity}", column=column.label, quantity=QUANTITIES[quantity].label)
            for quantity, column in columns.items()
        ]
        self.notes.assume(_("Columns read: {uses}.", uses=uses))


def _read_parts(reader: _Reader, files: Files) -> list[Part]:
    named, unnamed, count = [], [], 0
    for name in reader.study.scada:
        for table in _tables_of_records(_read_file(files.read(name)), reader.study, reader.notes):
            _check_size(count + len(table), turbines=0)
            for turbine, records in reader.turbines(table):
                count += len(records)
                _check_size(count, turbines=0)
                if turbine:
                    named.append((turbine, records))
                else:
                    unnamed.append((_stem(table.name), records))
    return named + _joined_if_consecutive(unnamed, reader.notes)


def _read_file(file: InputFile) -> list[Table]:
    if sum(len(member.data) for member in unpack(file, Allowance())) > MAX_FILE_BYTES:
        problem = _(
            "{name} unpacks to more than {limit} MB. Give its records as several smaller files.",
            name=file.name,
            limit=MAX_FILE_BYTES // 1_000_000,
        )
        raise InputError(problem, "scada")
    return read_tables(file)


def _in_one_table(parts: list[Part]) -> pd.DataFrame:
    names = sorted({name for name, _records in parts})
    _check_size(records=0, turbines=len(names))
    records = pd.concat([records for _name, records in parts], ignore_index=True)
    codes = np.repeat([names.index(name) for name, _records in parts], [len(records) for _name, records in parts])
    records.insert(0, "turbine", pd.Categorical.from_codes(codes, names))
    return records


def _tables_of_records(tables: list[Table], study: WindPerformanceStudy, notes: Notes) -> list[Table]:
    """With none, the longest is read all the same, for the error that says what it lacks."""
    useful = [table for table in tables if has_records(table, study.columns)] or [max(tables, key=len)]
    if skipped := [table.name for table in tables if table not in useful]:
        notes.warn(_("Left out, as they lack time, wind speed or power: {names}.", names=skipped[:10]))
    return useful


def _rows_by_turbine(column: Column | None, count: int) -> Iterator[tuple[str, np.ndarray]]:
    if column is None:
        yield "", np.arange(count)
        return
    codes, names = pd.factorize(pd.Series(column.texts()).replace("", None).ffill())  # merged cells name a turbine once
    _check_size(count, len(names))
    for code in np.unique(codes):
        yield excerpt(names[code]) if code >= 0 else "", np.flatnonzero(codes == code)


def _record_hours(times: pd.Series, table: Table) -> float:
    """The commonest step between records."""
    steps = times.dropna().drop_duplicates().sort_values().diff().dropna()
    hours = float(steps.mode()[0].total_seconds()) / 3600 if len(steps) else 1 / 6
    if hours > LONGEST_RECORD_H and len(steps) > 10:
        problem = _(
            "The records of {name} are {hours:,.0f} hours apart, and a power curve does not hold for such averages. "
            "Export ten-minute or hourly records.",
            name=table.name,
            hours=hours,
        )
        raise InputError(problem, "scada")
    return min(hours, LONGEST_RECORD_H)


def _stem(table_name: str) -> str:
    file_name, _bracket, sheet = table_name.partition(" [")
    return sheet.removesuffix("]") or PurePosixPath(file_name).stem or file_name


def _joined_if_consecutive(parts: list[Part], notes: Notes) -> list[Part]:
    """Files that name no turbine are one turbine if each starts where another ends, and else a turbine each."""
    if len({name for name, _records in parts}) < 2:
        return parts
    spans = sorted((records["time"].min(), records["time"].max()) for _name, records in parts)
    if all(earlier[1] <= later[0] for earlier, later in pairwise(spans)):
        notes.assume(_("The files name no turbine and follow one another in time, so they are taken as one turbine."))
        return [(min(name for name, _records in parts), records) for _name, records in parts]
    notes.assume(_("The files name no turbine and overlap in time, so each is taken as a turbine of its own."))
    return parts


def _duplicates(records: pd.DataFrame) -> pd.Series:
    is_duplicate = records.duplicated(["turbine", "time"]) & records["time"].notna()
    conflicts = is_duplicate & ~records.duplicated(["turbine", "time", "power_kw"])
    if conflicts.mean() > 0.1:
        problem = _(
            "Many records share a time, such as {time}, but differ in power. If they are of several turbines, say "
            "which column names the turbine.",
            time=records["time"][conflicts].iloc[0],
        )
        raise InputError(problem, "columns.turbine")
    return is_duplicate


def _check_size(records: int, turbines: int) -> None:
    if records > MAX_RECORDS or turbines > MAX_TURBINES:
        problem = _(
            "A study takes up to {records:,d} records and {turbines} turbines. Give a shorter period or fewer.",
            records=MAX_RECORDS,
            turbines=MAX_TURBINES,
        )
        raise InputError(problem, "scada")
