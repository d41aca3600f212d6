"""The turbines of FLORIS (versions 2 to 4) and of windIO's plant schema."""

import math
from typing import Any

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.text import _
from optimizer.wind.atmosphere import STANDARD_DENSITY_KG_M3, wind_power_kw
from optimizer.wind.power_curve import PowerCurve, no_whole_curve
from optimizer.wind.text_files import MALFORMED, Include, has_yaml_key, numbers_within, read_yaml

_MAX_POINTS = 5000
_MAX_DEPTH = 4
_CUBIC_POINTS = 200
_MIN_POWER_COEFFICIENT = 0.005
"""Powers in W that capture less than this are in kW."""


def is_yaml_turbine(opening: str) -> bool:
    """JSON is YAML too."""
    is_json = '"power_thrust_table"' in opening or '"Ct_curve"' in opening
    return is_json or has_yaml_key(opening, "power_thrust_table", "performance", "turbines", "turbine_types")


def read_yaml_turbine(file: InputFile, notes: Notes) -> PowerCurve:
    """The one turbine that the file defines, alone or within a farm."""
    turbines = _turbines_in(read_yaml(file), depth=0)
    if len(turbines) != 1:
        problem = _(
            "{name} defines {count} FLORIS or windIO turbines. Give the file of one, with its curves inside.",
            name=file.name,
            count=len(turbines),
        )
        raise InputError(problem)
    [turbine] = turbines
    try:
        diameter_m = _number(turbine["rotor_diameter"], 0.1, 500)
        if "performance" in turbine:
            return _windio(turbine["performance"], diameter_m, notes)
        return _floris(turbine, diameter_m)
    except InputError:
        raise
    except MALFORMED:
        raise no_whole_curve(file.name) from None


def _turbines_in(node: Any, depth: int) -> list[dict[str, Any]]:
    if isinstance(node, dict) and ("power_thrust_table" in node or "performance" in node):
        return [node]
    if depth == _MAX_DEPTH or not isinstance(node, dict | list):
        return []
    children = node.values() if isinstance(node, dict) else node
    return [turbine for child in children for turbine in _turbines_in(child, depth + 1)]


def _number(value: Any, low: float, high: float) -> float:
    return float(numbers_within([value], low, high, 1)[0])


def _numbers(values: Any) -> Floats:
    return numbers_within(values, -1e9, 1e9, _MAX_POINTS)


def _floris(turbine: dict[str, Any], diameter_m: float) -> PowerCurve:
    """Version 4 lists kW. Earlier versions list the power coefficient under the same key, `power`."""
    table = turbine["power_thrust_table"]
    elsewhere = table.path if isinstance(table, Include) else table.get("power_thrust_data_file")
    if elsewhere:
        problem = _(
            "This turbine's curves are in {other}. Give one curve from there as a table.", other=str(elsewhere)[:100]
        )
        raise InputError(problem)
    speed_m_s = _numbers(table["wind_speed"])
    power = _numbers(table["power"])
    thrust = _numbers(table.get("thrust_coefficient") or table["thrust"])
    if not len(speed_m_s) == len(power) == len(thrust):
        raise ValueError
    if "thrust_coefficient" not in table:
        efficiency = _number(turbine.get("generator_efficiency", 1), 0.1, 1)
        power = power * efficiency * wind_power_kw(speed_m_s, diameter_m)
    density_kg_m3 = _number(table.get("ref_air_density", STANDARD_DENSITY_KG_M3), 0.5, 2)
    return PowerCurve(speed_m_s, power, thrust, diameter_m).in_standard_air(density_kg_m3)


def _windio(performance: dict[str, Any], diameter_m: float, notes: Notes) -> PowerCurve:
    speed_m_s, power_kw = _windio_power(performance, diameter_m, notes)
    if "Ct_curve" not in performance:
        return PowerCurve(speed_m_s, power_kw, None, diameter_m)
    thrust_m_s, thrust = _windio_curve(performance, "Ct")
    all_m_s = np.union1d(speed_m_s, thrust_m_s.clip(speed_m_s[0], speed_m_s[-1]))
    return PowerCurve(
        all_m_s, np.interp(all_m_s, speed_m_s, power_kw), np.interp(all_m_s, thrust_m_s, thrust), diameter_m
    )


def _windio_curve(performance: dict[str, Any], name: str) -> tuple[Floats, Floats]:
    curve = performance[f"{name}_curve"]
    speed_m_s = _numbers(curve[f"{name}_wind_speeds"])
    values = _numbers(curve[f"{name}_values"])
    if len(values) != len(speed_m_s) or (np.diff(speed_m_s) < 0).any():
        raise ValueError
    return speed_m_s, values


def _windio_power(performance: dict[str, Any], diameter_m: float, notes: Notes) -> tuple[Floats, Floats]:
    """The schema has three forms: powers in W, power coefficients, or a rating with three speeds."""
    if "power_curve" in performance:
        speed_m_s, power = _windio_curve(performance, "power")
        is_in_w = (power / 1000 > _MIN_POWER_COEFFICIENT * wind_power_kw(speed_m_s, diameter_m)).any()
        if is_in_w:
            return speed_m_s, power / 1000
        notes.assume(_("The power curve states no unit, and is read in {unit}.", unit="kW"))
        return speed_m_s, power
    if "Cp_curve" in performance:
        speed_m_s, coefficient = _windio_curve(performance, "Cp")
        if "generator_efficiency" not in performance:
            notes.warn(
                _(
                    "The turbine's file lists power coefficients but no generator efficiency."
                    " With no loss there, the energy may be some 5 % too high."
                )
            )
        efficiency = _number(performance.get("generator_efficiency", 1), 0.1, 1)
        rated_kw = _number(performance.get("rated_power", math.inf), 1, math.inf) / 1000
        return speed_m_s, np.minimum(efficiency * coefficient * wind_power_kw(speed_m_s, diameter_m), rated_kw)
    limits_m_s = [_number(performance[f"{name}_wind_speed"], 0, 100) for name in ("cutin", "rated", "cutout")]
    if not (np.diff(limits_m_s) > 0).all():
        raise ValueError
    cut_in_m_s, rated_m_s, cut_out_m_s = limits_m_s
    notes.assume(_("The turbine's file lists no powers, so power rises as the cube of the speed above cut-in."))
    rise = np.linspace(0, 1, _CUBIC_POINTS)
    speed_m_s = np.append(cut_in_m_s + rise * (rated_m_s - cut_in_m_s), cut_out_m_s)
    return speed_m_s, np.append(rise**3, 1) * _number(performance["rated_power"], 1, 1e9) / 1000
