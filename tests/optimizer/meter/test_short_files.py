"""Files of a few rows or one day, which show little of their own conventions."""

import json

import numpy as np
import pytest

from optimizer.errors import InputError
from tests.optimizer.meter import writers
from tests.optimizer.meter.writers import CUPS, assert_same, made_up, read

PORTALS = [writers.cnmc, writers.ide, writers.datadis, writers.datadis_json, writers.endesa, writers.f5d, writers.p1d]


@pytest.mark.parametrize("hours", [[0, 13, 23], [9, 10, 11], [0, 2]])
@pytest.mark.parametrize("write", PORTALS)
def test_scattered_hours_of_a_portal_keep_their_times(write, hours):
    truth = made_up("2024-05-14", 1).take(hours)
    curve = read(write(truth))
    assert_same(curve, truth)
    assert curve.warnings == []


def test_scattered_quarters_are_not_taken_for_hours():
    truth = made_up("2024-05-14", 1, minutes=15).take([0, 55, 95])
    assert_same(read(writers.ide(truth)), truth)


def test_a_few_slots_of_the_web_json_are_hours_and_twelve_are_months():
    def document(values):
        return json.dumps({"fechaPeriodo": "01-01-201700:00:00", "y": {"data": [values]}})

    curve = read(document([{"valor": "212.00"}, None, {"valor": "341.00"}]))
    assert (curve.import_kwh.tolist(), curve.missing_intervals) == ([0.212, 0.341], 1)
    with pytest.raises(InputError, match="monthly or other totals"):
        read(document([{"valor": "212000.00"}] * 12))


@pytest.mark.parametrize("zone", [writers.MADRID, "Atlantic/Canary", "Europe/Lisbon"])
@pytest.mark.parametrize("first_day", ["2024-03-31", "2024-10-27"])
@pytest.mark.parametrize("days", [1, 2])
def test_a_file_may_begin_on_the_day_of_a_clock_change(zone, first_day, days):
    truth = made_up(first_day, days, zone=zone)
    tables = [
        [["time", "Wh"], *([f"{end:%Y-%m-%d %H:%M}", wh] for _, end, wh, _ in truth)],
        [["Fecha", "Hora", "Wh"], *([f"{at:%d/%m/%Y}", truth.number(at) - 1, wh] for at, _, wh, _ in truth)],
        [
            ["cups", "fecha", "hora", "consumo_kWh"],
            *([CUPS, f"{at:%Y/%m/%d}", f"{truth.number(at):02d}:00", wh / 1000] for at, _, wh, _ in truth),
        ],
    ]
    for table in tables:
        curve = read(table, timezone=zone)
        assert_same(curve, truth)
        assert curve.warnings == []


@pytest.mark.parametrize("header", [["Fecha", "Hora", "kWh"], ["Data", "Hora", "AE_kWh"]])
def test_one_day_under_a_spanish_or_catalan_header_has_the_day_first_and_says_so(header):
    truth = made_up("2024-05-03", 1)
    curve = read([header, *(["03/05/2024", at.hour + 1, wh / 1000] for at, _, wh, _ in truth)])
    assert_same(curve, truth)
    assert any("day before the month" in each for each in curve.assumptions)


def test_one_day_may_close_with_hour_24_on_the_next_date():
    truth = made_up(days=1)
    rows = [[f"{end:%Y-%m-%d}", end.hour or 24, wh] for _, end, wh, _ in truth]
    assert_same(read([["Fecha", "Hora", "Wh"], *rows]), truth)


def test_a_mistyped_hour_does_not_turn_a_day_into_half_hours():
    rows = writers.cnmc(made_up(days=1))
    rows[-1][2] = 26
    with pytest.raises(InputError, match="line 25: this hour lies beyond"):
        read(rows)


@pytest.mark.parametrize("hour", [0, 24, "24:00"])
def test_daily_totals_with_a_column_of_hours_are_no_curve(hour):
    rows = [[CUPS, f"{day}/05/2024", hour, 8 + day / 10] for day in range(1, 31)]
    with pytest.raises(InputError, match="holds daily"):
        read([["CUPS", "Fecha", "Hora", "Consumo_kWh"], *rows])


def test_two_supplies_of_two_rows_each_are_not_mixed():
    truth = made_up().take(np.arange(2))
    with pytest.raises(InputError, match="2 supply points"):
        read(writers.cnmc(truth, cups="HOUSE") + writers.cnmc(truth, cups="GARAGE")[1:])


def test_a_download_with_its_title_rows_and_no_readings_says_what_is_needed():
    rows = writers.endesa(made_up(days=1))
    header_at = next(at for at, row in enumerate(rows) if row[:1] == ["Fecha"])
    with pytest.raises(InputError, match="What is needed"):
        read(rows[: header_at + 1])
