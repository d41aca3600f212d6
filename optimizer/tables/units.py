"""The units that a heading or a cell may state, and their conversion to ours."""

import re
from dataclasses import dataclass
from typing import Literal

from optimizer.arrays import Floats
from optimizer.tables.words import simplify

Quantity = Literal["energy", "power", "price", "speed", "irradiance", "irradiation", "temperature", "length"]
"""Ours are kWh, kW, EUR/kWh, m/s, W/m², Wh/m², °C and m."""

POWER_UNITS = ("W", "kW", "MW")
KILO = {"W": 0.001, "kW": 1.0, "MW": 1000.0, "Wh": 0.001, "kWh": 1.0, "MWh": 1000.0}
"""To kW or kWh, from a column's `unit`."""


@dataclass(frozen=True)
class Unit:
    symbol: str
    quantity: Quantity
    factor: float
    offset: float = 0.0

    def convert(self, values: Floats) -> Floats:
        """The values in our unit of the same quantity."""
        return values * self.factor + self.offset


_EURO = r"(?:eur|euros?)"
_CENT = (
    r"(?:(?:c|cts?|cents?|centimos?) ?(?:de )?(?:eur|euros?)|eur(?:o)? ?(?:ct|cents?)|c|cts?|cents?|centim[oe]s?|snt)"
)
_PER = r" ?(?:per |por |pro |par )?"
_M2 = _PER + r"(?:m ?2|sq ?m)"

# Patterns match whole words of a simplified text. Of two that end at the same word, the earlier wins.
_SPELLINGS = {
    Unit("cent/kWh", "price", 0.01): rf"{_CENT}(?:{_PER}kwh)?",
    Unit("p/kWh", "price", 0.01): rf"(?:p|pence|ore){_PER}kwh",
    Unit("EUR/MWh", "price", 0.001): rf"(?:{_EURO}{_PER})?mwhr?|{_EURO}{_PER}mw",
    Unit("EUR/kWh", "price", 1.0): rf"(?:{_EURO}{_PER})?kwh",
    Unit("km/h", "speed", 1 / 3.6): rf"km{_PER}(?:hr?|hour)|kmph|kph|kilomet\w+ (?:per |por )?(?:hour|hora)",
    Unit("mph", "speed", 0.44704): r"mp ?h|mi h|miles? (?:per )?(?:hour|hr?)",
    Unit("knots", "speed", 0.514444): r"kn|kts?|knots?|nudos|knoten|noeuds",
    Unit("ft/s", "speed", 0.3048): r"ft s|fps|feet (?:per )?second",
    Unit("m/s", "speed", 1.0): r"m ?s(?: ?1)?|mps|m sec|m seg|met\w+ (?:per |por )?se[cg]\w*",
    Unit("kW/m²", "irradiance", 1000.0): rf"kw{_M2}",
    Unit("Ly/day", "irradiance", 41_840 / 86_400): r"ly day|langleys? (?:per )?day",
    Unit("W/m²", "irradiance", 1.0): rf"w(?:atts?)?{_M2}",
    Unit("kWh/m²", "irradiation", 1000.0): rf"kw ?hr?{_M2}",
    Unit("Wh/m²", "irradiation", 1.0): rf"w ?hr?{_M2}",
    Unit("MJ/m²", "irradiation", 1e6 / 3600): rf"mj(?:(?: hr?)?{_M2}| hr)",
    Unit("10 kJ/m²", "irradiation", 1e4 / 3600): rf"10 ?kj{_M2}",
    Unit("kJ/m²", "irradiation", 1e3 / 3600): rf"kj{_M2}",
    Unit("J/cm²", "irradiation", 1e4 / 3600): r"j ?cm ?(?:2|sq)",
    Unit("J/m²", "irradiation", 1 / 3600): rf"j{_M2}",
    Unit("°F", "temperature", 1 / 1.8, -32 / 1.8): r"(?:deg(?:rees)? ?|o)?f|fahrenheit",
    Unit("K", "temperature", 1.0, -273.15): r"(?:deg ?)?k|kelvin",
    Unit("°C", "temperature", 1.0): r"(?:deg(?:rees)? ?|o)?c|celsius",
    Unit("ft", "length", 0.3048): r"ft|feet|foot|pies",
    Unit("km", "length", 1000.0): r"km",
    Unit("m", "length", 1.0): r"m|meters?|metres?|metros?",
}
_PATTERNS = {unit: re.compile(rf"\b(?:{spellings})\b") for unit, spellings in _SPELLINGS.items()}
_ELECTRIC = {
    symbol.lower(): Unit(symbol, "power" if symbol in POWER_UNITS else "energy", factor)
    for symbol, factor in KILO.items()
}
UNITS = {unit.symbol: unit for unit in (*_ELECTRIC.values(), *_SPELLINGS)}

_ELECTRIC_SYMBOL = re.compile(r"\b[km]?wh?\b|[km]wh?$|wh$|\bkwh(?=\d)")
_SPELT_OUT = re.compile(
    r"\b(?:(?P<prefix>kilo|mega|k) ?)?(?:watts?|wattage|vatios?)(?P<hours> ?(?:hours?|horas?|stunden?|heures?|uur))?\b"
)
_SPLIT_SYMBOL = re.compile(r"\b(?:k wh|kw hr?|kwh(?:rs?|s))\b")
_SPACED_PREFIX = re.compile(r"\bk w( h)?\b")
_OF_ELECTRICITY = re.compile(r"\b([km]wh)el?\b")  # MWhe, as against MWh of heat
_CYRILLIC_SYMBOL = re.compile(r"(?i)(?<!\w)(?P<prefix>к)?вт(?P<hours>[-·*⋅. ]?(?:ч|год))?(?!\w)")
_KWH_IN_OTHER_SCRIPTS = re.compile(r"קוט[\"״]*ש|千瓦[时時]")  # Hebrew, Chinese


def unit_in(name: str) -> str | None:
    """`Wh`, `kWh`, `MWh`, `W`, `kW` or `MW`: the last that the words state."""
    name = _CYRILLIC_SYMBOL.sub(lambda spelt: _as_symbol(spelt).replace("к", "k"), name[:300])
    name = _KWH_IN_OTHER_SCRIPTS.sub(" kwh ", name)
    words = _SPELT_OUT.sub(_as_symbol, _SPLIT_SYMBOL.sub("kwh", simplify(name)))
    words = _SPACED_PREFIX.sub(lambda symbol: symbol[0].replace(" ", ""), words)
    stated = _ELECTRIC_SYMBOL.findall(_OF_ELECTRICITY.sub(r"\1", words))
    return _ELECTRIC[stated[-1]].symbol if stated else None


def _as_symbol(spelt: re.Match[str]) -> str:
    return (spelt["prefix"] or "")[:1].lower() + ("wh" if spelt["hours"] else "w")


def find_unit(words: str, *quantities: Quantity) -> Unit | None:
    """The last unit of one of these quantities that a heading or a cell states."""
    if (symbol := unit_in(words)) and UNITS[symbol].quantity in quantities:
        return UNITS[symbol]
    key = simplify(words.replace("€", " eur ").replace("¢", " cent "))
    key = _OF_ELECTRICITY.sub(r"\1", key)
    found = [
        (match.end(), unit)
        for unit, pattern in _PATTERNS.items()
        if unit.quantity in quantities
        for match in pattern.finditer(key)
    ]
    return max(found, key=lambda pair: pair[0])[1] if found else None


def is_unit(cell: str) -> bool:
    """Whether the cell holds a unit and nothing else."""
    key = simplify(cell.replace("€", " eur "))
    return key in _ELECTRIC or any(pattern.fullmatch(key) for pattern in _PATTERNS.values())
