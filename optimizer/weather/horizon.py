"""Hills and buildings that hide the sun."""

import numpy as np

from optimizer.context import RunContext
from optimizer.notes import Notes
from optimizer.weather.site import Site
from optimizer.weather.sun import Sun
from optimizer.weather.year import Weather


def visible_share(site: Site, weather: Weather, sun: Sun, context: RunContext, notes: Notes) -> np.ndarray | float:
    return 1.0
