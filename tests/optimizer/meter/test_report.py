import numpy as np
import pytest

from optimizer.meter import preview
from optimizer.report.svg import render_svg
from tests.optimizer.meter.writers import edistribucion, made_up, plain_starts, read


def blocks(curve):
    return {section.key: section.blocks for section in preview(curve).sections}


def test_the_heat_map_and_the_average_day_are_on_the_local_clock():
    truth = made_up(days=7, minutes=15)
    heat_map, average_day = blocks(read(plain_starts(truth)))["hours"]
    by_day_and_hour = truth.import_wh.reshape(7, 24, 4).sum(axis=2) / 1000
    np.testing.assert_allclose(heat_map.values, by_day_and_hour.T)
    np.testing.assert_allclose(average_day.series[0].values, by_day_and_hour[:5].mean(axis=0))
    np.testing.assert_allclose(average_day.series[1].values, by_day_and_hour[5:].mean(axis=0))


def test_a_gap_is_listed_and_left_blank():
    shown = blocks(read(edistribucion(made_up().take(np.r_[:30, 36:72]))))
    assert shown["gaps"][0].cells() == [["14 May 2024, 06:00", "14 May 2024, 12:00", "6"]]
    assert np.isnan(shown["hours"][0].values).sum() == 6


@pytest.mark.parametrize("hours", [1, 24, 72])
def test_the_charts_can_be_drawn_from_very_little(hours):
    charts = blocks(read(edistribucion(made_up().take(slice(hours)))))["hours"]
    assert all(render_svg(chart).startswith("<svg") for chart in charts)
