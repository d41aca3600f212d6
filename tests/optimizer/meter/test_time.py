"""Labels, clock changes and intervals, beyond the complete days that every layout is tried on."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from optimizer.errors import InputError
from tests.optimizer.meter import writers
from tests.optimizer.meter.writers import AUTUMN, SPRING, assert_same, made_up, read


@pytest.mark.parametrize("first_day", [SPRING, AUTUMN])
@pytest.mark.parametrize(
    "write", [writers.cnmc, writers.datadis, writers.datadis_json, writers.ide, writers.f5d, writers.plain_starts]
)
def test_an_incomplete_clock_change_day_is_read_by_its_labels(write, first_day):
    whole = made_up(first_day)
    truth = whole.take(np.delete(np.arange(len(whole.starts)), [24 + 9, 24 + 10]))
    curve = read(write(truth))
    assert_same(curve, truth)
    assert curve.missing_intervals == 2


def test_a_summer_flag_says_which_repeated_hour_is_missing():
    truth = made_up(AUTUMN).take(np.delete(np.arange(73), 25))
    assert_same(read(writers.ide(truth)), truth)


def test_a_day_too_short_to_tell_follows_the_other_clock_change():
    truth = made_up(SPRING, days=212)
    truth = truth.take(~((truth.starts.month == 10) & (truth.starts.day == 27) & truth.starts.hour.isin([1, 2, 23])))
    rows = [[f"{at:%Y-%m-%d}", int(writers._clock_after_change(end)[:2]), wh] for at, end, wh, _ in truth]
    assert_same(read([["fecha", "hora", "Wh"], *rows]), truth)


@pytest.mark.parametrize("placeholder", [0.0, ""])
@pytest.mark.parametrize("position", [2, 23])
def test_a_placeholder_for_the_hour_that_spring_skips_is_dropped(placeholder, position):
    truth = made_up(SPRING)
    table = writers.day_matrix(truth)
    table[2].insert(1 + position, placeholder)
    assert_same(read([row[:25] for row in table]), truth)


def test_a_file_that_ignores_summer_time_keeps_its_energy_and_says_so():
    truth = made_up(SPRING, zone="UTC")
    curve = read(writers.plain_starts(truth))
    assert curve.import_kwh.sum() == pytest.approx(truth.import_wh.sum() / 1000)
    assert "line 29" in curve.warnings[0]
    assert_same(read(writers.plain_starts(truth), timezone="UTC"), truth)


def test_hour_25_on_an_ordinary_day_is_refused():
    table = writers.cnmc(made_up())
    table.insert(25, [*table[24][:2], 25, 0.3, "R"])
    with pytest.raises(InputError, match="line 26: this hour lies beyond"):
        read(table)


def test_midnight_may_close_its_own_date():
    truth = made_up()
    assert_same(read(writers.as_csv(writers.datadis(truth)).replace(b"24:00", b"00:00")), truth)


def test_hour_24_may_carry_the_next_date_and_the_cost_shows_the_unit():
    truth = made_up()
    rows = [f"{end:%Y-%m-%d} , {truth.number(at)}.0 , {wh}.0 , 0.21 , {wh * 0.00021}\n" for at, end, wh, _ in truth]
    assert_same(read("".join(rows)), truth)


def test_datadis_days_may_run_from_zero_or_have_a_spare_midnight():
    truth = made_up()
    table = writers.datadis(truth)
    from_zero = [[*row[:2], f"{int(row[2][:2]) - 1:02d}:00", *row[3:]] for row in table[1:]]
    assert_same(read([table[0], *from_zero]), truth)
    for at in (49, 25, 1):
        table.insert(at, [*table[at][:2], "00:00", *table[at][3:]])
    assert_same(read(table), truth)


def test_labels_that_do_not_show_their_end_are_told_of_and_can_be_set():
    truth = made_up().take(slice(5, 60))
    table = writers.plain_ends_in_watts(truth)
    assert "“Each time marks”" in read(table).warnings[0]
    assert_same(read(table, time_marks="end"), truth)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["Fecha", "Hora"], lambda at: [f"{at:%d.%m.%y}", f"{at:%I:%M %p}"]),
        (["Fecha", "Hora"], lambda at: [f"{at:%m/%d/%Y}", f"{at.hour}.0"]),
        (["Fecha", "Hora"], lambda at: [f"{at:%Y%m%d}", f"{at:%H%M}"]),
        (["Fecha", "Hora"], lambda at: [f"{at:%Y-%m-%d} 00:00:00", f"{at:%H}-{at.hour + 1:02d}"]),
        (["Fecha", "Hora"], lambda at: [45412 + at.day, at.hour / 24]),
        (["Fecha", "Hora"], lambda at: [f"{at:%d/%m/%Y}" if at.hour == 0 else "", at.hour + 1]),
        (["Año", "Mes", "Día", "Hora"], lambda at: [at.year, at.month, at.day, at.hour + 1]),
        (["date", "hour", "minute"], lambda at: [f"{at:%d-%b-%Y}", at.hour, 0]),
        (["timestamp"], lambda at: [int(at.timestamp())]),
        (["time"], lambda at: [round(45412 + at.day + at.hour / 24, 5)]),
        (["Start", "End"], lambda at: [f"{at:%Y-%m-%d %H:%M}", f"{at:%Y-%m-%d %H}:59"]),
        ([""], lambda at: [f"{at:%Y-%m-%d %H:%M:%S}"]),
    ],
)
def test_times_may_be_laid_out_in_many_ways(header, cells):
    truth = made_up()
    assert_same(read([[*header, "Wh"], *([*cells(at), wh] for at, _, wh, _ in truth)]), truth)


def test_a_meter_that_goes_from_hours_to_quarters_is_read_by_the_hour():
    hours, quarters = made_up("2025-09-28"), made_up("2025-10-01", minutes=15)
    for write in (writers.ide, writers.plain_starts):
        curve = read(write(hours) + write(quarters)[1:])
        assert (curve.interval_minutes, curve.missing_intervals) == (60, 0)
        expected_wh = np.r_[hours.import_wh, quarters.import_wh.reshape(-1, 4).sum(axis=1)]
        np.testing.assert_allclose(curve.import_kwh, expected_wh / 1000)


def test_a_portuguese_file_keeps_lisbon_time_unless_told_otherwise():
    truth = made_up(minutes=15, zone="Europe/Lisbon")
    assert_same(read(writers.eredes(truth)), truth)
    assert read(writers.eredes(truth), timezone="Europe/Madrid").starts[0] < truth.starts[0]


def test_export_far_from_noon_suggests_another_zone():
    truth = made_up(days=8, zone="Etc/GMT")
    rows = writers.plain_starts(replace(truth, export_wh=900 * truth.starts.hour.isin([10, 11, 12, 13])))
    assert "2.2 hours away" in read(rows).warnings[0]
    assert read(rows, timezone="UTC").warnings == []
    assert read([[f"{rows[0][0]} UTC", *rows[0][1:]], *rows[1:]]).warnings == []


def test_an_xls_workbook_with_24_00_as_a_time_of_day():
    """The file holds the same made-up curve, written with xlwt."""
    assert_same(read(Path(__file__).with_name("synthetic_two_days.xls").read_bytes()), made_up(AUTUMN, days=2))


def test_stamps_a_minute_short_of_the_hour_end_it():
    truth = made_up()
    assert_same(read([["time", "Wh"], *([f"{at:%Y-%m-%d %H}:59", wh] for at, _, wh, _ in truth)]), truth)


def test_stamps_between_the_hours_lose_no_energy():
    truth = made_up()
    curve = read([["time", "Wh"], *([f"{at:%Y-%m-%d %H}:30", wh] for at, _, wh, _ in truth)])
    assert curve.import_kwh.sum() == pytest.approx(truth.import_wh.sum() / 1000)


def test_a_mistyped_year_is_refused_before_anything_is_filled():
    table = writers.cnmc(made_up())
    table[30][1] = "14/05/2094"
    with pytest.raises(InputError, match="mistyped date"):
        read(table)
