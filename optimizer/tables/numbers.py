"""Numbers with either decimal mark, with or without thousands separators."""

import math
import re
from collections.abc import Sequence
from typing import cast

import numpy as np

from optimizer.arrays import Floats
from optimizer.tables.words import Cell

NUMBER = re.compile(
    r"(?:[€$£] ?)?([-+−]?(?:\d{1,3}(?:[ '’\u00a0\u202f]\d{3})+(?:[.,]\d*)?|\d[\d.,]{0,40}|[.,]\d+)(?:e[-+]?\d+)?)"
    r"\s?([km]?wh?|[€$£%°º]|[°º][cf]|m/s|km/h|mph|kn|kts?|w/m[2²])?",
    re.IGNORECASE,
)
_SPACING = str.maketrans("−", "-", " '’\u00a0\u202f")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_MAX_SIZE = 1e100  # far past any reading, and products of such numbers do not overflow
_OTHER_MARK = {".": ",", ",": "."}
_PLAIN_CHARS = str.maketrans("", "", "0123456789.,-\n")


def bare_numbers(cells: Sequence[Cell]) -> list[Cell]:
    """The cells without units and spacing. One that is no number becomes empty."""
    are_text = set(map(type, cells)) == {str}
    texts = cast(Sequence[str], cells) if are_text else [cell for cell in cells if isinstance(cell, str)]
    if not "\n".join(texts).translate(_PLAIN_CHARS):
        return list(cells)
    return [_bare(cell) if isinstance(cell, str) else cell for cell in cells]


def _bare(cell: str) -> str:
    found = NUMBER.fullmatch(cell)
    return found[1].translate(_SPACING) if found else ""


def proven_decimal_mark(numbers: Sequence[Cell]) -> str | None:
    """The decimal mark that the numbers themselves show. None when those with a mark all look like `1.234`."""
    marked = []
    for number in numbers:
        if isinstance(number, str) and ("." in number or "," in number):
            if not _EITHER_WAY.fullmatch(number):
                mark = "." if number.rfind(".") > number.rfind(",") else ","
                return mark if number.count(mark) == 1 else _OTHER_MARK[mark]
            marked.append(number)
    if not marked:
        return "."
    # 845 beside 1.234 shows thousands: a writer that drops decimal zeros would also have left a 1.23.
    whole = [number for number in numbers if isinstance(number, str) and number.isdecimal() and len(number) == 3]
    return _OTHER_MARK[marked[0][-4]] if whole else None


def to_floats(numbers: Sequence[Cell], decimal_mark: str | None) -> Floats:
    """NaN for what is not a finite number. With no `decimal_mark`, a lone mark is taken as the decimal one."""
    grouping = _OTHER_MARK[decimal_mark] if decimal_mark else ""
    values = _all_at_once(numbers, grouping)
    if values is None:
        values = np.array([_to_float(number, grouping) for number in numbers], dtype=np.float64)
    return np.where(np.isfinite(values), np.clip(values, -_MAX_SIZE, _MAX_SIZE), np.nan)


def _all_at_once(numbers: Sequence[Cell], grouping: str) -> Floats | None:
    """None unless every cell is empty or a plain number as text, as in most files."""
    try:
        joined = "\0".join(cast(Sequence[str], numbers))
        if grouping and grouping in joined:
            return None
        cells = joined.replace(",", ".").split("\0")
        if "" in cells:
            cells = [cell or "nan" for cell in cells]
        values = np.array(list(map(float, cells)))
    except (TypeError, ValueError):
        return None
    return values if len(values) == len(numbers) else None


def _to_float(number: Cell, grouping: str) -> float:
    if not isinstance(number, str):
        return number
    if grouping and grouping in number and _GROUPED[_OTHER_MARK[grouping]].fullmatch(number):
        number = number.replace(grouping, "")
    try:
        return float(number.replace(",", "."))
    except ValueError:
        return math.nan
