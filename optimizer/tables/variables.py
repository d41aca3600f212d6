"""Weather tables whose headings take two rows, or that have a row for each time and variable."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from optimizer.arrays import Integers
from optimizer.tables.column import Column
from optimizer.tables.grid import ListGrid, first_rows
from optimizer.tables.kinds import kind_of
from optimizer.tables.limits import check_size
from optimizer.tables.stated import unit_columns
from optimizer.tables.table import Table
from optimizer.tables.words import Cell, as_text

_VALUE = re.compile(r"(\w+ )?(value|valor|valeur|valore|wert|waarde|varde|arvo)( lectura)?")
_VARIABLE = re.compile(r"(\w+ )?(variable|parameter|parametro|parametre|element|magnitud|quantity|grandezza)( \w+)?")
_MAX_VARIABLES = 100
_COLUMNS_SEARCHED = 30


def with_upper_headings(table: Table) -> Table:
    """A Davis station writes `Wind` above `Speed` and `Hi` above another `Speed`."""
    names = [column.name for column in table.columns]
    above = table.preamble[-1] if table.preamble else []
    has_twins = any(count > 1 for name, count in Counter(names).items() if name)
    is_row_of_words = sum(kind_of(cell) == "text" for cell in above) > len(names) / 2
    if not (has_twins and is_row_of_words and len(above) <= len(names)):
        return table
    upper = dict(enumerate(above))
    columns = (replace(each, name=f"{upper.get(each.position, '')} {each.name}".strip()) for each in table.columns)
    return replace(table, columns=tuple(columns), preamble=table.preamble[:-1])


def with_variables_across(table: Table) -> Table:
    """A table of time, variable and value gets a column for each variable."""
    variable, value = (_named(table, name) for name in (_VARIABLE, _VALUE))
    if not (variable and value and table.date_columns) or variable is value or variable.kind != "text":
        return table
    spellings = np.array([" ".join(as_text(cell).split())[:200] for cell in variable.coded[1]], dtype=object)
    variable_codes, variables = pd.factorize(spellings[variable.coded[0]])
    time_codes = pd.MultiIndex.from_arrays([each.coded[0] for each in table.time_columns]).factorize()[0]
    is_one_place = len(np.unique(time_codes * len(variables) + variable_codes)) > 0.95 * len(table)
    if len(variables) > _MAX_VARIABLES or not is_one_place:
        return table
    firsts = first_rows(time_codes)
    check_size(table.name, cells=len(firsts) * len(variables))
    cells = np.full((len(firsts), len(variables)), "", dtype=object)
    cells[time_codes, variable_codes] = np.array(value.coded[1], dtype=object)[value.coded[0]]
    rows: list[list[Cell]] = np.column_stack([*(each.texts()[firsts] for each in table.time_columns), cells]).tolist()
    grid = ListGrid(rows)
    grid.lines = table.lines[firsts][grid.lines - 1]
    names = [*(each.name for each in table.time_columns), *_with_units(table, list(variables), variable_codes)]
    return replace(Table.from_grid(table.name, grid, names), preamble=table.preamble)


def _named(table: Table, name: re.Pattern[str]) -> Column | None:
    return next((column for column in table.columns[:_COLUMNS_SEARCHED] if name.fullmatch(column.key)), None)


def _with_units(table: Table, names: list[str], codes: Integers) -> list[str]:
    """Each variable's name, with its unit if a column of their own states one."""
    units = next((column for column in unit_columns(table) if not _VARIABLE.fullmatch(column.key)), None)
    if units is None:
        return names
    return [f"{name} [{units.cell(first)}]" for name, first in zip(names, first_rows(codes), strict=True)]
