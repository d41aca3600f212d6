"""Wind resource grids (.wrg, .rsf) from WAsP, windPRO or Vortex, with a line for the Weibull rose of each place."""

import numpy as np

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.text import _
from optimizer.wind import roses
from optimizer.wind.climate import MAX_SECTORS, Climate, WindResource
from optimizer.wind.text_files import MALFORMED, numbers_within, text_of

_MAX_MEGABYTES = 100
_HEIGHT = slice(38, 43)
_BEFORE_SECTORS = 69
_MIN_SECTORS = 4
_LINES_SNIFFED = 2  # a grid opens with a line of its size


def is_resource_grid(opening: str) -> bool:
    return any(map(_sector_fields, opening.split("\n", _LINES_SNIFFED)[:_LINES_SNIFFED]))


def _sector_fields(line: str) -> list[str]:
    """After the count of sectors, each has its frequency in thousandths, ten times A and a hundred times k."""
    count, *fields = line[_BEFORE_SECTORS:].split() or [""]
    if len(fields) % 3:  # some programs write the power before it a little wider
        count, *fields = fields
    is_whole = count == str(len(fields) // 3) and len(fields) % 3 == 0 and "".join(fields).isdecimal()
    return fields if is_whole and len(fields) >= 3 * _MIN_SECTORS else []


def read_resource_grid(file: InputFile, wanted_height_m: float, notes: Notes) -> WindResource:
    """The mean of its places, at the height that is nearest as a ratio."""
    lines = [line for line in text_of(file, _MAX_MEGABYTES).split("\n") if len(line) > _BEFORE_SECTORS]
    try:
        heights_m = numbers_within((line[_HEIGHT] for line in lines), 1, 1000, len(lines))
        height_m = float(heights_m[np.abs(np.log(heights_m / wanted_height_m)).argmin()])
        places = np.flatnonzero(heights_m == height_m)
        climates = [_climate(file.name, lines[places[at]]) for at in roses.sample_of_places(len(places))]
        return WindResource(roses.mean_of_places(file.name, climates, notes), height_m)
    except InputError:
        raise
    except MALFORMED:
        raise InputError(_("{name} is not a whole wind resource grid. Export it again.", name=file.name)) from None


def _climate(name: str, line: str) -> Climate:
    shares, tenths_m_s, hundredths = numbers_within(_sector_fields(line), 0, 1e4, 3 * MAX_SECTORS).reshape(-1, 3).T
    directions_deg = np.arange(len(shares)) * 360 / len(shares)
    return roses.weibull_rose(name, directions_deg, shares, tenths_m_s / 10, hundredths / 100)
