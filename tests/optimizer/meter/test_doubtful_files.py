"""Files whose totals look right, though their dates, units or columns could mislead. All values are made up."""

import numpy as np
import pandas as pd
import pytest

from optimizer.errors import InputError
from tests.optimizer.meter.writers import read


def hours(first, days):
    return pd.date_range(first, periods=24 * days, freq="h")


def table(times, values):
    return "\n".join(["time;kWh", *(f"{time};{value:.3f}" for time, value in zip(times, values, strict=True))])


@pytest.mark.parametrize(("first", "days"), [("2023-01-01", 365), ("2023-06-01", 30), ("2023-11-20", 70)])
@pytest.mark.parametrize(("right", "swapped"), [("%Y-%m-%d", "%Y-%d-%m"), ("%d/%m/%Y", "%m/%d/%Y")])
@pytest.mark.parametrize("order", [1, -1])
def test_early_days_swapped_and_written_like_the_rest_are_turned_back(first, days, right, swapped, order):
    times = hours(first, days)
    kwh = 0.2 + times.day_of_year / 1000 + times.hour / 100
    written = [time.strftime(f"{swapped if time.day <= 12 else right} %H:%M UTC") for time in times]
    curve = read(table(written[::order], kwh[::order]))
    assert curve.starts_s.tolist() == times.as_unit("s").asi8.tolist()
    assert curve.import_kwh == pytest.approx(kwh)


def test_dates_that_only_jump_about_are_left_alone():
    times = hours("2023-01-01", 365)
    kwh = 0.2 + times.day_of_year / 1000 + times.hour / 100
    as_text = np.argsort(times.strftime("%d/%m/%Y %H"))
    curve = read(table(times.strftime("%d/%m/%Y %H:%M UTC")[as_text], kwh[as_text]))
    assert curve.import_kwh == pytest.approx(kwh)


def test_a_unit_that_changes_inside_a_file_is_warned_of():
    times = hours("2023-06-01", 30)
    kwh = np.random.default_rng(1).uniform(0.1, 0.9, len(times))
    (warning,) = read(table(times, np.where(times.day > 20, kwh * 1000, kwh))).warnings
    assert "On 10 days between 21 Jun 2023 and 30 Jun 2023" in warning
    assert "same unit" in warning


@pytest.mark.parametrize(("idle_kw", "busy_kw"), [(0.005, 2), (10, 150)])
def test_a_holiday_home_and_a_factory_keep_one_unit(idle_kw, busy_kw):
    times = hours("2023-06-01", 30)
    kwh = np.where(times.day > 20, busy_kw, idle_kw) * np.random.default_rng(1).uniform(0.5, 1.5, len(times))
    assert not any("same unit" in warning for warning in read(table(times, kwh)).warnings)


def test_the_rates_beside_the_flows_are_not_their_rivals():
    rows = (f"{time},{40 * time.hour},{900 - time.hour},0.138,0.06" for time in hours("2025-01-02", 1))
    curve = read("\n".join(["timestamp,exported_wh,imported_wh,import_rate,export_rate", *rows]))
    assert (curve.import_kwh[23], curve.export_kwh[23]) == pytest.approx((0.877, 0.92))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,kWh\n2023-06-01 00:00,0.3", "has only one reading"),
        ("time,kWh\n2023-06-01,7.3", "daily, monthly or other totals"),
        ("time;kWh\nJan 1, 12:00 AM;0.3\nJan 1, 01:00 AM;0.4\nJan 1, 02:00 AM;0.2", "has no year"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def battery_log(unit, per_kw):
    """Two days of five-minute rows, each holding the power times `per_kw`, and the mean power drawn."""
    random = np.random.default_rng(2)
    times = pd.date_range("2023-06-01", periods=576, freq="5min")
    drawn_kw = random.uniform(0.1, 0.9, len(times))
    battery_kw = random.uniform(-2, 2, len(times))
    columns = {
        "Start": times,
        f"Grid import [{unit}]": drawn_kw * per_kw,
        f"Battery discharge [{unit}]": np.maximum(battery_kw, 0) * per_kw,
        "Battery voltage [V]": 52.5,
        "Battery current [A]": -battery_kw * 1000 / 52.5 * random.uniform(0.9, 1.1, len(times)),
    }
    return pd.DataFrame(columns).to_csv(index=False), drawn_kw.mean()


@pytest.mark.parametrize(
    ("unit", "per_kw", "is_misstated"),
    [("kWh", 1, True), ("Wh", 1000, True), ("kWh", 1 / 12, False), ("Wh", 1000 / 12, False), ("kW", 1, False)],
)
def test_power_under_a_heading_of_energy_is_told_by_the_volts_and_amperes(unit, per_kw, is_misstated):
    content, mean_kw = battery_log(unit, per_kw)
    curve = read(content)
    assert curve.import_kwh.sum() == pytest.approx(48 * mean_kw)
    assert any("volts times its amperes" in warning for warning in curve.warnings) == is_misstated


def test_a_chosen_unit_overrules_the_volts_and_amperes():
    content, mean_kw = battery_log("kWh", 1)
    curve = read(content, unit="kWh")
    assert curve.import_kwh.sum() == pytest.approx(576 * mean_kw)
    assert not any("volts" in warning for warning in curve.warnings)


@pytest.mark.parametrize("drawn", ["Energy", "Meter"])
def test_what_is_delivered_only_in_the_sun_is_the_export(drawn):
    times = hours("2023-06-01", 5)
    net_kwh = 0.4 - 2 * np.maximum(np.cos((times.hour.to_numpy() - 13) / 4), 0) ** 2 * (times.hour > 6)
    columns = {"time": times, "Delivered (kWh)": np.maximum(-net_kwh, 0), f"{drawn} (kWh)": np.maximum(net_kwh, 0)}
    curve = read(pd.DataFrame(columns).to_csv(index=False))
    assert curve.import_kwh - curve.export_kwh == pytest.approx(net_kwh)


def test_times_with_a_dot_before_am_or_pm():
    times = pd.date_range("2024-07-26 00:15", periods=96, freq="15min")
    curve = read("\n".join(["Time period;Total consumption [W]", *(f"{time:%m/%d/%Y %I.%M %p};400" for time in times)]))
    assert (str(curve.local(curve.starts_s[0])), curve.readings) == ("2024-07-26 00:00:00+02:00", 96)
    assert curve.import_kwh.sum() == pytest.approx(9.6)


def test_dates_that_cannot_be_read_are_named_under_a_title_too():
    rows = (f"{time:%Y~%j~%H};0.4" for time in hours("2024-07-26", 2))
    with pytest.raises(InputError, match=r"“2024~20\d~\d\d” .* is not a date"):
        read("\n".join(["Version;4", "Level;System", "When;kWh", *rows]))


def test_an_empty_value_beside_no_consumption_is_a_zero():
    cells = {0: ";No consumption", 5: ";Missing"}
    rows = (f"{time};{cells.get(time.hour, '0.4;Read')}" for time in hours("2024-07-26", 2))
    curve = read("\n".join(["From;Volume (kWh);Validation status", *rows]))
    assert (curve.import_kwh[0], curve.readings, curve.missing_intervals) == (0, 46, 2)


@pytest.mark.parametrize(("register", "kwh"), [("1-1:1.5.0", 9.6), ("1-1:1.29.0", 38.4)])
def test_an_obis_code_tells_mean_power_from_energy(register, kwh):
    times = pd.date_range("2024-07-26", periods=96, freq="15min")
    assert read("\n".join([f"Zeit;{register}", *(f"{time};0.4" for time in times)])).import_kwh.sum() == pytest.approx(
        kwh
    )


def test_a_limit_is_no_rival_of_the_flow_that_it_limits():
    rows = (f"{time};{500 - time.hour};{time.hour};7000" for time in hours("2024-07-26", 1))
    curve = read("\n".join(["Zeit;Netzbezug [W];Netzeinspeisung [W];Begrenzung der Einspeisung [W]", *rows]))
    assert curve.export_kwh.sum() == pytest.approx(0.276)


def test_own_use_with_no_export_is_pointed_out():
    rows = (f"{time};0.5;{0.5 - time.hour / 100};{time.hour / 100}" for time in hours("2024-07-26", 2))
    warnings = read("\n".join(["Zeit;Verbrauch (kWh);Restnetzbezug (kWh);Eigendeckung (kWh)", *rows])).warnings
    assert any("not used: Verbrauch (kWh)" in warning for warning in warnings)


@pytest.mark.parametrize(("count", "first_start"), [(97, "2024-07-25 23:45"), (96, "2024-07-26 00:00")])
def test_the_meters_readings_tell_ends_where_the_times_do_not(count, first_start):
    times = pd.date_range("2024-07-26", periods=count, freq="15min")
    kwh = np.random.default_rng(0).uniform(0.1, 0.5, count).round(3)
    columns = {"Zeit": times, "Zaehlerstand (kWh)": (500 + kwh.cumsum()).round(3), "Verbrauch (kWh)": kwh}
    curve = read(pd.DataFrame(columns).to_csv(index=False))
    assert f"{curve.local(curve.starts_s[0]):%Y-%m-%d %H:%M}" == first_start
    assert not curve.warnings
