"""From a column's cells to values in our units, with NaN for a missing-value code or an impossible reading."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from optimizer.tables import Column
from optimizer.tables.units import SPEED_UNITS, stated_factor

MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999, -32767, -32768)
LARGE_MISSING_CODES = (9999, 9999.9, 99999, 999999, 32767, 65535)
"""Not for pressure, where 99,999 Pa is an ordinary day."""

_PA_PER_UNIT = (1, 100, 1e3, 1e5)  # Pa, hPa, kPa, bar
_MERCURY_UNITS = {"mm ?hg": 133.322, "in ?hg": 3386.39}


def readings(column: Column, other_codes: Sequence[float] = (), *, large_codes: bool = True) -> np.ndarray:
    """The numbers as written. Words such as `Bad`, which loggers leave in place of a reading, are missing too."""
    values = column.numbers(strict=False)
    codes = [*MISSING_CODES, *(LARGE_MISSING_CODES if large_codes else ()), *other_codes]
    return np.where(np.isin(values.round(3), codes), np.nan, values)


def measured(quantity: str, column: Column, other_codes: Sequence[float] = ()) -> np.ndarray:
    """Any quantity but power, whose unit takes more than its column to settle."""
    convert, low, high = _CONVERSIONS[quantity]
    values = readings(column, other_codes, large_codes=quantity != "pressure")
    if not np.isnan(values).all():
        values = convert(values, column.key)
    return np.where((values >= low) & (values <= high), values, np.nan)


def _speed_ms(values: np.ndarray, name: str) -> np.ndarray:
    return values * (stated_factor(SPEED_UNITS, name) or 1)


def _degrees(values: np.ndarray, name: str) -> np.ndarray:
    return np.degrees(values) if re.search(r"\brad(ians)?\b", name) else values


def _celsius(values: np.ndarray, name: str) -> np.ndarray:
    if re.search(r"\b((deg|o)?f|fahrenheit)\b", name):
        return (values - 32) / 1.8
    return values - 273.15 if np.nanmedian(values) > 200 else values


def _pascals(values: np.ndarray, name: str) -> np.ndarray:
    """Air pressure varies so little that its size tells its unit."""
    nearest = min(_PA_PER_UNIT, key=lambda factor: abs(np.nanmedian(values) * factor - 95_000))
    return values * (stated_factor(_MERCURY_UNITS, name) or nearest)


_CONVERSIONS: dict[str, tuple[Callable[[np.ndarray, str], np.ndarray], float, float]] = {
    "wind_speed": (_speed_ms, 0, 70),
    "direction": (_degrees, -360, 720),
    "temperature": (_celsius, -60, 55),
    "pressure": (_pascals, 50_000, 110_000),
    "air_density": (lambda values, name: values, 0.6, 1.6),
    "pitch": (_degrees, -30, 180),
}
