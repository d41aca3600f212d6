import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from optimizer.errors import InputError
from optimizer.files import FolderFiles, MemoryFiles
from optimizer.inputs import validated
from optimizer.meter import Consumption, read_curve, reference_year
from optimizer.meter.consumption import PATTERNS
from optimizer.meter.year import year_of_curve
from optimizer.notes import Notes
from tests.optimizer.meter import writers
from tests.optimizer.meter.writers import MADRID, made_up, read

HOUSEHOLDS = [
    "edistribucion_7col_household_year_2022-23.csv",
    "datadis_8col_excel_resaved_household_2025.csv",
    "ide_web_json_household_year_2017.json",
    "household_a_2years_datadis_labels.csv",
]


def year_of(truth, notes=None, exports=False, least_days=28, latitude=40, **options):
    stamps = truth.starts.as_unit("s").asi8.tolist()
    rows = zip(stamps, truth.import_wh.tolist(), (truth.export_wh * exports).tolist(), strict=True)
    curve = read([["start time", "import Wh", "export Wh"], *rows], zone=str(truth.starts.tz), values="interval")
    return year_of_curve(curve, Consumption(**options), notes or Notes(), least_days=least_days, latitude=latitude)


def estimate(notes=None, **options):
    return reference_year(Consumption(**options), MADRID, MemoryFiles(), notes or Notes())


def local(year):
    return year.hours.tz_convert(year.timezone)


@pytest.mark.parametrize(("first_day", "days"), [("2022-06-01", 365), ("2024-01-01", 366), ("2023-03-01", 366)])
@pytest.mark.parametrize("zone", [MADRID, "Asia/Kolkata", "Australia/Sydney"])
def test_a_complete_year_passes_through_untouched(first_day, days, zone):
    truth, notes = made_up(first_day, days, zone=zone), Notes()
    year = year_of(truth, notes)
    assert (year.hours == truth.starts).all()
    np.testing.assert_allclose(year.import_kwh, truth.import_wh / 1000, rtol=1e-12)
    assert (year.coverage.measured_share, notes.warnings) == (1, [])


def test_a_real_year_keeps_its_total_and_counts_the_distributors_estimates(shared):
    files = FolderFiles(shared / "data" / "meters")
    year = reference_year(Consumption(files=HOUSEHOLDS[:1]), MADRID, files, Notes())
    assert year.import_kwh.sum() == pytest.approx(2851.488, abs=1e-9)
    assert year.coverage.estimated_share == pytest.approx(21 / 8760)
    assert (year.coverage.first_day, year.coverage.last_day) == (date(2022, 6, 1), date(2023, 5, 31))


@pytest.mark.parametrize("zone", ["Australia/Sydney", "America/Mexico_City", "America/New_York", "Atlantic/Canary"])
@pytest.mark.parametrize(
    ("write", "own_zone"),
    [(writers.cnmc, MADRID), (writers.plain_starts, MADRID), (writers.ide_json, MADRID), (writers.cnmc, "UTC")],
)
def test_a_home_tried_at_another_place_keeps_its_clock_hours_and_its_total(write, own_zone, zone):
    truth = made_up("2024-03-01", 250, zone=own_zone)
    truth = replace(truth, import_wh=truth.import_wh + 9000 * (truth.starts.hour == 21))
    content = write(truth)
    files = MemoryFiles({"a": content if isinstance(content, bytes) else writers.as_csv(content)})
    year = reference_year(Consumption(files=["a"]), zone, files, Notes())
    is_read = local(year).tz_localize(None) >= "2024-03-01"
    assert year.timezone == zone
    assert (year.import_kwh - year.export_kwh)[is_read].sum() == pytest.approx(
        (truth.import_wh - truth.export_wh * (write is writers.plain_starts)).sum() / 1000, rel=1e-3
    )  # an hour that only the place's clock has may be filled
    assert set(local(year).hour[is_read & (year.import_kwh > 9)]) == {21}


def test_quarter_hours_are_netted_within_each_hour():
    truth = made_up("2023-01-01", 365, minutes=15)
    year = year_of(truth, exports=True)
    net_kwh = (truth.import_wh - truth.export_wh).reshape(-1, 4).sum(axis=1) / 1000
    np.testing.assert_allclose(year.import_kwh - year.export_kwh, net_kwh, atol=1e-9)
    assert not (year.import_kwh * year.export_kwh).any()


def test_of_several_years_the_last_is_used_and_its_gaps_come_from_the_one_before():
    truth = made_up("2022-01-01", 730)
    is_gap = (truth.starts.year == 2023) & truth.starts.month.isin([7, 8])
    truth = replace(truth, import_wh=np.where(truth.starts.month.isin([7, 8]), 5000, truth.import_wh))
    year = year_of(truth.take(~is_gap))
    is_measured = ~is_gap[8760:]
    np.testing.assert_allclose(year.import_kwh[is_measured], truth.import_wh[8760:][is_measured] / 1000)
    assert np.median(year.import_kwh[~is_measured]) == 5
    assert year.coverage.filled_share == pytest.approx(62 / 365)


def test_a_month_becomes_a_year_of_its_own_days_on_their_weekdays_and_clock_hours():
    truth, notes = made_up("2024-05-01", 31), Notes()
    truth = replace(
        truth, import_wh=np.asarray(1000 * truth.starts.day_of_week + 10 * truth.starts.hour + truth.starts.day / 100)
    )
    year = year_of(truth, notes, seasons=False)
    wh = year.import_kwh * 1000
    np.testing.assert_allclose(np.floor(wh), 1000 * local(year).day_of_week + 10 * local(year).hour)
    borrowed_days = np.round(wh % 1 * 100, 3)
    assert set(borrowed_days) == set(range(1, 32))  # every day is used, and none is an average
    assert "too little to trust" in notes.warnings[0]


def test_missing_seasons_follow_the_pattern_and_the_hemisphere():
    def january_over_may(**options):
        year = year_of(made_up("2024-05-01", 31), pattern="electric-heating", **options)
        return year.import_kwh[local(year).month == 1].sum() / year.import_kwh[local(year).month == 5].sum()

    assert january_over_may() > 2
    assert january_over_may(latitude=-35) < 0.7
    assert january_over_may(latitude=2) == pytest.approx(1, abs=0.05)


def test_a_yearly_figure_sets_the_level_of_the_missing_months_only():
    truth = made_up("2024-05-01", 31)
    year = year_of(truth, annual_kwh=5000)
    assert year.import_kwh.sum() == pytest.approx(5000)
    np.testing.assert_allclose(year.import_kwh[-744:], truth.import_wh / 1000)


def test_monthly_figures_set_the_level_of_each_missing_month():
    truth, months = made_up("2024-05-01", 31), [900, 800, 700, 600, 1, 400, 300, 0, 300, 500, 700, 900]
    year = year_of(truth, monthly_kwh=months)
    months[4] = truth.import_wh.sum() / 1000  # what was measured stays
    np.testing.assert_allclose(np.bincount(local(year).month - 1, year.import_kwh), months)


def test_a_week_is_too_little_unless_the_study_allows_it():
    with pytest.raises(InputError, match=r"7\. At least 28"):
        year_of(made_up(days=7))
    assert year_of(made_up("2024-03-25", days=7), least_days=7).import_kwh.min() > 0


def test_a_summer_of_exports_is_extended_like_the_real_winter(shared):
    """The home's own other months are the check. Weather and habits differ, hence the wide margin."""
    file = FolderFiles(shared / "data" / "meters").read("household_pv_surplus_2020-26_from_datadis.csv")
    whole = read_curve([file], Consumption(), MADRID)

    def year_from(first, until):
        rows = (whole.starts >= first) & (whole.starts < until)
        arrays = {name: getattr(whole, name)[rows] for name in ("starts_s", "import_kwh", "export_kwh", "estimated")}
        return year_of_curve(replace(whole, **arrays), Consumption(), Notes())

    real, extended = year_from("2020-08-01", "2021-08-01"), year_from("2021-06-01", "2021-08-01")
    assert extended.export_kwh.sum() == pytest.approx(real.export_kwh.sum(), rel=0.25)
    december = local(extended).month == 12
    assert not extended.export_kwh[december & ((local(extended).hour < 6) | (local(extended).hour > 18))].any()


@pytest.mark.parametrize("pattern", PATTERNS)
def test_an_estimate_adds_up_repeats_and_says_what_it_is(pattern):
    notes = Notes()
    year = estimate(notes, annual_kwh=3200, pattern=pattern)
    assert year.import_kwh.sum() == pytest.approx(3200)
    assert year.import_kwh.tolist() == estimate(annual_kwh=3200, pattern=pattern).import_kwh.tolist()
    assert (len(year.hours), str(local(year)[0])) == (8760, "2025-01-01 00:00:00+01:00")
    assert year.coverage.is_estimate
    assert "is an estimate" in notes.warnings[0]


def test_monthly_figures_are_met_in_local_months():
    months = [0, *range(110, 220, 10)]
    year = estimate(monthly_kwh=months)
    np.testing.assert_allclose(np.bincount(local(year).month - 1, year.import_kwh), months)


def test_the_typical_pattern_meets_the_sun_about_as_well_as_real_homes(shared):
    """The pattern was tuned on these four homes, which span seven points of self-consumption: this holds it there."""

    def self_consumed_share(year):
        hours = year.hours
        season = np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - 171) / 365)
        sun = np.maximum(np.cos(2 * np.pi * (hours.hour.to_numpy() + 0.5 - 12.25) / 24) - 0.12 + 0.15 * season, 0)
        return np.minimum(sun / sun.sum(), year.import_kwh / year.import_kwh.sum()).sum()

    files = FolderFiles(shared / "data" / "meters")
    real = [
        self_consumed_share(reference_year(Consumption(files=[name]), MADRID, files, Notes())) for name in HOUSEHOLDS
    ]
    assert self_consumed_share(estimate(annual_kwh=3000)) == pytest.approx(np.mean(real), abs=0.03)


@pytest.mark.parametrize("day", ["2021-10-30", "2021-10-31", "2022-03-27"])
def test_the_typical_weekend_has_the_shape_of_red_electricas_household_profile(shared, day):
    """The pattern was not tuned on this profile. The margins allow for one shape standing for every season."""
    rows = json.loads((shared / "data" / "prices" / f"archive70_{day}.json").read_bytes())["PVPC"]
    official = np.array([float(row["COF2TD"].replace(",", ".")) for row in rows])[-20:]  # from 04:00, past any change
    year = estimate(annual_kwh=3000)
    is_weekend = local(year).day_of_week >= 5
    ours = np.bincount(local(year).hour[is_weekend], year.import_kwh[is_weekend])[-20:]
    assert np.corrcoef(official, ours)[0, 1] > 0.9
    sunny = slice(9 - 4, 18 - 4)
    assert ours[sunny].sum() / ours.sum() == pytest.approx(official[sunny].sum() / official.sum(), abs=0.03)


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"monthly_kwh": [100] * 11}, "monthly_kwh"),
        ({"monthly_kwh": [100] * 12, "annual_kwh": 3000}, "annual_kwh"),
        ({"timezone": "Madrid"}, "timezone"),
        ({"timezone": "../Europe"}, "timezone"),
    ],
)
def test_wrong_settings_name_their_key(values, key):
    with pytest.raises(InputError) as raised:
        validated(Consumption, values)
    assert raised.value.key == key


def test_some_consumption_must_be_given():
    with pytest.raises(InputError, match="Give a meter file"):
        estimate()
