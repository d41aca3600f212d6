"""Columns that are headed by a code, named after what the legend above the table or their publisher says of them."""

import re
from dataclasses import replace

from optimizer.tables.column import Column
from optimizer.tables.headless import with_documented_headings
from optimizer.tables.table import Table
from optimizer.tables.units import find_unit
from optimizer.tables.variables import with_upper_headings, with_variables_across
from optimizer.tables.words import simplify

_GLOBAL_SUM = "global radiation [J/cm²]"
_DIFFUSE_SUM = "diffuse radiation [J/cm²]"
_AIR = "air temperature [°C]"
_WIND = "wind speed [m/s]"
_DIRECTION = "wind direction [°]"
_HINDCAST_HEIGHTS_M = (10, 20, 50, 80, 100, 150, 250, 500)

_CODE_BOOKS = {  # each is told by the headings that only its publisher uses
    "mess_datum": {  # DWD
        **dict.fromkeys(("fg lberg", "gs 10"), _GLOBAL_SUM),
        **dict.fromkeys(("fd lberg", "ds 10"), _DIFFUSE_SUM),
        **dict.fromkeys(("tt tu", "tt 10"), _AIR),
        **dict.fromkeys(("f", "ff 10"), _WIND),
        **dict.fromkeys(("d", "dd 10"), _DIRECTION),
    },
    "num_poste": {  # Météo-France
        "glo": _GLOBAL_SUM,
        "dif": _DIFFUSE_SUM,
        "t": _AIR,
        "ff": _WIND,
        "dd": _DIRECTION,
    },
    "station_abbr": {  # MeteoSwiss, by the hour and by ten minutes
        **dict.fromkeys(("gre000h0", "gre000z0"), "global radiation [W/m²]"),
        **dict.fromkeys(("tre200h0", "tre200s0"), _AIR),
        **dict.fromkeys(("fkl010h0", "fkl010z0"), _WIND),
        **dict.fromkeys(("fu3010h0", "fu3010z0"), "wind speed [km/h]"),
        **dict.fromkeys(("dkl010h0", "dkl010z0"), _DIRECTION),
    },
    "wg wr": {  # DWD's test reference years
        "mm": "month",
        "dd": "day",
        "b": "direct horizontal radiation [W/m²]",
        "d": "diffuse radiation [W/m²]",
        "t": _AIR,
        "wg": _WIND,
        "wr": _DIRECTION,
    },
    "cglo station": {"cglo": "global radiation [W/m²]", "tl": _AIR, "ff": _WIND, "dd": _DIRECTION},  # GeoSphere
    "wspd wpgt": {"wspd": "wind speed [km/h]"},  # Meteostat
    "source_id wind_gust_speed": {"wind speed": "[km/h]", "solar": "global radiation [kWh/m²]"},  # Bright Sky
    "metric_windspeed_avg": {"metric windspeed avg": "[km/h]"},  # Weather Underground
    "imperial_windspeed_avg": {"imperial windspeed avg": "[mph]"},
    "t s d dr g": {"s": "wind speed", "d": _DIRECTION},  # NOAA's tide stations, in the unit that was asked for
    "mslp w10 d10": {  # the Norwegian hindcasts
        **{f"w{height}": f"wind speed at {height} m [m/s]" for height in _HINDCAST_HEIGHTS_M},
        **{f"d{height}": f"wind direction at {height} m [°]" for height in _HINDCAST_HEIGHTS_M},
    },
    "idema fint": {"ta": _AIR, "vv": _WIND, "dv": _DIRECTION},  # AEMET
    "ob_end_time": {  # the Met Office's MIDAS
        "glbl irad amt": "global radiation [kJ/m²]",
        "difu irad amt": "diffuse radiation [kJ/m²]",
        **dict.fromkeys(("mean wind speed", "wind speed"), "[knots]"),
    },
    # Renewables.ninja gives the light on the modules beside their output.
    "electricity irradiance_direct": dict.fromkeys(("irradiance direct", "irradiance diffuse"), "on a tilted plane"),
    "ssrd valid_time": {"ssrd": "global radiation [J/m²]"},  # ERA5
}
_ENTRY = re.compile(
    r"[#\s]*(?P<code>[\w.]{1,24})(?:\s*[=:][-\s]*|\s+-\s+|\s+)(?P<meaning>[^\W\d].*?[(\[](?P<unit>[^)\]]*)[)\]])"
)
_ANGLE = re.compile(r"(?i)°|\b(deg|degrees?|gra[dt]\w*)\b")
_TENTHS = re.compile(r"(?i)(?:(?<![\d.,])0[.,]1|1/10|tenths of(?: an?)?|d[eé]cimas de)\s*(?:m/s|°|º|deg|grad|kn|km/h)")
_CHANNEL = re.compile(r"ch ?(\d+) ?avg( (m s|mph|deg))?")
_MAX_LINE = 300
_COLUMNS_SEARCHED = 300


def with_legend(table: Table) -> Table:
    """`FH` under the line `FH = wind speed (in 0.1 m/s)` becomes `FH: wind speed (in 0.1 m/s)`."""
    table = with_variables_across(with_upper_headings(with_documented_headings(table)))
    keys = {column.key for column in table.columns[:_COLUMNS_SEARCHED]}
    meanings = _entries(table) | _channels(table)
    for signs, book in _CODE_BOOKS.items():
        if set(map(simplify, signs.split())) <= keys:
            meanings |= book
    if not keys & meanings.keys():
        return table
    columns = (
        replace(column, name=f"{column.name}: {meanings[column.key]}") if column.key in meanings else column
        for column in table.columns
    )
    return replace(table, columns=tuple(columns))


def stated_scale(column: Column) -> float:
    """Weather services save the decimal point by counting in tenths of a unit."""
    return 0.1 if _TENTHS.search(column.name) else 1.0


def _entries(table: Table) -> dict[str, str]:
    """Lines of a code and its meaning, as far as the unit in brackets. What follows may mention anything."""
    entries = (_ENTRY.match(", ".join(row[:10])[:_MAX_LINE]) for row in table.preamble)
    return {simplify(entry["code"]): entry["meaning"] for entry in entries if entry and _is_of_weather(entry["unit"])}


def _is_of_weather(unit: str) -> bool:
    return bool(find_unit(unit, "irradiance", "irradiation", "speed", "temperature") or _ANGLE.search(unit))


def _channels(table: Table) -> dict[str, str]:
    """NRG's loggers describe each channel in a block of lines, and head its mean `CH1Avg`."""
    blocks: dict[str, dict[str, str]] = {}
    block: dict[str, str] = {}
    for row in table.preamble:
        if len(row) > 1 and simplify(row[0]) == "channel":
            block = blocks.setdefault(row[1], {})
        elif len(row) > 1:
            block.setdefault(simplify(row[0]), row[1])
    meanings = {}
    for column in table.columns[:_COLUMNS_SEARCHED]:
        if (number := _CHANNEL.fullmatch(column.key)) and (facts := blocks.get(number[1])):
            description, height, unit = (facts.get(label, "") for label in ("description", "height", "units"))
            is_bare = number[2] == " m s" and height[-1:].isdecimal()  # a logger that is set to metres leaves them out
            meanings[column.key] = f"{description}, at {height}{' m' * is_bare} [{unit}]"
    return meanings
