"""Keeping supply points apart. Their codes identify homes, so only their ends are ever shown or stored."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from optimizer.errors import Choice, InputError
from optimizer.tables import Column, Table
from optimizer.tables.words import SUPPLY_CODE, Cell, as_text, is_missing
from optimizer.text import _, verbatim

MAX_SUPPLIES = 200
_SUPPLY_NAME = re.compile(r"(codigo )?(cups|cpe)( 2[02])?|(punto de )?suministro|supply( point)?|mpan|meter (id|point)")
_STRAY_ROWS = 2
_CODE_LENGTH = 20  # two more characters may follow, for the metering point of the same supply


def is_supply_column(column: Column) -> bool:
    if _SUPPLY_NAME.fullmatch(column.key):
        return True
    return column.kind == "text" and bool(SUPPLY_CODE.fullmatch(as_text(column.coded[1][0])))


def split_by_supply(table: Table) -> list[tuple[str, Table]]:
    """Each supply's code (empty when the table has none) and rows."""
    column = next(filter(is_supply_column, table.columns[:12]), None)
    if column is None:
        stated = SUPPLY_CODE.search(" ".join(cell for row in table.preamble for cell in row[:20]))
        return [(normal_code(stated[0]) if stated else "", table)]
    cell_codes, cells = column.coded
    if len(cells) > MAX_SUPPLIES:
        raise InputError(
            _("{name} holds more than {limit} supply points. Export one.", name=table.name, limit=MAX_SUPPLIES)
        )
    row_counts = np.bincount(cell_codes, minlength=len(cells))
    are_rare = row_counts <= np.clip(row_counts.max(initial=0) / 2, 1, _STRAY_ROWS)
    codes = [_code_in(cell, is_rare) for cell, is_rare in zip(cells, are_rare, strict=True)]
    supplies = sorted(set(codes) - {""})
    if len(supplies) <= 1:
        return [("".join(supplies), table)]
    numbers = np.array([supplies.index(code) if code else -1 for code in codes])[cell_codes]
    numbers = numbers[np.maximum.accumulate(np.where(numbers < 0, 0, np.arange(len(numbers))))]  # written once
    return [(code, table.take(numbers == number)) for number, code in enumerate(supplies)]


def _code_in(cell: Cell, is_rare: bool) -> str:
    """A cell that is no proper code still names a supply, unless it is a slip on a row or two."""
    if found := SUPPLY_CODE.search(as_text(cell)):
        return normal_code(found[0])
    return "" if is_rare or is_missing(cell) else normal_code(as_text(cell))


def normal_code(words: str) -> str:
    code = words.replace(" ", "").upper()
    return code[:_CODE_LENGTH] if SUPPLY_CODE.fullmatch(code) else code


def masked(code: str) -> str:
    return f"{code[:6]}…{code[-6:]}" if SUPPLY_CODE.fullmatch(code) else f"…{_tail(code)}"


def pick_supply(codes: Sequence[str], wanted: str | None) -> str:
    """The one supply to read, of those found. Empty when the files name none."""
    supplies = sorted(set(codes) - {""})
    handles = _handles(supplies)
    if wanted and supplies:
        ending = normal_code(wanted).rpartition("…")[2]
        matches = [code for code in supplies if handles[code] == ending]
        matches = matches or [
            code for code in supplies if ending and code.endswith((ending, re.sub(r"\d[A-Z]$", "", ending)))
        ]
        if len(matches) == 1:
            return matches[0]
        text = _("The supply point asked for is not one of those in the files. Choose one.")
    elif len(supplies) > 1:
        text = _(
            "The files hold {count} supply points, which are never added together. Choose one.", count=len(supplies)
        )
    else:
        return "".join(supplies)
    choices = [
        Choice(handles[code], verbatim(masked(code) + handles[code].removeprefix(_tail(code)))) for code in supplies
    ]
    raise InputError(text, "consumption.supply_point", choices[:MAX_SUPPLIES])


def _tail(code: str) -> str:
    return code[-6:]


def _handles(supplies: Sequence[str]) -> dict[str, str]:
    """The end of each code, numbered where two end alike."""
    counts = Counter(map(_tail, supplies))
    return {
        code: _tail(code) if counts[_tail(code)] == 1 else f"{_tail(code)}-{number}"
        for number, code in enumerate(supplies, 1)
    }
