import random

import pytest

from optimizer.errors import InputError
from optimizer.text import language, verbatim
from simulations.forms.numbers import read_number, read_numbers, show_number
from simulations.forms.schema import Setting, Shape


def box(unit="", **limits):
    return Setting("box", Shape.NUMBER, verbatim("Box"), unit=unit, **limits)


@pytest.mark.parametrize("code", ["en", "es"])
@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("0,15", 0.15),
        ("0.150", 0.15),
        (",5", 0.5),
        (" 4,6 ", 4.6),
        ("\N{MINUS SIGN}3,7", -3.7),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("12\N{NO-BREAK SPACE}500", 12500),
        ("30°", 30),
        ("1e-3", 0.001),
    ],
)
def test_either_decimal_mark_is_read_in_either_language(code, typed, value):
    with language(code):
        assert read_number(typed, box()) == value


@pytest.mark.parametrize(
    ("code", "typed", "setting", "value"),
    [
        ("es", "3.500", box("kWh"), 3500),
        ("en", "3,500", box("kWh"), 3500),
        ("es", "3,450", box("kW"), 3.45),
        ("es", "3.450", box("kW", highest=1000), 3.45),
        ("es", "1.200", box("€/Wp", highest=20), 1.2),
        ("es", "5.113", box("share"), 0.05113),
        ("en", "2.000", box(whole=True), 2000),
    ],
)
def test_three_digits_after_a_mark_are_settled_by_language_unit_and_range(code, typed, setting, value):
    with language(code):
        assert read_number(typed, setting) == value


def test_a_number_that_could_be_either_is_asked_about():
    with language("es"), pytest.raises(InputError, match="3,35 o 3350"):
        read_number("3.350", box("kW", highest=30_000))


@pytest.mark.parametrize("typed", ["abc", "1,2,3", "nan", "inf", "1e999", "1_000", "--1", "1.2.3", "9" * 500, "%"])
def test_other_text_is_refused(typed):
    with pytest.raises(InputError, match="not a number"):
        read_number(typed, box())


@pytest.mark.parametrize(
    "typed", ["0,2 0,15 1", "0.2, 0.15, 1", "0,2;0,15;1", "0.2,0.15,1", "[0.2, 0.15, 1]", "0,2\n0,15\t1"]
)
def test_a_list_may_be_parted_in_any_usual_way(typed):
    assert read_numbers(typed, box()) == [0.2, 0.15, 1]


@pytest.mark.parametrize("code", ["en", "es"])
@pytest.mark.parametrize("unit", ["", "share", "kWh"])
def test_what_is_shown_reads_back_as_the_same_float(code, unit):
    generator = random.Random(7)
    with language(code):
        for _ in range(500):
            value = round(generator.uniform(-1, 1) * 10 ** generator.randint(-6, 8), generator.choice([0, 2, 3, 17]))
            assert read_number(show_number(value, unit), box(unit)) == value


def test_any_text_gives_numbers_or_our_own_error():
    generator, read = random.Random(11), 0
    for _ in range(3000):
        typed = "".join(generator.choices("0123456789.,; -+eE%٣²\n[", k=generator.randint(1, 9)))
        try:
            read += len(read_numbers(typed, box()))
        except InputError:
            continue
    assert read > 300


def test_a_list_past_its_limit_is_refused():
    with pytest.raises(InputError, match="greatest length is 12"):
        read_numbers("1 " * 13, box(most_items=12))
