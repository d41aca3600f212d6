"""PVGIS, weather files and a built-in climate, each turned into one typical year on UTC."""

from optimizer.weather.site import Site, site_timezone
from optimizer.weather.sources import load_weather
from optimizer.weather.year import Weather

__all__ = ["Site", "Weather", "load_weather", "site_timezone"]
