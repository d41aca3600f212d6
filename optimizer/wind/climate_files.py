"""Reading a wind climate from a file of any kind, going by its content."""

import re

from optimizer.errors import InputError
from optimizer.files import Files, InputFile
from optimizer.notes import Notes
from optimizer.tables import read_tables
from optimizer.tables.accounting import listed
from optimizer.tables.encoding import to_utf8
from optimizer.tables.legends import with_legend
from optimizer.text import _
from optimizer.wind import airport_files, wasp, wasp_xml, windio_resource
from optimizer.wind.climate import WindResource
from optimizer.wind.netcdf import is_netcdf
from optimizer.wind.resource_grids import is_resource_grid, read_resource_grid
from optimizer.wind.rose_tables import read_rose
from optimizer.wind.roses import MAX_MEAN_M_S
from optimizer.wind.series_tables import Choices, read_series
from optimizer.wind.text_files import has_yaml_key, lone_member, opening_of

_SRW_TITLE = re.compile(r"(?i).*\n.*\n(?=(?:(?:temperature|pressure|speed|direction)[,;\t]?){4,}[,;\t]*\n)")
"""The two lines above the headings of SAM's .srw files, of which the first can pass for a row of data."""


def read_wind(path: str, files: Files, choices: Choices, atlas: wasp.AtlasPoint, notes: Notes) -> WindResource:
    """A question's key is the name of the field of `choices` that answers it."""
    file = files.read(path)
    unpacked = lone_member(file)
    opening = opening_of(unpacked)
    if wasp.is_lib(opening):
        return wasp.read_atlas(wasp.lib_atlas(unpacked), atlas, notes)
    if wasp_xml.is_generalised_climate(opening):
        return wasp.read_atlas(wasp_xml.generalised_atlas(unpacked), atlas, notes)
    if atlas.roughness_m is not None:
        notes.warn(_("The roughness length is not used, since {name} is not a wind atlas file.", name=file.name))
    if wasp.is_tab(opening):
        resource = wasp.read_tab(unpacked, notes)
    elif wasp_xml.is_observed_climate(opening):
        resource = wasp_xml.read_observed_climate(unpacked)
    elif is_resource_grid(opening):
        resource = read_resource_grid(unpacked, atlas.height_m, notes)
    elif airport_files.is_surface_database(opening):
        resource = _from_tables(airport_files.wind_table(unpacked), choices, notes)
    elif is_netcdf(file) or _is_windio(opening):
        resource = windio_resource.read_resource(path, files, atlas.height_m, notes)
    elif title := _SRW_TITLE.match(opening):
        body = to_utf8(unpacked)[len(title[0].encode()) :]
        resource = _from_tables(InputFile(file.name, b"\n\n" + body), choices, notes)
    else:
        resource = _from_tables(unpacked, choices, notes)
    if resource.climate.mean_speed_m_s > MAX_MEAN_M_S:
        problem = _(
            "The mean of {column} is {mean:.0f}, too high for m/s. Put its unit in its name.",
            column=file.name,
            mean=resource.climate.mean_speed_m_s,
        )
        raise InputError(problem)
    return resource


def _is_windio(opening: str) -> bool:
    return '"wind_resource"' in opening or has_yaml_key(opening, "wind_resource", "energy_resource", "site")


def _from_tables(file: InputFile, choices: Choices, notes: Notes) -> WindResource:
    """The longest table, and for a series, those that have the same columns."""
    tables = sorted(map(with_legend, read_tables(file)), key=len, reverse=True)
    names = [column.name for column in tables[0].columns]
    used = tables[:1]
    resource = read_rose(tables[0], choices.speed_column, choices.direction_column, notes)
    if resource is None:
        used = [table for table in tables if [column.name for column in table.columns] == names]
        resource = read_series(used, choices, notes)
    if len(used) > 1:
        notes.assume(_("The records of these tables are joined: {names}.", names=listed([one.name for one in used])))
    if unused := [table.name for table in tables if table not in used]:
        notes.warn(
            _(
                "The wind is read from {name}. These tables are not used: {names}.",
                name=used[0].name,
                names=listed(unused),
            )
        )
    return resource
