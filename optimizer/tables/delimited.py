"""Delimited text.

Split here rather than by `pandas.read_csv`, because users' files have rows of any length, messages need true line
numbers, and a column that nobody asks for (most of a SCADA export) should cost nothing.
"""

import re

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from optimizer.arrays import Flags, Integers
from optimizer.tables.grid import factorized
from optimizer.tables.limits import Allowance, check_size
from optimizer.tables.words import Cell

_NEWLINE = ord("\n")
_QUOTE = ord('"')
_LONGEST_QUOTED_BYTES = 2000
_LONGEST_PACKED_BYTES = 64
_FEW_CELLS = 100
_LINES_SEARCHED = 1200
_LINES_SAMPLED = 100
_LONGEST_FOOTER = 30
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
_DECLARATION = re.compile(rb'"?sep=([;,|\t])"?[;,\t]*\n', re.IGNORECASE)
_QUOTED = re.compile(rb'"[^"]*"')
_FLAG_OR_MISSING = re.compile(rb"(?<= )(?:MM|[A-Z]|NaN|nan)(?= |$)")
_ONLY_NUMBERS = re.compile(rb" *(?:[-+]?\d*[.,]?\d++\.?(?: +|$))++")
_WRAPPED_LINE = re.compile(rb'^"((?:[^"\n]|"")*+)"[;,]*$', re.MULTILINE)


def split_text(name: str, text: bytes, allowance: Allowance) -> "TextGrid":
    allowance.claim_table(name, rows=_count(text, b"\n"), cells=0)
    is_verbatim = True
    if declared := _DECLARATION.match(text):
        separator = declared[1]
        text = text[declared.end() - 1 :]
    else:
        if _has_wrapped_lines(text):
            is_verbatim = False
            text = _WRAPPED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), text)
        separator = _find_separator(_sample_lines(text))
    if separator == b" ":
        is_verbatim = False
        text = _tabs_for_spaces(text)
        separator = b"\t"
    allowance.claim_table(name, rows=0, cells=_count(text, separator))
    return TextGrid(name, text, separator, is_verbatim)


def _sample_lines(text: bytes) -> list[bytes]:
    """The first lines, and as many from past any title. The last few may be remarks, or cut short."""
    lines = text[:200_000].split(b"\n", _LINES_SEARCHED)
    end = max(len(lines) - _LONGEST_FOOTER, 2 * _LINES_SAMPLED)
    lines = [line.strip(b" ") for line in lines[:_LINES_SAMPLED] + lines[end - _LINES_SAMPLED : end]]
    return [line[:2000] for line in lines if line.strip() and not line.startswith(b"#")]


def _has_wrapped_lines(text: bytes) -> bool:
    """Whether each line is one quoted cell, as when a spreadsheet saves a file that it did not split."""
    lines = _sample_lines(text) if b'"' in text else []
    wrapped = [line for line in lines if _WRAPPED_LINE.fullmatch(line) and re.search(rb"[;\t]|,.*[,.]", line)]
    return len(wrapped) > len(lines) / 2


def _find_separator(lines: list[bytes]) -> bytes:
    bare = [_QUOTED.sub(b"q", line) for line in lines]
    body = bare[len(bare) // 2 :]
    for separator in (b";", b"\t", b"|"):
        if sum(separator in line.strip(b"\t") for line in body) > len(body) / 2:
            return separator
    if _has_decimal_commas_only(bare):
        return b" " if sum(b" " in line for line in body) > len(body) / 2 else b";"
    if sum(b"," in line for line in body) > len(body) / 2 or all(b"," in line for line in bare[:-1] or [b""]):
        return b","
    return b" " if sum(b" " in line for line in body) > len(body) / 2 else b";"


def _has_decimal_commas_only(lines: list[bytes]) -> bool:
    """Tells `90 12,5` and a lone column of `0,25` from the two columns of `90,12`."""
    rows = [line for line in lines if re.fullmatch(rb"[-+\d ,/:]+", line)]
    if len(rows) <= len(lines) / 2 or any(re.search(rb",\d*,|[/:]\d+,|\d-\d+,|,\D|,$", row) for row in rows):
        return False
    if any(b"," in line for line in lines[: lines.index(rows[0])][-1:]):
        return False
    whole_parts = {row.partition(b",")[0] for row in rows}
    return len(whole_parts) < len(rows) * 0.8 or any(b" " in row or b"," not in row for row in rows)


def _tabs_for_spaces(text: bytes) -> bytes:
    """Aligned columns are split at runs of spaces, so that a heading may hold single ones."""
    lines = _sample_lines(text)
    is_aligned = sum(b"  " in line for line in lines) > 0.9 * len(lines)
    gap = b"  " if is_aligned and not _splits_at_every_space(lines) else b" "
    while gap + b" " in text:
        text = text.replace(gap + b" ", gap)
    text = text.lstrip(b" ").replace(b"\n" + gap, b"\n").replace(b"\n ", b"\n")
    return text.replace(gap, b"\t").replace(b"\t(", b" (").replace(b"\t[", b" [")


def _splits_at_every_space(lines: list[bytes]) -> bool:
    """Whether rows of numbers alone have a heading of one word for each, or gaps as narrow as one space."""
    lines = [_FLAG_OR_MISSING.sub(b"0", line) for line in lines]
    numbers = lines[-1].split()
    if not _ONLY_NUMBERS.fullmatch(lines[-1]):
        return False
    headings = next((line.split() for line in reversed(lines) if re.search(rb"[A-Za-z]", line)), [])
    return len(headings) == len(numbers) or len(numbers) > len(re.split(rb"  +", lines[-1])) + 1


class TextGrid:
    """UTF-8 text and the places where its cells end."""

    def __init__(self, name: str, text: bytes, separator: bytes, is_verbatim: bool = True) -> None:
        self.is_verbatim = is_verbatim
        self.separator = separator.decode()
        self._text = b"".join([b"\n", text, b"\n", bytes(_LONGEST_PACKED_BYTES)])
        self._chars = chars = np.frombuffer(self._text, dtype=np.uint8)
        ends = np.flatnonzero((chars == separator[0]) | (chars == _NEWLINE))
        row_ends = np.flatnonzero(chars[ends] == _NEWLINE)
        newlines = ends[row_ends]
        if b'"' in text:
            ends = ends[np.searchsorted(self._quote_bounds(separator), ends) % 2 == 0]
            row_ends = np.flatnonzero(chars[ends] == _NEWLINE)
        before = row_ends[:-1]
        last = row_ends[1:]
        check_size(name, columns=int((last - before).max()))
        filled = ends[last] - ends[before] > last - before
        self._ends = ends
        self._before = before[filled]
        self._last = last[filled]
        self._shortest_row = int((self._last - self._before).min(initial=len(ends)))
        is_line_per_row = len(newlines) == len(row_ends)
        self.lines = 1 + (np.flatnonzero(filled) if is_line_per_row else np.searchsorted(newlines, ends[self._before]))

    def _quote_bounds(self, separator: bytes) -> Integers:
        """Where quoted cells open and close, in turn. A stray quote must not swallow the rows after it."""
        chars = self._chars
        quotes = np.flatnonzero(chars == _QUOTE)
        opening = quotes[::2]
        closing = quotes[1::2]
        if (
            len(opening) == len(closing)
            and np.isin(chars[opening - 1], list(separator + b'\n" =')).all()
            and np.isin(chars[closing + 1], list(separator + b'\n" ')).all()
            and (closing - opening).max() <= _LONGEST_QUOTED_BYTES
        ):
            return quotes
        edge = re.escape(separator) + b"\n"
        cells = re.finditer(rb'(?<=[%s])"(?:[^"\n]|"")*+"(?=[%s])' % (edge, edge), self._text)
        return np.array([place for cell in cells for place in (cell.start(), cell.end() - 1)], dtype=np.int64)

    def row(self, index: int) -> list[Cell]:
        ends = self._ends[self._before[index] : self._last[index] + 1]
        return self._cells(ends[:-1] + 1, ends[1:])

    def narrowed(self, positions: list[int]) -> bytes:
        """The text with only these columns, of which the first must be one. Every line ends with LF."""
        ends = self._ends
        opens_row = self._chars[ends[:-1]] == _NEWLINE
        cell = np.arange(len(ends) - 1)
        is_kept = np.isin(cell - np.maximum.accumulate(np.where(opens_row, cell, 0)), positions)
        # Each cell is kept with the separator or the line end before it.
        return self._chars[: ends[-1]][np.repeat(is_kept, np.diff(ends))][1:].tobytes() + b"\n"

    def starts_with_digit(self, position: int, rows: Integers) -> Flags:
        starts, stops = self._spans(position, rows)
        first = self._chars[starts + (self._chars[starts] == _QUOTE)]
        return np.asarray((stops > starts) & (first >= ord("0")) & (first <= ord("9")))

    def _spans(self, position: int, rows: Integers) -> tuple[Integers, Integers]:
        before = self._before[rows] + position
        if position < self._shortest_row:
            return self._ends[before] + 1, self._ends[1:][before]
        last = self._last[rows]
        before = np.minimum(before, last)
        starts = self._ends[before] + 1
        return starts, np.where(before < last, self._ends[np.minimum(before + 1, last)], starts)

    def column(self, position: int, rows: Integers) -> tuple[Integers, list[Cell]]:
        starts, stops = self._spans(position, rows)
        codes = self._codes(starts, stops - starts)
        example = np.zeros(codes.max(initial=-1) + 1, dtype=np.int64)
        example[codes] = np.arange(len(codes))
        return codes, self._cells(starts[example], stops[example])

    def _codes(self, starts: Integers, lengths: Integers) -> Integers:
        """Equal cells get equal codes. They are compared eight bytes at a time, with no string for each row."""
        words = np.ndarray((len(self._text) - 7,), dtype="<u8", buffer=self._text, strides=(1,))
        longest = int(lengths.max(initial=0))
        if longest <= 8:  # as most numbers are
            return factorized(words[starts] & _LOW_BYTES[lengths])
        codes = np.where(lengths > _LONGEST_PACKED_BYTES, np.arange(len(starts)) + 1, 0)
        lengths = lengths[:1] if lengths.min() == longest else lengths
        for offset in range(0, min(longest, _LONGEST_PACKED_BYTES), 8):
            word = words[starts + offset] & _LOW_BYTES[np.clip(lengths - offset, 0, 8)]
            if (word != word[0]).any():
                codes = _refined(codes, word.byteswap())
        return factorized(codes) if longest > _LONGEST_PACKED_BYTES else codes

    def _cells(self, starts: Integers, stops: Integers) -> list[Cell]:
        lengths = stops - starts
        if len(lengths) > _FEW_CELLS and lengths.min() == lengths.max() < _LONGEST_PACKED_BYTES:  # as time stamps are
            block = sliding_window_view(self._chars, lengths[0] + 1)[starts]
            block[:, -1] = 0
            joined = block.tobytes().decode()
            if joined.count("\0") == len(starts) and "'" not in joined and '"' not in joined:
                return list(map(str.strip, joined[:-1].split("\0")))
        spans = zip(starts.tolist(), stops.tolist(), strict=True)
        text = self._text
        joined = b"\0".join([text[start:stop] for start, stop in spans]).decode()
        cells = joined.split("\0")
        if len(cells) != len(lengths):
            cells = [text[start:stop].decode() for start, stop in zip(starts, stops, strict=True)]
        if "'" in joined or '"' in joined:
            return [_unquoted(cell.strip()) for cell in cells]
        return list(map(str.strip, cells))


def _refined(codes: Integers, word: np.ndarray) -> Integers:
    """Codes that also tell apart the cells whose next bytes differ. Sorted cells, as ISO times are, stay in order."""
    if not codes.any():
        return factorized(word)
    return factorized(codes * len(codes) + pd.factorize(word, sort=True)[0])


def _count(text: bytes, char: bytes) -> int:
    """Several times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(text, dtype=np.uint8) == char[0]))


def _unquoted(cell: str) -> str:
    if cell.endswith('"') and cell.startswith(('"', '="')):
        inner = cell.removeprefix("=")[1:-1].replace('""', '"').strip()
        return inner[2:-1] if inner.startswith('="') and inner.endswith('"') else inner  # a formula that keeps text
    return cell.strip("'") if cell.startswith("'") else cell
