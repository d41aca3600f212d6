"""Tables that do not have a dated row for each interval: tables side by side, blocks, and a row a day."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from optimizer.arrays import Flags, Floats, Integers
from optimizer.tables.column import Column
from optimizer.tables.date_formats import is_range
from optimizer.tables.grid import ListGrid
from optimizer.tables.header import names_a_total
from optimizer.tables.kinds import kind_of
from optimizer.tables.limits import check_size
from optimizer.tables.table import Table
from optimizer.tables.timed_rows import Timestamps
from optimizer.tables.times import parse_times
from optimizer.tables.timestamps import numbered, quarter_number
from optimizer.tables.words import Cell, as_text, simplify

_DATE_IN_TEXT = re.compile(r"(?<![\d:])(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d))(?![\d:])")
_HOUR_HEADING = re.compile(
    r"(?:(?:h|hh|hr|he|q|qh|p|ora|period[oe]?|kwh|(?:[a-z]+ ){0,3}(?:hora|hour|interval)(?: ending)?) ?)?"
    r"(\d{1,3})(?: ?h)?(?: [km]?wh?)?"
)
_MAX_TITLE_ROWS = 100_000
_MAX_DISTINCT_TIMES = 30_000  # the times of a day, and the dates of the blocks
_MAX_TITLE_CELLS = 3
_MIN_TIME_HEADINGS = 23
_MAX_DAY_COLUMNS = 320


def side_by_side(table: Table) -> list[Table]:
    """The tables that stand beside one another under one header, each with its own column of dates."""
    dates = table.date_columns
    alike = [column for column in dates if column.key and column.key == dates[0].key]
    if len(alike) < 2 or all(np.array_equal(alike[0].sample().texts(), each.sample().texts()) for each in alike[1:]):
        return [table]
    edges = [0, *(column.position - alike[0].position for column in alike[1:]), len(table.columns)]
    parts = zip(alike, pairwise(edges), strict=True)
    tables = [table.take(column.texts() != "").only(list(range(*span))) for column, span in parts]
    return [each for each in tables if len(each)]


def with_days_down(table: Table) -> Table:
    """A table with a column for each day is turned, to have a row for each."""
    days = [column for column in table.columns[1:] if kind_of(column.name) == "date"]
    if len(days) < 2 or not _MIN_TIME_HEADINGS <= len(table) < _MAX_DAY_COLUMNS or table.date_columns:
        return table
    hours = table.columns[0]
    rows: list[list[Cell]] = [[day.name, *(day.coded[1][code] for code in day.coded[0])] for day in days]
    turned = Table.from_grid(table.name, ListGrid(rows), ["", *hours.texts()])
    return replace(turned, preamble=[*table.preamble, [hours.name]])


def with_block_titles(table: Table) -> Table:
    """The table with columns added for what is written once above each block of rows: its date, or its own heading."""
    if not table.date_columns:
        table = _with_block_dates(table)
    return _with_block_headings(table)


def _rows_outside(table: Table) -> Integers:
    """The grid's rows that are not the table's: titles, headers and remarks."""
    first = table.columns[0]
    is_outside = np.ones(len(first.grid.lines), dtype=bool)
    is_outside[first.rows] = False
    return np.flatnonzero(is_outside)[:_MAX_TITLE_ROWS]


def _with_block_dates(table: Table) -> Table:
    grid = table.columns[0].grid
    rows = table.columns[0].rows
    is_title = _is_date_row(table)
    titles = sorted([*_rows_outside(table).tolist(), *rows[is_title].tolist()])
    dates = {index: date for index in titles if (date := _date_of_title(grid.row(index))) and index < rows[-1]}
    if not dates or is_title.all():
        return table
    body = table.take(~is_title)
    block = np.searchsorted(list(dates), body.columns[0].rows) - 1
    if block[0] < 0 or not _restarts_with_each_block(body, block):
        return table
    return _with_column(body, block, list(dates.values()))


def _is_date_row(table: Table) -> Flags:
    """Date rows that passed for data, since they start with a digit as the times do."""
    is_title = np.zeros(len(table), dtype=bool)
    for column in table.columns[:_MAX_TITLE_CELLS]:
        codes, cells = column.coded
        if len(cells) <= _MAX_DISTINCT_TIMES:
            is_title |= np.array([kind_of(cell) == "date" for cell in cells])[codes]
    return is_title


def _date_of_title(row: list[Cell]) -> str | None:
    cells = [as_text(cell) for cell in row if cell != ""]
    if len(cells) > _MAX_TITLE_CELLS:
        return None
    dates = [cell for cell in cells if kind_of(cell) == "date"]
    dates = dates or [found[0] for cell in cells for found in _DATE_IN_TEXT.finditer(cell[:200])]
    return dates[0] if len(dates) == 1 else None


def _restarts_with_each_block(body: Table, block: Integers) -> bool:
    """Under one date, a time comes once, or twice when the clock goes back. The date of an export is above them all."""
    for column in body.columns[:_MAX_TITLE_CELLS]:
        cells = column.coded[1]
        if _MIN_TIME_HEADINGS <= len(cells) <= 24 * 60 + 1 and column.kind in ("clock", "number"):
            return bool(np.bincount(block).max() <= len(cells) * 1.1)
    return False


def _with_block_headings(table: Table) -> Table:
    """A header that comes again with other names or under another title opens another series, such as the export."""
    first = table.columns[0]
    outside = _rows_outside(table)
    outside = outside[(outside > first.rows[0]) & (outside < first.rows[-1])]
    if not (table.has_header and len(outside)):
        return table
    values = [column for column in table.number_columns() if column not in table.date_columns and column.name]
    if len(values) != 1:
        return table
    at = values[0].position
    headings = {0: values[0].name}
    titles = [_title(table.preamble[-1] if table.preamble else [])]
    for index in outside.tolist():
        row = first.grid.row(index)
        if len(row) > at and kind_of(row[0]) == kind_of(row[at]) == "text" and not names_a_total(row[0]):
            headings[index] = " ".join(as_text(row[at]).split())
            titles.append(_title(first.grid.row(index - 1)))
    block = np.searchsorted(list(headings), first.rows) - 1
    names = list(headings.values())
    if len({simplify(names[number]) for number in np.unique(block)}) > 1:
        return _with_column(table, block, names)
    signed = _with_block_signs(table, block, values[0])
    return _with_column(table, block, titles) if signed is table and len(set(titles)) > 1 else signed


def _title(row: Sequence[Cell]) -> str:
    """The words of a row that holds nothing else."""
    cells = [cell for cell in row if cell != ""]
    return as_text(cells[0]) if len(cells) == 1 and kind_of(cells[0]) == "text" else ""


def _with_block_signs(table: Table, block: Integers, values: Column) -> Table:
    """Some portals give a period three times under one header: the export as negatives, the import, and their net."""
    _blocks, firsts, block = np.unique(block, return_index=True, return_inverse=True)
    openings = pd.DataFrame({column.position: column.coded[0][firsts] for column in table.time_columns})
    if openings.empty:
        return table
    series = openings.groupby(list(openings.columns)).cumcount().to_numpy()[block]
    numbers = values.numbers(strict=False)
    has_positives = np.bincount(series, numbers > 0) > 0
    has_negatives = np.bincount(series, numbers < 0) > 0
    if len(has_positives) not in (2, 3) or has_positives.all() or np.ptp(np.bincount(series)):
        return table
    directions = np.select([~has_positives, has_negatives], ["export", "net"], "import")
    return _with_column(table, series, directions.tolist())


def _with_column(table: Table, block: Integers, cells: list[str]) -> Table:
    first = table.columns[0]
    block_rows: list[list[Cell]] = [[cell] for cell in cells]
    block_of_row = np.zeros(len(first.grid.lines), dtype=np.int64)
    block_of_row[first.rows] = block
    grid = ListGrid([block_rows[number] for number in block_of_row.tolist()])
    grid.lines = first.grid.lines
    added = Column("", len(table.columns), table.name, grid, first.rows, grid_position=0)
    return replace(table, columns=(*table.columns, added))


@dataclass(frozen=True)
class DayRows:
    """A table with a row for each day and a column for each interval."""

    table: Table
    columns: list[Column]
    headings: Floats
    """Each column's number through the day, or its clock time in seconds."""
    are_numbered: bool

    @classmethod
    def of(cls, table: Table) -> "DayRows | None":
        """None unless the headings are like H01, H02... or 00:00, 01:00..., or there are none over a day's values."""
        if not _MIN_TIME_HEADINGS < len(table.columns) <= _MAX_DAY_COLUMNS or not table.date_columns:
            return None
        clock_s = parse_times([_without_unit(column.name) for column in table.columns], day_first=True).clock_s
        numbers = np.array([_heading_number(column) for column in table.columns], dtype=np.float64)
        for headings in (clock_s, numbers if table.has_header else _places_in_the_day(table)):
            positions = np.flatnonzero(np.isfinite(headings))
            if len(positions) >= _MIN_TIME_HEADINGS:
                check_size(table.name, rows=len(table) * len(positions))
                return cls(table, [table.columns[at] for at in positions], headings[positions], headings is not clock_s)
        return None

    @property
    def rows(self) -> Integers:
        """The table's row of each interval."""
        return np.repeat(np.arange(len(self.table)), len(self.columns))

    @property
    def are_spans(self) -> bool:
        return is_range(_without_unit(self.columns[0].name))

    def timestamps(self, day_first: bool | None = None, key: str = "") -> Timestamps:
        dates = self.table.date_columns[0].times(day_first, key=key).take(self.rows)
        headings = np.tile(self.headings, len(self.table))
        if self.are_numbered:
            return numbered(dates, headings)
        return Timestamps(replace(dates, clock_s=headings), convention="start" if self.are_spans else None)


def _places_in_the_day(table: Table) -> Floats:
    """Each column's number from 1, if a date with no time is followed by just a day's hours, halves or quarters."""
    dates = table.date_columns[0]
    positions = [column.position for column in table.columns[dates.position + 1 :] if column.sample().kind == "number"]
    numbers = np.full(len(table.columns), np.nan)
    if len(positions) in (24, 48, 96) and ":" not in dates.cell(0):
        numbers[positions] = np.arange(len(positions)) + 1
    return numbers


def _without_unit(heading: str) -> str:
    return re.sub(r"(?i)\s*[(\[]?(?:[km]?wh?[)\]]?|kwh\b[a-z ]*)$|^[km]?wh?[ _]", "", heading)


def _heading_number(column: Column) -> int | None:
    found = _HOUR_HEADING.fullmatch(column.key)
    return int(found[1]) if found else quarter_number(column.name)
