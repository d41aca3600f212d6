import contextlib
import json
import random

import numpy as np
import pandas as pd
import pytest
import yaml

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.wind import atmosphere
from optimizer.wind.curve_files import read_power_curve

POINTS = [(3, 0), (4, 70), (8, 700), (14, 2000), (25, 2000)]


def read(content, **options):
    notes = Notes()
    data = content if isinstance(content, bytes) else content.encode()
    return read_power_curve(InputFile("curve", data), notes, **options), notes


def table(header, row):
    return "\n".join([header, *(row(speed, power) for speed, power in POINTS)])


@pytest.mark.parametrize("name", ["plain", "mph", "kmh", "with-cp", "cut-out-step", "watts-no-unit"])
def test_one_turbine_in_six_files(shared, name):
    curve, notes = read((shared / f"cases/power-curves/curve-{name}.csv").read_bytes())
    assert curve.expected_kw(np.array([2, 8, 14.5, 19.9, 26])) == pytest.approx([0, 700, 2000, 2000, 0], rel=1e-3)
    assert not notes.warnings
    assert any("read in W" in text for text in notes.assumptions) == (name == "watts-no-unit")


@pytest.mark.parametrize(
    "content",
    [
        table("", lambda v, p: f"{v},{p}"),
        table("a,b", lambda v, p: f"{v},{p}"),
        table("Power (W);Speed (m/s)", lambda v, p: f"{p * 1000};{v}"),
        table("potencia,viento", lambda v, p: f"{p},{v}"),
        table("v,P (MW),ct", lambda v, p: f"{v},{p / 1000},0.8"),
        table("Rotor speed (rpm),Wind speed (knots),Power [kW]", lambda v, p: f"12,{v / 0.514444},{p}"),
        table("wind_speed,value", lambda v, p: f"{v},{p * 1000}"),
        table("speed,Cp,power", lambda v, p: f"{v},0.4,{p}"),
    ],
)
def test_usual_spellings_and_units(content):
    curve, notes = read(content)
    assert (curve.cut_in_m_s, curve.rated_m_s, curve.cut_out_m_s, curve.rated_kw) == pytest.approx((3, 14, 25, 2000))
    assert curve.expected_kw(np.array([6.0])) == pytest.approx(385)
    assert not notes.warnings


def test_of_several_powers_the_one_for_standard_air_is_taken_and_the_others_are_named():
    curve, notes = read(table("speed,1.10 kg/m3 (kW),1.225 kg/m3 (kW)", lambda v, p: f"{v},{0.9 * p},{p}"))
    assert curve.rated_kw == 2000
    assert "not used: 1.10 kg/m3 (kW)" in notes.warnings[0]


def test_thrust_is_the_coefficient_and_never_the_force():
    curve, _notes = read(
        table("speed,kW,Thrust [kN],Ct [-]", lambda v, p: f"{v},{p},{20 * v},{'' if v == 8 else 3 / v}")
    )
    assert curve.thrust_coefficient == pytest.approx([1, 0.75, 0.75 + 0.4 * (3 / 14 - 0.75), 3 / 14, 3 / 25])
    assert read(table("speed,kW,Thrust [kN]", lambda v, p: f"{v},{p},{20 * v}"))[0].thrust_coefficient is None


def test_steps_at_cut_in_and_cut_out_stay_steps():
    curve, notes = read("speed,kW\n0,0\n3,0\n3,20\n12,2000\n25,2000\n25,0\n30,0\n")
    speeds = [2.99, 3, 25, 25.01]
    assert np.interp(speeds, curve.speed_m_s, curve.power_kw) == pytest.approx([0, 20, 2000, 0])
    assert (curve.cut_in_m_s, notes.warnings) == (3, [])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("speed,kW\n3,0\n8,600\n8,800\n12,2000\n", "their mean is used"),
        ("speed,kW\n3,0\n6,-999\n8,700\n12,2000\n", "lack of a speed or a power: 1"),
        ("speed,power\n3,0\n8,0.7\n12,2\n", "states no unit"),
        ("speed,kW\n7,0\n8,700\n31,2000\n44,2000\n", "km/h, knots or mph"),
    ],
)
def test_what_is_doubtful_is_read_with_a_warning(content, words):
    curve, notes = read(content)
    assert words in notes.warnings[0]
    assert curve.expected_kw(np.array([8.0])) in (700, 0.7)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("speed,power_kw\n3,0\n4,100\n", "not a power curve"),
        ("speed,power_kw\n3,0\n4,0\n5,0\n6,0\n", "not a power curve"),
        ("speed,power_kw\n3,0\n4,90\n6,3OO\n8,700\n12,2000\n", "line 4"),
        ("speed\n3\n4\n5\n6\n", "two columns"),
        (table("speed,Power coefficient", lambda v, p: f"{v},0.4"), "two columns"),
        (table("speed,kW", lambda v, p: f"{3.6 * v},{p}"), "km/h, knots or mph"),
    ],
)
def test_what_is_no_power_curve_is_refused(content, words):
    with pytest.raises(InputError, match=words) as refusal:
        read(content, key="power_curve", min_points=4)
    assert refusal.value.key == "power_curve"


def test_the_air_follows_the_standard_atmosphere():
    # The ISA's table: 1.2250 kg/m³ at sea level and 15 °C; 79,495 Pa and 1.0065 kg/m³ at 2,000 m and 2 °C.
    assert atmosphere.air_density_kg_m3(15.0, atmosphere.standard_pressure_pa(0)) == pytest.approx(1.225, abs=1e-4)
    assert atmosphere.standard_pressure_pa(2000) == pytest.approx(79_495, rel=1e-4)
    assert atmosphere.air_density_kg_m3(2.0, 79_495) == pytest.approx(1.0065, abs=1e-4)
    assert atmosphere.density_factor(1.225 * 0.729) == pytest.approx(0.9)
    assert atmosphere.shear_factor(40.0, 10, 0.5) == pytest.approx(2)


def wtg(*tables):
    def points(factor):
        return "".join(
            f'<DataPoint WindSpeed="{v}" PowerOutput="{1000 * factor * p}" ThrustCoEfficient="{3 / v}"/>'
            for v, p in [*POINTS, (30, 2000)]
        )

    body = "".join(
        f'<PerformanceTable AirDensity="{density}"><StartStopStrategy LowSpeedCutIn="3" HighSpeedCutOut="25"/>'
        f"<DataTable>{points(factor)}</DataTable></PerformanceTable>"
        for density, factor in tables
    )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><WindTurbineGenerator RotorDiameter="80">{body}</WindTurbineGenerator>'
    )


SPEEDS = [speed for speed, _power in POINTS]
THRUSTS = [3 / speed for speed in SPEEDS]
POWERS_KW = [power for _speed, power in POINTS]
COEFFICIENTS = [1000 * power / (0.5 * 1.225 * np.pi * 40**2 * speed**3) / 0.95 for speed, power in POINTS]
WINDIO_THRUST = {"Ct_curve": {"Ct_wind_speeds": SPEEDS, "Ct_values": THRUSTS}}
FLORIS_3 = {
    "generator_efficiency": 0.95,
    "power_thrust_table": {"wind_speed": SPEEDS, "power": COEFFICIENTS, "thrust": THRUSTS},
}


def as_yaml(**turbine):
    return yaml.safe_dump({"rotor_diameter": 80, **turbine})


TURBINE_FILES = {
    "wtg": wtg((1.0, 0.8), (1.225, 1), (1.225, 0.5)),
    "floris 4": as_yaml(power_thrust_table={"wind_speed": SPEEDS, "power": POWERS_KW, "thrust_coefficient": THRUSTS}),
    "floris 3": as_yaml(**FLORIS_3),
    "floris 2": json.dumps({"turbine": {"properties": {"rotor_diameter": 80, **FLORIS_3}}}, indent="\t"),
    "windio powers": as_yaml(
        performance={"power_curve": {"power_wind_speeds": SPEEDS, "power_values": [1000 * p for p in POWERS_KW]}}
        | WINDIO_THRUST
    ),
    "windio coefficients": as_yaml(
        performance={"Cp_curve": {"Cp_wind_speeds": SPEEDS, "Cp_values": COEFFICIENTS}, "generator_efficiency": 0.95}
        | WINDIO_THRUST
    ),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", TURBINE_FILES)
def test_one_turbine_in_each_programs_format(name, encoding):
    curve, notes = read(TURBINE_FILES[name].replace("\n", "\r\n").encode(encoding))
    assert curve.speed_m_s == pytest.approx(SPEEDS)
    assert curve.power_kw == pytest.approx(POWERS_KW)
    assert curve.thrust_coefficient == pytest.approx(THRUSTS)
    assert (curve.diameter_m, notes.warnings) == (80, [])


def test_a_curve_for_thin_air_is_brought_to_standard_air():
    curve, _notes = read(wtg((1.225 * 0.9**3, 1)))
    assert curve.expected_kw(np.array([0.9 * 8])) == pytest.approx(700)


def test_a_windio_rating_makes_the_cubic_curve_of_iea37():
    speeds = {"cutin_wind_speed": 4, "rated_wind_speed": 11, "cutout_wind_speed": 25}
    curve, _notes = read(as_yaml(performance={"rated_power": 1e7, **speeds, **WINDIO_THRUST}))
    assert curve.expected_kw(np.array([3, 7.5, 24, 26])) == pytest.approx([0, 1250, 10_000, 0], rel=1e-4)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (wtg((1.225, 1))[:-30], "cut short or damaged"),
        (wtg(), "no whole table"),
        (as_yaml(power_thrust_table={"power_thrust_data_file": "waves.csv"}), "in waves.csv"),
        ("turbines: !include turbine.yaml", "defines 0 FLORIS or windIO turbines"),
        ("performance:\n  a: [1,\n", "not valid YAML"),
        ("performance:\n  a: &a [*a]\n", "too long or too deeply nested"),
    ],
    ids=range(6),
)
def test_a_damaged_turbine_file_is_refused_with_its_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_units_in_a_preamble_count():
    curve, _notes = read(
        "Speed unit: km/h\nPower unit: MW\n" + table("speed,power", lambda v, p: f"{3.6 * v},{p / 1000}")
    )
    assert (curve.rated_m_s, curve.rated_kw) == pytest.approx((14, 2000))


@pytest.mark.parametrize("seed", range(40))
def test_renamed_reordered_and_added_columns_give_the_same_curve_or_a_message(seed):
    chance = random.Random(seed)
    columns = {
        chance.choice(["Wind speed (m/s)", "v", "Velocidad", "Windgeschwindigkeit", "x"]): SPEEDS,
        chance.choice(["Power (kW)", "P", "Potencia", "Leistung", "y"]): POWERS_KW,
    }
    for name in chance.sample(
        ["Cp", "Rotor speed", "Noise (dB)", "Mode 1 (kW)", "Thrust (kN)", "z"], chance.randint(0, 3)
    ):
        columns[name] = [chance.uniform(0, 100) for _speed in SPEEDS]
    content = pd.DataFrame(columns)[chance.sample(list(columns), len(columns))].to_csv(index=False)
    with contextlib.suppress(InputError):
        curve, notes = read(content)
        assert notes.warnings or (curve.speed_m_s.tolist(), curve.power_kw.tolist()) == (SPEEDS, POWERS_KW)


@pytest.mark.parametrize(("labels", "factor"), [(("", ""), 1), (("Wind speed (m/s);", "Power (MW);"), 0.001)])
def test_a_curve_may_run_across_the_page(labels, factor):
    speeds = np.arange(3, 26)
    power_kw = np.interp(speeds, *zip(*POINTS, strict=True))
    rows = (
        label + ";".join(f"{value:g}" for value in row)
        for label, row in zip(labels, (speeds, power_kw * factor), strict=True)
    )
    curve, notes = read("\n".join(rows))
    assert curve.expected_kw(np.array([4, 8, 20])) == pytest.approx([70, 700, 2000])
    assert not notes.warnings


def test_atlites_lists_are_in_megawatts():
    speeds, powers_kw = zip(*POINTS, strict=True)
    curve, _notes = read(yaml.dump({"HUB_HEIGHT": 80, "V": list(speeds), "POW": [kw / 1000 for kw in powers_kw]}))
    assert curve.expected_kw(np.array([8, 20])) == pytest.approx([700, 2000])
    with pytest.raises(InputError, match="no whole table"):
        read("V: [3, 4, 8]\nPOW: [0, 0.07]")


def test_a_pow_file_lists_the_power_at_each_whole_speed():
    powers_kw = np.interp(np.arange(1, 31), *zip(*POINTS, strict=True), right=0)
    lines = ["Made-up 80m 2mw", 80, 4, 25, 4, *powers_kw.round(3), " a remark"]
    curve, _notes = read("\r\n".join(f'"{line}"' for line in lines))
    assert curve.expected_kw(np.array([4, 8, 25, 26])) == pytest.approx([70, 700, 2000, 0])
    assert curve.diameter_m == 80


@pytest.mark.parametrize(
    ("title", "per_kw", "rated_kw"),
    [("V90 2.0 MW", 0.001, 2000), ("Rated 2000 kW", 0.001, 2000), ("Small 2 kW", 1, 2), ("Small 2 kW", 0.001, 2)],
)
def test_the_rating_in_a_title_tells_the_unit_of_the_powers(title, per_kw, rated_kw):
    curve, notes = read(f"{title}\n" + table("speed,power", lambda v, p: f"{v},{p * per_kw}"))
    assert curve.rated_kw == pytest.approx(rated_kw)
    assert not notes.warnings


def test_windfarmers_turbine_has_elements_for_attributes():
    points = "".join(
        f"<DataPoint><WindSpeed>{speed}</WindSpeed><PowerOutput>{1000 * kw}</PowerOutput></DataPoint>"
        for speed, kw in POINTS
    )
    facts = "<AirDensity>1.225</AirDensity><StartStopStrategy><HighSpeedCutOut>20</HighSpeedCutOut></StartStopStrategy>"
    curve, _notes = read(
        "<WindTurbineGenerator><RotorDiameter>80</RotorDiameter><PerformanceTable>"
        f"<PowerCurveInfo>{facts}</PowerCurveInfo>{points}</PerformanceTable></WindTurbineGenerator>"
    )
    assert curve.expected_kw(np.array([8, 20, 21])) == pytest.approx([700, 2000, 0])
    assert curve.diameter_m == 80


def test_a_library_of_turbines_is_refused_with_a_fix_that_works():
    speeds = np.arange(0, 25.5, 0.5)
    watts = ",".join(map(str, 1000 * np.interp(speeds, *zip(*POINTS, strict=True))))
    rows = ["turbine_type," + ",".join(map(str, speeds)), *(f"Model/{letter},{watts}" for letter in "ABCDEFG")]
    with pytest.raises(InputError, match="curves of several turbines, such as Model/A"):
        read("\n".join(rows))
    assert read("\n".join(rows[:2]))[0].expected_kw(np.array([8, 20])) == pytest.approx([700, 2000])
