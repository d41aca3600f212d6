"""Reading a turbine's power curve from a file, for every study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.tables import read_tables
from optimizer.text import _
from optimizer.wind import wasp
from optimizer.wind.curve_lists import is_atlite_turbine, pow_curve, read_atlite_turbine
from optimizer.wind.curve_tables import curve_in_table
from optimizer.wind.power_curve import PowerCurve
from optimizer.wind.text_files import lone_member, opening_of
from optimizer.wind.yaml_turbines import is_yaml_turbine, read_yaml_turbine

MAX_POINTS = 100_000
MAX_THRUST_COEFFICIENT = 2.0
MAX_RUNNING_M_S = 70
_MAX_USUAL_RUNNING_M_S = 45
_MAX_USUAL_RATED_M_S = 21
_NEARLY_RATED = 0.9
_STEP_WIDTH_M_S = 1e-6


def read_power_curve(file: InputFile, notes: Notes, *, key: str = "", min_points: int = 2) -> PowerCurve:
    """The curve in m/s and kW, whatever units the file has. `key` is the study key that a refusal names."""
    try:
        return _tidied(_listed(lone_member(file), notes), file.name, min_points, notes)
    except InputError as error:
        raise InputError(error.text, key) from None


def _listed(file: InputFile, notes: Notes) -> PowerCurve:
    opening = opening_of(file)
    if wasp.is_wtg(opening):
        return wasp.read_wtg(file, notes)
    if is_yaml_turbine(opening):
        return read_yaml_turbine(file, notes)
    if is_atlite_turbine(opening):
        return read_atlite_turbine(file, notes)
    if curve := pow_curve(opening, notes):
        return curve
    table, *others = sorted(read_tables(file), key=len, reverse=True)
    if others:
        notes.warn(_("The power curve is read from {name}, the longest of several tables.", name=table.name))
    return curve_in_table(table, notes)


def _tidied(listed: PowerCurve, name: str, min_points: int, notes: Notes) -> PowerCurve:
    """From points in any order, with gaps and repeats, to a curve."""
    points = pd.DataFrame({"speed": listed.speed_m_s, "power": listed.power_kw})
    points = points.replace([np.inf, -np.inf], np.nan)
    if partial := int((points.isna().sum(axis=1) == 1).sum()):
        notes.warn(_("Rows of the power curve left out for lack of a speed or a power: {count}.", count=partial))
    points["thrust"] = np.nan if listed.thrust_coefficient is None else listed.thrust_coefficient
    points = points.dropna(subset=["speed", "power"]).clip(lower=0)  # an idle turbine draws a little
    points = _one_for_each_speed(points.drop_duplicates(["speed", "power"]), name, notes)
    if not min_points <= len(points) <= MAX_POINTS or not points["power"].any():
        problem = _(
            "{name} is not a power curve. Give from {least} to {most:,d} rows, one for each wind speed, with a power "
            "that rises to the rated one.",
            name=name,
            least=min_points,
            most=MAX_POINTS,
        )
        raise InputError(problem)
    curve = replace(
        listed, speed_m_s=points["speed"].to_numpy(), power_kw=points["power"].to_numpy(), thrust_coefficient=None
    )
    _check_speeds(curve, name, notes)
    known = points.dropna()
    if not known["thrust"].any():
        return curve
    thrust = np.interp(curve.speed_m_s, known["speed"], known["thrust"])  # an empty cell takes its neighbours' values
    return replace(curve, thrust_coefficient=thrust.clip(max=MAX_THRUST_COEFFICIENT))


def _one_for_each_speed(points: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """A speed that is listed with and without power is the step at cut-in or cut-out. Other repeats are averaged."""
    points = points.copy()
    is_step = points["speed"].duplicated(keep=False) & (points["power"] == 0)
    is_cut_in = points["speed"] <= points["speed"][points["power"] > 0].min()
    is_end = points["speed"].isin([points["speed"].min(), points["speed"].max()])
    points.loc[is_step & is_cut_in, "speed"] -= _STEP_WIDTH_M_S
    points.loc[is_step & ~is_cut_in, "speed"] += _STEP_WIDTH_M_S
    points = points[~(is_step & is_end)]
    if not points["speed"].is_unique:
        notes.warn(
            _(
                "{name} lists several powers for one wind speed, and their mean is used. If it holds several curves,"
                " keep only one.",
                name=name,
            )
        )
    return points.groupby("speed", as_index=False).mean()


def _check_speeds(curve: PowerCurve, name: str, notes: Notes) -> None:
    """Speeds in km/h, knots or mph that the file does not own up to make a turbine that needs a gale."""
    nearly_rated_m_s = curve.speed_m_s[np.argmax(curve.power_kw >= _NEARLY_RATED * curve.rated_kw)]
    needs_a_gale = nearly_rated_m_s > _MAX_USUAL_RATED_M_S
    problem = _(
        "The turbine of {name} nears its full power at {rated:g} m/s and runs up to {last:g} m/s. If the speeds are in"
        " km/h, knots or mph, say so in their heading.",
        name=name,
        rated=nearly_rated_m_s,
        last=curve.cut_out_m_s,
    )
    if curve.cut_out_m_s > (_MAX_USUAL_RUNNING_M_S if needs_a_gale else MAX_RUNNING_M_S):
        raise InputError(problem)
    if needs_a_gale:
        notes.warn(problem)
