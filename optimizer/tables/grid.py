"""Rows of cells, before anything is known about their meaning."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from optimizer.arrays import Flags, Integers
from optimizer.tables.words import Cell

_MAX_FALLS = 40


def factorized(values: np.ndarray) -> Integers:
    """A code for each value, in order of appearance.

    Most files' times are in order but for autumn's repeated hour, and sorting those is quicker than hashing them.
    """
    falls = np.count_nonzero(~(values[1:] >= values[:-1]))
    if len(values) < 2 or falls > _MAX_FALLS or (falls and values.dtype.kind == "f" and np.isnan(values).any()):
        return np.asarray(pd.factorize(values, use_na_sentinel=False)[0], dtype=np.int64)
    if not falls:
        return np.cumsum(np.r_[False, values[1:] != values[:-1]])
    order = np.argsort(values, kind="stable")
    in_order = values[order]
    opens_run = np.r_[True, in_order[1:] != in_order[:-1]]
    firsts = order[opens_run]
    is_first = np.zeros(len(values), dtype=bool)
    is_first[firsts] = True
    codes = np.empty(len(values), dtype=np.int64)
    codes[order] = (np.cumsum(is_first) - 1)[firsts][np.cumsum(opens_run) - 1]
    return codes


def first_rows(codes: Integers) -> Integers:
    """Where each code first stands, if they are in order of appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


class Grid(Protocol):
    lines: Integers
    """Each row's line in the file, from 1. Empty rows are left out."""
    separator: str
    is_verbatim: bool
    """The rows are the file's own lines, split at `separator` with no repair."""

    def row(self, index: int) -> list[Cell]: ...

    def starts_with_digit(self, position: int, rows: Integers) -> Flags:
        """A quick first look at a column, to find the few rows that need a closer one."""

    def column(self, position: int, rows: Integers) -> tuple[Integers, list[Cell]]:
        """For each of `rows` a code, and the distinct cells that the codes stand for."""


class ListGrid:
    """Cells that a workbook, JSON or HTML parser has already split."""

    separator = ""
    is_verbatim = False

    def __init__(self, rows: Sequence[list[Cell]]) -> None:
        filled = [index for index, row in enumerate(rows) if row.count("") < len(row)]
        self._rows = [rows[index] for index in filled]
        self.lines = np.array(filled, dtype=np.int64) + 1

    def row(self, index: int) -> list[Cell]:
        return self._rows[index]

    def starts_with_digit(self, position: int, rows: Integers) -> Flags:
        codes, cells = self.column(position, rows)
        return np.array([not isinstance(cell, str) or cell[:1].isdigit() for cell in cells], dtype=bool)[codes]

    def column(self, position: int, rows: Integers) -> tuple[Integers, list[Cell]]:
        chosen = (self._rows[index] for index in rows.tolist())
        known: dict[Cell, int] = {}
        codes = [known.setdefault(row[position] if position < len(row) else "", len(known)) for row in chosen]
        return np.array(codes, dtype=np.int64), list(known)
