"""Finding a power curve's speeds, powers and thrusts among the columns of a table."""

import re

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.notes import Notes
from optimizer.tables import UNITS, Column, Table, account_for_columns, find_unit, stated_unit
from optimizer.tables.grid import ListGrid
from optimizer.tables.numbers import to_floats
from optimizer.tables.units import KILO, POWER_UNITS, unit_in
from optimizer.text import _
from optimizer.wind.power_curve import PowerCurve

MAX_TURBINE_KW = 30_000
_MAX_PEAK_IN_MW = 20
"""A curve with no unit that stays below this may be a small turbine's in kW or a large one's in MW."""
_MAX_PEAK_OVER_RATING = 1.5
_MAX_THRUST_COEFFICIENT = 2
_MIN_POINTS_ACROSS = 8
_MAX_POINTS_ACROSS = 500
_MAX_ROWS_ACROSS = 5
_MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999, -32767, -32768, 99999)

_SPEED = re.compile(r"speed|veloc|viento|vitesse|geschwindigkeit|\b(ws|wspd|spd|vel|v|u|wind|vent|vento|m s|mps)\b")
_NOT_WIND_SPEED = re.compile(r"\b(rotor|generator|tip|rpm|power|potencia|std|sd|min|max)\b")
_POWER = re.compile(r"power|potencia|leistung|puissance|potenza|output|produc|\b(p|pwr|value)\b")
_NOT_POWER = re.compile(r"coef|\b(cp|c p|ct|factor|reactiv[ea]|std|sd|uncertainty|sound|noise|db|dba|density|w m2)\b")
_THRUST = re.compile(r"\b(ct|c t|thrust|empuje)\b|schub")
_OF_NO_USE = re.compile(r"power coef|coeficiente de potencia|\b(cp|c p|rpm|pitch|torque|thrust|empuje|tsr)\b")
"""Columns that makers list beside a curve, and that cannot be mistaken for it."""
_RATING = re.compile(r"(?i)(?<![\d.,])(\d{1,7}(?:[.,]\d{1,2})?)[ -]?([km]?w)(?![a-z/])")
_STANDARD_AIR = re.compile(r"\b1 225\b")


def curve_in_table(table: Table, notes: Notes) -> PowerCurve:
    """The points as the table lists them, with NaN for an empty cell."""
    table = _upright(table)
    numeric = table.number_columns()
    speed = _speed_column(numeric)
    others = [column for column in numeric if column is not speed]
    if speed is None or all(_OF_NO_USE.search(column.key) and not column.unit for column in others):
        raise InputError(_("{name} needs two columns: wind speed in m/s and power in kW.", name=table.name))
    power = _power_column(others)
    thrust = _thrust_column(table, [column for column in others if column is not power])
    used = [column for column in (speed, power, thrust) if column]
    account_for_columns(table, used, notes, lambda column: not _OF_NO_USE.search(column.key))
    speed_unit = stated_unit(table, speed, "speed") or UNITS["m/s"]
    power_kw = _power_kw(table, power, notes)
    return PowerCurve(speed_unit.convert(_numbers(speed)), power_kw, _numbers(thrust) if thrust else None)


def _upright(table: Table) -> Table:
    """Makers' sheets may run across the page: a row of speeds, and under it one of powers."""
    if len(table.columns) < _MIN_POINTS_ACROSS:
        return table
    if len(table) > _MAX_ROWS_ACROSS:
        _refuse_a_library(table)
        return table
    rows = [[column.name, *map(column.cell, range(len(table)))] for column in table.columns]
    upright = Table.from_grid(table.name, ListGrid([[*row[0 if table.has_header else 1 :]] for row in rows]))
    speeds = upright.columns[0].numbers(strict=False)
    rises = len(speeds) > _MAX_ROWS_ACROSS and (np.diff(speeds) > 0).all()
    return upright if rises and len(upright.columns) > 1 else table


def _refuse_a_library(table: Table) -> None:
    """Its first row has the speeds, and each of the others a turbine's name and its powers."""
    names, *points = table.columns[:_MAX_POINTS_ACROSS]
    speeds = to_floats([column.name if table.has_header else column.cell(0) for column in points], None)
    if names.kind == "text" and (np.diff(speeds) > 0).all():
        problem = _(
            "{name} holds the curves of several turbines, such as {example}. Keep only its first row and your own.",
            name=table.name,
            example=names.cell(1),
        )
        raise InputError(problem)


def _speed_column(numeric: list[Column]) -> Column | None:
    """By its name; or else the first that is not named as the power."""
    unpowered = [column for column in numeric if column.unit not in POWER_UNITS]
    named = [
        column
        for column in unpowered
        if (_SPEED.search(column.key) or find_unit(column.name, "speed")) and not _NOT_WIND_SPEED.search(column.key)
    ]
    unnamed = [column for column in unpowered if not _POWER.search(column.key)]
    return next(iter(named or unnamed or numeric), None)


def _power_column(columns: list[Column]) -> Column:
    """One with a unit of power, or named as power, or the first. Among equals, the one for standard air."""
    possible = [column for column in columns if not _NOT_POWER.search(column.key)] or columns
    with_unit = [column for column in possible if column.unit in POWER_UNITS]
    named = [column for column in possible if _POWER.search(column.key)]
    equals = with_unit or named or possible
    return next((column for column in equals if _STANDARD_AIR.search(column.key)), equals[0])


def _thrust_column(table: Table, columns: list[Column]) -> Column | None:
    """A coefficient, and not the force that makers list under the same word."""
    named = [column for column in columns if _THRUST.search(column.key)]
    if not table.has_header and len(columns) == 1:
        named = columns
    small = [column for column in named if _median_above_zero(column) <= _MAX_THRUST_COEFFICIENT]
    return next((column for column in small if re.search(r"coef|\bc ?t\b", column.key)), next(iter(small), None))


def _median_above_zero(column: Column) -> float:
    values = _numbers(column)
    return float(np.median(values[values > 0])) if (values > 0).any() else 0.0


def _numbers(column: Column) -> Floats:
    """A mistyped cell is refused, where skipping it would bend the curve."""
    values = column.numbers()
    return np.where(np.isin(values, _MISSING_CODES) | np.isinf(values), np.nan, values)


def _power_kw(table: Table, column: Column, notes: Notes) -> Floats:
    values = _numbers(column)
    if stated := stated_unit(table, column, "power") or find_unit(column.name, "energy"):  # kWh, in an hour
        return stated.convert(values)
    peak = np.nanmax(values, initial=0)
    rated_unit = _unit_that_fits_the_rating(table, peak)
    unit = rated_unit or ("W" if peak > MAX_TURBINE_KW else "kW")
    if 0 < peak < _MAX_PEAK_IN_MW and not rated_unit:
        notes.warn(
            _(
                "The power curve {name} reaches only {peak:g} and states no unit. It is read in kW: if it is in MW,"
                " call its column power_mw.",
                name=column.source,
                peak=peak,
            )
        )
    else:
        notes.assume(_("The power curve states no unit, and is read in {unit}.", unit=unit))
    return UNITS[unit].convert(values)


def _unit_that_fits_the_rating(table: Table, peak: float) -> str | None:
    """A title such as `V90 2.0 MW` tells whether a curve that reaches 2 or 2,000 is in W, kW or MW."""
    title = " ".join([*(cell for row in table.preamble for cell in row[:10]), *(each.name for each in table.columns)])
    ratings_kw = [
        float(number.replace(",", ".")) * KILO[unit_in(symbol) or "kW"] for number, symbol in _RATING.findall(title)
    ]
    fitting = {
        unit
        for unit in POWER_UNITS
        for rating_kw in ratings_kw
        if rating_kw / _MAX_PEAK_OVER_RATING < peak * KILO[unit] < rating_kw * _MAX_PEAK_OVER_RATING
    }
    return fitting.pop() if len(fitting) == 1 else None
