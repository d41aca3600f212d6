"""WAsP's climates as XML: observed ones (.owc, .omwc) and generalised ones (.gwc)."""

from xml.etree.ElementTree import Element

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.text import _
from optimizer.wind.climate import MAX_SECTORS, WindResource
from optimizer.wind.text_files import MALFORMED, numbers_within, read_xml
from optimizer.wind.wasp import Atlas, histogram_climate

_MAX_MEGABYTES = 5
_MAX_BINS = 1000
_MAX_ROSES = 400


def is_observed_climate(opening: str) -> bool:
    return "<ObservedWind " in opening


def is_generalised_climate(opening: str) -> bool:
    return "<WindAtlasWeibullWindRose" in opening


def read_observed_climate(file: InputFile) -> WindResource:
    """Each sector has its frequency, and the upper limit and the frequency of each speed bin."""
    root = read_xml(file, _MAX_MEGABYTES)
    try:
        sectors = _in_order(root, "ObservedWind")
        bins = [list(next(sector.iter("SpeedFrequencyDistribution"))) for sector in sectors]
        climate = histogram_climate(
            _attributes(bins[0], "UpperSpeedBound", _MAX_BINS),
            np.array([_attributes(own, "Frequency", _MAX_BINS) for own in bins]),
            _attributes(sectors, "SectorFrequency", MAX_SECTORS),
            float(sectors[0].get("CentreAngleDegrees", 0)),
        )
        heights = [site.get("HeightAGL", 0) for site in root.iter("RveaAnemometerSiteDetails")] or [0]
        return WindResource(climate, float(numbers_within(heights[:1], 0, 1000, 1)[0]) or None)
    except MALFORMED:
        raise _not_whole(file) from None


def generalised_atlas(file: InputFile) -> Atlas:
    """There is a Weibull rose for each roughness and height. Their frequencies hardly vary with the height."""
    root = read_xml(file, _MAX_MEGABYTES)
    try:
        roses = {
            (_roughness_m(root, rose), _height_m(root, rose)): _in_order(rose, "WeibullWind")
            for rose in list(root.iter("WindAtlasWeibullWindRose"))[:_MAX_ROSES]
        }
        roughnesses_m = numbers_within(sorted({roughness for roughness, _height in roses}), 0, 100, _MAX_ROSES)
        heights_m = numbers_within(sorted({height for _roughness, height in roses}), 1, 1000, _MAX_ROSES)
        values = np.array(
            [[_weibull_rose(roses[roughness_m, height_m]) for height_m in heights_m] for roughness_m in roughnesses_m]
        )
    except MALFORMED:
        raise _not_whole(file) from None
    return Atlas(file.name, roughnesses_m, heights_m, values[:, :, 0].mean(axis=1), values[:, :, 1:])


def _weibull_rose(sectors: list[Element]) -> list[Floats]:
    return [_attributes(sectors, name, MAX_SECTORS) for name in ("SectorFrequency", "WeibullA", "WeibullK")]


def _roughness_m(root: Element, rose: Element) -> float:
    """Some versions state it on each rose, and others number the entries of a list."""
    if stated := rose.get("RoughnessLength") or rose.get("ReferenceRoughnessLength"):
        return float(stated)
    number = int(rose.get("RoughnessLengthNumber") or rose.attrib["ReferenceRoughnessLengthNumber"])
    return _listed(root, "AerodynamicRoughnessLengthMetres", "ReferenceRoughnessLengths")[number - 1]


def _height_m(root: Element, rose: Element) -> float:
    if stated := rose.get("ReferenceHeight"):
        return float(stated)
    return _listed(root, "HeightAglMetres", "ReferenceHeights")[int(rose.attrib["ReferenceHeightNumber"]) - 1]


def _listed(root: Element, attribute: str, tag: str) -> list[float]:
    return [float(entry.attrib[attribute]) for entry in next(root.iter(tag)).iter() if attribute in entry.attrib]


def _in_order(parent: Element, tag: str) -> list[Element]:
    """The sectors, of which none may be missing."""
    sectors = sorted(parent.iter(tag), key=lambda sector: int(sector.attrib["Index"]))
    count = int(parent.get("CountOfSectors", len(sectors)))
    if [int(sector.attrib["Index"]) for sector in sectors] != list(range(1, min(count, MAX_SECTORS) + 1)):
        raise ValueError
    return sectors


def _attributes(elements: list[Element], name: str, max_count: int) -> Floats:
    return numbers_within((element.attrib[name] for element in elements), 0, 1e12, max_count)


def _not_whole(file: InputFile) -> InputError:
    return InputError(_("{name} is not a whole wind climate from WAsP. Export it again.", name=file.name))
