"""Finding the header and the body among titles, comments and totals."""

import re
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from optimizer.arrays import Integers
from optimizer.tables.grid import Grid
from optimizer.tables.kinds import VALUE_KINDS, Kind, kind_of, usual_kind
from optimizer.tables.units import is_unit
from optimizer.tables.words import Cell, as_text, is_missing, simplify

_ROWS_SEARCHED = 120
_LONGEST_TITLE = 1000
_MIN_WIDTH_UNDER_A_LONG_TITLE = 3
_COLUMNS_SEARCHED = 60
_ROWS_EXAMINED = 20_000
_MAX_ROWS_TO_HEADER = 5
_LONGEST_FOOTER = 30
_TOTAL = re.compile(r"\b(sub ?)?(total|totales|totals|totais|suma?|soma|media|promedio|average|mean|maximo|minimo)\b")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[km]?(wh?|va(rh?)?)|m/?s|km/h|mph|kn|deg|[°º][cf]?|%|[hk]?pa|m?bar|kg/m[3³]|w/m[2²]|rpm|hz|[kvam1-]|"
    r"(€|eur)(/[km]wh)?|ts|rn|degrees?|volts?|unitless|mm|mv|kpa|hh:mm(:ss)?|[dmy]{2,4}[-./][dmy]{2}[-./][dmy]{2,4}.*|"
    r"deg(rees?)?_?(c|f|t|true|north|east)|percent|millibars?|utc|sec",
    re.IGNORECASE,
)
_HEADER_RECORD = "HDR"  # opens a file of typed records, and names no column
_RULE = re.compile(r"[-*=_]{3,}")
_STATISTIC = re.compile(r"avg|smp|std|max|min|tot|wvc|tm[xn]|smm", re.IGNORECASE)


@dataclass(frozen=True)
class Outline:
    names: list[str]
    """Empty for a table with no header."""
    width: int
    preamble: list[list[str]]
    body: Integers


def outline(grid: Grid) -> Outline:
    count = len(grid.lines)
    skipped = _rows_of_a_long_title(grid)
    typical = [grid.row(skipped + index) for index in _typical_rows(count - skipped)]
    typical = [row for row in typical if any(kind_of(cell) in VALUE_KINDS for cell in row)]
    columns = zip_longest(*(row[:_COLUMNS_SEARCHED] for row in typical), fillvalue="")
    kinds = {at: kind for at, kind in enumerate(map(usual_kind, columns)) if kind in VALUE_KINDS}
    searched = range(skipped, min(count, skipped + _ROWS_SEARCHED))
    starts = (index for index in searched if _is_data(grid.row(index), kinds))
    start = next((index for index in starts if not _is_above_a_header(grid, index)), min(count, 1))
    above = [[as_text(cell) for cell in grid.row(index)] for index in range(start)]
    names, preamble = _split_header(above, kinds)
    width = max([len(names), *map(len, typical)])
    return Outline(names, width, preamble, _body(grid, np.arange(start, count), names, kinds))


def _rows_of_a_long_title(grid: Grid) -> int:
    """A logger may describe its sensors in hundreds of short lines. Zero for a title of the usual length."""
    count = len(grid.lines)
    if count <= _ROWS_SEARCHED:
        return 0

    def filled(index: int) -> int:
        return sum(cell != "" for cell in grid.row(index))

    width = min(filled(count - 1), filled(count - 2))
    if width < _MIN_WIDTH_UNDER_A_LONG_TITLE:
        return 0
    first_wide = next((index for index in range(min(count, _LONGEST_TITLE)) if filled(index) > 0.75 * width), 0)
    is_header = all(kind_of(cell) in ("text", "empty") for cell in grid.row(first_wide))
    return first_wide if is_header and first_wide > _ROWS_SEARCHED / 2 else 0


def _is_above_a_header(grid: Grid, index: int) -> bool:
    """Such as the latitude and longitude of a weather file: an undated row, soon followed by as many new headings.

    A row with dates is one only if the next row has more headings, as under the period that a file covers.
    """

    def filled(at: int) -> list[Cell]:
        return [cell for cell in grid.row(at)[:_COLUMNS_SEARCHED] if cell != ""]

    row = filled(index)
    if not index or len(row) < 2:
        return False
    if any(kind_of(cell) in ("date", "clock") for cell in row):
        below = filled(index + 1) if index + 3 < len(grid.lines) else []
        return len(below) > len(row) and below != filled(index - 1) and all(kind_of(cell) == "text" for cell in below)
    following = map(filled, range(index + 1, min(index + 1 + _MAX_ROWS_TO_HEADER, len(grid.lines) - 2)))
    return any(
        len(cells) >= len(row) and cells != filled(index - 1) and all(kind_of(cell) == "text" for cell in cells)
        for cells in following
    )


def _typical_rows(count: int) -> list[int]:
    """Rows spread over the table, leaving out the top, where the titles are."""
    return sorted(
        {int(index) for index in np.linspace(min(count // 2, _ROWS_SEARCHED), count - 1, 16)} if count else []
    )


def _key_column(kinds: dict[int, Kind]) -> int:
    """The column that every row of data fills: its date, or else its first value."""
    return next((at for at, kind in kinds.items() if kind == "date"), next(iter(kinds)))


def _is_data(row: list[Cell], kinds: dict[int, Kind]) -> bool:
    if not kinds or (as_text(row[0]).startswith("#") and not is_missing(row[0])) or row[0] == _HEADER_RECORD:
        return False
    found = {at: kind_of(row[at]) if at < len(row) else "empty" for at in kinds}
    key = _key_column(kinds)
    if kinds[key] == "date":
        return found[key] == "date" and len(row) > max(key, min(len(kinds) - 1, 1)) and not _is_dated_title(row, found)
    matches = sum(found[at] == kind for at, kind in kinds.items())
    conflicts = sum(found[at] not in (kind, "empty") for at, kind in kinds.items())
    return found[key] == kinds[key] and matches >= conflicts


def _is_dated_title(row: list[Cell], found: dict[int, Kind]) -> bool:
    """Such as `From: | 14/05/2024`, where the body has its dates in the second column too."""
    is_labelled = any(as_text(cell).endswith(":") for cell in row[:3])
    return is_labelled or (sum(kind in VALUE_KINDS for kind in found.values()) == 1 and row[0] != "" and _is_label(row))


def _is_label(row: list[Cell]) -> bool:
    return kind_of(row[0]) == "text" and not any(char.isdigit() or char == "." for char in as_text(row[0]))


def _split_header(above: list[list[str]], kinds: dict[int, Kind]) -> tuple[list[str], list[list[str]]]:
    """The column names, joined with a row of units under them, and the rows above."""
    for index in range(len(above) - 1, -1, -1):
        row = above[index]
        if row[0] == _HEADER_RECORD or _RULE.fullmatch("".join(row)) or (index > 1 and _is_row_of_statistics(row)):
            continue
        if index and _is_row_of_units(row, above[index - 1]):
            pairs = zip_longest(above[index - 1], row, fillvalue="")
            row = [f"{name} {unit}".strip() for name, unit in pairs]
            index = index - 1
        named = [at for at in kinds if at < len(row) and row[at]]
        if not kinds or len(named) > len(kinds) / 2 or (len(named) == len(kinds) / 2 and named != [0]):
            return [" ".join(name.lstrip("#").split()) for name in row], above[:index]
    return [], above


def _is_row_of_units(row: list[str], row_above: list[str]) -> bool:
    units = [cell for cell in row if cell]
    is_named_above = sum(map(bool, row_above)) >= max(len(units), len(row) - 1)
    return is_named_above and sum(bool(_UNIT.fullmatch(cell)) or is_unit(cell) for cell in units) > len(units) / 2


def _is_row_of_statistics(row: list[str]) -> bool:
    """A logger's last header row, which says how each column was averaged."""
    return not row[0] and all(_STATISTIC.fullmatch(cell) for cell in row if cell)


def _body(grid: Grid, rows: Integers, names: list[str], kinds: dict[int, Kind]) -> Integers:
    """The rows without comments, repeated headers, totals and closing remarks."""
    if not kinds or not len(rows):
        return rows
    key = _key_column(kinds)
    is_odd = ~grid.starts_with_digit(key, rows)
    is_odd[-3:] = True  # a total may stand under the dates
    codes, cells = grid.column(key, rows[is_odd])
    is_odd[is_odd] = np.array([kind_of(cell) != kinds[key] for cell in cells])[codes]
    keep = np.ones(len(rows), dtype=bool)
    for at in np.flatnonzero(is_odd)[:_ROWS_EXAMINED]:
        keep[at] = not _is_aside(grid.row(rows[at]), names, kinds)
    last_plain = int(np.flatnonzero(~is_odd).max(initial=-1))
    footer = rows[last_plain + 1 :]
    fills_every_row = not (is_odd & keep)[: last_plain + 1].any()
    if fills_every_row and len(footer) <= _LONGEST_FOOTER:
        keep[last_plain + 1 :] &= np.array([_is_damaged_data(grid.row(index), key) for index in footer], dtype=bool)
    return rows[keep]


def names_a_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.search(simplify(cell)))


def _is_aside(row: list[Cell], names: list[str], kinds: dict[int, Kind]) -> bool:
    words = [as_text(cell) for cell in row[:_COLUMNS_SEARCHED]]
    is_remark = len(kinds) > 1 and not any(kind_of(row[at]) in VALUE_KINDS for at in kinds if at < len(row))
    is_total = any(map(names_a_total, words))
    return is_remark or is_total or not any(words) or words[0].startswith("# ") or words == names[: len(words)]


def _is_damaged_data(row: list[Cell], key: int) -> bool:
    """A mistyped last row is kept, to be reported, where a remark or an unlabelled total is dropped."""
    words = as_text(row[key]) if key < len(row) else ""
    return sum(char.isdigit() for char in words) >= len(words) / 2 > 0
