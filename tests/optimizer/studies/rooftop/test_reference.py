"""Real weather and real homes against a plain pvlib model and an exhaustive search that share no code with ours."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.optimizer.solar import plain_pvlib
from tests.optimizer.studies.rooftop.homes import answer_shared, given

TAXES = 1.0511269632 * 1.21
ANNUITY = (1 - 1.03**-25) / 0.03
HOME = "edistribucion_7col_household_year_2022-23.csv"
SUN_SHIFTS_MIN = {"madrid_pvgis52_tmy.epw": 70, "sevilla_iwec.epw": 30, "sydney_iwec.epw": 30}


@cache
def typical_year(path):
    weather, place = pvlib.iotools.read_epw(path, coerce_year=2023)
    weather.index = (weather.index + pd.Timedelta(minutes=SUN_SHIFTS_MIN[path.name])).tz_convert("UTC")
    return weather, plain_pvlib.sun_for(weather, place["latitude"], place["longitude"], place["altitude"]), place


def plane_kwh_kwp(path, starts, tilt_deg, azimuth_deg):
    """The yield at the middle of each of the hours that begin at `starts`, whatever their year."""
    weather, sun, _place = typical_year(path)

    def seconds_into_year(index):
        return (index.day_of_year * 86400 + index.hour * 3600 + index.minute * 60).to_numpy()

    middles = seconds_into_year(pd.DatetimeIndex(starts).tz_convert("UTC")) + 1800
    samples = plain_pvlib.yields(weather, sun, tilt_deg, azimuth_deg)
    return np.interp(middles, seconds_into_year(weather.index), samples, period=365 * 86400)


def saving_eur(hourly, pv_kwh):
    load, month = hourly.load_kwh.to_numpy(), hourly.start.dt.month.to_numpy()
    cost = 0.15 * np.maximum(load - pv_kwh, 0) - 0.05 * np.maximum(pv_kwh - load, 0)
    return TAXES * (0.15 * load.sum() - np.bincount(month, cost).clip(min=0).sum())


def test_the_reference_studies_give_their_stated_results(shared):
    free, own, size = (answer_shared(shared, name) for name in ("free", "given", "size"))
    # The figures and tolerances stand in the study files; they come from an independent pvlib model.
    assert free.money.bill_before_eur == pytest.approx(544.01, abs=0.01)
    assert free.money.saving_eur == pytest.approx(416.8, rel=0.02)
    assert own.money.saving_eur == pytest.approx(411.5, rel=0.02)
    assert len(free.modules) == 6
    assert all(abs(each.tilt_deg - 45) <= 5 and abs(each.azimuth_deg - 180) <= 10 for each in free.modules)
    assert len(size.modules) == 8
    npvs_eur = {option.module_count: option.npv_eur for option in size.sizes}
    assert [npvs_eur[count] for count in (7, 8, 14)] == pytest.approx([3113, 3134, 1582], rel=0.05)
    assert max(free.search.gap, size.search.gap) <= 0.001


@pytest.mark.parametrize("azimuth_deg", [90, 180, 270])
@pytest.mark.parametrize("weather", ["madrid_pvgis52_tmy.epw", "sevilla_iwec.epw"])
def test_east_south_and_west_agree_with_plain_pvlib(shared, weather, azimuth_deg):
    path = shared / "data" / "weather" / weather
    place = typical_year(path)[2]
    site = {"latitude": place["latitude"], "longitude": place["longitude"], "weather": str(path)}
    result = answer_shared(shared, "given", site=site, **given((6, 35, azimuth_deg)))
    hourly = result.tables["hourly"]
    pv_kwh = 2.7 * plane_kwh_kwp(path, hourly.start, 35, azimuth_deg)
    # The plain model flattens the day when it interpolates and has no minimum tax: up to 0.6 % of the saving.
    # Half an hour of clock error would move an east or west plane's yield by 5 %.
    assert result.money.saving_eur == pytest.approx(saving_eur(hourly, pv_kwh), rel=0.007)
    assert result.energy.produced_kwh == pytest.approx(pv_kwh.sum(), rel=0.002)


@pytest.mark.parametrize(
    ("weather", "meter", "algorithm"),
    [
        ("madrid_pvgis52_tmy.epw", "datadis_8col_excel_resaved_household_2025.csv", "generational"),
        ("sevilla_iwec.epw", "household_a_2years_datadis_labels.csv", "steady-state"),
        ("sydney_iwec.epw", HOME, "steady-state"),
    ],
)
def test_size_and_orientation_match_an_exhaustive_search(shared, weather, meter, algorithm):
    path = shared / "data" / "weather" / weather
    place = typical_year(path)[2]
    result = answer_shared(
        shared,
        "size",
        site={"latitude": place["latitude"], "longitude": place["longitude"], "weather": str(path)},
        consumption={"files": [str(shared / "data" / "meters" / meter)], "timezone": "Europe/Madrid"},
        tariff={"buy_eur_kwh": 0.15, "surplus_eur_kwh": 0.05, "zone": "peninsula"},
        search={"algorithm": algorithm},
    )
    hourly, equator_deg = result.tables["hourly"], 180 * (place["latitude"] > 0)
    planes = [
        plane_kwh_kwp(path, hourly.start, tilt, (equator_deg + turn) % 360)
        for tilt in (35, 45, 55)
        for turn in (-20, -10, 0, 10, 20)
    ]
    best_eur = max(
        ANNUITY * saving_eur(hourly, 0.45 * count * plane) - 1500 - 450 * count
        for plane in planes
        for count in range(3, 27)
    )
    ours_kwh = sum(
        0.45 * each.count * plane_kwh_kwp(path, hourly.start, each.tilt_deg, each.azimuth_deg) for each in result.planes
    )
    assert ANNUITY * saving_eur(hourly, ours_kwh) - result.money.investment_eur >= 0.997 * best_eur
    # The difference in the saving, explained above, counts nearly three times in what is left after the price.
    assert result.money.npv_eur == pytest.approx(best_eur, rel=0.015)
    assert result.search.gap <= 0.001
