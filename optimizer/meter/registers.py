"""Tables with a row for each register, direction or meter, turned into one with a column for each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from optimizer.arrays import Flags, Floats, Integers
from optimizer.meter.candidates import NIGHT_HOURS, Candidate, local_hours, with_own_names
from optimizer.meter.columns import plausible
from optimizer.meter.vocabulary import Meaning, meaning_of, names_an_identifier
from optimizer.tables import Column, mask_supply_codes
from optimizer.tables.grid import factorized, first_rows
from optimizer.tables.limits import check_size
from optimizer.tables.timed_rows import Timestamps
from optimizer.tables.units import is_unit, unit_in
from optimizer.tables.words import as_text

MAX_REGISTERS = 200
_MAX_DISTINCT_SHARE = 0.75  # of the rows' times, in a table that has several rows for each
_MIN_SHARE_TOLD_APART = 0.97  # the hour that autumn repeats stays repeated
_MAX_LABEL_COLUMNS = 3
_MAX_DIRECTIONS = 12
_LONG_NUMBER = re.compile(r"\d{4,}(\d{6})")


@dataclass(frozen=True)
class Listing:
    """A table's rows of times, and the candidates that have a value for each."""

    lines: Integers
    timestamps: Timestamps
    estimated: Flags
    candidates: list[Candidate]


@dataclass(frozen=True)
class Label:
    """A column that may say which register a row is of."""

    column: Column
    codes: Integers
    cells: list[str]
    is_method: bool
    """By its name it tells measurements from estimates, which are versions of one reading."""

    @classmethod
    def of(cls, column: Column, rows: Integers | slice, is_method: bool) -> "Label | None":
        codes, cells = column.coded
        if len(cells) > MAX_REGISTERS:
            return None
        return cls(column, codes[rows], [as_text(cell)[:200] for cell in cells], is_method)

    def names_directions(self, listing: Listing) -> bool:
        """Whether it tells exports from the rest. One word for every row may be only the name of a contract."""
        if self.column.kind != "text" or len(self.cells) > _MAX_DIRECTIONS:
            return False
        meanings = {meaning_of(cell) for cell in self.cells}
        if meanings & {Meaning.IMPORT, Meaning.CONSUMPTION}:
            return bool(meanings & {Meaning.EXPORT, Meaning.PRODUCTION})
        if meanings != {Meaning.EXPORT} or len(columns := plausible(listing.candidates)) != 1:
            return False
        is_night = np.isin(local_hours(listing.timestamps, "UTC"), NIGHT_HOURS)
        counts_at_night = (columns[0].values[is_night] > 0).sum() > is_night.sum() / 2
        return columns[0].meaning in (Meaning.ENERGY, Meaning.UNKNOWN) and not counts_at_night

    @property
    def changes_unit(self) -> bool:
        return len(self.cells) <= _MAX_DIRECTIONS and len({unit_in(cell) for cell in self.cells} - {None}) > 1

    @property
    def holds_units(self) -> bool:
        return any(self.cells) and all(is_unit(cell) or "var" in cell.lower() for cell in self.cells if cell)

    @property
    def may_name_registers(self) -> bool:
        if self.column.kind == "number":
            return names_an_identifier(self.column.name) or all(
                cell.isdecimal() and len(cell) > 5 for cell in self.cells
            )
        return not self.is_method


def repeats_its_times(timestamps: Timestamps) -> bool:
    wall_s = timestamps.times.wall_s
    return int(np.count_nonzero(np.diff(np.sort(wall_s)))) + 1 < _MAX_DISTINCT_SHARE * len(wall_s)


def by_register(name: str, listing: Listing, labels: Sequence[Label]) -> Listing:
    """The listing with a row for each time and a candidate for each register. Unchanged if it has no registers."""
    naming = [label for label in labels if label.names_directions(listing)][:1]
    naming = naming or [label for label in labels if label.changes_unit][:1]
    has_repeats = repeats_its_times(listing.timestamps)
    if not naming and not has_repeats:
        return listing
    time = _time_codes(listing.timestamps)
    naming = _telling_rows_apart(time, naming, labels)
    if not naming:
        return listing
    if not has_repeats and len(plausible(listing.candidates)) > 1:
        return listing  # the directions have columns of their own, and the label only says which prevailed
    register = _with_unlabelled_registers(time, _combined([label.codes for label in naming]))
    register_count = int(register.max()) + 1
    numbers = {label.column.position + 1 for label in naming}
    columns = _value_columns([each for each in listing.candidates if each.number not in numbers])
    if not columns or register_count * len(columns) > MAX_REGISTERS:
        return listing
    occurrence = _occurrences(time, register)
    row = _combined([time, occurrence])
    firsts = first_rows(row)
    check_size(name, cells=len(firsts) * register_count * len(columns))

    def read(column: Candidate, number: int, strict: bool) -> Floats:
        values = np.full(len(firsts), np.nan)
        own = np.flatnonzero(register == number)
        values[row[own]] = (column.read(True) if strict else column.values)[own]
        return values

    candidates: list[Candidate] = []
    for number, (words, unit) in enumerate(_descriptions(register, naming, labels)):
        for column in columns:
            shown = f"{words} {column.name}" if len(columns) > 1 or not words else words
            own_unit = unit or unit_in(words) or column.unit
            alias = words if column is columns[0] else ""
            values = partial(read, column, number)
            candidates.append(Candidate(shown.strip(), len(candidates) + 1, own_unit, values, alias, column.name))
    estimated = np.bincount(row, listing.estimated) > 0
    return Listing(listing.lines[firsts], listing.timestamps.take(firsts), estimated, with_own_names(candidates))


def _combined(codes: Sequence[Integers]) -> Integers:
    """One code for each combination, in order of appearance, as those of the first must be."""
    combined = codes[0]
    for each in filter(np.any, codes[1:]):
        combined = factorized(combined * (int(each.max()) + 1) + each)
    return combined


def _occurrences(time: Integers, register: Integers) -> Integers:
    """For each row, how many before it have its time and register."""
    pairs = time * (int(register.max()) + 1) + register
    order = np.argsort(pairs, kind="stable")
    places = np.arange(len(pairs))
    occurrences = np.empty(len(pairs), dtype=np.int64)
    occurrences[order] = places - np.maximum.accumulate(np.where(np.diff(pairs[order], prepend=-1) > 0, places, 0))
    return occurrences


def _with_unlabelled_registers(time: Integers, register: Integers) -> Integers:
    """A register with two rows for every time, beside another with one, is two: a water heater may have its own."""
    row_counts = np.bincount(register)
    is_double = np.isclose(row_counts, 2 * row_counts.min(), rtol=1 - _MIN_SHARE_TOLD_APART)
    is_double &= row_counts > 2 * _MIN_SHARE_TOLD_APART * (time.max() + 1)
    if not is_double.any():
        return register
    occurrence = _occurrences(time, register)
    return _combined([register, np.where(is_double[register], occurrence % 2, 0)])


def _time_codes(timestamps: Timestamps) -> Integers:
    times = timestamps.times
    parts = [times.wall_s, times.offset_s if times.has_offsets else None, timestamps.summer]
    return _combined([factorized(part) for part in parts if part is not None])


def _telling_rows_apart(time: Integers, naming: list[Label], labels: Sequence[Label]) -> list[Label]:
    """`naming` and the fewest further labels with which each time comes once. Just `naming` if none do that."""

    def distinct_rows(chosen: list[Label]) -> int:
        return int(_combined([time, *(label.codes for label in chosen)]).max()) + 1

    chosen = list(naming)
    others = [label for label in labels if len(label.cells) > 1 and label.may_name_registers]
    while distinct_rows(chosen) < _MIN_SHARE_TOLD_APART * len(time):
        if not others or len(chosen) == _MAX_LABEL_COLUMNS:
            return naming
        chosen.append(max(others, key=lambda label: distinct_rows([*chosen, label])))
    return chosen


def _value_columns(candidates: list[Candidate]) -> list[Candidate]:
    columns = plausible(candidates) or candidates
    return [each for each in columns if not each.is_idle] or columns[:1]


def _descriptions(register: Integers, naming: list[Label], labels: Sequence[Label]) -> list[tuple[str, str | None]]:
    """Each register's name, from every column that varies with it alone, and its unit if a column states one."""
    firsts = first_rows(register)
    fixed = [label for label in labels if (label.codes[firsts][register] == label.codes).all()]
    chosen = {label.column for label in naming}
    varying = [label for label in fixed if len(label.cells) > 1 and label.may_name_registers and not label.holds_units]
    worded = [*naming, *(label for label in varying if label.column not in chosen and label.column.kind == "text")]
    descriptions = []
    for first in firsts:
        words = [_shown(label, label.cells[label.codes[first]]) for label in worded]
        units = [label.cells[label.codes[first]] for label in fixed if label.holds_units]
        words += [unit for unit in units if not unit_in(unit) and unit not in words]  # such as kVArh
        descriptions.append((" ".join(filter(None, words)), next(filter(None, map(unit_in, units)), None)))
    return descriptions


def _shown(label: Label, cell: str) -> str:
    """A long number may identify a home. A short one needs its heading, or it would pass for a column's number."""
    words = _LONG_NUMBER.sub(r"…\1", mask_supply_codes(cell))
    return f"{label.column.label} {words}" if words.isdecimal() else words
