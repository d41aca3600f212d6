from datetime import date

import numpy as np
import pandas as pd
import pytest

from optimizer import report as r
from optimizer.text import verbatim

KWH = r.Axis("Energy", "kWh", ",.0f")


def named(title):
    return {"title": title, "takeaway": verbatim("What this chart shows, in one line.")}


def series_charts(random):
    hours = pd.date_range("2023-03-15", periods=8760, freq="h", tz="Europe/Madrid")
    sun = np.maximum(0, np.sin((hours.hour.to_numpy() - 7) / 13 * np.pi)) * random.uniform(2, 3, 8760)
    load, years = random.gamma(2, 0.3, 8760), np.arange(26)
    for title, count in (("Day", 24), ("Week", 168)):
        own = np.minimum(sun, load)[:count]
        flows = [
            r.Series("From the sun", own, "sun", "area"),
            r.Series("From the grid", load[:count] - own, "grid", "area"),
            r.Series("Exported", own - sun[:count], "export", "area"),
            r.Series("Consumption", load[:count], "load"),
        ]
        yield r.LineChart(
            **named(title), x_axis=r.Axis("Time"), y_axis=KWH, x=hours[:count], series=flows, stacked=True
        )
    yield r.LineChart(**named("Year"), x_axis=r.Axis("Date"), y_axis=KWH, x=hours, series=[r.Series("Load", load)])
    yield r.LineChart(
        **named("Cash"),
        x_axis=r.Axis("Year"),
        y_axis=r.Axis("Cumulative cash", "€"),
        x=years,
        series=[r.Series("Expected", years * 700 - 5000), r.Series("Discounted", years * 400 - 5000, style="dashed")],
        band=r.Band("Range", years * 500 - 5000, years * 900 - 5000),
        marks=[r.Mark("Paid back", 7.1, 0)],
    )
    yield r.BarChart(
        **named("Bills"),
        x_axis=r.Axis("Month", spec="MMM"),
        y_axis=r.Axis("Bill", "€"),
        categories=[date(2023, month, 1) for month in range(1, 13)],
        series=[r.Series("Before", random.uniform(60, 99, 12), "muted"), r.Series("After", random.uniform(-9, 50, 12))],
    )
    yield r.BarChart(
        **named("Costs"),
        x_axis=r.Axis("Design"),
        y_axis=r.Axis("Cost", "€"),
        categories=["Diesel only", "Sun and diesel", "Sun, wind and battery"],
        series=[r.Series("Fuel", [9e6, 5e6, 1e6], "fuel"), r.Series("Equipment", [1e6, 3e6, 5e6])],
        stacked=True,
    )
    cells = (load + sun / 3).reshape(365, 24).T
    cells[:, 100:110] = np.nan
    yield r.HeatMap(
        **named("Hours"),
        x_axis=r.Axis("Day"),
        y_axis=r.Axis("Hour", "h"),
        value_axis=r.Axis("Energy", "kWh", ".2f"),
        x=pd.date_range("2023-03-15", periods=365).date,
        y=range(24),
        values=cells,
    )


def other_charts(random):
    tilts, azimuths = np.arange(0, 91, 5), np.arange(0, 360, 5)
    yield r.HeatMap(
        **named("Orientation"),
        x_axis=r.Axis("Azimuth", "°"),
        y_axis=r.Axis("Tilt", "°"),
        value_axis=r.Axis("Saving", "€"),
        x=azimuths,
        y=tilts,
        values=700 - (tilts[:, None] - 35) ** 2 / 12 - (azimuths - 190) ** 2 * tilts[:, None] / 6000,
        marks=[r.Mark("Recommended", 190, 35), r.Mark("Most energy", 175, 35), r.Mark("Yours", 90, 20)],
    )
    parts = [r.Part("Used at home", 1800, "sun"), r.Part("Stored", 90, "battery"), r.Part("Exported", 3300, "export")]
    wholes = [r.Whole("Produced", parts), r.Whole("Consumed", [parts[0], r.Part("Bought", 1500, "grid")])]
    yield r.ShareChart(**named("Energy"), value_axis=KWH, wholes=wholes)
    speeds, curve = random.weibull(2, 50_000) * 8, np.arange(25)
    power = np.minimum(speeds**3, 2000) * random.normal(1, 0.06, len(speeds))
    yield r.ScatterChart(
        **named("Power curve"),
        x_axis=r.Axis("Wind speed", "m/s"),
        y_axis=r.Axis("Power", "kW"),
        groups=[r.Points("Kept", speeds, power, "wind"), r.Points("Stopped", speeds[:300], power[:300] * 0, "loss")],
        lines=[r.Points("Maker's curve", curve, np.minimum(curve**3, 2000))],
    )
    effects = [r.Interval("10 °C warmer", 0.03, 0.02, 0.045), r.Interval("10 hPa more", -0.01, -0.02, 0.004, "muted")]
    yield r.IntervalChart(**named("Effects"), value_axis=r.Axis("Change", spec=".1%"), intervals=effects)
    rose = {"shares": random.dirichlet([3] * 16), "speeds_ms": random.uniform(5, 9, 16)}
    yield r.WindRose(**named("Wind"), directions_deg=np.arange(16) * 22.5, **rose)
    outlines = [
        r.Outline("Boundary", [(0, 0), (3000, -200), (3200, 1800), (-100, 1500)]),
        r.Outline("Forbidden", [(500, 500), (900, 500), (700, 900)], "forbidden"),
        r.Outline("Cable", [(100, 100), (2000, 1200)], "path"),
    ]
    east, north, loss = random.uniform(0, [[3000], [1500], [0.2]], (3, 30))
    value_axis = r.Axis("Wake loss", spec=".1%")
    yield r.SiteMap(**named("Site"), outlines=outlines, x_m=east, y_m=north, values=loss, value_axis=value_axis)
    planes = [r.ModuleGroup(9, 35, 190, "Main roof"), r.ModuleGroup(1, 90, 90), r.ModuleGroup(1003, 0, 180)]
    yield r.ModuleDrawing(**named("Modules"), groups=planes)


def build_gallery():
    random = np.random.default_rng(1)
    return {chart.title: chart for chart in (*series_charts(random), *other_charts(random))}


@pytest.fixture(scope="session")
def gallery():
    """Every type of chart at a realistic size, by title."""
    return build_gallery()
