"""Weather made with pvlib, whose true instants are known, and ways to write and load it."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pvlib

from optimizer.context import RunContext
from optimizer.files import MemoryFiles
from optimizer.notes import Notes
from optimizer.weather import Site, load_weather

MADRID = (40.4, -3.7)
YEAR = pd.date_range("2023-01-01", periods=8760, freq="h", tz="UTC")


@cache
def made_up(place=MADRID, start="2023-01-01 00:30", periods=8760, step="h"):
    """A sky whose clearness changes by the day, indexed by UTC instants. Copy it before changing it."""
    instants = pd.date_range(start, periods=periods, freq=step, tz="UTC")
    zenith = pvlib.solarposition.ephemeris(instants, *place).zenith
    days = (instants - instants[0]).days
    ghi = pvlib.clearsky.haurwitz(zenith).ghi * np.random.default_rng(1).uniform(0.4, 1, days.max() + 1)[days]
    sky = pvlib.irradiance.erbs(ghi, zenith, instants)[["dni", "dhi"]].assign(ghi=ghi)
    return sky.assign(temp_air=10 + ghi / 60, wind_speed=1.0 + instants.hour % 5).round(1).rename_axis("time")


def as_epw(sky, place=MADRID, zone_h=1.0):
    """The first row is labelled 1 January, hour 1, whatever its true instant."""
    lines = [f"LOCATION,Town,-,XXX,Test,0,{place[0]},{place[1]},{zone_h},600"]
    for label, row in zip(YEAR, sky.itertuples(), strict=True):
        date = f"2023,{label.month},{label.day},{label.hour + 1},60,?"
        lines.append(f"{date},{row.temp_air},0,0,0,0,0,0,{row.ghi},{row.dni},{row.dhi},0,0,0,0,0,{row.wind_speed},0")
    return "\r\n".join(lines)


def as_pvgis_reply(sky, place=MADRID, use_horizon=True):
    names = {"ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)", "temp_air": "T2m", "wind_speed": "WS10m"}
    rows = sky.rename(columns=names).assign(**{"time(UTC)": sky.index.strftime("%Y%m%d:%H00")}).to_dict("records")
    location = {"latitude": place[0], "longitude": place[1], "irradiance_time_offset": sky.index[0].minute / 60}
    inputs = {"location": location, "meteo_data": {"use_horizon": use_horizon}}
    return json.dumps({"inputs": inputs, "outputs": {"tmy_hourly": rows}})


def load(content, place=MADRID):
    """The weather of a file's content, and the notes on it."""
    notes, data = Notes(), content.encode() if isinstance(content, str) else content
    site = Site(latitude=place[0], longitude=place[1], weather="weather")
    return load_weather(site, RunContext(MemoryFiles({"weather": data})), notes), notes


def says(texts, words):
    return any(words in text for text in texts)
