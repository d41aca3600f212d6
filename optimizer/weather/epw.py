"""EnergyPlus weather files."""

import re
from contextlib import suppress

import numpy as np

from optimizer.durations import HOUR_S
from optimizer.errors import InputError
from optimizer.text import _
from optimizer.weather.record import Record, are_dates, stamps_from_parts
from optimizer.weather.site import Place

_DATE_COLUMNS = (0, 1, 2, 3)
_COLUMNS = {"temperature": 6, "ghi": 13, "dni": 14, "dhi": 15, "wind": 21}
_USUAL_PVGIS_OFFSET_H = -5 / 6  # older files state none; over Europe the satellite passes at ten past


def is_epw(text: str) -> bool:
    """The tables of meteoblue open with the same word, but have a line of latitudes under it."""
    return bool(re.match(r'\W*LOCATION"?\s*[,;\t](?!.*\n"?lat\b)', text[:2000], re.IGNORECASE))


def read_epw(name: str, text: str) -> Record:
    first_row = re.search(r'^"?\s*\d+"?\s*([,;\t])', text, re.MULTILINE)
    if not first_row:
        raise InputError(_("{name} has a header but no rows. Download it again.", name=name))
    header = text[: first_row.start()]
    separator = first_row[1]
    place, zone_h = _location(name, header, separator)
    year, month, day, hour, *columns = _numbers(name, text[first_row.start() :], separator, header.count("\n"))
    if not are_dates(month, day, hour).all():
        raise InputError(_("{name} has rows whose date or hour is not valid. Download it again.", name=name))
    # A row is the mean of the hour that ends at its number, in standard time. PVGIS writes instants in UTC instead.
    offset = re.search(r"Irradiance Time Offset \(h\):\s*(-?\d(?:\.\d+)?)", header)
    is_pvgis = bool(offset) or "ECMWF/ERA" in header or "PVGIS" in header
    shift_h = 1 + (float(offset[1]) if offset else _USUAL_PVGIS_OFFSET_H) if is_pvgis else 0.5 - zone_h
    stamps_s = stamps_from_parts(year, month, day, hour - (hour.min() > 0))
    values = dict(zip(_COLUMNS, columns, strict=True))
    return Record(name, stamps_s, values, place, shift_h * HOUR_S, has_terrain=is_pvgis)


def _location(name: str, header: str, separator: str) -> tuple[Place, float]:
    """The last four fields are counted from the end, since a town's name may hold commas."""
    fields = header.strip().partition("\n")[0].rstrip(f'{separator}" \r').split(separator)[-4:]
    with suppress(ValueError):
        latitude, longitude, zone_h, elevation_m = (float(field.strip('" ').replace(",", ".")) for field in fields)
        if (place := Place.checked(latitude, longitude, elevation_m)) and abs(zone_h) <= 14:
            return place, zone_h
    raise InputError(_("The first line of {name} must end in latitude, longitude, time zone and elevation.", name=name))


def _numbers(name: str, body: str, separator: str, header_lines: int) -> np.ndarray:
    lines = (body if separator == "," else body.replace(",", ".")).split("\n")
    wanted = (*_DATE_COLUMNS, *_COLUMNS.values())
    try:
        return np.loadtxt(lines, delimiter=separator, usecols=wanted, comments=None, ndmin=2).T.copy()
    except ValueError:  # quotes, empty cells or a broken row: take the slow way, which can say where
        pass
    rows = []
    for number, line in enumerate(lines, start=header_lines + 1):
        cells = [cell.strip('" \r\x1a') for cell in line.split(separator)]
        try:
            rows += [[float(cells[column] or "nan") for column in wanted]] if any(cells) else []
        except (ValueError, IndexError):
            raise InputError(
                _("Line {line} of {name} is cut short or is not a row of weather data.", line=number, name=name)
            ) from None
    return np.array(rows).T
