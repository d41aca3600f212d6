"""Several files at once, supply points, and files that are no curve."""

import bz2
import json
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.meter import Consumption, preview, read_curve
from optimizer.report.plain import render_plain
from tests.optimizer.meter import writers
from tests.optimizer.meter.writers import AUTUMN, CUPS, OTHER_CUPS, as_csv, as_zip, assert_same, cnmc, made_up, read

TRUTH = made_up(AUTUMN, days=4)
OTHER = made_up(AUTUMN, days=4, seed=1)


def test_overlapping_files_of_any_format_and_order_count_each_hour_once():
    parts = [
        cnmc(TRUTH.take(slice(49))),
        writers.ide(TRUTH.take(slice(24, 73))),
        writers.datadis(TRUTH.take(slice(49, None))),
    ]
    for order in permutations(parts):
        curve = read(*order)
        assert_same(curve, TRUTH)
        assert curve.warnings == []


@pytest.mark.parametrize("write", [cnmc, writers.datadis, writers.ide])
def test_two_downloads_pasted_into_one_file_count_once(write):
    assert_same(read(write(TRUTH) + write(TRUTH)), TRUTH)


def test_a_measurement_replaces_an_estimate():
    estimated = [[*row[:4], "E"] for row in cnmc(OTHER)[1:]]
    for order in permutations([[cnmc(TRUTH)[0], *estimated], cnmc(TRUTH)]):
        curve = read(*order)
        assert_same(curve, TRUTH)
        assert not curve.estimated.any()


def test_files_of_one_supply_that_disagree_give_one_answer_in_either_order():
    first, second = read(cnmc(TRUTH), cnmc(OTHER)), read(cnmc(OTHER), cnmc(TRUTH))
    assert first.import_kwh.tolist() == second.import_kwh.tolist()
    assert "different readings" in first.warnings[0]


def test_unnamed_files_that_disagree_are_asked_about():
    files = [writers.plain_starts(TRUTH), writers.plain_starts(OTHER)]
    with pytest.raises(InputError) as raised:
        read(*files)
    assert raised.value.key == "consumption.overlap"
    assert_same(read(*files, overlap="first"), TRUTH)
    assert_same(read(*files, overlap="last"), OTHER)
    np.testing.assert_allclose(read(*files, overlap="add").import_kwh * 1000, TRUTH.import_wh + OTHER.import_wh)


def test_two_meters_in_one_unnamed_table_are_refused():
    with pytest.raises(InputError, match="appears again with another value"):
        read(writers.plain_starts(made_up()) + writers.plain_starts(made_up(seed=1))[1:])


def test_phases_are_added_and_one_given_twice_counts_once():
    phases = {name: made_up(minutes=10, seed=seed) for seed, name in enumerate("ABC")}
    curve = read(*(writers.shelly(phases[name], name) for name in "ABCA"))
    np.testing.assert_allclose(curve.import_kwh * 1000, sum(phase.import_wh for phase in phases.values()))
    np.testing.assert_allclose(curve.export_kwh * 1000, sum(phase.export_wh for phase in phases.values()))


def test_hours_and_quarters_of_the_same_period_give_the_quarters():
    quarters = made_up(AUTUMN, days=4, minutes=15)
    assert_same(read(as_zip(as_csv(writers.ide(TRUTH)), as_csv(writers.ide(quarters)))), quarters)


def test_import_and_export_may_come_in_separate_files():
    rows = writers.plain_offsets(TRUTH)
    assert_same(read([row[::2] for row in rows], [row[:2] for row in rows]), TRUTH, with_export=True)
    with pytest.raises(InputError, match="only exported energy"):
        read([row[::2] for row in rows])


@pytest.mark.parametrize("files", [[cnmc(TRUTH), cnmc(OTHER, OTHER_CUPS)], [cnmc(TRUTH) + cnmc(OTHER, OTHER_CUPS)[1:]]])
def test_two_supply_points_are_asked_about_without_showing_their_codes(files):
    with pytest.raises(InputError) as raised:
        read(*files)
    choices = [(choice.value, str(choice.label)) for choice in raised.value.choices]
    assert choices == [("5678AB", "ES0021…5678AB"), ("4321CD", "ES0031…4321CD")]
    assert raised.value.key == "consumption.supply_point"
    for answer in ("4321CD", "4321cd0F", "ES0031…4321CD", OTHER_CUPS):
        assert_same(read(*files, supply_point=answer), OTHER)


def test_supply_points_that_end_alike_can_be_told_apart():
    files = [cnmc(TRUTH), cnmc(OTHER, CUPS.replace("0021", "0022"))]
    with pytest.raises(InputError) as raised:
        read(*files)
    assert_same(read(*files, supply_point=raised.value.choices[1].value), OTHER)


def test_a_code_with_and_without_its_ending_is_one_supply():
    assert_same(read(cnmc(TRUTH.take(slice(24))), cnmc(TRUTH.take(slice(24, None)), CUPS[:20])), TRUTH)


def test_the_supply_code_is_masked_wherever_the_curve_is_shown():
    rows = cnmc(TRUTH)
    curve = read_curve([InputFile(f"{CUPS}_Horario.csv", as_csv(rows + rows[5:6]))], Consumption(), "Europe/Madrid")
    shown = render_plain(preview(curve)) + repr(curve) + json.dumps(curve.summary())
    assert "ES0021…5678AB_Horario.csv" in shown
    assert CUPS[6:14] not in shown


def test_what_else_an_archive_or_workbook_holds_is_left_out_and_named():
    nested = as_zip(b"%PDF-1.7", as_zip(bz2.compress(as_csv(writers.f5d(TRUTH)))), b"Gracias por su descarga.\nAdios")
    curve = read(nested)
    assert_same(curve, TRUTH)
    assert "0.dat is a PDF" in curve.warnings[0]
    assert_same(read(writers.as_xlsx([["Mes", "kWh"], ["2024-10", 3.5]], cnmc(TRUTH))), TRUTH)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7\n...", "is a PDF"),
        (b"", "is empty"),
        (b"[]", "is empty"),
        (as_zip(), "is empty"),
        (b"CUPS;Fecha;Hora;Consumo_kWh\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "not a table"),
        (b"Fecha;Consumo kWh\n" + b"".join(b"%02d/05/2024;7,%d\n" % (day, day) for day in range(1, 30)), "daily"),
        (b"time,kWh\n" + b"".join(b"2024-05-%02dT22:00:00Z,7.%d\n" % (day, day % 3) for day in range(1, 30)), "daily"),
        (b"Fecha;kWh\n01/01/2024;300\n01/02/2024;280\n01/03/2024;250\n", "monthly"),
        (json.dumps([{"CUPS": CUPS, "Fecha": f"2024/0{at}", "Valle": "1,5"} for at in (1, 2)]).encode(), "monthly"),
    ],
)
def test_a_file_that_is_no_curve_is_told_where_to_find_one(content, cause):
    with pytest.raises(InputError, match=f"{cause}.*datadis.es.*i-de.es") as raised:
        read(cnmc(TRUTH), content)
    assert raised.value.key == "consumption.files"


@pytest.mark.parametrize("netted_hours", [slice(48), slice(24, None)])
def test_a_billed_file_of_net_use_does_not_net_the_other_files_export_twice(netted_hours):
    both = TRUTH.take(slice(73))
    billed = replace(TRUTH, import_wh=np.maximum(TRUTH.import_wh - TRUTH.export_wh, 0)).take(netted_hours)
    curve = read(cnmc(billed), writers.ide(both))
    np.testing.assert_allclose(curve.import_kwh[:73], both.import_wh / 1000)
    np.testing.assert_allclose(curve.export_kwh[:73], both.export_wh / 1000)
    assert curve.warnings == []


def test_missing_phases_are_told_of():
    truth = made_up(minutes=10, days=1)
    assert "only these phases: A, C" in read(writers.shelly(truth, "C"), writers.shelly(truth, "A")).warnings[0]
    assert read(*(writers.shelly(truth, phase) for phase in "ABC")).warnings == []


@pytest.mark.parametrize(
    "record",
    [
        "<r><fecha>{1}</fecha><hora>{2}</hora><consumo_kWh>{3}</consumo_kWh></r>",
        '<r fecha="{1}" hora="{2}" kWh="{3}"/>',
    ],
)
def test_xml_records_are_a_table(record):
    records = "".join(record.format(*row) for row in cnmc(TRUTH)[1:])
    assert_same(read(f'<?xml version="1.0"?><file xmlns="urn:x"><curve>{records}</curve></file>'), TRUTH)
