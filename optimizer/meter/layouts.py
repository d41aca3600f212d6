"""From a table to sources: one row a reading, a day, a register or a sensor's state."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from optimizer.arrays import Flags, Floats, Integers
from optimizer.meter import formats
from optimizer.meter.balance import Balance
from optimizer.meter.candidates import Behaviour, Candidate, convention_by_counter, with_own_names
from optimizer.meter.columns import Chooser, Selection, named
from optimizer.meter.consumption import Consumption, answers
from optimizer.meter.formats import Format
from optimizer.meter.misnamed import with_misnamed_marked
from optimizer.meter.misstated import with_power_told_from_energy
from optimizer.meter.registers import Label, Listing, by_register
from optimizer.meter.source import Channel, Source, no_values
from optimizer.meter.supplies import is_supply_column
from optimizer.meter.undated import simulated_times, undated_year
from optimizer.meter.vocabulary import Meaning, meaning_of, names_an_identifier
from optimizer.notes import Notes
from optimizer.tables import Column, Table, mask_supply_codes, simplify
from optimizer.tables.grid import ListGrid
from optimizer.tables.shapes import DayRows, with_block_titles, with_days_down
from optimizer.tables.stated import SeveralUnits, stated_unit
from optimizer.tables.timed_rows import Timestamps
from optimizer.tables.times import WrittenTimes
from optimizer.tables.timestamps import (
    NoDates,
    UnreadDates,
    YearlessDates,
    read_timestamps,
    time_parts,
    without_day_totals,
)
from optimizer.tables.units import unit_in
from optimizer.tables.words import Cell, as_text, excerpt
from optimizer.text import _

DATE_ORDER_KEY = "consumption.date_order"

_METHOD = re.compile(
    r"^metodo|\b(met obt|method|real ?estimad|estado|tipo (de )?(lectura|medida)|estimated( actual)?$|nature de la)|"
    r"^(tipo|status|validat\w* ?status|quality( flag)?|qualitat|kvalitet|laatu)$"
)
# F5D's methods run from 1 to 6, and only 1 and 3 are firm.
_ESTIMATE = re.compile(r"es?|est|estim.*|stimat.*|geschat.*|ersatz.*|[2456]")
_PHASE = re.compile(r"energy wh ([abc])$")
_JOULES = re.compile(r"\[J\]")  # as EnergyPlus writes it
_NOTHING_USED = re.compile(r"(?i)no consumption|geen verbruik|(pas de|aucune) consommation|kein verbrauch|sin consumo")
_J_PER_KWH = 3.6e6
_DAY_FIRST_HEADING = re.compile(r"fecha|datum|zeit|tijd|\b(dato|debut|horodate|giorno|data (i|e|da|di|ora|hora))\b")
_DOTTED_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?\d{4}")
_UNITED_STATES = re.compile(
    r"US/.*|Pacific/Honolulu|America/(New_York|Detroit|Chicago|Denver|Boise|Phoenix|Los_Angeles|Anchorage|Indiana/.*)"
)
_MAX_COLUMNS = 200
_MIN_DATES_TO_SHOW_ORDER = 3


@dataclass
class TableReader:
    options: Consumption
    timezone: str
    notes: Notes
    offered: list[tuple[str, list[Candidate]]] = field(default_factory=list)
    """Each table's name and the columns that `column` could have named."""

    def sources(self, table: Table) -> list[Source]:
        layout, table = _turned_dashboard(table) or formats.recognise(table)
        table = without_day_totals(with_block_titles(with_days_down(table)))
        day_first = self._day_first(table, layout)
        if day_rows := DayRows.of(table):
            return self._from_day_rows(day_rows, day_first)
        timestamps, time_columns = self._timestamps(table, day_first)
        others = [column for column in table.columns[:_MAX_COLUMNS] if column not in time_columns]
        values = [column for column in others if _may_hold_values(column, layout)]
        values = [column for column in values if not _is_one_word_throughout(column)] or values
        if not values:
            raise no_values(table.name)
        if layout is formats.HOME_ASSISTANT_HISTORY:
            return self._by_sensor(table, timestamps, values[0])
        candidates = _with_stated_zeros(self._candidates(table, values, layout), others)
        if not self.options.unit:
            behaviour = Behaviour(timestamps, self.timezone)
            candidates = with_power_told_from_energy(table.name, candidates, behaviour, self.notes)
        listing = Listing(table.lines, timestamps, _estimated(table), candidates)
        return self._from_listing(table.name, layout, listing, _labels(others, slice(None)))

    def _day_first(self, table: Table, layout: Format) -> bool | None:
        """Three dates show their own order, which a spreadsheet may have turned round. For fewer, custom holds."""
        if self.options.date_order:
            return self.options.date_order == "day-first"
        if not table.date_columns or (day_first := self._customary_order(table, layout)) is None:
            return None
        cells = table.date_columns[0].coded[1]
        sample = WrittenTimes(cells[:: len(cells) // 20 + 1])
        days = sample.read(day_first).day
        if np.isnan(days).any() or len(np.unique(days)) >= _MIN_DATES_TO_SHOW_ORDER:
            return None
        other_days = sample.read(not day_first).day
        if np.isfinite(other_days).all() and not np.array_equal(days, other_days):
            if day_first:
                self.notes.assume(_("Dates have the day before the month."))
            else:
                self.notes.warn(_("The dates were read with the month first, as is the custom in the United States."))
        return day_first

    def _customary_order(self, table: Table, layout: Format) -> bool | None:
        """Whether the day comes first. No country that puts the month first has these headings, or dots in dates."""
        dates = table.date_columns[0]
        if layout.is_official or _DAY_FIRST_HEADING.search(dates.key) or _DOTTED_DATE.match(dates.cell(0)):
            return True
        return False if _UNITED_STATES.fullmatch(self.timezone) else None

    def _timestamps(self, table: Table, day_first: bool | None) -> tuple[Timestamps, list[Column]]:
        try:
            return read_timestamps(table, day_first, DATE_ORDER_KEY)
        except YearlessDates:
            timestamps = simulated_times(table, self.timezone, self.notes)
            if timestamps := timestamps or undated_year(table, self.timezone, self.notes):
                return timestamps, time_parts(table)
            raise
        except UnreadDates:
            raise
        except NoDates:
            if timestamps := undated_year(table, self.timezone, self.notes):
                return timestamps, time_parts(table)
            raise

    def _candidates(self, table: Table, columns: list[Column], layout: Format) -> list[Candidate]:
        candidates = []
        for column in columns:
            unit = _unit_of(table, column) or layout.unit
            read = partial(self._numbers, column, unit, columns)
            if not unit and _JOULES.search(column.name):
                self.notes.assume(_("Values in joules were turned into kWh."))
                unit = "kWh"
                read = partial(_joules_as_kwh, read)
            candidates.append(Candidate(_shown(column), column.position + 1, unit, read))
        candidates = with_own_names(_with_upper_headings(table, candidates))
        if not any(each.unit for each in candidates) and not named(self.options.column, candidates):
            return _priced(candidates) or candidates
        return candidates

    def _from_day_rows(self, day_rows: DayRows, day_first: bool | None) -> list[Source]:
        table = day_rows.table
        columns = day_rows.columns
        rows = day_rows.rows
        unit = _unit_of(table, columns[0])
        values = np.column_stack([self._numbers(column, unit, columns, strict=True) for column in columns])
        if len(columns) == 25:  # a daily total under the name of the 25th hour
            is_total = np.isclose(values[:, 24], np.nansum(values[:, :24], axis=1), rtol=0.005)
            values[is_total & (is_total.mean() > 0.5), 24] = np.nan
        name = f"{columns[0].label} – {columns[-1].label}"
        candidate = Candidate(name, 0, unit, lambda strict: values.ravel())
        listing = Listing(
            table.lines[rows], day_rows.timestamps(day_first, DATE_ORDER_KEY), _estimated(table)[rows], [candidate]
        )
        others = [column for column in table.columns if column not in (*columns, *table.date_columns)]
        registers = by_register(table.name, listing, _labels(others, rows))
        if registers is listing:
            return [_source(table.name, formats.MATRIX, listing, Selection([candidate], []))]
        return self._chosen_sources(table.name, formats.MATRIX, registers)

    def _from_listing(self, name: str, layout: Format, listing: Listing, labels: list[Label]) -> list[Source]:
        registers = by_register(name, listing, labels)
        sources = self._chosen_sources(name, layout, registers)
        return sources if registers is listing else _apart_if_steps_differ(sources[0])

    def _chosen_sources(self, name: str, layout: Format, listing: Listing) -> list[Source]:
        selection = self._select(name, layout, listing.timestamps, listing.candidates)
        if not (listing.timestamps.convention or layout.convention):
            convention = convention_by_counter(listing.timestamps, selection.imports, listing.candidates)
            listing = replace(listing, timestamps=replace(listing.timestamps, convention=convention))
        return [_source(name, layout, listing, selection)]

    def _select(self, name: str, layout: Format, timestamps: Timestamps, candidates: list[Candidate]) -> Selection:
        self.offered.append((name, candidates))
        behaviour = Behaviour(timestamps, self.timezone)
        chooser = Chooser(
            name, with_misnamed_marked(candidates, behaviour), layout, behaviour, self.options, self.notes
        )
        balance = Balance(chooser, chooser.choose())
        selection = balance.complete()
        if not selection.channels():
            raise no_values(name)
        balance.account_for_the_rest()
        return selection

    def _by_sensor(self, table: Table, timestamps: Timestamps, states: Column) -> list[Source]:
        """Each sensor reports at its own times."""
        layout = formats.HOME_ASSISTANT_HISTORY
        codes, names = table.require("entity id").coded
        numbers = states.numbers(self._decimal_mark, strict=False)
        with_numbers = np.unique(codes[np.isfinite(numbers)])[:_MAX_COLUMNS].tolist()
        if not with_numbers:
            raise no_values(table.name)
        shown = {code: mask_supply_codes(as_text(names[code])[:200]) for code in with_numbers}
        candidates = [Candidate(name, code + 1, unit_in(name) or states.unit) for code, name in shown.items()]
        everything = Source(table.name, table.lines, timestamps, numbers[:, None], layout, (), _estimated(table))
        sources = []
        for role, sensor, _sign in self._select(table.name, layout, timestamps, candidates).channels():
            rows = codes == sensor.number - 1
            own = table.take(rows)
            channel = Channel(role, sensor.name, sensor.unit or _unit_of(own, own.columns[states.position]))
            sources.append(replace(everything.take(rows), channels=(channel,), part=sensor.name))
        return sources

    @property
    def _decimal_mark(self) -> str | None:
        return {"comma": ",", "point": ".", None: None}[self.options.decimal_mark]

    def _numbers(self, column: Column, unit: str | None, others: list[Column], strict: bool) -> Floats:
        """`1.234` alone is a decimal in kWh, but in Wh it is as likely to be a thousand times more."""
        mark = self._decimal_mark or column.decimal_mark
        if mark is None and (self.options.unit or unit) in ("Wh", "W"):
            mark = next((other.decimal_mark for other in others if other.has_marks and other.decimal_mark), None)
            if mark is None and strict:
                row = next(at for at, words in enumerate(column.texts()) if "." in words or "," in words)
                problem = _(
                    "“{value}” may have decimals or thousands. Say which mark the file uses for decimals.",
                    value=column.cell(row),
                )
                raise column.error(row, problem, *answers("decimal_mark"))
        return column.numbers(mark, strict=strict)


def _with_upper_headings(table: Table, candidates: list[Candidate]) -> list[Candidate]:
    """Columns that share a heading may be told apart by the row above it."""
    above = dict(enumerate(table.preamble[-1] if table.preamble else [], 1))
    counts = Counter(each.name for each in candidates)
    alike = [each for each in candidates if counts[each.name] > 1]
    if not all(meaning_of(above.get(each.number, "")) is not Meaning.UNKNOWN for each in alike):
        return candidates
    return [
        replace(each, name=f"{excerpt(above[each.number])} {each.name}", alias=each.name) if each in alike else each
        for each in candidates
    ]


def _with_stated_zeros(candidates: list[Candidate], columns: list[Column]) -> list[Candidate]:
    """Fluvius leaves a value empty beside the status `No consumption`, which is a zero and no gap."""
    status = next((column for column in columns if "status" in column.key or "statut" in column.key), None)
    if status is None:
        return candidates
    codes, cells = status.coded
    is_zero = np.isin(codes, [at for at, cell in enumerate(cells[:100]) if _NOTHING_USED.fullmatch(as_text(cell))])

    def read(candidate: Candidate, strict: bool) -> Floats:
        values = candidate.read(strict)
        return np.where(is_zero & np.isnan(values), 0, values)

    return [replace(each, read=partial(read, each)) for each in candidates] if is_zero.any() else candidates


def _joules_as_kwh(read_j: Callable[[bool], Floats], strict: bool) -> Floats:
    return read_j(strict) / _J_PER_KWH


def _source(name: str, layout: Format, listing: Listing, selection: Selection) -> Source:
    chosen = selection.channels()
    channels = tuple(Channel(role, each.name, each.unit, sign, each.heading) for role, each, sign in chosen)
    values = np.column_stack([each.read(True) for _role, each, _sign in chosen])
    source = Source(name, listing.lines, listing.timestamps, values, layout, channels, listing.estimated)
    phase = _PHASE.search(chosen[0][1].key)
    return replace(source, part=f"phase {phase[1]}") if phase and len(chosen) <= 2 else source


def _apart_if_steps_differ(source: Source) -> list[Source]:
    """A source for each register, if one has quarter-hours and another hours, say."""
    has_value = np.isfinite(source.values).T
    gaps_s = [np.abs(np.diff(source.timestamps.times.wall_s[rows])) for rows in has_value]
    if len({np.median(each) for each in gaps_s if len(each)}) < 2 or any(each.sign < 0 for each in source.channels):
        return [source]
    return [
        replace(source, values=source.values[:, [at]], channels=(channel,), part=channel.name).take(has_value[at])
        for at, channel in enumerate(source.channels)
        if has_value[at].any()
    ]


def _labels(columns: list[Column], rows: Integers | slice) -> list[Label]:
    """The columns that may name a row's register. A supply's code has already told its rows from the others'."""
    wordy = [
        column
        for column in columns
        if not is_supply_column(column) and (column.sample().kind == "text" or _holds_codes(column))
    ]
    return [label for column in wordy if (label := Label.of(column, rows, bool(_METHOD.search(column.key))))]


def _holds_codes(column: Column) -> bool:
    return column.sample().kind == "number" and (names_an_identifier(column.name) or len(column.sample().cell(0)) > 9)


def _shown(column: Column) -> str:
    return mask_supply_codes(column.name[:200]) or column.label


def _may_hold_values(column: Column, layout: Format) -> bool:
    if layout is formats.HOME_ASSISTANT_HISTORY:
        return column.key == "state"
    if _METHOD.search(column.key) or is_supply_column(column):
        return False
    return column.kind == "number" or (column.kind == "text" and unit_in(column.name) is not None)


def _is_one_word_throughout(column: Column) -> bool:
    """Such as `No CT` under a phase that has no sensor."""
    return column.kind == "text" and len(column.coded[1]) == 1


def _estimated(table: Table) -> Flags:
    for column in table.columns[:_MAX_COLUMNS]:
        if _METHOD.search(column.key):
            codes, cells = column.coded
            return np.isin(codes, [code for code, cell in enumerate(cells[:100]) if _is_estimate(cell)])
    return np.zeros(len(table), dtype=bool)


def _is_estimate(method: Cell) -> bool:
    return bool(_ESTIMATE.fullmatch(simplify(as_text(method))))


def _unit_of(table: Table, column: Column) -> str | None:
    """None too when a column of units has several, which may each be a register's."""
    try:
        unit = stated_unit(table, column, "energy", "power")
    except SeveralUnits:
        return None
    return unit.symbol if unit else None


def _priced(candidates: list[Candidate]) -> list[Candidate]:
    """Energy, price per kWh and cost side by side show which is the energy, and its unit."""
    if len(candidates) == 3:
        energy, price, cost = (candidate.values for candidate in candidates)
        for unit, kwh_per_unit in (("kWh", 1.0), ("Wh", 0.001)):
            fits = np.isclose(energy * price * kwh_per_unit, cost, rtol=0.02, atol=0) & (cost > 0) & (price < 2)
            if fits.mean() > 0.7:
                return [replace(candidates[0], unit=unit)]
    return []


def _turned_dashboard(table: Table) -> tuple[Format, Table] | None:
    """Home Assistant's energy.csv has a column for each hour. Turned, it is an ordinary table."""
    grid = table.columns[0].grid
    head = grid.row(0)
    if [simplify(as_text(cell)) for cell in head[:3]] != ["entity id", "type", "unit"]:
        return None
    rows = [row for index in range(1, min(len(grid.lines), _MAX_COLUMNS)) if len(row := grid.row(index)) > 3]
    names = ["Start", *(f"{row[0]} {row[1]} ({row[2]})" for row in rows)]
    turned = [[head[at], *(row[at] if at < len(row) else "" for row in rows)] for at in range(3, len(head))]
    result = Table.from_grid(table.name, ListGrid([row for row in turned if any(row[1:])]), names)
    return (formats.HOME_ASSISTANT_ENERGY, result) if len(result) else None
