import base64
import io
import re
import zlib
from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from optimizer import report as r
from optimizer.report.svg import NARROW, WIDE, render_svg
from optimizer.report.svg.colours import NO_DATA, RAMP
from optimizer.text import language, verbatim

NAMED = {"title": "Title", "takeaway": verbatim("Takeaway")}
AXES = {"x_axis": r.Axis("x"), "y_axis": r.Axis("y")}
DRAWING_TAGS = {"svg", "title", "desc", "text", "path", "rect", "circle", "image"}


def elements(svg, tag="*"):
    return list(ElementTree.fromstring(svg).iter(tag if tag == "*" else f"{{http://www.w3.org/2000/svg}}{tag}"))


def words(svg):
    return [element.text for element in elements(svg, "text")]


def line(x, values):
    return r.LineChart(**NAMED, **AXES, x=x, series=[r.Series("s", values)])


def every_type(values, label="label"):
    axis, places = r.Axis(label, label), list(range(len(values)))
    common = {"title": label, "takeaway": verbatim(label)}
    plot = {**common, "x_axis": axis, "y_axis": axis}
    series = [r.Series(label, values, style=style) for style in ("solid", "area", "area", "dashed")]
    marks = [r.Mark(label, 0, value) for value in values[:1]]
    return [
        r.LineChart(**plot, x=places, series=series, band=r.Band(label, values, values), marks=marks, stacked=True),
        r.BarChart(**plot, categories=places, series=series),
        r.BarChart(**plot, categories=[label * 9] * len(values), series=series[:1] * 2, stacked=True),
        r.ScatterChart(**plot, groups=[r.Points(label, values, values)], lines=[r.Points(label, places, values)]),
        r.HeatMap(**plot, value_axis=axis, x=places, y=[0], values=[values], marks=marks),
        r.ShareChart(**common, value_axis=axis, wholes=[r.Whole(label, [r.Part(label, value) for value in values])]),
        r.IntervalChart(**common, value_axis=axis, intervals=[r.Interval(label, value, 0, value) for value in values]),
        r.WindRose(**common, directions_deg=places, shares=values, speeds_ms=values),
        r.SiteMap(**common, outlines=[r.Outline(label, [])], x_m=values, y_m=places, values=values, value_axis=axis),
        r.ModuleDrawing(**common, groups=[r.ModuleGroup(place, 30, 180, label) for place in places]),
    ]


@pytest.mark.parametrize("width", [NARROW, WIDE])
def test_charts_hold_nothing_that_a_strict_policy_blocks_and_stay_small(gallery, width):
    for chart in gallery.values():
        svg = render_svg(chart, width)
        root, *parts = elements(svg)
        assert (root.get("role"), parts[0].text) == ("img", chart.title)
        assert {part.tag.split("}")[1] for part in parts} <= DRAWING_TAGS
        assert not any({"style", "id"} & set(part.attrib) for part in [root, *parts])
        assert len(zlib.compress(svg.encode())) < 10_000
        assert 0 < len(chart.table().cells()) <= 48


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.floats(-1e12, 1e12) | st.sampled_from([0, 5, np.nan, np.inf, -np.inf]), max_size=8))
def test_any_figures_give_a_picture_and_a_table(values):
    for chart in every_type(values):
        drawn = [part for part in elements(render_svg(chart, NARROW)) if not part.tag.endswith("image")]
        assert not re.search(r"nan|inf", str([(part.attrib, part.text) for part in drawn]) + str(chart.table().cells()))


def test_a_users_words_stay_words():
    name = '</text><script>"&\0'
    for chart in every_type([1, 2], name):
        parts = elements(render_svg(chart))
        assert {part.tag.split("}")[1] for part in parts} <= DRAWING_TAGS
        assert parts[1].text == name.replace("\0", " ")


def test_bars_reach_the_ticks_of_their_values():
    chart = r.BarChart(**NAMED, **AXES, categories=["a", "b"], series=[r.Series("s", [40, -20], "gain")])
    svg = render_svg(chart)
    heights = {text.text: float(text.get("y")) - 0.35 * 13 for text in elements(svg, "text")}
    bars = re.findall(r"M[\d.]+ ([\d.]+)V([\d.]+)", svg)
    expected = [[heights["0"], heights["40"]], [heights["0"], heights["-20"]]]
    assert np.array(bars, dtype=float) == pytest.approx(np.array(expected), abs=0.15)  # both are rounded to 0.1


def test_an_area_that_changes_sign_does_not_cross_the_one_under_it():
    series = [r.Series("sun", [5, 5], "sun", "area"), r.Series("battery", [5, -5], "battery", "area")]
    svg = render_svg(r.LineChart(**NAMED, **AXES, x=[0, 1], series=series, stacked=True))
    outlines = [path.get("d") for path in elements(svg, "path") if path.get("opacity")]
    sun, giving, charging = (sorted(map(float, re.findall(r"[\d.]+", d)[1::2])) for d in outlines)
    assert (giving[-1], charging[0]) == (sun[0], sun[-1])


def test_thinning_keeps_a_single_peak_and_a_gap():
    values = np.zeros(50_000)
    values[12_345], values[30_000:31_000] = 10, np.nan
    svg = render_svg(line(np.arange(50_000), values))
    outline = max((path.get("d") for path in elements(svg, "path")), key=len)
    heights = set(re.findall(r"[\d.]+", outline.replace("h0", ""))[1::2])
    assert (outline.count("M"), len(heights), len(outline) < 20_000) == (2, 2, True)


def test_ticks_follow_the_language():
    chart = line(pd.date_range("2023-01-01", periods=12, freq="MS"), np.linspace(0, 5000, 12))
    assert {"Jan", "Aug", "5,000"} <= set(words(render_svg(chart)))
    with language("es"):
        assert {"ene", "ago", "5.000"} <= set(words(render_svg(chart)))


def test_hours_are_those_of_the_local_clock_on_the_day_it_changes():
    hours = pd.date_range("2023-10-29", periods=25, freq="h", tz="Europe/Madrid")
    assert [word for word in words(render_svg(line(hours, range(25)))) if ":" in word][::11] == ["00:00", "22:00"]


def test_whole_numbers_get_no_ticks_between_them():
    assert words(render_svg(line([1, 2, 3], [100, 200, 300])))[-4:] == ["1", "2", "3", "x"]


def test_long_names_are_written_whole_on_a_phone(gallery):
    assert set(gallery["Costs"].categories) <= set(words(render_svg(gallery["Costs"], NARROW)))


def test_a_heat_map_has_its_first_row_at_the_bottom():
    chart = r.HeatMap(**NAMED, **AXES, value_axis=r.Axis("v"), x=[0, 1], y=[0, 1], values=[[0, 9], [np.nan, 0]])
    source = elements(render_svg(chart), "image")[0].get("href")
    picture = np.array(Image.open(io.BytesIO(base64.b64decode(source.split(",")[1]))).convert("RGB"))
    corners = ["#" + bytes(picture[row, column]).hex() for row in (-1, 0) for column in (0, -1)]
    assert corners == [RAMP[0], RAMP[-1], NO_DATA, RAMP[0]]


def test_a_map_is_to_scale_with_north_up(gallery):
    chart = replace(gallery["Site"], x_m=[0, 1000, 0], y_m=[0, 0, 1000], values=[0, 0, 0])
    origin, east, north = (
        [float(dot.get(key)) for key in ("cx", "cy")] for dot in elements(render_svg(chart), "circle")
    )
    assert east[0] - origin[0] == pytest.approx(origin[1] - north[1], abs=0.2)
    assert east[0] > origin[0]


@pytest.mark.parametrize("count", [1, 7, 220, 1003])
def test_every_module_is_drawn(count):
    svg = render_svg(r.ModuleDrawing(**NAMED, groups=[r.ModuleGroup(count, 30, 225)]), NARROW)
    assert len(re.findall(r"h[\d.]+v[\d.]+h-[\d.]+z", svg)) == count
    assert "south-west" in " ".join(words(svg))


def test_a_long_series_is_tabled_as_averages():
    days = pd.date_range("2024-01-01", periods=96).date
    table = line(days, np.arange(96)).table()
    assert (table.rows[1], len(table.rows)) == ([date(2024, 1, 3), 2.5], 48)
    assert "average" in table.title
