"""Readings with no unit or a wrong one, and the yearly figure that checks them. All values are made up."""

import numpy as np
import pandas as pd
import pytest

from optimizer.errors import InputError
from tests.optimizer.meter.writers import read

PER_KWH_IN_A_QUARTER = {"kWh": 1, "Wh": 1000, "kW": 4, "W": 4000}


def quarters(heading, unit, annual_kwh, days=35):
    """A file in this unit from a home with this yearly use, and the kWh that it holds."""
    times = pd.date_range("2025-05-01", periods=96 * days, freq="15min")
    kwh = np.random.default_rng(0).uniform(0.2, 1.8, len(times))
    kwh *= annual_kwh / (365 * 96) / kwh.mean()
    table = pd.DataFrame({"time": times, heading: kwh * PER_KWH_IN_A_QUARTER[unit]})
    return table.to_csv(index=False, float_format="%.5f"), kwh.sum()


@pytest.mark.parametrize("unit", PER_KWH_IN_A_QUARTER)
@pytest.mark.parametrize("bill_kwh", [4400, 5000, 6000])
def test_the_yearly_figure_settles_an_unstated_unit(unit, bill_kwh):
    content, kwh = quarters("value", unit, 5000)
    curve = read(content, annual_kwh=bill_kwh)
    assert curve.import_kwh.sum() == pytest.approx(kwh, rel=1e-4)
    assert any(f"read as {unit}, which fits your {bill_kwh:,} kWh a year" in warning for warning in curve.warnings)


@pytest.mark.parametrize(("bill_kwh", "days"), [(2500, 35), (100_000, 35), (5000, 3)])
def test_a_figure_that_fits_no_unit_clearly_leaves_the_question(bill_kwh, days):
    with pytest.raises(InputError) as asked:
        read(quarters("value", "kWh", 5000, days)[0], annual_kwh=bill_kwh)
    assert asked.value.key == "consumption.unit"


def test_each_unit_is_offered_with_the_yearly_use_that_it_would_mean():
    with pytest.raises(InputError) as asked:
        read(quarters("value", "kWh", 4800)[0])
    assert [str(choice.label) for choice in asked.value.choices] == [
        "Wh (energy): about 5 kWh a year",
        "kWh (energy): about 4,800 kWh a year",
        "W (average power): about 1 kWh a year",
        "kW (average power): about 1,200 kWh a year",
    ]


def test_values_too_small_for_the_power_of_a_home_are_its_energy():
    content, kwh = quarters("value", "kWh", 3000)
    curve = read(content)
    assert curve.import_kwh.sum() == pytest.approx(kwh, rel=1e-4)
    assert any("they were read as kWh" in warning for warning in curve.warnings)


@pytest.mark.parametrize(("unit", "yearly"), [("kW", "12,000"), ("Wh", "3,000,000")])
def test_a_heading_that_the_yearly_figure_belies_is_warned_of(unit, yearly):
    content, kwh = quarters("Consumption (kWh)", unit, 3000)
    warnings = read(content, annual_kwh=3000).warnings
    assert any(f"come to {yearly} kWh a year, but you gave 3,000" in warning for warning in warnings)
    corrected = read(content, annual_kwh=3000, unit=unit)
    assert corrected.import_kwh.sum() == pytest.approx(kwh, rel=1e-4)
    assert not corrected.warnings


@pytest.mark.parametrize(("days", "is_warned"), [(35, False), (330, True)])
def test_a_season_may_be_twice_the_yearly_rate_but_a_year_may_not(days, is_warned):
    warnings = read(quarters("kWh", "kWh", 6000, days)[0], annual_kwh=3000, timezone="UTC").warnings
    assert any("but you gave 3,000" in warning for warning in warnings) == is_warned
