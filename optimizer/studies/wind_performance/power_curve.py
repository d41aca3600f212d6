"""A turbine's power against the wind speed: the maker's, or the usual one of its own records."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.studies.wind_performance.columns import matching_columns
from optimizer.studies.wind_performance.units import measured, readings
from optimizer.tables import Column, Table, read_table
from optimizer.tables.units import KILO
from optimizer.text import _

MIN_POINTS = 4
MAX_POINTS = 5000
LARGEST_TURBINE_KW = 30_000
BIN_MS = 0.5
_KEY = "power_curve"


@dataclass(frozen=True)
class PowerCurve:
    """Its three divisions: nothing below cut-in or above cut-out, rising up to the rated speed, and then level."""

    speed_ms: np.ndarray
    power_kw: np.ndarray

    @property
    def rated_kw(self) -> float:
        return float(self.power_kw.max())

    @property
    def cut_in_ms(self) -> float:
        return float(self.speed_ms[max(int(np.argmax(self.power_kw > 0)) - 1, 0)])

    @property
    def rated_ms(self) -> float:
        return float(self.speed_ms[np.argmax(self.power_kw)])

    @property
    def cut_out_ms(self) -> float:
        return float(self.speed_ms[self.power_kw > 0].max(initial=0))

    def expected_kw(self, speed_ms: np.ndarray) -> np.ndarray:
        return np.where(speed_ms > self.cut_out_ms, 0, np.interp(speed_ms, self.speed_ms, self.power_kw, left=0))


def usual_curve(speed_ms: np.ndarray, power_kw: np.ndarray) -> PowerCurve:
    """The median of the producing records in each bin of wind speed, made never to fall."""
    producing = pd.DataFrame({"speed": speed_ms, "power": power_kw})[(power_kw > 0) & (speed_ms >= 0)]
    bins = producing.groupby(producing["speed"] // BIN_MS)
    medians = bins.median()
    powers = isotonic_regression(medians["power"], weights=bins.size()).x if len(medians) else []
    top_ms = producing["speed"].to_numpy().max(initial=0) + BIN_MS
    return PowerCurve(np.array([0, *medians["speed"], top_ms]), np.array([0, *powers, max(powers, default=0)]))


def read_power_curve(file: InputFile, notes: Notes) -> PowerCurve:
    table = read_table(file)
    speed, power = _curve_columns(table)
    points = pd.DataFrame({"speed": measured("wind_speed", speed), "power": _power_kw(power, notes)})
    if partial := int((points.isna().sum(axis=1) == 1).sum()):
        notes.warn(_("Rows of the power curve left out for lack of a speed or a power: {count}.", count=partial))
    points = points.dropna().drop_duplicates().sort_values("speed", kind="stable")
    # The last speed may be listed twice, as the step down at cut-out.
    points = points[~(points["speed"].duplicated(keep=False) & (points["power"] == 0))]
    curve = PowerCurve(points["speed"].to_numpy(), points["power"].clip(lower=0).to_numpy())
    is_usable = MIN_POINTS <= len(points) <= MAX_POINTS and points["speed"].is_unique
    if not is_usable or not curve.cut_in_ms < curve.rated_ms:
        problem = _(
            "{name} is not a power curve. Give from {least} to {most:,d} rows, one for each wind speed, with a power "
            "that rises to the rated one.",
            name=table.name,
            least=MIN_POINTS,
            most=MAX_POINTS,
        )
        raise InputError(problem, _KEY)
    return curve


def _curve_columns(table: Table) -> tuple[Column, Column]:
    numbers = table.number_columns()
    speeds = matching_columns(numbers, "wind_speed") or numbers[:1]
    others = [column for column in numbers if column not in speeds]
    powers = [column for column in others if column.unit] or matching_columns(others, "power") or others
    if len(speeds) != 1 or len(powers) != 1:
        problem = _(
            "The power curve {name} needs one column of wind speed and one of power. Call them wind_speed_ms and "
            "power_kw.",
            name=table.name,
        )
        raise InputError(problem, _KEY)
    speeds[0].numbers(), powers[0].numbers()  # a mistyped cell is refused here, where skipping it would bend the curve
    return speeds[0], powers[0]


def _power_kw(column: Column, notes: Notes) -> np.ndarray:
    values = readings(column)
    if column.unit:
        return values * KILO[column.unit]
    peak = np.nanmax(values, initial=0)
    if 0 < peak < 20:
        problem = _(
            "The power curve {name} reaches only {peak:g} and states no unit. Call its column power_kw or power_mw.",
            name=column.source,
            peak=peak,
        )
        raise InputError(problem, _KEY)
    unit = "W" if peak > LARGEST_TURBINE_KW else "kW"
    notes.assume(_("The power curve states no unit, and is read in {unit}.", unit=unit))
    return values * KILO[unit]
