"""One column of a table, read as numbers, times or text."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from optimizer.arrays import Flags, Floats, Integers
from optimizer.errors import Choice, InputError
from optimizer.tables.grid import Grid
from optimizer.tables.kinds import Kind, usual_kind
from optimizer.tables.numbers import NUMBER, bare_numbers, proven_decimal_mark, to_floats
from optimizer.tables.times import DateOrderUnknown, Times, WrittenTimes
from optimizer.tables.units import KILO, unit_in
from optimizer.tables.words import Cell, as_text, excerpt, is_missing, simplify
from optimizer.text import Text, _

_SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    """As in the header, or empty."""
    position: int
    source: str
    """The file's name, fit to show."""
    grid: Grid = field(repr=False)
    rows: Integers = field(repr=False)
    grid_position: int | None = None
    """Where the cells are, if the table has been given fewer columns than its grid."""

    @cached_property
    def key(self) -> str:
        """The name in lower case, without accents or punctuation."""
        return simplify(self.name)

    @property
    def label(self) -> str:
        """The name for a message. A column without one goes by its number, from 1."""
        return excerpt(self.name) or str(self.position + 1)

    @cached_property
    def coded(self) -> tuple[Integers, list[Cell]]:
        """A code for each row, and the cells that the codes stand for. Work on the cells, which are few."""
        return self.grid.column(self.position if self.grid_position is None else self.grid_position, self.rows)

    @cached_property
    def kind(self) -> Kind:
        """What most cells hold: `number`, `date` (with or without a time), `clock`, `text` or `empty`."""
        cells = self.coded[1]
        return usual_kind(cells[:: len(cells) // 40 + 1])

    @cached_property
    def unit(self) -> str | None:
        """`Wh`, `kWh`, `MWh`, `W`, `kW` or `MW`, when the name or the cells state one."""
        if stated := unit_in(self.name) or self.mixed_unit:
            return stated
        numbers = (NUMBER.fullmatch(cell) for cell in self.coded[1][:20] if isinstance(cell, str))
        suffixes = {(number[2] or "").lower() for number in numbers if number}
        return unit_in(suffixes.pop()) if len(suffixes) == 1 else None

    @cached_property
    def mixed_unit(self) -> str | None:
        """The unit that `numbers` gives, where a dashboard has written `845 W` in some cells and `1.2 kW` in others."""
        symbols = set(self._cell_units) - {""}
        if len({symbol.lower() for symbol in symbols}) < 2:
            return None
        return unit_in(self.name) or ("kWh" if symbols.pop()[-1] in "hH" else "kW")

    @cached_property
    def _cell_units(self) -> list[str]:
        cells = self.coded[1]
        if self._bare_numbers == cells:
            return []
        found = (NUMBER.fullmatch(cell) if isinstance(cell, str) else None for cell in cells)
        return [number[2] if number and "w" in (number[2] or "").lower() else "" for number in found]

    @cached_property
    def decimal_mark(self) -> str | None:
        """None when every number with a mark looks like `1.234`, which may be a thousand times more."""
        if self.mixed_unit:  # a thousand would have had the next unit
            return "," if any("," in as_text(number) for number in self._bare_numbers) else "."
        return proven_decimal_mark(self._bare_numbers)

    @property
    def has_marks(self) -> bool:
        return any(
            isinstance(number, str) and not number.lstrip("-").isdecimal() for number in self._bare_numbers if number
        )

    @cached_property
    def _bare_numbers(self) -> list[Cell]:
        return bare_numbers(self.coded[1])

    def sample(self) -> "Column":
        """The same column with a few rows from all along it, for a look that costs little."""
        return self._sample

    @cached_property
    def _sample(self) -> "Column":
        if len(self.rows) <= _SAMPLE_ROWS:
            return self
        return replace(self, rows=self.rows[_sampled_rows(len(self.rows))])

    def texts(self) -> NDArray[np.object_]:
        codes, cells = self.coded
        return np.array([as_text(cell) for cell in cells], dtype=object)[codes]

    def numbers(self, decimal_mark: str | None = None, *, strict: bool = True) -> Floats:
        """NaN for an empty cell or a word such as `N/A`. Any other word is an error, or NaN when not `strict`."""
        values = to_floats(self._bare_numbers, decimal_mark or self.decimal_mark)
        if strict and (row := self._first_unread(np.isnan(values))) is not None:
            raise self.error(
                row,
                _(
                    "“{value}” in the column {column} is not a number. Correct it or leave it empty.",
                    value=self.cell(row),
                    column=self.label,
                ),
            )
        if unit := self.mixed_unit:
            values *= [_kilo_per(symbol or unit) / KILO[unit] for symbol in self._cell_units]
        return values[self.coded[0]]

    def times(self, day_first: bool | None = None, *, key: str = "", strict: bool = True) -> Times:
        """Dates, times of day or both. `key` is the study key that says `day-first` or `month-first`, if any."""
        try:
            times = self._written_times.read(day_first)
        except DateOrderUnknown:
            raise self._ask_date_order(key) from None
        if strict and (row := self._first_unread(np.isnan(times.day) & np.isnan(times.clock_s))) is not None:
            raise self.error(
                row,
                _(
                    "“{value}” in the column {column} is not a date or a time. Write it like 2024-05-14 13:00.",
                    value=self.cell(row),
                    column=self.label,
                ),
            )
        return times.take(self.coded[0])

    @cached_property
    def _written_times(self) -> WrittenTimes:
        return WrittenTimes(self.coded[1])

    def cell(self, row: int) -> str:
        """One cell, fit to show."""
        codes, cells = self.coded
        return excerpt(cells[codes[row]])

    def error(self, row: int, problem: Text, key: str = "", choices: tuple[Choice, ...] = ()) -> InputError:
        """An error that names the file and the line of a row."""
        line = int(self.grid.lines[self.rows[row]])
        text = _("{name}, line {line}: {problem}", name=self.source, line=line, problem=problem)
        return InputError(text, key, choices)

    def _first_unread(self, is_unread: Flags) -> int | None:
        codes, cells = self.coded
        wrong = [code for code in np.flatnonzero(is_unread) if not is_missing(cells[code])]
        return int(np.isin(codes, wrong).argmax()) if wrong else None

    def _ask_date_order(self, key: str) -> InputError:
        if not key:
            problem = _(
                "“{value}” may have the day or the month first. Write dates like 2024-05-14.", value=self.cell(0)
            )
            return self.error(0, problem)
        choices = (Choice("day-first", _("Day first")), Choice("month-first", _("Month first")))
        problem = _("“{value}” may have the day or the month first. Say which.", value=self.cell(0))
        return self.error(0, problem, key, choices)


@lru_cache(maxsize=16)
def _sampled_rows(count: int) -> Integers:
    """Not evenly spaced, which could pick the same hour of every day."""
    return np.sort(np.random.default_rng(0).choice(count, _SAMPLE_ROWS, replace=False))


def _kilo_per(symbol: str) -> float:
    """Beside watts, a small `m` is a thousandth."""
    return {"m": 1e-6, "M": 1e3, "k": 1.0, "K": 1.0}.get(symbol[0], 1e-3)
