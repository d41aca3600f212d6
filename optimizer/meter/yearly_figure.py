"""The kWh of a year, from a bill, as a check on the unit of the readings."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optimizer.durations import DAY_S, YEAR_HOURS
from optimizer.errors import InputError
from optimizer.meter.consumption import Consumption, label_of
from optimizer.meter.curve import Curve
from optimizer.text import Text, _

_MIN_DAYS = 7
_MAX_FACTOR_OF_SEASONS = 1.7  # between a home's yearly use, and the rate of a few of its weeks
_MIN_LEAD = 3
"""The next unit must miss the figure by so many times more, in logarithms."""
_MIN_FACTOR_TO_WARN = 2.5
_MIN_FACTOR_TO_WARN_OF_A_YEAR = 1.6
_MIN_DAYS_OF_A_YEAR = 300


def read_with_yearly_figure(options: Consumption, read: Callable[[Consumption], Curve]) -> Curve:
    """The figure answers a question about the unit, and casts doubt on a unit that is stated or guessed."""
    stated_kwh = options.stated_annual_kwh
    if stated_kwh is None:
        return read(options)
    try:
        curve = read(options)
    except InputError as error:
        if error.key == "consumption.unit" and (settled := _in_fitting_unit(error, options, stated_kwh, read)):
            return settled
        raise
    min_factor = _MIN_FACTOR_TO_WARN_OF_A_YEAR if _days_read(curve) >= _MIN_DAYS_OF_A_YEAR else _MIN_FACTOR_TO_WARN
    if _days_read(curve) < _MIN_DAYS or not np.log(min_factor) < _miss(curve, stated_kwh) < np.inf:
        return curve
    warning = _(
        "At their rate, the readings come to {read:,.0f} kWh a year, but you gave {stated:,.0f}. Unless your use "
        "changes that much, the files may be in another unit than they seem, or of another supply. Check them, and the "
        "option “{option}”.",
        read=_yearly_kwh(curve),
        stated=stated_kwh,
        option=label_of("unit"),
    )
    return _warned(curve, warning)


def _in_fitting_unit(
    question: InputError, options: Consumption, stated_kwh: float, read: Callable[[Consumption], Curve]
) -> Curve | None:
    """None unless one of the units that were offered fits the figure, and clearly best."""
    curves = {}
    for choice in question.choices:
        with suppress(InputError):
            curves[choice.value] = read(options.model_copy(update={"unit": choice.value}))
    misses = {unit: _miss(curve, stated_kwh) for unit, curve in curves.items() if _days_read(curve) >= _MIN_DAYS}
    if not misses:
        return None
    unit, *others = sorted(misses, key=misses.__getitem__)
    is_clear = all(misses[other] > _MIN_LEAD * misses[unit] for other in others)
    if misses[unit] > np.log(_MAX_FACTOR_OF_SEASONS) or not is_clear:
        return None
    warning = _(
        "The readings do not state their unit. They were read as {unit}, which fits your {energy:,.0f} kWh a year; if "
        "that is wrong, change the option “{option}”.",
        unit=unit,
        energy=stated_kwh,
        option=label_of("unit"),
    )
    return _warned(curves[unit], warning)


def _warned(curve: Curve, warning: Text) -> Curve:
    return replace(curve, warnings=[warning, *curve.warnings])


def _days_read(curve: Curve) -> float:
    return len(curve.starts_s) * curve.interval_minutes * 60 / DAY_S


def _yearly_kwh(curve: Curve) -> float:
    return float(curve.import_kwh.sum()) * YEAR_HOURS / (24 * _days_read(curve))


def _miss(curve: Curve, stated_kwh: float) -> float:
    """The logarithm of the factor between the two, whichever is larger."""
    yearly_kwh = _yearly_kwh(curve)
    return abs(float(np.log(yearly_kwh / stated_kwh))) if yearly_kwh > 0 else np.inf
