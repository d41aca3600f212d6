"""The records in one SCADA export, turbine by turbine, in our units."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from optimizer.arrays import Floats, Indices
from optimizer.durations import HOUR_S
from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.studies.wind_performance.columns import Layout, find_layout, has_records, note_unused_columns
from optimizer.studies.wind_performance.direction import compass_direction_deg, is_plainly_a_compass
from optimizer.studies.wind_performance.headings import QUANTITIES
from optimizer.studies.wind_performance.study import WindPerformanceStudy
from optimizer.studies.wind_performance.units import measured, without_codes
from optimizer.tables import (
    UNITS,
    Column,
    Table,
    Times,
    Unit,
    read_chosen_columns,
    stated_text,
    stated_unit,
    stated_zone,
)
from optimizer.tables.timestamps import read_timestamps
from optimizer.tables.units import POWER_UNITS
from optimizer.tables.words import excerpt
from optimizer.text import _

MAX_RECORDS = 1_600_000
"""Thirty turbine-years of ten minutes, which keep a study under 1 GB."""
MAX_TURBINES = 100
MAX_TURBINE_KW = 30_000
MAX_RECORD_H = 1
USUAL_RECORD_H = 1 / 6
MAX_DAY_NUMBER = 20_000
ASSUMED_FIRST_DAY = date(2023, 1, 1)
FIELDS = {
    "wind_speed": "wind_speed_ms",
    "direction": "wind_direction_deg",
    "temperature": "temperature_c",
    "pressure": "pressure_pa",
    "air_density": "air_density_kg_m3",
    "pitch": "pitch_deg",
}
_MIN_STEPS_TO_JUDGE = 10
_NAMES_LISTED = 10
_STANDARD_NAME_OF_POWER = re.compile(r"\bwtur w\b(?!.*\b[km]?w\b)")
"""`WTUR_W` is the name that IEC 61400-25 gives to the power, in whatever unit."""
_TURBINE_LABEL = r"(wind )?turbine( name| id)?|wtg|aerogenerador|turbina|anlage|eolienne"


@dataclass(frozen=True)
class Part:
    """Some of one turbine's records."""

    turbine: str
    """Empty if the table names none."""
    table_name: str
    records: pd.DataFrame


@dataclass
class ExportReader:
    study: WindPerformanceStudy
    notes: Notes
    rated_kw: float | None
    _headings_seen: set[tuple[str, ...]] = field(default_factory=set)

    def parts(self, file: InputFile) -> Iterator[Part]:
        """Only the columns that are used are kept in memory, out of the hundreds that an export may have."""
        layouts: dict[str, deque[Layout | None]] = defaultdict(deque)
        skipped: list[Table] = []

        def choose(table: Table) -> list[Column]:
            layout = self._layout(table)
            layouts[table.name].append(layout)
            if not layout:
                skipped[:] = [max([*skipped, table], key=len)]
            return list(layout.columns()) if layout else []

        tables = [(table, layouts[table.name].popleft()) for table in read_chosen_columns(file, choose)]
        useful = [(table, layout.narrowed(table)) for table, layout in tables if layout]
        if not useful:  # the longest table raises the error that says what it lacks
            useful = [(skipped[0], find_layout(skipped[0], self.study.columns))]
        if names := [table.name for table, layout in tables if not layout]:
            self.notes.warn(
                _("Left out, as they lack time, wind speed or power: {names}.", names=names[:_NAMES_LISTED])
            )
        for table, layout in useful:
            yield from self._parts(table, layout)

    def _layout(self, table: Table) -> Layout | None:
        if not has_records(table, self.study.columns):
            return None
        layout = find_layout(table, self.study.columns)
        headings = tuple(column.name for column in table.columns)
        if headings not in self._headings_seen:  # a farm's files would all say the same
            self._headings_seen.add(headings)
            self._note_columns(next(iter(layout.turbines.values())))
            note_unused_columns(table, layout, self.notes)
        return layout

    def _parts(self, table: Table, layout: Layout) -> Iterator[Part]:
        check_size(len(table) * len(layout.turbines), len(layout.turbines))
        times, zone = self._times(table, layout)
        stated_name = excerpt(stated_text(table, _TURBINE_LABEL) or "")
        for tag, columns in layout.turbines.items():
            values = self._values(table, columns)
            unit = self._power_unit(table, columns["power"], values["power_kw"])
            for name, rows in _rows_by_turbine(columns.get("turbine"), len(table)):
                # One turbine at a time, since the order of its rows tells autumn's repeated hour apart.
                instants = times.take(rows).instants(zone).tz_convert(self.study.timezone)
                records = pd.DataFrame({"time": instants, **{field: own[rows] for field, own in values.items()}})
                records["hours"] = _record_hours(records["time"], table)
                records["power_kw"] *= unit.factor
                if unit.quantity == "energy":
                    records["power_kw"] /= records["hours"]
                yield Part(name or tag or stated_name, table.name, records)

    def _values(self, table: Table, columns: dict[str, Column]) -> dict[str, Floats]:
        codes = self.study.columns.missing_values

        def of(quantity: str) -> Floats:
            if quantity not in columns:
                return np.full(len(table), np.nan)
            return measured(quantity, table, columns[quantity], self._numbers(columns[quantity]), codes)

        if not stated_unit(table, columns["wind_speed"], "speed"):
            self.notes.assume(_("The wind speed states no unit, and is read in m/s."))
        values = {"power_kw": without_codes(self._numbers(columns["power"]), codes)}
        values |= {name: of(quantity) for quantity, name in FIELDS.items()}
        direction_deg = values["wind_direction_deg"]
        if not is_plainly_a_compass(direction_deg):
            direction_deg = compass_direction_deg(direction_deg, of("nacelle"), of("vane"), self.notes)
        values["wind_direction_deg"] = direction_deg % 360
        return values

    def _numbers(self, column: Column) -> Floats:
        """Words such as `Bad`, which loggers leave in place of a reading, are missing.

        Only the first is noted, or a farm's files would bury the other warnings.
        """
        try:
            return column.numbers()
        except InputError as error:
            warning = _("{problem} All such cells were taken as missing.", problem=error.text)
            if all(other.template != warning.template for other in self.notes.warnings):
                self.notes.warn(warning)
            return column.numbers(strict=False)

    def _power_unit(self, table: Table, column: Column, values: Floats) -> Unit:
        if given := self.study.columns.power_unit:
            return UNITS[given]
        if not _STANDARD_NAME_OF_POWER.search(column.key) and (stated := stated_unit(table, column, "power", "energy")):
            return stated
        peak = float(np.percentile(values[values > 0], 95)) if np.any(values > 0) else 1.0
        if rated_kw := self.rated_kw:
            symbol = min(POWER_UNITS, key=lambda symbol: abs(np.log(peak * UNITS[symbol].factor / rated_kw)))
        else:
            symbol = "W" if peak > MAX_TURBINE_KW else "kW"
        self.notes.assume(
            _("The column {column} states no unit, and is read in {unit}.", column=column.label, unit=symbol)
        )
        return UNITS[symbol]

    def _times(self, table: Table, layout: Layout) -> tuple[Times, str]:
        """The times as written, and the zone of those that state no offset."""
        table = replace(table, columns=layout.times)
        if layout.has_day_numbers:
            times = self._numbered_days(*layout.times[:2])
        else:
            day_first = {None: None, "day-first": True, "month-first": False}[self.study.columns.date_order]
            read = _times_in_parts if layout.has_times_in_parts else Table.times
            times = read(table, day_first, key="columns.date_order")
        zone = stated_zone(table) or self.study.timezone
        if not times.has_offsets:
            self.notes.assume(_("The times of the records state no offset, and are read as {zone}.", zone=zone))
        return times, zone

    def _numbered_days(self, days: Column, clock: Column) -> Times:
        first_day = self.study.columns.first_day or ASSUMED_FIRST_DAY
        if not self.study.columns.first_day:
            self.notes.warn(
                _(
                    "The days are numbered, and day 1 is taken as {day}. Give its true date to see true months.",
                    day=first_day,
                )
            )
        numbers = days.numbers()
        if (is_wrong := (numbers < 0) | (numbers > MAX_DAY_NUMBER)).any():
            raise days.error(int(is_wrong.argmax()), _("the day is neither a date nor a count of days."))
        return replace(clock.times(), day=(first_day - date(1970, 1, 1)).days + numbers - 1)

    def _note_columns(self, columns: dict[str, Column]) -> None:
        uses = [
            _("{column} as {quantity}", column=column.label, quantity=QUANTITIES[quantity].label)
            for quantity, column in columns.items()
        ]
        self.notes.assume(_("Columns read: {uses}.", uses=uses))


def _times_in_parts(table: Table, day_first: bool | None, key: str) -> Times:
    return read_timestamps(table, day_first, key)[0].times


def check_size(records: int, turbines: int) -> None:
    if records > MAX_RECORDS or turbines > MAX_TURBINES:
        problem = _(
            "A study takes up to {records:,d} records and {turbines} turbines. Give a shorter period or fewer.",
            records=MAX_RECORDS,
            turbines=MAX_TURBINES,
        )
        raise InputError(problem, "scada")


def _rows_by_turbine(column: Column | None, count: int) -> Iterator[tuple[str, Indices]]:
    if column is None:
        yield "", np.arange(count)
        return
    codes, names = pd.factorize(pd.Series(column.texts()).replace("", None).ffill())  # merged cells name a turbine once
    check_size(count, len(names))
    for code in np.unique(codes):
        yield excerpt(names[code]) if code >= 0 else "", np.flatnonzero(codes == code)


def _record_hours(times: pd.Series, table: Table) -> float:
    """The commonest step between records."""
    steps = np.diff(np.sort(times.dropna().to_numpy("datetime64[s]").astype(np.int64)))
    steps = steps[steps > 0]
    lengths_s, counts = np.unique(steps, return_counts=True)
    hours = float(lengths_s[counts.argmax()]) / HOUR_S if len(steps) else USUAL_RECORD_H
    if hours > MAX_RECORD_H and len(steps) > _MIN_STEPS_TO_JUDGE:
        problem = _(
            "The records of {name} are {hours:,.0f} hours apart, and a power curve does not hold for such averages. "
            "Export ten-minute or hourly records.",
            name=table.name,
            hours=hours,
        )
        raise InputError(problem, "scada")
    return min(hours, MAX_RECORD_H)
