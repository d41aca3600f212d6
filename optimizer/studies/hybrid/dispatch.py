"""The hourly simulation. Sources, load and the battery's converter meet on one bus, where powers are measured.

An hour depends on the one before, so a year cannot be vectorised. Designs can: a block of them goes through the
year side by side, one in each vector lane, which is why `_hour` chooses with min and max instead of branching.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from optimizer.studies.hybrid.components import Battery, Generator
from optimizer.studies.hybrid.year import Year

DESIGN = ("pv_kwp", "wind_kw", "battery_kwh", "generator_kw", "is_cycle_charging")
"""The columns of an array of designs."""
TOTALS = ("generator_kwh", "generator_hours", "charged_kwh", "discharged_kwh", "spilled_kwh", "unserved_kwh")
HOURLY = ("generator_kwh", "battery_kwh", "spilled_kwh", "unserved_kwh", "stored_kwh")
"""`battery_kwh` is positive when the battery gives; `stored_kwh` is at the end of the hour."""

PV, WIND, BATTERY, GENERATOR, CYCLING = range(5)
_STORED, _LAST_KW, _MADE, _RUNNING, _CHARGED, _DISCHARGED, _SPILLED, _UNSERVED, _ROWS = range(5, 14)
_LANES = 32
_ROUNDING = 1e-10  # of the load: a smaller shortfall must neither start the generator nor count as unserved


class Rules(NamedTuple):
    max_kw: float
    """Negative for as many kW as the battery has kWh."""
    min_charge: float
    initial_charge: float
    charge_efficiency: float
    discharge_efficiency: float
    min_load: float
    charge_up_to: float

    @classmethod
    def of(cls, battery: Battery, generator: Generator) -> "Rules":
        return cls(
            -1.0 if battery.max_kw is None else float(battery.max_kw),
            float(battery.min_charge),
            float(battery.initial_charge),
            float(battery.charge_efficiency * battery.converter_efficiency),
            float(battery.discharge_efficiency * battery.converter_efficiency),
            float(generator.min_load),
            float(generator.charge_up_to),
        )


def simulate_totals(year: Year, rules: Rules, designs: np.ndarray) -> dict[str, np.ndarray]:
    """Each of `TOTALS` over the year, for each row of `designs`."""
    padded = np.zeros((-(-len(designs) // _LANES) * _LANES, len(DESIGN)))
    padded[: len(designs)] = designs
    totals = _totals(np.array([year.load_kw, year.pv_per_kwp, year.wind_per_kw]), rules, padded)
    return dict(zip(TOTALS, totals[:, : len(designs)], strict=True))


def simulate_hours(year: Year, rules: Rules, design: np.ndarray) -> dict[str, np.ndarray]:
    """Each of `HOURLY` for one design."""
    series = np.array([year.load_kw, year.pv_per_kwp, year.wind_per_kw])
    return dict(zip(HOURLY, _hours(series, rules, np.array(design, dtype=float)), strict=True))


@njit(cache=True, inline="always", error_model="numpy")
def _hour(
    load: float, net: float, stored: float, last_kw: float, capacity: float, rated: float, cycling: float, rules: Rules
) -> tuple[float, float, float, float, float]:
    """`net` is the load less sun and wind, and `last_kw` the generator's output in the hour before."""
    limit = capacity if rules.max_kw < 0 else rules.max_kw
    can_give = max(min(limit, (stored - rules.min_charge * capacity) * rules.discharge_efficiency), 0.0)
    can_take = max(min(limit, (capacity - stored) * (1 / rules.charge_efficiency)), 0.0)
    is_short = net - can_give > _ROUNDING * load
    is_charging = (cycling * last_kw > 0) & (net > 0) & (stored < (rules.charge_up_to - _ROUNDING) * capacity)
    wanted = net + can_take if cycling > 0 else net - can_give
    generator = min(max(wanted, rules.min_load * rated), rated) if is_short | is_charging else 0.0
    battery = min(max(net - generator, -can_take), can_give)
    stored -= max(battery, 0.0) * (1 / rules.discharge_efficiency) + min(battery, 0.0) * rules.charge_efficiency
    rest = net - generator - battery
    return generator, battery, max(-rest, 0.0), rest if rest > _ROUNDING * load else 0.0, stored


@njit(cache=True, nogil=True, error_model="numpy")
def _totals(series: np.ndarray, rules: Rules, designs: np.ndarray) -> np.ndarray:
    totals = np.empty((len(TOTALS), len(designs)))
    for first in range(0, len(designs), _LANES):
        block = np.zeros((_ROWS, _LANES))  # one array, so the compiler can see that its rows never overlap
        for lane in range(_LANES):
            for column in range(len(DESIGN)):
                block[column, lane] = designs[first + lane, column]
            block[_STORED, lane] = rules.initial_charge * block[BATTERY, lane]
        for hour in range(series.shape[1]):
            load, sun, wind = series[0, hour], series[1, hour], series[2, hour]
            for lane in range(_LANES):
                generator, battery, spilled, unserved, block[_STORED, lane] = _hour(
                    load,
                    load - (sun * block[PV, lane] + wind * block[WIND, lane]),
                    block[_STORED, lane],
                    block[_LAST_KW, lane],
                    block[BATTERY, lane],
                    block[GENERATOR, lane],
                    block[CYCLING, lane],
                    rules,
                )
                block[_LAST_KW, lane] = generator
                block[_MADE, lane] += generator
                block[_RUNNING, lane] += generator > 0
                block[_CHARGED, lane] -= min(battery, 0.0)
                block[_DISCHARGED, lane] += max(battery, 0.0)
                block[_SPILLED, lane] += spilled
                block[_UNSERVED, lane] += unserved
        for total in range(len(TOTALS)):
            for lane in range(_LANES):
                totals[total, first + lane] = block[_MADE + total, lane]
    return totals


@njit(cache=True, nogil=True, error_model="numpy")
def _hours(series: np.ndarray, rules: Rules, design: np.ndarray) -> np.ndarray:
    hourly = np.empty((len(HOURLY), series.shape[1]))
    generator, stored = 0.0, rules.initial_charge * design[BATTERY]
    for hour in range(series.shape[1]):
        load = series[0, hour]
        net = load - (series[1, hour] * design[PV] + series[2, hour] * design[WIND])
        flows = _hour(load, net, stored, generator, design[BATTERY], design[GENERATOR], design[CYCLING], rules)
        generator, stored = flows[0], flows[-1]
        for row in range(len(HOURLY)):
            hourly[row, hour] = flows[row]
    return hourly
