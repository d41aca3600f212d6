import json
from datetime import date, datetime

import numpy as np
import pytest

from optimizer.text import Text, _, format_number, language, verbatim


def test_figures_and_dates_follow_the_language():
    text = Text("{sum:,.2f} {share:.0%} {day:MMMM}", {"sum": 1234.5, "share": 0.25, "day": date(2025, 3, 1)})
    assert str(text) == "1,234.50 25\u00a0% March"
    with language("es-ES"):
        assert str(text) == "1.234,50 25\u00a0% marzo"
        assert str(_("Enter a number.")) == "Introduce un número."


def test_a_figure_that_rounds_to_zero_has_no_sign():
    assert [format_number(-0.004, spec) for spec in (".2f", ".3f")] == ["0.00", "-0.004"]


def test_what_a_user_typed_is_neither_translated_nor_formatted():
    with language("es"):
        assert str(verbatim("Enter a number.")) == "Enter a number."
        assert str(Text("{name}!", {"name": verbatim("{name.__class__}")})) == "{name.__class__}!"


@pytest.mark.parametrize("code", ["en", "es"])
def test_a_text_reads_the_same_after_storage(code):
    when = datetime.fromisoformat("2025-10-26T02:00+01:00")
    text = Text(
        "{a} {b:.1f} {c} {d}", {"a": np.int64(3), "b": np.float32(2.5), "c": when, "d": [_("Name"), when.date()]}
    )
    with language(code):
        assert str(Text.from_stored(json.loads(json.dumps(text.to_stored())))) == str(text)
