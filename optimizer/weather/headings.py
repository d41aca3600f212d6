"""Telling which column of a weather table holds which quantity: by its name, by its unit, or by asking."""

import re

import numpy as np

from optimizer.errors import Choice, InputError
from optimizer.notes import Notes
from optimizer.tables import Column, Table, find_unit, unused_numbers
from optimizer.tables.timestamps import time_parts
from optimizer.tables.units import Quantity
from optimizer.text import Text, _, verbatim

LIGHT = ("ghi", "dni", "dhi", "level_beam", "beam")
"""`level_beam` is direct light on the horizontal plane, and `beam` direct light on a plane that is not stated."""
COLUMN_KEYS = {"ghi": "irradiance_column", "temperature": "temperature_column", "wind": "wind_column"}
"""The key of the site that names each quantity's column."""
UNITS_OF: dict[str, tuple[Quantity, ...]] = {
    "ghi": ("irradiance", "irradiation"),
    "temperature": ("temperature",),
    "wind": ("speed",),
}

_DIRECT = r"(beam|dire[ck]t[aeo]?|diretta|direta)"
_RADIATION = r"(irradia(nce|ncia|tion|cion|zione)|radia(tion|cion|cao|zione|cio)|rayonnement|irraggiamento|insolation)"
_NAMES = {
    "dni": rf"\b(dni|bni|{_DIRECT} normal\w*|normal {_DIRECT}|gb n|g bn|bn)\b|^beam( w m2)?$",
    "dhi": r"\b(dhi|diff?|diff?us\w*|gd h|g dh|dif ?hor|diff ?hor)\b",
    "level_beam": rf"\b(direct radiation|{_DIRECT} hori[sz]\w*|bhi|ebh|gb h|beam ?hor)\b",
    "beam": rf"\b{_DIRECT}\b",
    "ghi": r"\b(ghi|global\w*|glob ?hor|glob rad|short ?wave|sw (dwn|down|in)|sw[g]?dn|swdown|ssrd|rsds|g h|gh|"
    rf"swd|glorad|sol(ar)? ?(rad|radiation|irradiance)|slr ?w|pyranometer|piranometro)\b|^(solar ?)?{_RADIATION}\b|"
    r"\b(rad|radiacion|radiacao) solar\b",
    "temperature": r"\b(temp|temperatu\w*|\w+temperatur|t2m|t ?amb|t ?air|airtemp|air t[cf]|tdry|dry ?bulb|ta)\b"
    r"|^t2? (deg ?)?[cf]$",
    "wind": r"\b(wind|windspeed|viento|vento|vent|wspd|ws|ws10m|wdsp|ff)\b|wind(geschw|snelheid)"
    r"|vindhast|vindstyrke|middelvind",
}
_IN_EAST_ASIA = {"ghi": "(全天)?日射量|总辐射|일사", "temperature": "気温|气温|기온", "wind": "風速|风速|풍속"}
_OTHER_QUANTITIES = re.compile(
    r"\b(clear ?(sky)?|clrsky|source|uncert|flag|qc|quality|illum\w*|dew"
    r"|rocio|wet|soil|module|cell|apparent|orvalho"
    r"|dir|direction|direccion|direcao|direzione|gusts?|racha|rajada|rafales?|chill|suelo|indoor|inside|interior"
    r"|long ?wave|uv[ab]?|net|neta|reflected|accumulated|global normal|gni|run|electricity)(?![a-z])"
    r"|dewpoint|tdew|wind dire|\bwetbulb|taupunkt|dauwpunt|boden|richt[iu]ng|zonneschijn"
)
_TILTED = re.compile(r"\b(tilted|tilt|inclinada|inclined|poa|gti|plane of array|in plane)\b")
_ABOVE_THE_AIR = re.compile(r"\b(etrn?|extra\w*|terrestrial|toa|pot|potential|theoretical|teorica)\b")
_NOT_AT_TEN_METRES = re.compile(r"(?<![\d])(2|[2-9]\d|[12]\d\d) ?m(eters?|etres?)?\b(?! s\b)")
_NOT_THE_MEAN = re.compile(r"\b(min|max|std|sd|peak|high?|low?)\b|(min|max)im")
_PEAK = re.compile(r"\b(max|peak|high?)\b|maxim")
_THE_VERY_THING = {
    "ghi": re.compile(r"ghi|hori[sz]|global"),
    "temperature": re.compile(
        r"\b(air|aire|ar|amb\w*|2 ?m|t2m|tdry|dry|out\w*|ext\w*)\b|^luft|^temp\w*( (deg ?)?[cfk])?$"
    ),
    "wind": re.compile(r"speed|spd|\bvel|vitesse|geschw|snelheid|\bws"),
}
_COMPONENTS = (("u10", "v10"), ("u10 m", "v10 m"), ("u10m", "v10m"))
_COLUMNS_SEARCHED = 300
_MAX_CHOICES = 40
_MIN_FILLED_SHARE = 0.1


def weather_columns(table: Table, answers: dict[str, str | None], notes: Notes) -> dict[str, Column]:
    """The column of each quantity that the table has. `answers` are headings that the user gave."""
    rivals: dict[str, list[Column]] = {}
    for column in table.columns[:_COLUMNS_SEARCHED]:
        if (quantity := quantity_of(column)) and column.sample().kind in ("number", "empty"):
            rivals.setdefault(quantity, []).append(column)
    found = {quantity: min(columns, key=lambda each: _rank(quantity, each)) for quantity, columns in rivals.items()}
    for quantity, name in answers.items():
        if name:
            chosen = _answer(table, quantity, name)
            found = {other: column for other, column in found.items() if column is not chosen} | {quantity: chosen}
    if (light := found.get("ghi")) and _PEAK.search(light.key):
        notes.warn(
            _("{column} seems to be the peak of each interval, which overstates the sunlight.", column=light.label)
        )
    return _with_those_told_by_unit(table, found, notes)


def quantity_of(column: Column) -> str | None:
    if any(names.search(column.key) for names in (_OTHER_QUANTITIES, _TILTED, _ABOVE_THE_AIR)):
        return None
    quantity = next((name for name, pattern in _NAMES.items() if re.search(pattern, column.key)), None)
    quantity = quantity or next((name for name, words in _IN_EAST_ASIA.items() if re.match(words, column.name)), None)
    return None if quantity == "wind" and _NOT_AT_TEN_METRES.search(column.key) else quantity


def wind_components(table: Table) -> list[Column]:
    """A reanalysis gives the eastward and the northward wind at ten metres, in m/s. Empty if the table lacks either."""
    by_key = {column.key: column for column in table.columns[:_COLUMNS_SEARCHED]}
    return next(([by_key[u], by_key[v]] for u, v in _COMPONENTS if u in by_key and v in by_key), [])


def quantities_in(table: Table) -> set[str]:
    named = set(filter(None, map(quantity_of, table.columns[:_COLUMNS_SEARCHED])))
    return named | {"wind"} if wind_components(table) else named


def is_tilted_light(column: Column) -> bool:
    return bool(_TILTED.search(column.key))


def could_matter(column: Column, lacking: list[str]) -> bool:
    """A rival of a column that is read, or one of unknown name in the unit of a quantity that is lacking."""
    return bool(quantity_of(column)) or any(_is_unknown_in_unit_of(quantity, column) for quantity in lacking)


def unknown_numbers(table: Table) -> list[Column]:
    """The columns of numbers whose names say nothing."""
    return [column for column in unused_numbers(table, time_parts(table))[:_COLUMNS_SEARCHED] if _is_unknown(column)]


def column_question(table: Table, quantity: str, columns: list[Column]) -> InputError:
    labels = [column.label for column in columns[:_MAX_CHOICES]]
    names: dict[str, Text] = {
        "ghi": _("the sunlight on level ground (GHI)"),
        "temperature": _("the air temperature"),
        "wind": _("the wind speed"),
    }
    text = _(
        "Say which column of {name} is {quantity}: {columns}.",
        name=table.name,
        quantity=names[quantity],
        columns=labels,
    )
    return InputError(text, f"site.{COLUMN_KEYS[quantity]}", [Choice(label, verbatim(label)) for label in labels])


def _answer(table: Table, quantity: str, name: str) -> Column:
    if column := next((column for column in table.columns if column.label == name), None) or table.find(name):
        return column
    raise column_question(table, quantity, unused_numbers(table, time_parts(table)))


def _rank(quantity: str, column: Column) -> tuple[bool, bool, bool]:
    """Lowest for a filled column of means whose name leaves least doubt."""
    is_empty = bool(np.isfinite(column.sample().numbers(strict=False)).mean() < _MIN_FILLED_SHARE)
    is_vague = quantity in _THE_VERY_THING and not _THE_VERY_THING[quantity].search(column.key)
    return is_empty, bool(_NOT_THE_MEAN.search(column.key)), is_vague


def _with_those_told_by_unit(table: Table, named: dict[str, Column], notes: Notes) -> dict[str, Column]:
    """In a language that is not known, the only column in W/m², °C or m/s is the light, the air or the wind."""
    found = dict(named)
    for quantity in UNITS_OF:
        if quantity in named or (quantity == "ghi" and named.keys() & LIGHT):
            continue
        columns = [column for column in table.columns[:_COLUMNS_SEARCHED] if _is_unknown_in_unit_of(quantity, column)]
        columns = [column for column in columns if not _NOT_THE_MEAN.search(column.key)] or columns
        if len(columns) == 1:
            found[quantity] = columns[0]
            notes.warn(
                _("{column} was told by its unit alone. Check that it is the right one.", column=columns[0].label)
            )
    return found


def _is_unknown(column: Column) -> bool:
    known = (_OTHER_QUANTITIES.pattern, _TILTED.pattern, _ABOVE_THE_AIR.pattern, *_NAMES.values())
    return not any(re.search(names, column.key) for names in known) and not quantity_of(column)


def _is_unknown_in_unit_of(quantity: str, column: Column) -> bool:
    if not _is_unknown(column) or find_unit(column.name, *UNITS_OF[quantity]) is None:
        return False
    is_spelt_out = quantity != "temperature" or bool(re.search(r"[°º℃]|deg", column.name))  # a lone C may be anything
    return is_spelt_out and column.kind == "number"
