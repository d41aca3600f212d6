"""Weather networks whose files have no headings, given those of their publishers' manuals."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from optimizer.arrays import Floats
from optimizer.tables.table import Table

_GLOBAL = "global radiation [W/m²]"
_DIRECT = "direct normal radiation [W/m²]"
_DIFFUSE = "diffuse radiation [W/m²]"
_AIR = "air temperature [°C]"
_WIND = "wind speed at 10 m [m/s]"
_DIRECTION = "wind direction [°]"
_CALENDAR = {0: "year", 1: "month", 2: "day", 3: "hour"}
_NOAA_MINUTES = {0: "year", 2: "month", 3: "day", 4: "hour", 5: "minute"}
_CRN_TIMES = {1: "date (UTC)", 2: "hour", 6: "longitude", 7: "latitude"}
_OREGON_ELEMENTS = {
    "100": _GLOBAL,
    "201": _DIRECT,
    "300": _DIFFUSE,
    "920": _DIRECTION,
    "921": "wind speed [m/s]",
    "930": _AIR,
}
_YEARS = (1900, 2100)
_DATES = (19000101, 21000101)


@dataclass(frozen=True)
class _Layout:
    widths: tuple[int, ...]
    ranges: dict[int, tuple[int, int]]
    """What the columns at these positions must keep within."""
    headings: dict[int, str]
    has_its_title: Callable[[list[list[str]]], bool] = lambda preamble: True


_MINUTE_RANGES = {0: _YEARS, 1: (1, 366), 2: (1, 12), 3: (1, 31), 4: (0, 23), 5: (0, 59), 6: (0, 24), 7: (0, 180)}
_CRN_RANGES = {1: _DATES, 2: (0, 2359), 3: _DATES, 4: (0, 2359), 6: (-180, 180), 7: (-90, 90)}
_LAYOUTS = (
    _Layout(  # NOAA's SURFRAD
        (48,),
        _MINUTE_RANGES,
        {**_NOAA_MINUTES, 8: _GLOBAL, 12: _DIRECT, 14: _DIFFUSE, 38: _AIR, 42: _WIND, 44: _DIRECTION},
    ),
    _Layout((22, 31), _MINUTE_RANGES, {**_NOAA_MINUTES, 8: _GLOBAL, 10: _DIRECT, 12: _DIFFUSE}),  # NOAA's SOLRAD
    _Layout((23,), _CRN_RANGES, {**_CRN_TIMES, 8: _AIR, 10: _GLOBAL, 21: "wind speed [m/s]"}),  # USCRN, five minutes
    _Layout((38,), _CRN_RANGES, {**_CRN_TIMES, 9: _AIR, 13: _GLOBAL}),  # USCRN, hours
    _Layout(  # NOAA's ISD-Lite
        (12,),
        {0: _YEARS, 1: (1, 12), 2: (1, 31), 3: (0, 23), 6: (8000, 11_000), 7: (0, 360), 9: (0, 19)},
        {**_CALENDAR, 4: "air temperature [0.1 °C]", 7: _DIRECTION, 8: "wind speed at 10 m [0.1 m/s]"},
    ),
    _Layout(  # EnergyPlus's EPW, for its wind
        (32, 33, 34, 35),
        {1: (1, 12), 2: (1, 31), 3: (1, 24)},
        {**_CALENDAR, 20: _DIRECTION, 21: _WIND},
        lambda preamble: bool(preamble) and preamble[0][0] == "LOCATION",
    ),
)
_MISSING = -9999


def with_documented_headings(table: Table) -> Table:
    """Any other table comes back as it is."""
    if oregon := _oregon(table):
        return oregon
    for layout in _LAYOUTS:
        if len(table.columns) in layout.widths and _fits(body := _without_title(table), layout):
            return _named(body, layout.headings)
    return table


def _without_title(table: Table) -> Table:
    """The line with a station's latitude and longitude can pass for a row, but it is short."""
    is_short = len(table) > 1 and table.columns[len(table.columns) // 2].cell(0) == ""
    return table.take(np.arange(1, len(table))) if is_short else table


def _fits(table: Table, layout: _Layout) -> bool:
    if table.has_header and sum(bool(column.name) for column in table.columns) > len(table.columns) / 2:
        return False
    samples = ((_known_sample(table, position), low, high) for position, (low, high) in layout.ranges.items())
    return layout.has_its_title(table.preamble) and all(
        ((low <= values) & (values <= high)).all() for values, low, high in samples
    )


def _known_sample(table: Table, position: int) -> Floats:
    values = table.columns[position].sample().numbers(".", strict=False)
    return values[values != _MISSING]


def _oregon(table: Table) -> Table | None:
    """The first row of an SRML file has the station, the year, and a number for each element with a 0 for its flag."""
    if table.has_header or len(table) < 2 or len(table.columns) % 2 or not 4 <= len(table.columns) <= 200:
        return None
    station, year, *elements = (column.cell(0) for column in table.columns)
    codes = elements[::2]
    is_oregon = all(len(code) == 4 and code.isdecimal() for code in (year, *codes)) and set(elements[1::2]) == {"0"}
    if not (is_oregon and len(station) == 5 and _YEARS[0] < int(year) < _YEARS[1]):
        return None
    headings = {2 + 2 * at: _OREGON_ELEMENTS[code[:3]] for at, code in enumerate(codes) if code[:3] in _OREGON_ELEMENTS}
    return _named(table.take(np.arange(1, len(table))), {0: "day of year", 1: "hour", **headings})


def _named(table: Table, headings: dict[int, str]) -> Table:
    columns = tuple(replace(column, name=headings.get(column.position, "")) for column in table.columns)
    return replace(table, columns=columns, has_header=True)
