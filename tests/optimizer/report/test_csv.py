import csv
import io

import numpy as np
import pandas as pd
import pytest

from optimizer.report.csv import write_csv

CLOCK_CHANGE = pd.DataFrame(
    {
        "start": pd.date_range("2023-10-29 00:00", periods=2, freq="h", tz="UTC").tz_convert("Europe/Madrid"),
        "load_kwh": np.array([0.1, 1234.5], dtype="float32"),
        "period": [1, 3],
    },
    index=[7, 8],
)


def test_the_repeated_hour_is_told_apart_by_its_offset():
    assert write_csv(CLOCK_CHANGE) == (
        b"start,load_kwh,period\n2023-10-29T02:00:00+02:00,0.1,1\n2023-10-29T02:00:00+01:00,1234.5,3\n"
    )


def test_excel_gets_a_byte_order_mark_semicolons_decimal_commas_and_local_times():
    assert write_csv(CLOCK_CHANGE, excel=True) == (
        b"\xef\xbb\xbfstart;load_kwh;period\r\n2023-10-29 02:00:00;0,1;1\r\n2023-10-29 02:00:00;1234,5;3\r\n"
    )


def test_a_zone_west_of_greenwich_with_a_half_hour():
    frame = pd.DataFrame({"start": [pd.Timestamp("2023-01-01", tz="America/St_Johns")]})
    assert write_csv(frame) == b"start\n2023-01-01T00:00:00-03:30\n"


@pytest.mark.parametrize("excel", [False, True])
@pytest.mark.parametrize("dtype", ["str", "object", "category"])
def test_text_is_never_a_formula_and_numbers_stay_numbers(excel, dtype):
    names = pd.Series(["=1+1", "+34", "-A1", "@SUM(A1)", " =1", 'añil; "a",\nb'], dtype=dtype)
    written = write_csv(pd.DataFrame({"=name": names, "n": -1}), excel).decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(written), delimiter=";" if excel else ","))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "'+34", "'-A1", "'@SUM(A1)", "' =1", 'añil; "a",\nb']
    assert {row[1] for row in rows[1:]} == {"-1"}


def test_missing_and_infinite_values_are_empty_cells():
    frame = pd.DataFrame({"start": pd.to_datetime([None] * 3, utc=True), "x": [np.nan, np.inf, -1e-12], "name": None})
    assert write_csv(frame) == b"start,x,name\n,,\n,,\n,0.0,\n"


def test_a_table_with_no_rows_keeps_its_header():
    assert write_csv(CLOCK_CHANGE[:0]) == b"start,load_kwh,period\n"
