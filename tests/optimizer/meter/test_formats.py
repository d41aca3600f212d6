import json
import random

import pytest

from optimizer.errors import InputError
from optimizer.files import FolderFiles
from optimizer.meter import Consumption, preview, read_curve
from tests.optimizer.meter import writers
from tests.optimizer.meter.writers import AUTUMN, DOCUMENTS, MADRID, SPRING, TABLES, assert_same, made_up, read

LAYOUTS = {**TABLES, **DOCUMENTS}
FIELDS = ("readings", "interval_minutes", "first_start", "last_start", "import_kwh", "export_kwh", "missing_intervals")


def zones_of(write):
    return {writers.eredes: ["Europe/Lisbon"], writers.ide_json: [MADRID]}.get(write, [MADRID, "Atlantic/Canary"])


def test_real_files_give_their_independently_summed_totals(shared):
    folder = shared / "data" / "meters"
    for expected in json.loads((folder / "expected.json").read_text("utf-8")):
        found = read_curve([FolderFiles(folder).read(expected["file"])], Consumption(), expected["timezone"]).summary()
        assert {name: found[name] for name in FIELDS} == {name: expected[name] for name in FIELDS}, expected["file"]


@pytest.mark.parametrize("write", LAYOUTS, ids=lambda write: write.__name__)
def test_each_layout_keeps_time_across_clock_changes_and_a_leap_day(write):
    intervals, with_export = LAYOUTS[write]
    for minutes in intervals:
        for first_day in (SPRING, AUTUMN, "2024-02-28"):
            for zone in zones_of(write):
                truth = made_up(first_day, 3, minutes, zone)
                assert_same(read(write(truth), zone=zone), truth, with_export)


def random_file(seed):
    chance = random.Random(seed)
    write = chance.choice(list(LAYOUTS))
    zone = chance.choice(zones_of(write))
    first_day = chance.choice([SPRING, AUTUMN, "2023-03-26", "2021-10-31", "2019-12-31", "2022-05-02", "2025-07-20"])
    truth = made_up(first_day, chance.randint(2, 4), chance.choice(LAYOUTS[write][0]), zone, seed)
    content = write(truth) if write in DOCUMENTS else writers.in_any_dialect(write(truth), chance)
    return content, zone, truth, LAYOUTS[write][1]


@pytest.mark.parametrize("seed", range(150))
def test_a_random_curve_in_a_random_layout_and_dialect_reads_back_equal(seed):
    content, zone, truth, with_export = random_file(seed)
    assert_same(read(content, zone=zone), truth, with_export)


def mutated(content, chance):
    data = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5, 20])):
        at = chance.randrange(min(len(data), chance.choice([200, len(data)])) or 1)
        piece = chance.choice([b"", b"9" * 12, b"e400", b"\xff\x00", *(bytes([sign]) for sign in b'0159-;,.:/"\n<{')])
        data[at : at + chance.choice([0, 1, 1, 1, 8, 60, len(data)])] = piece
    return bytes(data)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(50))
def test_mutated_bytes_give_a_curve_or_our_own_error(seed):
    content, zone, _truth, _with_export = random_file(seed)
    chance = random.Random(seed)
    for _ in range(12):
        try:
            curve = read(mutated(content, chance), zone=zone)
        except InputError as error:
            shown = str(error)
        else:
            assert (curve.starts_s[1:] > curve.starts_s[:-1]).all()
            shown = json.dumps(curve.summary(), allow_nan=False) + str(preview(curve).headline)
        assert writers.CUPS[:18] not in shown
