"""Days 1 to 12 that a program turned into months, in rows that it then sorted."""

import numpy as np
import pandas as pd
import pytest

from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.tariffs.price_files import PriceFileReader
from tests.optimizer.meter.writers import read


def swapped_and_sorted(times, values, heading="kWh"):
    written = [time.strftime("%Y-%d-%m %H:%M" if time.day <= 12 else "%Y-%m-%d %H:%M") for time in times]
    return pd.DataFrame({"time (UTC)": written, heading: values}).sort_values("time (UTC)").to_csv(index=False)


def plain(times, values):
    return pd.DataFrame({"time (UTC)": times, "kWh": values}).to_csv(index=False)


def hours(first, days):
    return pd.date_range(first, periods=24 * days, freq="h")


@pytest.mark.parametrize(("first", "days"), [("2023-06-01", 30), ("2023-03-05", 150), ("2022-07-01", 365)])
def test_part_of_a_calendar_year_is_told_by_its_gaps(first, days):
    times = hours(first, days)
    kwh = np.random.default_rng(0).uniform(0.1, 1, len(times)).round(3)
    curve = read(swapped_and_sorted(times, kwh))
    assert curve.starts_s.tolist() == times.as_unit("s").asi8.tolist()
    assert curve.import_kwh == pytest.approx(kwh)
    assert any("were turned back" in warning for warning in curve.warnings)


@pytest.mark.parametrize(
    ("name", "year"),
    [
        ("ide_web_json_household_year_2017.json", "2017"),
        ("household_a_2years_datadis_labels.csv", "2022"),
        ("household_pv_surplus_2020-26_from_datadis.csv", "2024"),
        ("business_hourly_2023-25.csv", "2024"),
    ],
)
def test_a_real_calendar_year_is_told_by_its_values(shared, name, year):
    real = read((shared / "data/meters" / name).read_bytes())
    assert not any("turned back" in warning for warning in real.warnings)
    kwh = pd.Series(real.import_kwh, real.starts).loc[year]
    curve = read(swapped_and_sorted(kwh.index, kwh.to_numpy()))
    assert list(curve.starts) == list(kwh.index)
    assert curve.import_kwh == pytest.approx(kwh.to_numpy())


@pytest.mark.parametrize("seed", range(8))
def test_days_with_no_order_in_their_values_or_their_gaps_are_left_alone(seed):
    random = np.random.default_rng(seed)
    times = hours("2023-01-01", 365)
    times = times[np.repeat(random.random(365) > seed / 10, 24)]
    kwh = random.uniform(0.1, 1, len(times)).round(3)
    assert read(plain(times, kwh)).import_kwh == pytest.approx(kwh)


def test_a_year_of_prices_is_turned_back_too():
    times = hours("2023-01-01", 365)
    eur_mwh = (80 + 50 * np.cos(times.day_of_year / 58) + np.random.default_rng(0).normal(0, 15, len(times))).round(2)
    file = InputFile("prices.csv", swapped_and_sorted(times, eur_mwh, "EUR/MWh").encode())
    prices = PriceFileReader("peninsula", "Europe/Madrid", "buy", Notes()).read([file])["buy"]
    assert prices.to_numpy() == pytest.approx(eur_mwh / 1000)
