"""The headings of public SCADA exports, over made-up values: every column that should be read is, and no other."""

import pandas as pd
import pytest

from optimizer.errors import InputError, InvalidStudy
from optimizer.files import MemoryFiles
from optimizer.notes import Notes
from optimizer.studies.wind_performance.scada import read_scada
from optimizer.studies.wind_performance.study import WindPerformanceStudy
from tests.optimizer.studies.wind_performance.test_reading import read

# Each heading ends in the field that it holds, if it is one of ours.
EXPORTS = {
    "Siemens WPS, Hill of Towie": "TimeStamp=time|StationId=turbine|wtc_ActPower_mean=power|wtc_ActPower_stddev|"
    "wtc_PowerRef_endvalue|wtc_PrWindSp_mean|wtc_SeWindSp_mean|wtc_AcWindSp_mean=speed|wtc_AcWindSp_stddev|"
    "wtc_NacelPos_mean|wtc_GenRpm_mean|wtc_PitcPosA_mean=pitch|wtc_AmbieTmp_mean=temperature|wtc_Gen1U1Tm_mean|"
    "wtc_ActualWindDirection_mean=direction",
    "Siemens WPS, Anholt": "TimeStamp=time|StationName=turbine|wtc_ActPower_mean=power|wtc_AcWindSp_mean=speed|"
    "wtc_PowerRef_endvalue|wtc_ActPower_stddev",
    "Enercon": "DateTime=time|Error|WEC: ava. windspeed=speed|WEC: max. windspeed|WEC: min. windspeed|"
    "WEC: ava. Rotation|WEC: ava. Power=power|WEC: Operating Hours|WEC: Production kWh|WEC: Production minutes|"
    "WEC: ava. available P from wind|Front bearing temp.|Nacelle temp.",
    "Kaggle, wind power forecasting": "Date=time|ActivePower=power|AmbientTemperatue=temperature|"
    "BearingShaftTemperature|Blade1PitchAngle=pitch|Blade2PitchAngle|GeneratorRPM|HubTemperature|NacellePosition|"
    "ReactivePower|RotorRPM|TurbineStatus|WTG=turbine|WindDirection=direction|WindSpeed=speed",
    "Korean, in groups": "Date/Time=time|WTG. Name=turbine|WTG. Serial|Energy Production - Active Energy Production "
    "[KWh]|Generator - Average Winding Temp. [℃]|Grid - Active Power [kW]=power|Grid - Reactive Power [kVAr]|"
    "Hydraulic System Pressure [bar]|Nacelle - Outdoor Temp [℃]=temperature|Nacelle - Nacelle Position [deg]|"
    "Nacelle - Wind Direction [deg]=direction|Nacelle - Wind Speed [m/s]=speed|Rotor - Rotor Speed [rpm]|"
    "Rotor - Pitch 1 Angle [deg]=pitch",
    "IEC 61400-25, OpenOA": "time=time|asset_id=turbine|WTUR_W=power|WMET_HorWdSpd=speed|WMET_HorWdDir=direction|"
    "WMET_HorWdDirRel|WTUR_TurSt|WROT_BlPthAngVal=pitch|WMET_EnvTmp=temperature|WTUR_SupWh",
    "La Haute Borne": "Wind_turbine_name=turbine|Date_time=time|Ba_avg=pitch|P_avg=power|Ws_avg=speed|Va_avg|"
    "Ot_avg=temperature|Ya_avg|Wa_avg=direction",
    "Meridian Way": "DateTime=time|TurbineID=turbine|Velocity_ms=speed|Yaw_deg=direction|Power_kW=power",
    "Panhandle": "TimeStamp=time|SCADA_WTG_Name=turbine|wtc_ActPower_mean=power|wtc_AcWindSp_mean=speed|"
    "wtc_NacelPos_mean=direction",
    "Prairie Star": "Date=time|Yaw=direction|ActivePower=power|WindSpeed=speed",
    "Enercon SCADA Remote": "Anlage=turbine|Zeit=time|Wind Ø [m/s]=speed|Wind max. [m/s]|Leistung Verfügb. Wind Ø [kW]|"
    "Leistung Ø [kW]=power|Temp. Nacelle outside 1 [°C]=temperature",
    "IEC 61400-25, Fuhrländer": "date_time=time|wgdc_sdv_TriGri_PwrAt|wgdc_avg_TriGri_PwrAt=power|"
    "wgdc_avg_TriGri_PwrReact|wgen_avg_Spd|wnac_avg_Wdir1=direction|wnac_avg_WSpd1=speed|wnac_avg_ExlTmp=temperature",
    "Two meters that agree": "timestamp=time|active_power_by_converter=power|active_power_raw=power|"
    "wind_speed_turbulence|wind_speed_raw=speed",
    "Finnish, told by units": "Aika=time|Teho [kW]=power|Tuuli [m/s]=speed|Loisteho [kvar]",
    "Numbered": "WindNumber=turbine|Time=time|WindSpeed=speed|Power=power|RotorSpeed",
    "Plain": "timestamp=time|wind_speed=speed|wind_direction=direction|air_temperature=temperature|nacelle_direction|"
    "active_power=power|pitch_angle=pitch",
}
FIELDS = {
    "speed": "wind_speed_ms",
    "power": "power_kw",
    "direction": "wind_direction_deg",
    "temperature": "temperature_c",
    "pitch": "pitch_deg",
}


@pytest.mark.parametrize("export", EXPORTS)
def test_public_headings_are_read_with_no_option(records, export):
    day = records[:144].assign(pitch_deg=1.25, turbine="7")
    sources = FIELDS | {"time": "time_utc", "turbine": "turbine"}
    roles = dict([*entry.split("="), ""][:2] for entry in EXPORTS[export].split("|"))
    other = day["wind_speed_ms"] + 0.77
    found = read(pd.DataFrame({heading: day[sources[role]] if role else other for heading, role in roles.items()}))
    for role in set(roles.values()) & set(FIELDS):
        assert list(found[FIELDS[role]]) == pytest.approx(list(day[FIELDS[role]])), role
    assert found["turbine"][0] == ("7" if "turbine" in roles.values() else "T1")


@pytest.mark.parametrize("power", ["Grid Production Power Avg.", "Total Active power"])
def test_vestas_turbines_side_by_side_with_numbered_columns(records, power):
    day = records[:144]
    signals = {
        "Ambient WindSpeed Avg.": day["wind_speed_ms"],
        "Ambient Temp. Avg.": day["temperature_c"],
        power: day["power_kw"],
        "Grid Production Frequency Avg.": 50.0,
        "Ambient Airdensity AirDensityAvg Avg": 1.2,
    }
    pairs = [(f"TB0{number}_{name}", values + number / 8) for name, values in signals.items() for number in (1, 2)]
    columns = {f"{name} ({place})": values for place, (name, values) in enumerate(pairs, 1)}
    found = read(pd.DataFrame({"PCTimeStamp": day["time_utc"], **columns}))
    assert list(found["turbine"].unique()) == ["TB01", "TB02"]
    fields = ["wind_speed_ms", "temperature_c", "power_kw"]
    assert found[fields][144:].to_numpy() == pytest.approx(day[fields].to_numpy() + 0.25)
    assert found["air_density_kg_m3"][144] == 1.45


def test_a_turkish_turbine_with_spaces_in_its_dates(records):
    table = records[["time_utc", "power_kw", "wind_speed_ms", "pressure_pa", "wind_direction_deg"]]
    header = "Date/Time,LV ActivePower (kW),Wind Speed (m/s),Theoretical_Power_Curve (KWh),Wind Direction (°)\n"
    found = read((header + table.to_csv(index=False, header=False, date_format="%d %m %Y %H:%M")).encode())
    assert list(found["time"].dt.tz_localize(None)) == list(records["time_utc"])
    assert found["power_kw"].equals(records["power_kw"])


def test_the_column_that_tells_apart_rows_of_one_time_names_the_turbine(records):
    day = records[["time_utc", "wind_speed_ms", "power_kw"]][:144]
    found = read(pd.concat([day.assign(code=3, Plant=1), day.assign(code=3, Plant=2, power_kw=day["power_kw"] + 5)]))
    totals_kw = found.groupby("turbine", observed=True)["power_kw"].sum()
    assert dict(totals_kw) == pytest.approx({"1": day["power_kw"].sum(), "2": day["power_kw"].sum() + 5 * 144})


def test_numbered_sensors_of_one_turbine_are_not_taken_for_turbines(records):
    speeds_m_s, powers_kw = records["wind_speed_ms"], records["power_kw"]
    sensors = {
        "wind_speed_3": speeds_m_s,
        "wind_speed_4": speeds_m_s + 2,
        "power_29": powers_kw,
        "power_30": powers_kw / 2,
    }
    with pytest.raises(InvalidStudy) as asked:
        read(pd.DataFrame({"time": records["time_utc"], **sensors}))
    choices = [[choice.value for choice in question.choices] for question in asked.value.problems]
    assert choices == [["wind_speed_3", "wind_speed_4"], ["power_29", "power_30"]]


def test_a_speed_that_the_power_follows_better_is_read_in_place_of_a_forecast(records):
    table = records[["time_utc", "power_kw"]].assign(WINDSPEED=records["wind_speed_ms"][::-1].to_numpy())
    files = MemoryFiles({"T1.csv": table.assign(**{"A.WS": records["wind_speed_ms"]}).to_csv(index=False).encode()})
    notes = Notes()
    found = read_scada(WindPerformanceStudy(scada=["T1.csv"]), files, notes)
    assert found["wind_speed_ms"].to_numpy() == pytest.approx(records["wind_speed_ms"].to_numpy())
    assert any("were not used: WINDSPEED" in warning for warning in notes.warnings)
    chosen = read_scada(WindPerformanceStudy(scada=["T1.csv"], columns={"wind_speed": "WINDSPEED"}), files, Notes())
    assert chosen["wind_speed_ms"].to_numpy() == pytest.approx(table["WINDSPEED"].to_numpy())


@pytest.mark.parametrize("parts", [{"Year": "%Y", "Month": "%m", "Day": "%d"}, {"Date": "%Y-%m-%d"}])
def test_times_may_be_in_columns_of_numbers(records, parts):
    times = pd.DatetimeIndex(records["time_utc"])
    columns = {name: times.strftime(spelling) for name, spelling in (parts | {"Hour": "%H", "Minute": "%M"}).items()}
    table = records[["wind_speed_ms", "power_kw"]].assign(**columns)
    files = MemoryFiles({"T1.csv": table.to_csv(index=False).encode()})
    found = read_scada(WindPerformanceStudy(scada=["T1.csv"], timezone="UTC"), files, Notes())
    assert list(found["time"].dt.tz_localize(None)) == list(times.tz_localize(None))
    assert found["power_kw"].to_numpy() == pytest.approx(records["power_kw"].to_numpy())


@pytest.mark.parametrize(("heading", "per_kw"), [("WTUR_W_avg", 1), ("WTUR_W", 1), ("WTUR_W_avg (MW)", 0.001)])
def test_the_w_of_the_standard_name_is_no_unit(records, heading, per_kw):
    table = records[["time_utc", "wind_speed_ms"]].assign(**{heading: records["power_kw"] * per_kw})
    files = MemoryFiles({"T1.csv": table.to_csv(index=False).encode()})
    found = read_scada(WindPerformanceStudy(scada=["T1.csv"]), files, Notes())
    assert found["power_kw"].to_numpy() == pytest.approx(records["power_kw"].to_numpy())


def test_a_heading_above_a_column_of_words_is_not_believed(records):
    table = records[["time_utc", "power_kw"]].assign(**{"Wind Speed": "OP", "Min": records["wind_speed_ms"]})
    files = MemoryFiles({"T1.csv": table.to_csv(index=False).encode()})
    with pytest.raises(InputError, match="recognised as the wind speed") as asked:
        read_scada(WindPerformanceStudy(scada=["T1.csv"]), files, Notes())
    assert "Min" in [choice.value for choice in asked.value.choices]
