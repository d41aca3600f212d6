"""WAsP's files: observed climates (.tab), generalised climates (.lib) and turbines (.wtg).

The Global Wind Atlas gives a point's climate as a .lib file.
"""

import math
import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.text import _
from optimizer.wind import roses
from optimizer.wind.atmosphere import STANDARD_DENSITY_KG_M3
from optimizer.wind.climate import MAX_SECTORS, Climate, WindResource
from optimizer.wind.power_curve import PowerCurve, no_whole_curve
from optimizer.wind.text_files import MALFORMED, numbers_within, read_xml, text_of

OPEN_FIELD_ROUGHNESS_M = 0.03
_WOODED_ROUGHNESS_M = 0.4
_WATER_ROUGHNESS_M = 0.0002
"""What WAsP means by a roughness of 0."""
_MAX_CLASSES = 20
_HEADER_LINES = 12  # some may be empty
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_MAX_LAST_BIN_THOUSANDTHS = 5


def _rows(text: str, max_lines: int = -1) -> list[list[float]]:
    """The numbers that open each line under the title. Remarks may follow them."""
    rows = []
    for line in text.split("\n", max_lines)[1 : max_lines if max_lines > 0 else None]:
        is_spaced = len(line.split()) > 1 and ", " not in line
        row = []
        for word in line.replace(";", " ").split() if is_spaced or ";" in line else line.split(","):
            if not _NUMBER.fullmatch(word.strip()):
                break
            row.append(float(word.replace(",", ".")))
        if line.strip():
            rows.append(row)
    return rows


def is_tab(opening: str) -> bool:
    """A title; a place and a height; a count of sectors, a speed factor and an offset; and each sector's frequency."""
    rows = _rows(opening, _HEADER_LINES)
    if len(rows) < 4 or len(rows[0]) != 3 or len(rows[1]) not in (3, 4):
        return False
    sectors = rows[1][0]
    return sectors >= 4 and len(rows[2]) == sectors and len(rows[3]) in (sectors, sectors + 1)


def is_lib(opening: str) -> bool:
    """A title; the counts of roughnesses, heights and sectors; the roughnesses; the heights; and frequencies."""
    rows = _rows(opening, _HEADER_LINES)
    if len(rows) < 4 or len(rows[0]) != 3:
        return False
    lists_its_classes = 1 <= rows[0][0] <= len(rows[1]) <= _MAX_CLASSES and len(rows[2]) == rows[0][1]
    return lists_its_classes and 4 <= len(rows[3]) <= rows[0][2]


def read_tab(file: InputFile, notes: Notes) -> WindResource:
    """Each row is the upper limit of a speed bin, and then its part of each sector's time, on any scale.

    After a flag, there may be a row of Weibull scales and one of shapes instead.
    """
    (_north, _east, height_m), (sectors, speed_factor, offset_deg, *flag), shares, *body = _rows(text_of(file, 5))
    try:
        frequencies = numbers_within(shares, 0, 1e12, MAX_SECTORS)
        table = np.array([numbers_within(row, 0, 1e12, MAX_SECTORS + 1) for row in body if row])
        if not (0 < speed_factor <= 10 and abs(offset_deg) <= 360 and frequencies.any()):
            raise ValueError
        if any(flag) and table.shape == (2, sectors):
            scales_m_s, shapes = table
            directions_deg = offset_deg + np.arange(sectors) * 360 / sectors
            climate = roses.weibull_rose(file.name, directions_deg, frequencies, speed_factor * scales_m_s, shapes)
        else:
            climate = histogram_climate(speed_factor * table[:, 0], table[:, 1:].T, frequencies, offset_deg)
    except InputError:
        raise
    except MALFORMED:
        problem = _(
            "{name} is not a whole WAsP .tab file. Each row needs a speed, in rising order, and a frequency for each of"
            " {count:g} sectors.",
            name=file.name,
            count=sectors,
        )
        raise InputError(problem) from None
    return WindResource(roses.with_unlisted_calms(file.name, climate, sum(shares), notes), height_m or None)


def histogram_climate(upper_m_s: Floats, counts: Floats, frequencies: Floats, offset_deg: float) -> Climate:
    totals = counts.sum(axis=1)
    if (np.diff(upper_m_s) <= 0).any() or len(totals) != len(frequencies) or not totals.any():
        raise ValueError
    are_thousandths = not np.allclose(totals / totals.sum(), frequencies / frequencies.sum(), atol=0.002)
    if are_thousandths and 200 < totals.max() < 950 and counts[:, -1].max() > _MAX_LAST_BIN_THOUSANDTHS:
        raise ValueError  # the last rows are missing
    weights = counts * (frequencies / np.maximum(totals, 1e-300))[:, None]
    if not weights.any():
        raise ValueError
    return Climate.of_bins(np.append(0, np.maximum(upper_m_s, 1e-6)), weights, offset_deg % 360)


@dataclass(frozen=True)
class AtlasPoint:
    """Which of a wind atlas's climates is wanted."""

    height_m: float
    roughness_m: float | None = None


@dataclass(frozen=True, eq=False)
class Atlas:
    name: str
    roughnesses_m: Floats
    heights_m: Floats
    frequencies: Floats
    """[roughness, sector]."""
    weibull: Floats
    """[roughness, height, A or k, sector]."""

    def climate(self, roughness_m: float, height_m: float) -> Climate:
        """On straight lines in the logarithms of roughness and height, as the wind's profile is logarithmic."""
        by_roughness = _log_weights(max(roughness_m, _WATER_ROUGHNESS_M), self.roughnesses_m.clip(_WATER_ROUGHNESS_M))
        scales_m_s, shapes = np.einsum(
            "r,h,rhps->ps", by_roughness, _log_weights(height_m, self.heights_m), self.weibull
        )
        directions_deg = np.arange(len(shapes)) * 360 / len(shapes)
        return roses.weibull_rose(self.name, directions_deg, by_roughness @ self.frequencies, scales_m_s, shapes)

    def shear_exponent(self, roughness_m: float, height_m: float) -> float | None:
        """Between the two of its heights that are round this one."""
        if len(self.heights_m) < 2:
            return None
        upper = np.clip(np.searchsorted(self.heights_m, height_m), 1, len(self.heights_m) - 1)
        low_m, high_m = self.heights_m[upper - 1 : upper + 1]
        gain = self.climate(roughness_m, high_m).mean_speed_m_s / self.climate(roughness_m, low_m).mean_speed_m_s
        return round(math.log(gain) / math.log(high_m / low_m), 3)


def _log_weights(value: float, listed: Floats) -> Floats:
    return np.array([np.interp(math.log(value), np.log(listed), unit) for unit in np.eye(len(listed))])


def read_atlas(atlas: Atlas, point: AtlasPoint, notes: Notes) -> WindResource:
    """The climate over flat ground of one roughness, at the nearest height to this that the file spans."""
    height_m = float(np.clip(point.height_m, atlas.heights_m[0], atlas.heights_m[-1]))
    roughness_m = point.roughness_m
    if roughness_m is None:
        roughness_m = OPEN_FIELD_ROUGHNESS_M
        notes.warn(
            _(
                "{name} does not tell how rough your ground is, so it is taken as open fields (0.03 m). The mean wind"
                " is then {open:.1f} m/s, but {wooded:.1f} m/s by woods or villages (0.4 m). Give the roughness"
                " length.",
                name=atlas.name,
                open=atlas.climate(roughness_m, height_m).mean_speed_m_s,
                wooded=atlas.climate(_WOODED_ROUGHNESS_M, height_m).mean_speed_m_s,
            )
        )
    notes.assume(
        _(
            "{name} is a wind atlas. It is read for flat ground with a roughness length of {roughness:g} m, so it"
            " leaves out hills and shelter.",
            name=atlas.name,
            roughness=min(roughness_m, atlas.roughnesses_m[-1]),
        )
    )
    return WindResource(atlas.climate(roughness_m, height_m), height_m, atlas.shear_exponent(roughness_m, height_m))


def lib_atlas(file: InputFile) -> Atlas:
    """For each roughness there is a row of frequencies, and then a row of A and one of k for each height."""
    counts, roughnesses, heights, *body = _rows(text_of(file, 5))
    try:
        roughnesses_m = numbers_within(roughnesses[: int(counts[0])], 0, 100, _MAX_CLASSES)
        heights_m = numbers_within(heights, 1, 1000, _MAX_CLASSES)
        values = np.concatenate(body).reshape(len(roughnesses_m), 1 + 2 * len(heights_m), int(counts[2]))
        if (np.diff(roughnesses_m) <= 0).any() or (np.diff(heights_m) <= 0).any() or not np.isfinite(values).all():
            raise ValueError
    except MALFORMED:
        raise InputError(_("{name} is not a whole WAsP .lib file. Download it again.", name=file.name)) from None
    weibull = values[:, 1:].reshape(len(roughnesses_m), len(heights_m), 2, -1)
    return Atlas(file.name, roughnesses_m, heights_m, values[:, 0], weibull)


def is_wtg(opening: str) -> bool:
    return "<WindTurbineGenerator" in opening


def read_wtg(file: InputFile, notes: Notes) -> PowerCurve:
    """Of its tables, the first among those for the air nearest to the standard."""
    root = read_xml(file, max_megabytes=5)
    try:
        generator = _with_fields_as_attributes(next(root.iter("WindTurbineGenerator")))
        tables = list(generator.iter("PerformanceTable"))
        table = min(tables, key=lambda table: abs(_density_kg_m3(table) - STANDARD_DENSITY_KG_M3))
        curve = _performance(table, float(generator.get("RotorDiameter", 0)) or None)
    except MALFORMED:
        raise no_whole_curve(file.name) from None
    if len(tables) > 1:
        notes.assume(
            _(
                "Of the {count} tables in {name}, number {number} is used, for air of {density:g} kg/m³.",
                count=len(tables),
                name=file.name,
                number=tables.index(table) + 1,
                density=_density_kg_m3(table),
            )
        )
    return curve.in_standard_air(_density_kg_m3(table))


def _with_fields_as_attributes(generator: Element) -> Element:
    """WindFarmer's .trbx files have the same fields, each as an element of its own."""
    for element in generator.iter():
        for field in (*element, *element.iterfind("PowerCurveInfo/AirDensity")):
            if field.text and field.text.strip():
                element.attrib.setdefault(field.tag, field.text)
    return generator


def _density_kg_m3(table: Element) -> float:
    return float(numbers_within([table.get("AirDensity", STANDARD_DENSITY_KG_M3)], 0.5, 2, 1)[0])


def _performance(table: Element, diameter_m: float | None) -> PowerCurve:
    """Power is in W. A table may list speeds at which the turbine is stopped."""
    points = [
        [float(point.attrib["WindSpeed"]), float(point.attrib["PowerOutput"]), float(point.get("ThrustCoEfficient", 0))]
        for point in table.iter("DataPoint")
    ]
    speed_m_s, power_w, thrust = np.array(sorted(points)).T
    strategy = next((element.attrib for element in table.iter("StartStopStrategy")), {})
    cut_in_m_s = max(float(strategy.get("LowSpeedCutIn", 0)), speed_m_s[0])
    cut_out_m_s = min(float(strategy.get("HighSpeedCutOut", 0)) or math.inf, speed_m_s[-1])
    running_m_s = np.unique(speed_m_s.clip(cut_in_m_s, cut_out_m_s))
    power_kw = np.interp(running_m_s, speed_m_s, power_w) / 1000
    return PowerCurve(running_m_s, power_kw, np.interp(running_m_s, speed_m_s, thrust), diameter_m)
