"""A result as GeoJSON."""

import json
from typing import Any

import numpy as np

from optimizer.studies.windfarm.result import Corners, WindfarmResult
from optimizer.studies.windfarm.study import WindfarmStudy

LOCAL_METRES = "local metres east and north"


def write_geojson(study: WindfarmStudy, result: WindfarmResult) -> bytes:
    """In degrees if the site's place on Earth is known, else in its own metres, under a `crs` that says so."""
    site = result.site

    def place(corners: Corners) -> Any:
        return site.origin.to_degrees(np.array(corners)).round(10).tolist() if site.origin else corners

    features = [
        _feature(
            "Point", place([(one.x_m, one.y_m)])[0], role="turbine", number=number, **one.model_dump(exclude_none=True)
        )
        for number, one in enumerate(result.turbines, 1)
    ]
    features += [_feature("LineString", place(link), role="link") for link in result.links]
    for role, polygons in (("boundary", site.boundary), ("forbidden", site.forbidden)):
        features += [_feature("Polygon", [place(ring) for ring in polygon], role=role) for polygon in polygons]
    crs = {} if site.origin else {"crs": {"type": "name", "properties": {"name": site.crs or LOCAL_METRES}}}
    return json.dumps({"type": "FeatureCollection", **crs, "features": features}).encode()


def _feature(geometry: str, coordinates: Any, /, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": geometry, "coordinates": coordinates}, "properties": properties}
