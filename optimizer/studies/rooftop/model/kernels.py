"""Compiled hour-by-hour energy flows, reduced to the four monthly sums on which a bill depends.

The sums are imported kWh, and import x purchase price, import x cap price and export x surplus price.
The kernels work in float32 so that twice as many hours, or batteries, fit a vector register.

`hourly` has the rows named below. `spans` cut its columns into runs of one billing month: (first, end, month).
A state is a row of (factor on solar output, factor on the load). `limits` are the inverter's and the export's kW.
"""

from typing import Any

import numpy as np
from numba import njit

Array = Any

LOAD, EXISTING, BUY, CAP, SURPLUS = range(5)
INVERTER, EXPORT = range(2)
LANES = 32
_SUN, _DEMAND, _CAPACITY, _POWER, _STORED, _SUMS = range(6)
_BLOCK_ROWS = _SUMS + 5
ZERO = np.float32(0)

_FAST: dict[str, Any] = {
    "cache": True,
    "fastmath": {"reassoc", "contract", "nsz", "nnan", "arcp"},
    "error_model": "numpy",
}


@njit(inline="always", **_FAST)
def _shortfall(load: Any, existing: Any, generated: Any, sun: Any, demand: Any, inverter: Any) -> Any:
    return load * demand - existing * sun - min(generated * sun, inverter)


@njit(inline="always", **_FAST)
def _dispatch(shortfall: Any, stored: Any, capacity: Any, power: Any, efficiency: Any, loss: Any) -> Any:
    """Self-consumption: charge from surplus alone and discharge into the load alone. `loss` is 1 / efficiency."""
    charge = min(min(max(-shortfall, ZERO), power), (capacity - stored) * loss)
    discharge = min(min(max(shortfall, ZERO), power), stored * efficiency)
    return charge, discharge, stored + charge * efficiency - discharge * loss


@njit(**_FAST)
def generate(yields: Array, rows: Array, counts: Array, generated: Array) -> None:
    generated[:] = 0
    in_fours = len(rows) - len(rows) % 4
    for group in range(0, in_fours, 4):  # four rows a pass quarter the stores, which bound a large array's speed
        a, b, c, d = yields[rows[group]], yields[rows[group + 1]], yields[rows[group + 2]], yields[rows[group + 3]]
        of_a, of_b, of_c, of_d = counts[group : group + 4]
        for hour in range(len(generated)):
            generated[hour] += of_a * a[hour] + of_b * b[hour] + of_c * c[hour] + of_d * d[hour]
    for group in range(in_fours, len(rows)):
        row, count = yields[rows[group]], counts[group]
        for hour in range(len(generated)):
            generated[hour] += count * row[hour]


@njit(**_FAST)
def _add_sums(generated: Array, hourly: Array, spans: Array, state: Array, limits: Array, sums: Array) -> None:
    sun, demand, inverter, export_limit = state[0], state[1], limits[INVERTER], limits[EXPORT]
    for first, end, month in spans:
        output, load, existing = generated[first:end], hourly[LOAD, first:end], hourly[EXISTING, first:end]
        buy, cap, surplus = hourly[BUY, first:end], hourly[CAP, first:end], hourly[SURPLUS, first:end]
        bought_kwh = bought_eur = cap_eur = sold_eur = ZERO
        for hour in range(len(output)):
            shortfall = _shortfall(load[hour], existing[hour], output[hour], sun, demand, inverter)
            bought = max(shortfall, ZERO)
            bought_kwh += bought
            bought_eur += bought * buy[hour]
            cap_eur += bought * cap[hour]
            sold_eur += min(bought - shortfall, export_limit) * surplus[hour]
        sums[month, 0] += bought_kwh
        sums[month, 1] += bought_eur
        sums[month, 2] += cap_eur
        sums[month, 3] += sold_eur


@njit(**_FAST)
def monthly_sums(
    yields: Array, starts: Array, rows: Array, counts: Array, hourly: Array, spans: Array, states: Array, limits: Array
) -> Array:
    """Without a battery: [design, state, month, sum]. Design d has the groups from starts[d] to starts[d + 1]."""
    sums = np.zeros((len(starts) - 1, len(states), 12, 4))
    generated = np.empty(hourly.shape[1], np.float32)
    for design in range(len(sums)):
        groups = slice(starts[design], starts[design + 1])
        generate(yields, rows[groups], counts[groups], generated)
        for state in range(len(states)):
            _add_sums(generated, hourly, spans, states[state], limits, sums[design, state])
    return sums


@njit(**_FAST)
def hourly_worth(generated: Array, hourly: Array, spans: Array, states: Array, limits: Array, slopes: Array) -> Array:
    """What one more kWh generated in each hour takes off a cost whose slopes in the sums are [state, month, sum]."""
    worth = np.zeros(len(generated), np.float32)
    inverter, export_limit = limits[INVERTER], limits[EXPORT]
    for state in range(len(states)):
        sun, demand = states[state]
        for first, end, month in spans:
            per_kwh, per_buy, per_cap, per_sold = slopes[state, month]
            for hour in range(first, end):
                if generated[hour] * sun >= inverter:
                    continue
                shortfall = _shortfall(
                    hourly[LOAD, hour], hourly[EXISTING, hour], generated[hour], sun, demand, inverter
                )
                if shortfall > 0:
                    worth[hour] += sun * (per_kwh + per_buy * hourly[BUY, hour] + per_cap * hourly[CAP, hour])
                elif -shortfall < export_limit:
                    worth[hour] -= sun * per_sold * hourly[SURPLUS, hour]
    return worth


@njit(**_FAST)
def row_products(yields: Array, rows: Array, weights: Array) -> Array:
    products = np.empty(len(rows))
    for position in range(len(rows)):
        row, total = yields[rows[position]], ZERO
        for hour in range(len(weights)):
            total += row[hour] * weights[hour]
        products[position] = total
    return products


@njit(**_FAST)
def battery_sums(
    yields: Array,
    starts: Array,
    rows: Array,
    counts: Array,
    design_of_lane: Array,
    lanes: Array,
    daylight_column: Array,
    hourly: Array,
    spans: Array,
    limits: Array,
    efficiency: Any,
) -> Array:
    """With a battery: [lane, month, sum], with the energy discharged as a fifth sum.

    An hour depends on the one before, so the vector runs across batteries instead. A lane is one design in one
    state; the rows of `lanes` are its sun, demand, usable kWh and kW.
    """
    sums = np.zeros((len(design_of_lane), 12, 5))
    output = np.zeros((LANES, yields.shape[1]), np.float32)
    generated = np.zeros((yields.shape[1] + 1, LANES), np.float32)  # the last row stays zero, for the night
    block = np.zeros((_BLOCK_ROWS, LANES), np.float32)
    for first in range(0, len(sums), LANES):
        designs = design_of_lane[first : first + LANES]
        for design in range(designs[0], designs[-1] + 1):
            groups = slice(starts[design], starts[design + 1])
            generate(yields, rows[groups], counts[groups], output[design - designs[0]])
        for hour in range(yields.shape[1]):
            for lane in range(len(designs)):
                generated[hour, lane] = output[designs[lane] - designs[0], hour]
        block[:] = 0
        block[:_STORED, : len(designs)] = lanes[:, first : first + LANES]
        for first_hour, end_hour, month in spans:
            block[_SUMS:] = 0
            _run_batteries(block.ravel(), generated, daylight_column, hourly, first_hour, end_hour, limits, efficiency)
            for lane in range(len(designs)):
                for which in range(5):
                    sums[first + lane, month, which] += block[_SUMS + which, lane]
    return sums


@njit(**_FAST)
def _run_batteries(
    block: Array, generated: Array, column: Array, hourly: Array, first: int, end: int, limits: Array, efficiency: Any
) -> None:
    """`block` is flat, so the compiler sees that its rows do not overlap and vectorises the loop over lanes."""
    inverter, export_limit, loss = limits[INVERTER], limits[EXPORT], np.float32(1) / efficiency
    for hour in range(first, end):
        load, existing, output = hourly[LOAD, hour], hourly[EXISTING, hour], generated[column[hour]]
        buy, cap, surplus = hourly[BUY, hour], hourly[CAP, hour], hourly[SURPLUS, hour]
        for lane in range(len(output)):
            sun, demand = block[_SUN * LANES + lane], block[_DEMAND * LANES + lane]
            capacity, power = block[_CAPACITY * LANES + lane], block[_POWER * LANES + lane]
            shortfall = _shortfall(load, existing, output[lane], sun, demand, inverter)
            charge, discharge, block[_STORED * LANES + lane] = _dispatch(
                shortfall, block[_STORED * LANES + lane], capacity, power, efficiency, loss
            )
            shortfall += charge - discharge
            bought = max(shortfall, ZERO)
            block[_SUMS * LANES + lane] += bought
            block[(_SUMS + 1) * LANES + lane] += bought * buy
            block[(_SUMS + 2) * LANES + lane] += bought * cap
            block[(_SUMS + 3) * LANES + lane] += min(bought - shortfall, export_limit) * surplus
            block[(_SUMS + 4) * LANES + lane] += discharge


@njit(cache=True)
def battery_flows(shortfall: Array, capacity: float, power: float, efficiency: float) -> Array:
    """One battery in full precision: rows of kWh charged, discharged, and stored at the end of each hour."""
    flows, stored = np.empty((3, len(shortfall))), 0.0
    for hour in range(len(shortfall)):
        charge, discharge, stored = _dispatch(shortfall[hour], stored, capacity, power, efficiency, 1 / efficiency)
        stored = min(max(stored, 0.0), capacity)
        flows[0, hour], flows[1, hour], flows[2, hour] = charge, discharge, stored
    return flows
