import numpy as np
import pandas as pd
import pvlib
import pytest

from optimizer.context import RunContext
from optimizer.notes import Notes
from optimizer.solar import plane_yields, prepare_sky
from optimizer.weather import Site
from tests.optimizer.solar import plain_pvlib
from tests.optimizer.weather.samples import MADRID, YEAR, as_epw, load, made_up

PLANES = [(0, 180), *((tilt, azimuth) for tilt in (15, 45, 90) for azimuth in (0, 90, 135, 180, 270))]


def hourly(weather, planes, hours=YEAR):
    site = Site(latitude=weather.place.latitude, longitude=weather.place.longitude)
    sky = prepare_sky(site, weather, hours, RunContext(), Notes())
    full = np.zeros((len(planes), len(hours)))
    full[:, sky.daylight] = plane_yields(sky, *np.transpose(planes))
    return full


@pytest.mark.parametrize(
    ("name", "shift_minutes"),
    [("madrid_pvgis52_tmy", 70), ("sevilla_iwec", 30), ("sydney_iwec", 30), ("veracruz_tmyx", 1)],
)
def test_every_plane_is_within_a_thousandth_of_pvlib(shared, name, shift_minutes):
    path = shared / "data" / "weather" / f"{name}.epw"
    rows, header = pvlib.iotools.read_epw(path)
    rows.index += pd.Timedelta(minutes=shift_minutes)
    place = header["latitude"], header["longitude"]
    sun = plain_pvlib.sun_for(rows, *place, header["altitude"])
    expected = [plain_pvlib.yields(rows, sun, *plane).sum() for plane in PLANES]
    assert hourly(load(path.read_bytes(), place)[0], PLANES).sum(axis=1) == pytest.approx(expected, rel=1e-3)


def test_each_hour_agrees_with_pvlib():
    sky = made_up()
    sun = plain_pvlib.sun_for(sky, *MADRID)
    errors = hourly(load(sky.to_csv())[0], PLANES) - [plain_pvlib.yields(sky, sun, *plane) for plane in PLANES]
    # A rare hour lies on the edge of one of Perez's classes, and falls on the other side.
    assert np.quantile(np.abs(errors), 0.999) < 5e-4


@pytest.mark.parametrize(
    ("place", "start", "first_hour"),
    [
        (MADRID, "2023-01-01 00:10", "2023-01-01 00:00"),
        (MADRID, "2023-01-01 00:00", "2023-01-01 00:00"),
        (MADRID, "2023-01-01 00:45", "2023-01-01 00:00"),
        ((28.6, 77.2), "2023-01-01 00:00", "2022-12-31 18:30"),
        ((-34.9, 138.6), "2023-01-01 00:30", "2022-12-31 13:30"),
    ],
)
def test_east_and_west_output_falls_in_the_true_hours(place, start, first_hour):
    """The truth is pvlib every ten minutes under the same sky. Rounding to the nearest hour is 10 to 30 minutes off."""
    hours = pd.date_range(first_hour, periods=8760, freq="h", tz="UTC")
    fine = made_up(place, str(hours[0].tz_localize(None) + pd.Timedelta(minutes=5)), 6 * 8760, "10min")
    sun, planes = plain_pvlib.sun_for(fine, *place), [(40, 90), (40, 270)]
    turn = np.exp(2j * np.pi * np.arange(8760) / 24)
    ours = hourly(load(made_up(place, start).to_csv(), place)[0], planes, hours)
    for plane, output in zip(planes, ours, strict=True):
        truth = plain_pvlib.yields(fine, sun, *plane).to_numpy().reshape(-1, 6).mean(axis=1)
        assert abs(np.angle((output @ turn) / (truth @ turn))) * 1440 / (2 * np.pi) < 2
        # What a steady load would take shows a curve that was flattened or sharpened on the way.
        assert np.minimum(output, 0.2).sum() == pytest.approx(np.minimum(truth, 0.2).sum(), rel=0.01)


def test_follows_pvgis_own_hourly_output(shared):
    """PVGIS has another sky model and a spectral term, which part the two by about 1 %."""
    path = shared / "data" / "weather" / "seriescalc_grancanaria_2023_t27_a2_loss14.csv"
    theirs = pvlib.iotools.read_pvgis_hourly(path)[0].P.to_numpy() / 1000
    ours = hourly(load(path.read_bytes(), (28.095, -15.487))[0], [(27, 182)], YEAR - pd.Timedelta(minutes=21))[0]
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.015)
    assert np.sqrt(np.mean((ours - theirs) ** 2)) < 0.01


def test_follows_pvgis_on_an_east_plane_in_rome(shared):
    """One winter day, set into a year at the same place. With east and west swapped, the error is 0.17 kW."""
    day = pd.read_csv(shared / "data" / "weather" / "seriescalc_roma_EAST_t20_one_day.csv")
    rome = (41.9028, 12.4964)
    sky = made_up(rome, "2023-01-01 00:10").copy()
    dni = day.beam_horizontal / np.sin(np.radians(day.H_sun))
    sky.iloc[-17:-8] = np.transpose(
        [dni, day.diffuse_horizontal, day.beam_horizontal + day.diffuse_horizontal, day.T2m, day.WS10m]
    )
    ours = hourly(load(sky.to_csv(), rome)[0], [(20, 90)], YEAR - pd.Timedelta(minutes=20))[0, -17:-8]
    assert np.sqrt(np.mean((ours - day.P_east / 1000) ** 2)) < 0.01


def test_a_year_may_start_on_any_day_and_a_leap_day_repeats_its_eve():
    weather = load(as_epw(made_up(start="2022-12-31 23:30")))[0]
    plain = hourly(weather, [(30, 180)])[0].reshape(365, 24)
    leap = hourly(weather, [(30, 180)], pd.date_range("2023-07-01", periods=8784, freq="h", tz="UTC"))[0]
    assert np.array_equal(leap.reshape(366, 24), plain[[*range(181, 365), *range(59), *range(58, 181)]])


@pytest.mark.parametrize("place", [(69.6, 18.9), (-77.8, 166.7), (0.0, -179.5)])
def test_blending_keeps_the_total_through_polar_night_and_midnight_sun(place):
    sky = made_up(place, "2023-01-01 00:10")
    expected = plain_pvlib.yields(sky, plain_pvlib.sun_for(sky, *place), 60, 20).sum()
    assert hourly(load(sky.to_csv(), place)[0], [(60, 20)]).sum() == pytest.approx(expected, rel=1e-3)
