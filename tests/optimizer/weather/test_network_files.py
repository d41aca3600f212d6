"""Files of weather networks that have no headings. The values are made up, and pvlib reads the same files."""

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.weather.formats import read_record

TIMES = pd.date_range("2023-01-01 00:05", periods=280, freq="5min")
GHI = np.maximum(900 * np.cos((TIMES.hour + TIMES.minute / 60 - 12) / 4), 0).to_numpy().round()
AIR_C = np.linspace(12, 28, len(TIMES)).round(1)
WIND_M_S = np.linspace(6, 1, len(TIMES)).round(1)
ROWS = list(zip(TIMES, GHI, AIR_C, WIND_M_S, strict=True))
PVLIB_NAMES = {"ghi": "ghi", "dni": "dni", "dhi": "dhi", "temperature": "temp_air", "wind": "wind_speed"}


def noaa_line(time, values):
    when = f" {time.year} {time.day_of_year:3} {time.month:2} {time.day:2} {time.hour:2} {time.minute:2}"
    return f"{when} {time.hour + time.minute / 60:6.3f}  45.00" + "".join(f" {value:7.1f} 0" for value in values)


def surfrad():
    lines = (
        noaa_line(time, [ghi, ghi / 5, ghi * 0.8, ghi / 4, *[300] * 11, air, 50, wind, 270, 900])
        for time, ghi, air, wind in ROWS
    )
    return "\n".join([" Somewhere", "   37.70  105.92 2317 m version 1", *lines])


def solrad():
    lines = (noaa_line(time, [ghi, ghi * 0.8, ghi / 4, 20, 43]) + "     0.100" * 4 for time, ghi, _air, _wind in ROWS)
    return "\n".join([" Somewhere", "   35.04 -106.62 1617 -7  version 1", *lines])


def uscrn():
    return "\n".join(
        f"53131 {time:%Y%m%d %H%M} {time - pd.Timedelta(hours=7):%Y%m%d %H%M}      3 -111.17   32.24 {air:7.1f}     0.0"
        f" {ghi:6.0f} 0     4.4 C 0    90 0 -99.000 -9999.0    24 0 {wind:6.2f} 0"
        for time, ghi, air, wind in ROWS
    )


def oregon():
    lines = (
        f"{time.day_of_year}\t{time.hour * 100 + time.minute}\t{ghi}\t12\t{ghi * 0.8:.0f}\t12\t{air}\t12\t{wind}\t12"
        for time, ghi, air, wind in ROWS
    )
    return "\n".join(["94255\t2023\t1000\t0\t2010\t0\t9300\t0\t9210\t0", *lines])


def record_of(text):
    return read_record(InputFile("weather", text.encode()), Notes())


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # in pvlib
@pytest.mark.parametrize(
    ("write", "peer", "quantities"),
    [
        (surfrad, lambda path: iotools.read_surfrad(path)[0], "ghi dni dhi temperature wind"),
        (solrad, lambda path: iotools.read_solrad(path)[0], "ghi dni dhi"),
        (uscrn, iotools.read_crn, "ghi temperature wind"),
        (
            oregon,
            lambda path: iotools.read_srml(path).rename(columns=lambda name: name[:-2]),
            "ghi dni temperature wind",
        ),
    ],
)
def test_the_columns_are_those_that_pvlib_reads(write, peer, quantities, tmp_path):
    (tmp_path / "weather.dat").write_text(write() + "\n")
    theirs = peer(str(tmp_path / "weather.dat"))
    record = record_of(write())
    assert set(record.values) == set(quantities.split())
    for quantity, values in record.values.items():
        assert values == pytest.approx(theirs[PVLIB_NAMES[quantity]].to_numpy())
    assert (record.stamps_s % 86400).tolist() == (TIMES.hour * 3600 + TIMES.minute * 60).tolist()


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "\t\tTemp\tHi\tWind\tHi\tSolar\tHi Solar\nDate\tTime\tOut\tTemp\tSpeed\tSpeed\tRad.\tRad.",
            "{t:%Y-%m-%d}\t{t:%H:%M}\t{air}\t40\t{wind}\t20\t{ghi}\t1100",
        ),
        (
            "location,X,X,X\nlat,47.5,47.5,47.5\nlon,7.5,7.5,7.5\nunit,°C,W/m²,km/h\naggregation,None,None,None\n"
            "timestamp,X Temperature [2 m elevation corrected],X Shortwave Radiation,X Wind Speed [10 m]",
            "{t:%Y%m%dT%H%M},{air},{ghi},{km_h}",
        ),
        (
            "station,date,parameter,value,unit",
            "7,{t},Global radiation,{ghi},W/m2\n7,{t},Air temperature,{air},°C\n7,{t},Wind speed,{km_h},km/h",
        ),
        ("일시,지면온도(°C),기온(°C),풍속(m/s),일사(W/m2)", "{t},50,{air},{wind},{ghi}"),
        ("Date/Time,LWD [W/m**2],SWD [W/m**2],T2 [°C],FF [m/s]", "{t},300,{ghi},{air},{wind}"),
        ("time,temperature,wind speed,solar radiation", "{t},{air} °C,{km_h} km/h,{ghi} w/m²"),
    ],
    ids=["Davis", "meteoblue", "a row a variable", "Korea", "PANGAEA", "units in cells"],
)
def test_headings_and_units_count_wherever_a_station_puts_them(header, row):
    rows = (row.format(t=time, ghi=ghi, air=air, wind=wind, km_h=3.6 * wind) for time, ghi, air, wind in ROWS)
    values = record_of("\n".join([header, *rows])).values
    assert (values["ghi"], values["temperature"], values["wind"]) == tuple(map(pytest.approx, (GHI, AIR_C, WIND_M_S)))


def test_the_light_beside_simulated_output_is_on_the_modules():
    rows = (f"{time},{ghi / 1100},{ghi / 1400},{ghi / 3000}" for time, ghi, _air, _wind in ROWS)
    with pytest.raises(InputError, match="tilted plane"):
        record_of("\n".join(["time,electricity,irradiance_direct,irradiance_diffuse", *rows]))


@pytest.mark.parametrize("slip", ["Global\N{NO-BREAK SPACE}radiation", "<b>Global radiation</b>"])
def test_a_slip_in_one_rows_variable_does_not_replace_the_others(slip):
    rows = "".join(f"{time},Global radiation,{ghi}\n{time},Temperature,{air}\n" for time, ghi, air, _wind in ROWS[:150])
    record = record_of("date,parameter,value\n" + rows.replace("Global radiation", slip, 1))
    assert record.values["ghi"][1:] == pytest.approx(GHI[1:150])
