"""NREL's System Advisor Model on the same weather, load and equipment."""

import numpy as np
import pytest

from benchmarks import sam
from tests.optimizer.studies.rooftop.homes import answer_shared, given

WEATHER = "madrid_iwec.epw"
SITE = {"latitude": 40.45, "longitude": -3.55, "weather": f"../data/weather/{WEATHER}"}


@pytest.mark.parametrize("azimuth_deg", [90, 180, 270])
def test_yield_is_close_to_pvwatts(shared, azimuth_deg):
    ours = answer_shared(shared, "given", site=SITE, **given((10, 30, azimuth_deg))).energy.produced_kwh
    theirs = sam.pvwatts_kwh(shared / "data" / "weather" / WEATHER, 4.5, 30, azimuth_deg).sum()
    # PVWatts has no loss of efficiency in weak light, and a smaller one with heat, so it gives a little more.
    assert 0.95 * theirs < ours < theirs


@pytest.mark.parametrize("battery_kwh", [2.5, 10])
def test_battery_flows_are_close_to_sams_self_consumption_dispatch(shared, battery_kwh):
    result = answer_shared(shared, "given", site=SITE, **given((8, 30, 180), battery_kwh=battery_kwh))
    hourly = result.tables["hourly"]
    grid_kwh, discharged_kwh = sam.battery_kwh(hourly.pv_kwh, hourly.load_kwh, battery_kwh)
    # SAM's cells lose 3 % of capacity to cold and 3 % to age within the year, and its round trip comes to 86 %.
    assert result.energy.from_battery_kwh == pytest.approx(discharged_kwh.sum(), rel=0.07)
    assert result.energy.exported_kwh == pytest.approx(np.maximum(-grid_kwh, 0).sum(), rel=0.02)
