"""Every column of numbers is used, asked about or named, whatever it is called."""

import random

import numpy as np
import pytest

from optimizer.errors import InputError, InvalidStudy
from tests.optimizer.meter.portals import home
from tests.optimizer.meter.writers import assert_same, read

HOME = home(60, days=8)
TIMES = HOME.starts.strftime("%Y-%m-%d %H:%M").tolist()
IMPORT, EXPORT, USE, PV = (wh / 1000 for wh in (HOME.import_wh, HOME.export_wh, HOME.use_wh, HOME.pv_wh))
OWN = (HOME.pv_wh - HOME.export_wh) / 1000
IS_DAY = (HOME.starts.hour >= 7) & (HOME.starts.hour < 22)


def table(columns, times=TIMES):
    values = (np.asarray(column).tolist() for column in columns.values())
    return [["time", *columns], *map(list, zip(times, *values, strict=True))]


def says(texts, words):
    return any(words in str(text) for text in texts)


@pytest.mark.parametrize(
    "columns",
    [
        {"खपत (kWh)": IMPORT, "निर्यात (kWh)": EXPORT},
        {"ขาย (kWh)": EXPORT, "ผลิต (kWh)": PV, "ซื้อ (kWh)": IMPORT},
        {"Consumption (kWh)": IMPORT, "Generation (kWh)": EXPORT},
        {"Export (kWh)": IMPORT, "Import (kWh)": EXPORT},
        {"Grid (kWh)": EXPORT - IMPORT},
    ],
)
def test_exports_are_told_by_their_hours_with_a_warning(columns):
    curve = read(table(columns))
    assert_same(curve, HOME, with_export=True)
    assert says(curve.warnings, "exported energy")


@pytest.mark.parametrize(
    "columns",
    [
        {"Consumo kWh": USE, "Autoconsumo kWh": OWN, "Excedente kWh": EXPORT},
        {"Verbrauch kWh": USE, "Erzeugung kWh": PV, "Einspeisung kWh": EXPORT},
        {"Load kWh": USE, "PV kWh": PV, "Purchased kWh": IMPORT},
        {"Consumption kWh": USE, "Self Consumption kWh": OWN, "System Production kWh": PV},
        {"A+ [kWh]": IMPORT, "A- [kWh]": EXPORT},
        {"Energija A+ (kWh)": IMPORT, "Energija A- (kWh)": EXPORT, "Q- Oddana (kWh)": EXPORT // 3},
        {"Κατανάλωση (kWh)": IMPORT, "Έγχυση (kWh)": EXPORT},
        {"売電 (kWh)": EXPORT, "買電 (kWh)": IMPORT},
        {"光伏发电量(kWh)": PV, "用电量(kWh)": USE, "购电量(kWh)": IMPORT, "上网电量(kWh)": EXPORT},
        {"Purchasing (kWh)": -IMPORT, "Feed-in (kWh)": EXPORT},
        {"AI kWh": IMPORT, "AE kWh": EXPORT},
        {"PacToUser kWh": IMPORT, "PacToGrid kWh": EXPORT, "Load kWh": USE, "PV kWh": PV},
        {"Grid kWh": IMPORT - EXPORT, "Purchasing kWh": IMPORT, "Feed-in kWh": EXPORT},
        {"1.8.1 kWh": IMPORT * IS_DAY, "1.8.2 kWh": IMPORT * ~IS_DAY, "2.8.0 kWh": EXPORT},
        {"Consumo llum kWh": IMPORT * IS_DAY, "Consumo fosc kWh": IMPORT * ~IS_DAY, "Vertido kWh": EXPORT},
        {"Grid to Home kWh": IMPORT / 4, "Grid to Battery kWh": IMPORT * 0.75, "PV to Grid kWh": EXPORT},
    ],
)
def test_the_import_and_the_export_follow_from_the_balance(columns):
    curve = read(table(columns))
    assert_same(curve, HOME, with_export=True)
    assert not curve.warnings


def test_a_whole_use_draws_nothing_while_the_home_exports():
    rows = table({"Consumo kWh": USE, "Excedente kWh": EXPORT})
    curve = read(rows)
    is_clear = (EXPORT > 0) | (PV == 0)
    np.testing.assert_allclose(curve.import_kwh[is_clear], IMPORT[is_clear])
    np.testing.assert_allclose(curve.import_kwh[~is_clear], USE[~is_clear])
    np.testing.assert_allclose(curve.export_kwh, EXPORT)
    (warning,) = curve.warnings
    assert "too much in weak sun" in str(warning)
    np.testing.assert_allclose(read(rows, column="Consumo kWh").import_kwh, USE)
    assert not read(rows, export_column="none").warnings


def test_a_meter_that_exports_the_whole_output_keeps_its_import():
    curve = read(table({"Consumo kWh": USE, "Excedente kWh": PV}))
    np.testing.assert_allclose(curve.import_kwh, USE)
    assert says(curve.warnings, "may be the home's whole use")


def test_the_panels_output_is_not_taken_for_export():
    curve = read(table({"load_kwh": USE, "pv_kwh": PV}))
    assert curve.export_kwh is None
    assert says(curve.warnings, "pv_kwh")


def test_a_second_file_with_the_same_headings_holds_the_exports():
    assert_same(read(table({"Määrä kWh": EXPORT}), table({"Määrä kWh": IMPORT})), HOME, with_export=True)


def test_a_total_is_preferred_to_its_parts_and_a_copy_is_no_rival():
    curve = read(
        table({"Oven kWh": IMPORT / 4, "All kWh": IMPORT, "Again Wh": HOME.import_wh, "Rest kWh": IMPORT * 0.75})
    )
    assert_same(curve, HOME)


def test_rows_of_two_meters_are_asked_about_with_their_sum():
    rows = [["time", "Meter", "kWh"]]
    rows += [
        [time, meter, kwh]
        for meter, values in ((1, USE), (2, IMPORT))
        for time, kwh in zip(TIMES, values.tolist(), strict=True)
    ]
    with pytest.raises(InputError) as raised:
        read(rows)
    assert [choice.value for choice in raised.value.choices] == ["Meter 1", "Meter 2", "Meter 1 + Meter 2"]
    np.testing.assert_allclose(read(rows, column="Meter 1 + Meter 2").import_kwh, USE + IMPORT)


def test_each_register_has_its_own_unit():
    rows = [["time", "Register", "Value", "Unit"]]
    for time, wh, kwh in zip(TIMES, HOME.import_wh.tolist(), EXPORT.tolist(), strict=True):
        rows += [[time, "Import", wh, "Wh"], [time, "Export", kwh, "kWh"], [time, "Q1", 7, "kVArh"]]
    assert_same(read(rows), HOME, with_export=True)


def test_all_that_is_unclear_is_asked_at_once():
    times = [f"01/02/2024 {hour:02d}:00" for hour in range(24)]
    rows = table({"north": HOME.use_wh[:24], "south": HOME.use_wh[24:48]}, times)
    with pytest.raises(InvalidStudy) as raised:
        read(rows)
    answers = {each.key.removeprefix("consumption."): each.choices[0].value for each in raised.value.problems}
    assert answers == {"date_order": "day-first", "column": "north", "unit": "Wh"}
    np.testing.assert_allclose(read(rows, **answers).import_kwh, USE[:24])


def test_a_question_that_only_one_answer_raises_waits_for_that_answer():
    with pytest.raises(InputError) as raised:
        read(table({"Consumo norte": HOME.use_wh, "Consumo sur (kWh)": IMPORT}))
    assert not isinstance(raised.value, InvalidStudy)


NAMES = {
    "import": ["Import", "Consumo", "Netzbezug", "Afname", "Usage", "Value", "Κατανάλωση", "x", "Energy", "Grid"],
    "export": ["Export", "Excedente", "Einspeisung", "Generation", "Έγχυση", "y", "Received", "Energy 2", "Solar"],
}
EXTRAS = {
    "Meter": lambda chance: np.full(len(USE), chance.choice([1, 540000000000001])),
    "n": lambda chance: np.arange(len(USE)),
    "Temperature": lambda chance: 15 + 4 * PV,
    "Cost": lambda chance: IMPORT * 0.2,
    "Reactive (kVArh)": lambda chance: USE / 3,
    "Production (kWh)": lambda chance: PV,
    "Consumption total (kWh)": lambda chance: USE,
    "Heat pump (kWh)": lambda chance: np.roll(USE, chance.randrange(50)) / 2,
    "zzz": lambda chance: chance.choice([USE, PV, OWN, IMPORT * 0]),
    "Status": lambda chance: ["OK"] * len(USE),
}


@pytest.mark.parametrize("seed", range(150))
def test_renamed_reordered_and_added_columns_give_the_same_curve_or_a_message(seed):
    chance = random.Random(seed)
    drawn, sent = (f"{chance.choice(NAMES[side])} (kWh)" for side in NAMES)
    columns = [(drawn, IMPORT), (sent, EXPORT)]
    columns += [(name, EXTRAS[name](chance)) for name in chance.sample(list(EXTRAS), chance.randrange(4))]
    order = chance.sample(range(len(columns) + 1), len(columns) + 1)
    rows = [[row[at] for at in order] for row in table(dict(columns))]
    try:
        curve = read(rows)
    except InputError as error:
        offered = [choice.value for choice in error.choices]
        assert drawn in offered or sent in offered
        return
    for name, found, expected in ((drawn, curve.import_kwh, IMPORT), (sent, curve.export_kwh, EXPORT)):
        assert (found is not None and np.allclose(found, expected)) or says(curve.warnings, name)


@pytest.mark.parametrize(
    "columns",
    [
        {"Tarifa": ["2.0TD con excedentes"] * len(USE), "kWh": USE},
        {"Smart meter": USE},
        {"Dodávka (kWh)": USE},
        {"Charge (kW)": USE},
        {"Energy received (kWh)": USE},
        {"Kostal consumption (kWh)": USE},
        {"Customer": [12345678] * len(USE), "Wartość [kWh/kvar]": USE},
        {"Mains_A (kWhs)": USE / 4, "Mains_B (kWhs)": USE * 0.75, "Mains_C (kWhs)": ["No CT"] * len(USE)},
    ],
)
def test_a_misleading_word_does_not_hide_the_consumption(columns):
    np.testing.assert_allclose(read(table(columns)).import_kwh, USE)


def test_a_code_is_never_taken_for_energy():
    with pytest.raises(InputError, match="which column"):
        read([["Unit: kWh"], *table({"Customer": [7] * len(USE), "Cost": USE})])


def test_a_unit_that_changes_along_the_file():
    is_late = np.arange(len(USE)) >= 100
    rows = table({"Value": np.where(is_late, USE, HOME.use_wh), "Unit": np.where(is_late, "kWh", "Wh")})
    np.testing.assert_allclose(read(rows).import_kwh, USE)
    pasted = table({"Consumo Wh": HOME.use_wh[:100]}, TIMES[:100]) + table({"Consumo kWh": USE[100:]}, TIMES[100:])
    np.testing.assert_allclose(read(pasted).import_kwh, USE)


def test_a_tariff_zone_is_no_time_zone():
    assert_same(read(table({"Zona": [1] * len(USE), "kWh": IMPORT})), HOME)


OTHER = USE[::-1]


@pytest.mark.parametrize("word", ["Buy", "Sell", "Red", "House", "Volume", "Mains", "Household size"])
@pytest.mark.parametrize("name", ["Consumo", "Energy (kWh)"])
def test_a_loose_word_with_no_unit_yields_to_a_plain_name_and_is_named(name, word):
    curve = read(table({word: OTHER, name: USE}))
    np.testing.assert_allclose(curve.import_kwh, USE)
    assert curve.export_kwh is None
    assert says(curve.warnings, word)


@pytest.mark.parametrize(
    "columns",
    [
        {"Load": USE, "Buy": IMPORT, "Sell": EXPORT},
        {"Consumption kWh": IMPORT, "Delivered kWh": EXPORT},
        {"Grid kWh": IMPORT - EXPORT, "Einspeisung kWh": EXPORT},
        {"Consumo kWh": USE, "Energía de red kWh": EXPORT - IMPORT, "Energía de compra kWh": IMPORT, "x kWh": EXPORT},
        {"Load kWh": USE, "PV kWh": PV, "Hálózat kWh": IMPORT - EXPORT},
        {"Load kWh": USE + OTHER, "PV kWh": PV, "Battery kWh": OTHER, "Meter kWh": EXPORT - IMPORT},
    ],
)
def test_the_grid_is_told_by_its_values(columns):
    assert_same(read(table(columns)), HOME, with_export=True)


@pytest.mark.parametrize("name", ["EV charging kWh", "Consumo (kWh) 100%"])
def test_a_lone_column_of_energy_is_read(name):
    np.testing.assert_allclose(read(table({name: USE})).import_kwh, USE)


def test_export_is_positive_though_a_battery_covers_most_nights():
    drawn = IMPORT * (HOME.starts.day % 3 == 0)
    curve = read(table({"Grid kWh": EXPORT - drawn}))
    np.testing.assert_allclose(curve.import_kwh, drawn)
    np.testing.assert_allclose(curve.export_kwh, EXPORT)


def test_a_signed_flow_and_its_balance_leave_no_doubt_about_other_columns():
    curve = read(table({"Production kWh": PV, "Consumption kWh": USE, "Grid kWh": EXPORT - IMPORT}))
    assert not says(curve.warnings, "not used")


def test_two_registers_under_one_label_are_offered_with_their_sum():
    rows = [["Usage Type", "kWh", "From"]]
    for time, general, heater, exported in zip(TIMES, IMPORT.tolist(), OTHER.tolist(), EXPORT.tolist(), strict=True):
        rows += [["Consumption", general, time], ["Consumption", heater, time], ["Feed In", exported, time]]
    with pytest.raises(InputError) as raised:
        read(rows)
    curve = read(rows, column=raised.value.choices[2].value)
    np.testing.assert_allclose(curve.import_kwh, IMPORT + OTHER)
    np.testing.assert_allclose(curve.export_kwh, EXPORT)


def test_a_stated_energy_is_preferred_to_a_power_with_no_unit():
    curve = read(table({"grid_import_power": HOME.import_wh * 1.1, "import_kwh": IMPORT}))
    assert_same(curve, HOME)


def test_a_rating_in_kw_is_no_rival_to_a_power_with_no_unit():
    assert_same(read(table({"power": IMPORT, "transformer_kW": np.full(len(TIMES), 22.5)})), HOME)


@pytest.mark.parametrize(
    ("plain", "rivals"),
    [
        ("Import kWh", ["Bezug kWh"]),
        ("AE_kWh", ["Delivered kWh", "Bought kWh"]),
        ("Consumo kWh", ["Verbrauch kWh"]),
        ("Consumo kWh", ["Bezug kWh", "Afname kWh"]),
    ],
)
def test_of_rival_imports_the_plainest_is_read_and_the_others_are_named(plain, rivals):
    rows = table({rival: np.roll(OTHER, at) for at, rival in enumerate(rivals)} | {plain: USE})
    curve = read(rows)
    np.testing.assert_allclose(curve.import_kwh, USE)
    (warning,) = curve.warnings
    assert all(words in str(warning) for words in (*rivals, "consumption.column"))
    np.testing.assert_allclose(read(rows, column=rivals[0]).import_kwh, OTHER)


def test_of_rival_exports_the_plainest_is_read_and_the_other_is_named():
    curve = read(table({"Import kWh": IMPORT, "Einspeisung kWh": EXPORT / 2, "Export kWh": EXPORT}))
    assert_same(curve, HOME, with_export=True)
    (warning,) = curve.warnings
    assert "Einspeisung kWh" in str(warning)
    assert "consumption.export_column" in str(warning)


@pytest.mark.parametrize("name", ["Yield kWh", "Consumo a red kWh", "Energy to home kWh", "Direct consumption kWh"])
@pytest.mark.parametrize("beside", [{}, {"Export kWh": EXPORT}])
def test_a_careless_name_that_counts_at_night_is_the_consumption(name, beside):
    curve = read(table({name: IMPORT} | beside))
    np.testing.assert_allclose(curve.import_kwh, IMPORT)
    assert says(curve.warnings, "despite its name")


@pytest.mark.parametrize("columns", [{"Yield kWh": PV}, {"Yield kWh": PV + 0.001}, {"Einspeisung kWh": EXPORT}])
def test_sunshine_alone_is_never_the_consumption(columns):
    with pytest.raises(InputError) as raised:
        read(table(columns))
    assert raised.value.key == "consumption.column"


@pytest.mark.parametrize("name", ["Generación kWh", "Solar kWh", "Παραγωγή kWh"])
def test_the_whole_output_beside_the_import_is_left_out_and_named(name):
    curve = read(table({"Consumo kWh": IMPORT, name: PV}))
    assert curve.export_kwh is None
    assert says(curve.warnings, f"{name} of")


def test_an_export_called_generation_may_overlap_the_import_as_clouds_pass():
    is_overcast = HOME.starts.day % 2 == 0
    both_ways = np.where(~is_overcast & (EXPORT > 0), 0.01, 0)
    drawn = np.where(is_overcast, USE + 0.3, IMPORT + both_ways)
    sent = np.where(is_overcast, 0, EXPORT + both_ways)
    np.testing.assert_allclose(read(table({"Consumo kWh": drawn, "Generación kWh": sent})).export_kwh, sent)
