"""WAsP's XML, resource grids and weather archives. The layouts follow their manuals; the values are made up."""

import contextlib
import gzip
import math
import random

import numpy as np
import pandas as pd
import pytest

from optimizer.errors import InputError
from optimizer.files import MemoryFiles
from optimizer.notes import Notes
from optimizer.wind.climate_files import read_wind
from optimizer.wind.series_tables import Choices
from optimizer.wind.wasp import AtlasPoint

TIMES = pd.date_range("2024-03-13", periods=200, freq="h")
TENTHS_M_S = np.arange(len(TIMES)) // 2 + 20
DIRECTIONS_DEG = np.tile([90, 180, 180, 270], len(TIMES) // 4)
RECORDS = list(zip(TIMES, TENTHS_M_S, DIRECTIONS_DEG, strict=True))
MEAN_M_S = TENTHS_M_S.mean() / 10
SHARES = [0.1, 0.2, 0.3, 0.4]
MEAN_PER_SCALE = math.gamma(1.5)  # of a Weibull distribution of shape 2


def read(content, height_m=80, roughness_m=None):
    notes = Notes()
    files = MemoryFiles({"wind": content if isinstance(content, bytes) else content.encode()})
    return read_wind("wind", files, Choices(height_m), AtlasPoint(height_m, roughness_m), notes), notes


def share_from(climate, direction_deg):
    return climate.shares[np.abs(climate.directions_deg - direction_deg).argmin()]


def observed():
    bins = '<Bin UpperSpeedBound="4" Frequency="0.25"/><Bin UpperSpeedBound="8" Frequency="0.75"/>'
    sectors = "".join(
        f'<ObservedWind Index="{at + 1}" SectorFrequency="{share}">'
        f"<SpeedFrequencyDistribution>{bins}</SpeedFrequencyDistribution></ObservedWind>"
        for at, share in reversed(list(enumerate(SHARES)))
    )
    site = '<RveaAnemometerSiteDetails HeightAGL="45"/>'
    return f'<RveaObservedMeanWindClimate CountOfSectors="4">{site}{sectors}</RveaObservedMeanWindClimate>'


def generalised():
    def rose(roughness_m, height_m, scale_m_s):
        sectors = "".join(
            f'<WeibullWind Index="{at + 1}" SectorFrequency="{share}" WeibullA="{scale_m_s}" WeibullK="2"/>'
            for at, share in enumerate(SHARES)
        )
        place = f'RoughnessLength="{roughness_m}" ReferenceHeight="{height_m}"'
        return f"<WindAtlasWeibullWindRose {place}>{sectors}</WindAtlasWeibullWindRose>"

    roses = rose(0.03, 50, 7) + rose(0.03, 100, 8) + rose(0.4, 50, 5) + rose(0.4, 100, 6)
    return f"<RveaGeneralisedMeanWindClimate>{roses}</RveaGeneralisedMeanWindClimate>"


def grid(*places):
    lines = [
        f"GridPoint {388782 + 100 * at:10} {550079:9} {12:7}{height_m:5.1f}{scale_m_s:5.2f}{2:6.3f}{300:15}{4:3}"
        + "".join(f"{1000 * share:4.0f}{10 * scale_m_s:4.0f}{200:5}" for share in SHARES)
        for at, (height_m, scale_m_s) in enumerate(places)
    ]
    return "\n".join([f"{len(places)} 1 388782 550079 100", *lines])


def airport(records=RECORDS):
    return "\n".join(
        f"015872287493134{time:%Y%m%d%H%M}7+34028-118296FM-15+0056KCQT V030{deg:03}5N{tenths:04}52200059N0112655N5"
        for time, tenths, deg in records
    )


def lines(header, row):
    rows = (
        row.format(t=time, tenths=tenths, m_s=tenths / 10, mph=tenths / 4.4704, knots=tenths / 5.14444, deg=deg)
        for time, tenths, deg in RECORDS
    )
    return "\n".join(filter(None, [header, *rows]))


def test_an_observed_climate_in_xml():
    resource, _notes = read(observed())
    assert resource.height_m == 45
    assert resource.climate.shares == pytest.approx(SHARES)
    assert resource.climate.mean_speed_m_s == pytest.approx(0.25 * 2 + 0.75 * 6, abs=0.03)


@pytest.mark.parametrize(("height_m", "roughness_m", "scale_m_s"), [(50, 0.03, 7), (100, 0.4, 6)])
def test_a_generalised_climate_in_xml(height_m, roughness_m, scale_m_s):
    climate = read(generalised(), height_m, roughness_m)[0].climate
    assert climate.shares == pytest.approx(SHARES)
    assert climate.mean_speed_m_s == pytest.approx(scale_m_s * MEAN_PER_SCALE, abs=0.03)


def test_a_resource_grid_gives_the_mean_of_its_places_at_the_nearest_height():
    resource, notes = read(grid((100, 7), (100, 10), (30, 4)))
    assert resource.height_m == 100
    assert resource.climate.shares == pytest.approx(SHARES)
    assert resource.climate.mean_speed_m_s == pytest.approx(8.5 * MEAN_PER_SCALE, abs=0.03)
    assert "between 6.2 and 8.9 m/s" in notes.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        airport(),
        gzip.compress(airport().encode()),
        lines(
            '"STATION","DATE","NAME","WND"', '"72287493134","{t:%Y-%m-%dT%H:%M:%S}","A, B","{deg:03},5,N,{tenths:04},5"'
        ),
        lines("", "{t:%Y %m %d %H}   -44   -83 10256 {deg:5} {tenths:5}     4 -9999 -9999"),
        lines("idema,fint,vmax,vv,dv,dmax", "3195,{t},30,{m_s},{deg},10"),
        lines("ob_end_time,mean_wind_dir,mean_wind_speed,mean_wind_speed_q", "{t},{deg},{knots},1"),
        lines("DATE,HourlyDryBulbTemperature,HourlyWindDirection,HourlyWindSpeed", "{t},61,{deg},{mph}"),
        lines("DATE,HourlyDryBulbTemperature,HourlyWindDirection,HourlyWindSpeed", "{t},16.1,{deg},{m_s}"),
        lines("time,wind_direction,wind_speed (source: mast),wind_speed_Source_Code", "{t},{deg},{m_s},343"),
        lines("t,s,d,dr,g", "{t},{m_s},{deg},NW,30"),
        lines("date,parameter,value", "{t},wind_speed,{m_s}\n{t},wind_direction,{deg}"),
        lines(
            "LOCATION,Made up,-,ESP,IWEC,1,40.4,-3.5,1,580\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
            "{t:%Y,%m,%d},12,0,?,9,3,70,95000" + ",0" * 10 + ",{deg},{m_s}" + ",0" * 13,
        ),
    ],
    ids=["isd", "gzip", "isd-csv", "lite", "aemet", "midas", "lcd-mph", "lcd-metric", "ghcnh", "tides", "long", "epw"],
)
def test_a_weather_services_records(content):
    climate = read(content)[0].climate
    assert climate.mean_speed_m_s == pytest.approx(MEAN_M_S, abs=0.03)
    assert share_from(climate, 180) == pytest.approx(0.5)


@pytest.mark.parametrize(
    "points",
    [
        ["North", "NE", "East", "South-East", "South", "Southwest", "West", "NW"],
        ["Norte", "Nordeste", "Este", "Sudeste", "Sur", "Sudoeste", "Oeste", "Noroeste"],
    ],
)
def test_directions_spelt_out_and_speeds_with_their_unit(points):
    rows = (f"{time},{points[at % 8]},{10 + at % 8} mph" for at, time in enumerate(TIMES))
    climate = read("\n".join(["Time,Wind,Wind Speed", *rows]))[0].climate
    assert climate.mean_speeds_m_s == pytest.approx(0.44704 * np.arange(10, 18), abs=0.03)


def test_light_winds_with_no_direction_still_count():
    resource, notes = read(airport([(time, tenths, deg if tenths >= 60 else 999) for time, tenths, deg in RECORDS]))
    assert resource.climate.mean_speed_m_s == pytest.approx(MEAN_M_S, abs=0.03)
    assert share_from(resource.climate, 180) == pytest.approx(0.5, abs=0.11)
    assert any("directions of the others: 80" in warning for warning in notes.warnings)


@pytest.mark.parametrize("text", [observed(), generalised(), grid((100, 7), (100, 9)), airport(RECORDS[:40])], ids=len)
def test_a_damaged_file_gives_a_climate_or_a_message(text):
    chance = random.Random(0)
    for _ in range(80):
        at = chance.randrange(len(text))
        damaged = (
            text[:at] + chance.choice(["", "x", "-1", "0", "nan", "9" * 9, "\n"]) + text[at + chance.randrange(9) :]
        )
        with contextlib.suppress(InputError):
            assert 0 <= read(damaged)[0].climate.mean_speed_m_s <= 25


@pytest.mark.parametrize("separator", ["\t", ","])
def test_a_logger_may_describe_its_sensors_in_hundreds_of_lines(separator):
    sensors = "".join(
        f"Channel:\t{number}\nDescription:\tThies\nHeight:\t{height}\nUnits:\tm/s\nOffset:\t0.2\n\n"
        for number, height in [(1, "60.19"), (2, "20.00"), *((number, "0.00") for number in range(10, 70))]
    )
    header = "Data\nTimestamp\tCh1_Avg_m/s\tCh2_Avg_m/s\tCh3_Avg_deg\tCh4_Avg_V"
    content = lines(sensors + header, "{t}\t{m_s}\t1.5\t{deg}\t12.1").replace("\t", separator)
    resource, _notes = read(content.replace("Ch3_Avg_deg", "Ch3_Vane_Avg_deg"))
    assert (resource.height_m, resource.climate.mean_speed_m_s) == pytest.approx((60.19, MEAN_M_S), abs=0.03)


def test_a_hindcast_in_narrow_columns():
    header = "YEAR  M  D  H   MSLP  W10  W80 W100  D10 D100"
    resource, _notes = read(lines(header, "{t:%Y %m %d %H}  998.3  1.0 {m_s:4.1f} 20.0  10. {deg:3}."))
    assert (resource.height_m, resource.climate.mean_speed_m_s) == pytest.approx((80, MEAN_M_S), abs=0.03)
    assert share_from(resource.climate, 180) == pytest.approx(0.5)


def test_a_stuck_anemometer_is_warned_of():
    _resource, notes = read(lines("time,speed,direction", "{t},0.35,{deg}"))
    assert any("always blows at 0.35 m/s" in warning for warning in notes.warnings)
