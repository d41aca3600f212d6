"""A table with its header found."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from optimizer.arrays import Flags, Integers
from optimizer.errors import Choice, InputError
from optimizer.tables.column import Column
from optimizer.tables.grid import Grid
from optimizer.tables.header import outline
from optimizer.tables.times import Times
from optimizer.tables.words import as_text, simplify
from optimizer.tables.zone_names import ZONE_LABEL, offset_in
from optimizer.text import _, verbatim

_TIME_NAME = re.compile(
    r"fecha|dat(e|um|o\b)|time|zeit|tijd|yyyy|aaaa|jjjj|\b(data|dia|day|hora|start|inicio|ts|epoch|unix|utc|giorno|tid)\b"
)
_BRACKETS = re.compile(r"[(\[].*")
_COLUMNS_LISTED = 30
_MAX_OFFSETS = 4
_ROWS_TO_SHOW_STEPS = 8


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    """The file's name, and the sheet's when there are several, fit to show."""
    columns: tuple[Column, ...]
    has_header: bool
    preamble: list[list[str]] = field(repr=False)
    """The rows above the header."""
    lines: Integers = field(repr=False)
    """Each row's line in the file, from 1."""

    @classmethod
    def from_grid(cls, name: str, grid: Grid, names: list[str] | None = None) -> "Table":
        """`names` are for a grid that has no header of its own."""
        found = outline(grid)
        if names:
            found = replace(found, names=names, width=len(names))
        names = found.names + [""] * (found.width - len(found.names))
        columns = tuple(Column(title, at, name, grid, found.body) for at, title in enumerate(names))
        table = cls(name, columns, bool(found.names), found.preamble, grid.lines[found.body])
        if grid.separator == "," and 1 < len(found.names) < found.width:
            _refuse_split_numbers(columns[len(found.names)])
        return table

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Integers | Flags) -> "Table":
        """The same table with only these rows."""
        kept = self.columns[0].rows[rows]
        columns = tuple(replace(column, rows=kept) for column in self.columns)
        return replace(self, columns=columns, lines=self.lines[rows])

    def only(self, positions: list[int]) -> "Table":
        """The same table with only these columns, renumbered."""
        kept = (self.columns[position] for position in positions)
        columns = tuple(
            replace(
                each, position=at, grid_position=each.position if each.grid_position is None else each.grid_position
            )
            for at, each in enumerate(kept)
        )
        return replace(self, columns=columns)

    def find(self, *spellings: str) -> Column | None:
        """The column with one of these names, ignoring case, accents, punctuation and a unit in brackets.

        Failing that, the first whose name holds one of them as whole words. Earlier spellings win.
        """
        wanted = [words for words in map(simplify, spellings) if words]
        for words in wanted:
            for column in self.columns:
                names = (column.key, simplify(_BRACKETS.sub("", column.name)))
                if words.replace(" ", "") in (name.replace(" ", "") for name in names):
                    return column
        return next((column for words in wanted for column in self.columns if f" {words} " in f" {column.key} "), None)

    def require(self, *spellings: str, key: str = "") -> Column:
        """Like `find`, or an error that lists the columns. With a study `key`, they are offered as its choices."""
        if column := self.find(*spellings):
            return column
        labels = [column.label for column in self.columns[:_COLUMNS_LISTED]]
        raise InputError(
            _(
                "{name} has no column called {wanted}. Its columns are: {columns}.",
                name=self.name,
                wanted=spellings[0],
                columns=labels,
            ),
            key,
            [Choice(label, verbatim(label)) for label in labels] if key else (),
        )

    def number_columns(self) -> list[Column]:
        return [column for column in self.columns if column.kind == "number"]

    @cached_property
    def date_columns(self) -> list[Column]:
        """Columns of dates, written out or counted as Excel or Unix does. A count is told by its name or its steps."""
        columns = self.columns[:100]
        return list(filter(_holds_dates, columns)) or list(filter(_steps_as_unix_time, columns))[:1]

    @cached_property
    def time_columns(self) -> list[Column]:
        """The first column of dates, and the first of clock times if there is one."""
        clocks = [column for column in self.columns[:100] if column.sample().kind == "clock"]
        return [*self.date_columns[:1], *clocks[:1]]

    @cached_property
    def zone_column(self) -> Column | None:
        return next((column for column in self.columns[:100] if ZONE_LABEL.fullmatch(column.key)), None)

    def times(self, day_first: bool | None = None, *, key: str = "") -> Times:
        """The first column of dates, with the time of day and the offset from columns of their own if it has none."""
        if not self.date_columns:
            raise InputError(_("{name} has no column of dates. Add one, like 2024-05-14 13:00.", name=self.name))
        dates, *clocks = self.time_columns
        times = dates.times(day_first, key=key)
        if clocks and not np.nan_to_num(times.clock_s).any():
            of_day = clocks[0].times()
            times = replace(
                times, clock_s=of_day.clock_s, offset_s=of_day.offset_s if of_day.has_offsets else times.offset_s
            )
        return self.with_row_offsets(times)

    def with_row_offsets(self, times: Times) -> Times:
        """The times with the offsets of a column that goes from `CET` to `CEST`, say. One zone is `stated_zone`'s."""
        if self.zone_column is None or times.has_offsets:
            return times
        codes, cells = self.zone_column.coded
        if not 1 < len(cells) <= _MAX_OFFSETS:
            return times
        offsets_s = np.array([offset_in(as_text(cell)) for cell in cells], dtype=np.float64)
        return times if np.isnan(offsets_s).any() else replace(times, offset_s=offsets_s[codes])


def _holds_dates(column: Column) -> bool:
    kind = column.sample().kind
    if kind == "date" or (kind == "empty" and column.kind == "date"):
        return True
    if kind != "number" or not (_TIME_NAME.search(column.key) or (not column.name and column.position == 0)):
        return False
    if not column.name and len(column.rows) > 1 and len(column.sample().coded[1]) == 1:  # such as a meter's number
        return False
    sample = replace(column, rows=column.rows[:20])
    return bool(np.isfinite(sample.times(strict=False).day).mean() > 0.5)


def _steps_as_unix_time(column: Column) -> bool:
    """Seconds since 1970, or thousandths, that go on by equal steps of whole minutes, as no reading or code does."""
    if len(column.rows) < _ROWS_TO_SHOW_STEPS or column.sample().kind != "number":
        return False
    times = replace(column, rows=column.rows[:_ROWS_TO_SHOW_STEPS]).times(day_first=True, strict=False)
    steps_s = np.abs(np.diff(times.wall_s))
    return bool((times.offset_s == 0).all() and np.ptp(steps_s) == 0 and steps_s[0] in range(60, 3601, 60))


def _refuse_split_numbers(beyond_header: Column) -> None:
    """`1,0,212` under two names is a decimal comma that was not quoted, and must not be read as 0."""
    is_filled = beyond_header.texts() != ""
    if is_filled.mean() > 0.25:
        raise beyond_header.error(
            int(is_filled.argmax()),
            _("the row has more cells than the header. If commas also mark decimals, save the file with semicolons."),
        )
