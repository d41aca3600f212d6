"""Factors from the units that a column's name may state to ours."""

import re
from collections.abc import Mapping

POWER_UNITS = ("W", "kW", "MW")
KILO = {"W": 0.001, "kW": 1.0, "MW": 1000.0, "Wh": 0.001, "kWh": 1.0, "MWh": 1000.0}
"""To kW or kWh, from a column's `unit`."""
SPEED_UNITS = {"km ?h|kph": 1 / 3.6, "mp ?h": 0.44704, "kn|kts?|knots?|nudos": 0.514444}
"""To m/s, from a word of a column's `key`."""


def stated_factor(units: Mapping[str, float], key: str) -> float | None:
    return next((factor for spellings, factor in units.items() if re.search(rf"\b({spellings})\b", key)), None)
