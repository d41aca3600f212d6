"""The wind resource of windIO's plant schema, in YAML or NetCDF."""

import math
from typing import Any

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.files import Files, base_name
from optimizer.notes import Notes
from optimizer.text import _
from optimizer.wind import roses
from optimizer.wind.climate import MAX_SECTORS, Climate, WindResource
from optimizer.wind.netcdf import is_netcdf, read_netcdf
from optimizer.wind.series import usable_records
from optimizer.wind.text_files import MALFORMED, numbers_within
from optimizer.wind.windio import find_part

_DIRECTION = "wind_direction"
_SPEED = "wind_speed"
_TIME = "time"
_HEIGHT = "height"
_PLACE_DIMENSIONS = ("x", "y", "wind_turbine")
_MAX_HEIGHTS = 10_000
_MAX_PLACES = 1_000_000


def read_resource(path: str, files: Files, wanted_height_m: float, notes: Notes) -> WindResource:
    """From a windIO file, or from the NetCDF file that one would include."""
    file = files.read(path)
    if is_netcdf(file):
        resource = read_netcdf(file)
    else:
        resource = find_part(path, files, "site", "energy_resource", "wind_resource")
    name = base_name(path)
    try:
        resource, height_m = _at_one_height(name, resource, wanted_height_m, notes)
        shear = resource.get("shear", {})
        return WindResource(
            _climate_of_all_places(name, resource, notes),
            _optional(height_m or resource.get("reference_height", shear.get("h_ref")), 1, 1000),
            _optional(shear.get("alpha"), 0, 1),
            _turbulence_intensity(resource),
        )
    except InputError:
        raise
    except MALFORMED:
        problem = _(
            "The wind resource of {name} is not whole. It needs directions with Weibull parameters, with speeds and"
            " probabilities, or with speeds and times.",
            name=name,
        )
        raise InputError(problem) from None


def _optional(value: Any, low: float, high: float) -> float | None:
    if value is None:
        return None
    return float(numbers_within([value["data"] if isinstance(value, dict) else value], low, high, 1)[0])


def _turbulence_intensity(resource: dict[str, Any]) -> float | None:
    if "turbulence_intensity" not in resource:
        return None
    values = _values(resource, "turbulence_intensity")
    known = values[np.isfinite(values)]
    return round(float(known.mean()), 4) if len(known) else None


def _sizes(resource: dict[str, Any]) -> dict[Any, int]:
    """The length of each dimension that a field varies with."""
    return {
        dimension: size
        for field in resource.values()
        if isinstance(field, dict) and "data" in field
        for dimension, size in zip(field.get("dims", ()), np.shape(field["data"]), strict=False)
    }


def _taken(resource: dict[str, Any], positions: dict[str, int]) -> dict[str, Any]:
    """The resource at one position along some of its dimensions."""
    taken = dict(resource)
    for key, field in resource.items():
        if isinstance(field, dict) and any(dimension in positions for dimension in field.get("dims", ())):
            index = tuple(positions.get(dimension, slice(None)) for dimension in field["dims"])
            remaining = [dimension for dimension in field["dims"] if dimension not in positions]
            taken[key] = field | {"data": np.asarray(field["data"])[index], "dims": remaining}
    return taken


def _at_one_height(
    name: str, resource: dict[str, Any], wanted_m: float, notes: Notes
) -> tuple[dict[str, Any], float | None]:
    """At the height that is nearest as a ratio. Turbines that each have their own height give their mean."""
    if _HEIGHT not in resource:
        return resource, None
    heights_m = numbers_within(_values(resource, _HEIGHT), 0, 1e6, _MAX_HEIGHTS)
    if _HEIGHT not in _sizes(resource):
        return resource, round(float(heights_m.mean()), 1)
    nearest = int(np.abs(np.log(heights_m.clip(0.01) / wanted_m)).argmin())
    height_m = round(float(heights_m[nearest]), 1)
    if len(heights_m) > 1:
        notes.assume(
            _(
                "Of the {count:,d} heights in {name}, the wind at {height:g} m is read.",
                count=len(heights_m),
                name=name,
                height=height_m,
            )
        )
    return _taken(resource, {_HEIGHT: nearest}), height_m


def _climate_of_all_places(name: str, resource: dict[str, Any], notes: Notes) -> Climate:
    sizes = _sizes(resource)
    places = {dimension: sizes[dimension] for dimension in _PLACE_DIMENSIONS if dimension in sizes}
    count = math.prod(places.values())
    if count == 1 or count > _MAX_PLACES or _TIME in resource:
        return _climate(name, resource, notes)
    resource = {key: _with_array(field) for key, field in resource.items()}
    climates: list[Climate] = []
    for place in roses.sample_of_places(count):
        positions = dict(zip(places, map(int, np.unravel_index(place, tuple(places.values()))), strict=True))
        climates.append(_climate(name, _taken(resource, positions), Notes() if climates else notes))
    return roses.mean_of_places(name, climates, notes)


def _with_array(field: Any) -> Any:
    return field | {"data": np.asarray(field["data"])} if isinstance(field, dict) and "data" in field else field


def _values(resource: dict[str, Any], key: str) -> Floats:
    """A field is a list, a number, or `data` with its `dims`."""
    field = resource[key]
    return np.atleast_1d(np.array(field["data"] if isinstance(field, dict) else field, dtype=float))


def _along(resource: dict[str, Any], key: str, name: str, *dimensions: str) -> Floats:
    """A field with one axis for each of these dimensions, of length 1 where it does not vary."""
    if isinstance(resource[key], dict):
        lone = [dimension for dimension, size in _sizes({key: resource[key]}).items() if size == 1]
        resource = _taken({key: resource[key]}, {dimension: 0 for dimension in lone if dimension not in dimensions})
    values = _values(resource, key)
    field = resource[key]
    own = list(field.get("dims", dimensions[:1]) if isinstance(field, dict) else dimensions[:1])
    if others := [str(dimension)[:30] for dimension in own if dimension not in dimensions]:
        problem = _(
            "The wind of {name} varies with {dimensions}. Give it for one place and height.",
            name=name,
            dimensions=others,
        )
        raise InputError(problem)
    order = own + [dimension for dimension in dimensions if dimension not in own]
    values = values.reshape(values.shape[: len(own)] + (1,) * (len(order) - len(own)))
    return values.transpose([order.index(dimension) for dimension in dimensions])


def _climate(name: str, resource: dict[str, Any], notes: Notes) -> Climate:
    if _TIME in resource:
        speeds_m_s, directions_deg = np.broadcast_arrays(
            *(_along(resource, key, name, _TIME) for key in (_SPEED, _DIRECTION))
        )
        return Climate.of_series(*usable_records(name, speeds_m_s, directions_deg, _days(resource[_TIME]), notes))
    directions_deg = numbers_within(_values(resource, _DIRECTION), -360, 360, MAX_SECTORS + 1)
    if "weibull_a" in resource:
        fields = [_along(resource, key, name, _DIRECTION) for key in ("sector_probability", "weibull_a", "weibull_k")]
        return roses.weibull_rose(name, *np.broadcast_arrays(directions_deg, *fields))
    frequencies = _along(resource, "probability", name, _DIRECTION, _SPEED)
    if "sector_probability" in resource:  # then `probability` is of each direction's own time
        frequencies = frequencies * _along(resource, "sector_probability", name, _DIRECTION, _SPEED)
    speeds_m_s = numbers_within(_values(resource, _SPEED), 0, 100, 200)
    grids = np.broadcast_arrays(directions_deg[:, None], speeds_m_s, frequencies)
    directions_deg, speeds_m_s, frequencies = (grid.ravel() for grid in grids)
    return roses.binned_rose(name, directions_deg, speeds_m_s, frequencies, notes)


def _days(times: Any) -> int | None:
    if isinstance(times, list):
        return len({str(time)[:10] for time in times})
    return times.get("days") if isinstance(times, dict) else None
