"""Telling a wind table's columns apart, and reading their speeds, directions and heights."""

import re
from dataclasses import replace

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import Choice, InputError
from optimizer.notes import Notes
from optimizer.tables import UNITS, Column, Table, Unit, stated_text, stated_unit
from optimizer.tables.legends import stated_scale
from optimizer.text import _, verbatim

SPEED = re.compile(
    r"speed|veloc|vitesse|geschw|snelheid|hastighe|middelvind|"
    r"\b(ws|spd|vel|wspd|windspd|wnd spd|ff|v|wdsp|sknt|sped)(\b|\d)"
)
DIRECTION = re.compile(r"direc|direz|richt|riktning|retning|\b(wd|dir|w(in|d|ind)?dir|dd|wa|drct|sector|rumbo)(\b|\d)")
NOT_THE_MEAN = re.compile(
    r"(\b|(?<=\d)m?[a-z]?)(std|stdev|stddev|max)\b|\b(sd\d?|dev|deviation|dispersion|(?:speed|direction) counts?|"
    r"turbulence|sigma|(?<!\d )min|(min|max)im\w+|gust\w*|peak|"
    r"rachas?|rafales?|windstoot|rajadas?|desv\w*|rotor|generator|vert\w*|rel|relative|"
    r"flag|quality|uncertainty|data status)\b|\b(status|code|source|qc?|volts?)$|\b(avg|min) v$"
)
_ANEMOMETER = re.compile(r"(?i)anem|m/s|km/h|\bmph\b")
_VANE = re.compile(r"(?i)vane|veleta|windfahne|^(?!.*(temp|lat|lon)).*[(\[](°|º|deg|degrees)[)\]]")
_HEIGHT = re.compile(r"(?<!\d)(\d{1,3}) ?(m|ft)(?:et(?:er|re)s?)?(?! s\b| sec)(?:\b|(?=[a-rt-z]\b|avg))")
_DECIMAL_HEIGHT = re.compile(r"(?<![\d.])(\d{1,3}\.\d+) ?m(?![a-z/])", re.IGNORECASE)
_HEIGHT_AND_BOOM = re.compile(r"(?<![\d.])(\d{1,3}) ?m[ _]?[NSEW]{1,2}(?![a-z])")
_BARE_HEIGHT = re.compile(r"(?:speed|direction|\b(?:ws|wd|spd|dir|u|v)) ?([1-9]\d?[05])\b(?! min)")
_RANGE = re.compile(r"[(\[]?\s*(\d+(?:[.]\d+)?)\s*(?:[-–]|to|a|,|;)\s*(\d+(?:[.]\d+)?)\s*[)\]]?(?:\s*\D{0,6})")
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * number for number, point in enumerate(_POINTS.split())}
_CARDINAL_WORDS = {
    "N": "NORTH|NORTE|NOORD|NORD|NOR",
    "S": "SOUTH|ZUID|S[UÜ]D|SU[RL]",
    "W": "WEST|OUEST|OESTE|OVEST",
    "E": "EAST|L?ESTE?|OO?ST(EN)?",
}
_CARDINAL_WORD = re.compile("|".join(f"(?P<{letter}>{words})" for letter, words in _CARDINAL_WORDS.items()))
_MIN_COMPASS_POINTS = 4
_MAX_COLUMNS_LISTED = 30
_MAX_LABEL_LENGTH = 40


def named(table: Table, name: str, key: str) -> Column:
    """The column that a study's key names."""
    return next((column for column in table.columns if column.label == name), None) or table.require(name, key=key)


def is_mean_of(column: Column, quantity: re.Pattern[str]) -> bool:
    """`quantity` is `SPEED` or `DIRECTION`. `Wind speed direction` is a direction."""
    if NOT_THE_MEAN.search(column.key) or (quantity is SPEED and DIRECTION.search(column.key)):
        return False
    return bool(quantity.search(column.key))


def matching(table: Table, quantity: re.Pattern[str]) -> list[Column]:
    return [column for column in table.columns if is_mean_of(column, quantity)]


def instruments(table: Table, quantity: re.Pattern[str]) -> list[Column]:
    """Those named after the quantity, or else after its instrument or its unit, as in a language that is not known."""
    signs = _ANEMOMETER if quantity is SPEED else _VANE
    means = (column for column in table.columns if not NOT_THE_MEAN.search(column.key))
    found = matching(table, quantity) or [column for column in means if signs.search(column.name)]
    return found or [column for column in table.columns if quantity is DIRECTION and _holds_compass_points(column)]


def _holds_compass_points(column: Column) -> bool:
    sample = column.sample()
    return sample.kind == "text" and len(np.unique(directions_deg(sample), equal_nan=True)) > _MIN_COMPASS_POINTS


def question(table: Table, rivals: list[Column], key: str) -> InputError:
    labels = [column.label for column in (rivals or table.columns)[:_MAX_COLUMNS_LISTED]]
    if key == "speed_column":
        problem = _("Say which column of {name} is the wind speed: {columns}.", name=table.name, columns=labels)
    else:
        problem = _("Say which column of {name} is the wind direction: {columns}.", name=table.name, columns=labels)
    return InputError(problem, key, [Choice(label, verbatim(label)) for label in labels])


def height_m(column: Column) -> float | None:
    """As in `WS50M`, `Spd80mS` (the southern boom), `u100` or `wind speed at 100 m`."""
    if found := _DECIMAL_HEIGHT.search(column.name) or _HEIGHT_AND_BOOM.search(column.name):
        return float(found[1]) or None
    if found := _HEIGHT.search(column.key):
        return round(int(found[1]) * UNITS[found[2]].factor, 1) or None
    if found := _BARE_HEIGHT.search(column.key):
        return float(found[1])
    return None


def speed_unit(table: Table, column: Column) -> Unit | None:
    """That which the table states anywhere."""
    unit = stated_unit(table, replace(column, name=_HEIGHT_AND_BOOM.sub("", column.name)), "speed")
    if unit is None and re.search(r"(?i)english|imperial", stated_text(table, "units?") or ""):
        unit = UNITS["mph"]
    if unit is None and column.key == "sknt":  # the name that airports' archives give to knots
        unit = UNITS["knots"]
    if unit is None and column.key == "hourly wind speed" and _is_in_fahrenheit(table):
        unit = UNITS["mph"]
    return unit


def _is_in_fahrenheit(table: Table) -> bool:
    """NOAA's Local Climatological Data come with whole °F and mph, or with tenths of °C and m/s."""
    air = table.find("hourly dry bulb temperature")
    return air is not None and not np.nansum(air.sample().numbers(strict=False) % 1)


def speed_factor(table: Table, column: Column, notes: Notes) -> float:
    """To m/s."""
    unit = speed_unit(table, column)
    if unit is None:
        notes.assume(_("{name} states no unit of speed, and is read in m/s.", name=table.name))
    elif unit.factor != 1:
        notes.assume(_("The speeds of {name} are in {unit}.", name=table.name, unit=unit.symbol))
    return (unit.factor if unit else 1.0) * stated_scale(column)


def middles(texts: list[str]) -> Floats:
    """Of bins written as `4-5` or `(4, 5]`. An open bin, such as `>25`, counts as its limit. Other words are NaN."""
    values = []
    for text in (text.strip()[:_MAX_LABEL_LENGTH] for text in texts):
        if found := _RANGE.fullmatch(text):
            values.append((float(found[1]) + float(found[2])) / 2)
        elif found := re.fullmatch(r"[<>=≥≤ ]*(\d+(?:\.\d+)?)\s*\D{0,6}", text):
            values.append(float(found[1]) / (2 if text.startswith(("<", "≤")) else 1))
        else:
            values.append(np.nan)
    return np.array(values)


def compass_deg(texts: list[str]) -> Floats:
    """From points or from degrees. `O` is west in the Romance languages, but east in those that write `W` for west."""
    points = [_abbreviated(text.strip().upper()) for text in texts]
    is_germanic = any("W" in point and set(point) <= set("NSZOW") for point in points)
    letters = str.maketrans("OZL", ("E" if is_germanic else "W") + "SE")
    degrees = [re.fullmatch(r"(\d{1,3}(?:\.\d+)?)\s*(?:°|º|DEG)?", point) for point in points]
    return np.array(
        [
            float(number[1]) if number else _COMPASS.get(point.translate(letters), np.nan)
            for point, number in zip(points, degrees, strict=True)
        ]
    )


def _abbreviated(point: str) -> str:
    """`SUDOESTE` and `SOUTH-WEST` give `SW`."""
    letters, count = _CARDINAL_WORD.subn(lambda word: word.lastgroup or "", point[:_MAX_LABEL_LENGTH])
    return re.sub(r"[- ]", "", letters) if count else point


def directions_deg(column: Column) -> Floats:
    """NaN for a word such as `calm` or `variable`."""
    if column.kind == "text":
        codes, cells = column.coded
        return compass_deg([str(cell) for cell in cells])[codes]
    values = column.numbers(strict=False)
    if re.search(r"\b(10s|tens)( of)? deg|decenas de grado", column.key):
        return 10 * values
    return np.degrees(values) if re.search(r"\brad(ians?)?\b", column.key) else values
