"""Power curves that are bare lists of numbers: atlite's YAML, and the `.pow` files of the WindPower program."""

import re

import numpy as np

from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.text import _
from optimizer.wind.power_curve import PowerCurve, no_whole_curve
from optimizer.wind.text_files import MALFORMED, numbers_within, read_yaml

_POW_SPEEDS = 30
_POW = re.compile(rf'"[^"\n]{{1,200}}"((?:\s+" *\d+(?:\.\d*)? *"){{{4 + _POW_SPEEDS}}})(?!\s+"[\d.]+")')
_MAX_POINTS = 5000
_MAX_MW = 30


def is_atlite_turbine(opening: str) -> bool:
    return all(re.search(rf"(?m)^{key}:", opening) for key in ("V", "POW"))


def read_atlite_turbine(file: InputFile, notes: Notes) -> PowerCurve:
    """`V` lists speeds in m/s, and `POW` powers in MW."""
    turbine = read_yaml(file)
    try:
        speed_m_s = numbers_within(turbine["V"], 0, 100, _MAX_POINTS)
        power_mw = numbers_within(turbine["POW"], 0, _MAX_MW, _MAX_POINTS)
        if len(speed_m_s) != len(power_mw):
            raise ValueError
    except MALFORMED:
        raise no_whole_curve(file.name) from None
    notes.assume(_("The power curve states no unit, and is read in {unit}.", unit="MW"))
    return PowerCurve(speed_m_s, 1000 * power_mw)


def pow_curve(opening: str, notes: Notes) -> PowerCurve | None:
    """A quoted line each for the name, the diameter, a code, the cut-out, the cut-in, and the kW at 1 to 30 m/s."""
    found = _POW.match(opening)
    if found is None:
        return None
    diameter_m, _code, _cut_out_m_s, _cut_in_m_s, *power_kw = map(float, found[1].replace('"', " ").split())
    notes.assume(_("The power curve states no unit, and is read in {unit}.", unit="kW"))
    return PowerCurve(np.arange(1.0, _POW_SPEEDS + 1), np.array(power_kw), diameter_m=diameter_m or None)
