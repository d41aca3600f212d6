import numpy as np
import pandas as pd
import pytest

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.tables import mask_supply_codes, read_table
from optimizer.tables.grid import factorized
from optimizer.tables.units import unit_in
from optimizer.tables.zones import utc_offsets


def column(*cells):
    text = "n;time\n" + "".join(f"{at};{cell}\n" for at, cell in enumerate(cells))
    return read_table(InputFile("file", text.encode())).columns[1]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["0,212", "1,234"], [0.212, 1.234]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["845", "1.234"], [845, 1234]),
        (["12.345", "1.234"], [12.345, 1.234]),
        (["845", "1.234", "1.23"], [845, 1.234, 1.23]),
        (["0,5", "0.25"], [0.5, 0.25]),
        (["1 234,5", "−2", "1,5E-3", "3 kWh"], [1234.5, -2, 0.0015, 3]),
        (["N/A", "", "1"], [np.nan, np.nan, 1]),
    ],
)
def test_numbers_take_their_decimal_mark_from_the_column(cells, values):
    np.testing.assert_array_equal(column(*cells).numbers(), values)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-05-14 13:00",
        "2024/5/14 13:00:00",
        "2024-05-14T11:00:00.000Z",
        "2024-05-14 12:00:00+0100",
        "2024-05-14 13:00 CEST",
        "14/05/2024 13:00",
        "14.05.24 13.00",
        "14-05-2024 13h",
        "14/05/2024 13:00-14:00",
        "5/14/2024 1:00 PM",
        "14/5/2024 1:00:00 p. m.",
        "14-may-24 13:00",
        "martes, 14 de mayo de 2024 13:00",
        "May 14, 2024 13:00",
        "20240514:1300",
        "202405141300",
        "45426,54167",
        "1715684400",
        "1715684400000",
    ],
)
def test_one_instant_in_many_spellings(cell):
    assert column(cell).times().instants("Europe/Madrid")[0] == pd.Timestamp("2024-05-14 11:00Z")


@pytest.mark.parametrize(
    "cells",
    [
        ["11/05/2024", "12/05/2024", "13/05/2024"],
        ["05/11/2024", "05/12/2024", "05/13/2024"],
        ["24/05/11", "24/05/12", "24/05/13"],
        ["2024-11-05", "2024-12-05", "13/05/2024"],  # a spreadsheet turned round the dates that it could
    ],
)
def test_the_order_of_day_and_month_follows_from_the_run_of_dates(cells):
    assert list(column(*cells).times().wall) == list(pd.date_range("2024-05-11", periods=3))


def test_a_lone_date_that_reads_either_way_is_asked_about():
    with pytest.raises(InputError, match="line 2") as raised:
        column("01/02/2024").times(key="order")
    assert [choice.value for choice in raised.value.choices] == ["day-first", "month-first"]
    assert column("01/02/2024").times(day_first=True).wall[0].month == 2


@pytest.mark.parametrize("cell", ["29/02/2023", "2024-13-01", "14/05/2024 26:00", "14/05/2024 10:75", "tomorrow"])
def test_a_date_that_does_not_exist_is_refused(cell):
    with pytest.raises(InputError, match=r"line 3: .* is not a date"):
        column("13/05/2024", cell, "15/05/2024").times()


@pytest.mark.parametrize("zone", ["Europe/Madrid", "Atlantic/Canary", "America/Santiago", "Asia/Kolkata"])
def test_clock_times_become_the_instants_that_pandas_made_them_from(zone):
    instants = pd.date_range("2023-01-01", "2024-01-01", freq="30min", tz="UTC", unit="s")
    wall = instants.tz_convert(zone).tz_localize(None)
    assert (utc_offsets(instants.asi8, zone) == wall.asi8 - instants.asi8).all()
    assert (column(*wall.astype(str)).times().instants(zone) == instants).all()
    assert (column(*wall.astype(str)[::-1]).times().instants(zone) == instants[::-1]).all()


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("AS_KWh", "kWh"),
        ("consumptionKWh", "kWh"),
        ("CONSUMOWH", "Wh"),
        ("P [kW]", "kW"),
        ("Potencia (K W)", "kW"),
        ("Energy k W h", "kWh"),
        ("Avg Wattage", "W"),
        ("kVArh", None),
        ("Wind", None),
    ],
)
def test_units_in_names(name, unit):
    assert unit_in(name) == unit


def test_supply_codes_are_masked_however_they_are_typed():
    assert (
        mask_supply_codes("a_ES0021000012345678AB0F_b, es 0021 0000 1234 5678 ab") == "a_ES0021…5678AB_b, es0021…5678ab"
    )


@pytest.mark.parametrize("seed", range(12))
def test_codes_are_those_of_pandas_whatever_the_order(seed):
    random = np.random.default_rng(seed)
    values = np.sort(random.integers(0, 300, 500)).astype(float)
    moved = random.integers(0, len(values), [0, 1, 5, 200][seed % 4])
    values[moved] = random.choice([*values, *[np.nan] * 200 * (seed % 3 == 0)], len(moved))
    assert factorized(values).tolist() == pd.factorize(values, use_na_sentinel=False)[0].tolist()
