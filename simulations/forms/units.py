"""Units as a form shows them."""

import re

from optimizer.text import _

_WORDS = {"share": "%", "EUR": "€", "day": _("day"), "month": _("month"), "year": _("year"), "years": _("years")}


def unit_label(unit: str) -> str:
    return re.sub(r"[A-Za-z]+", lambda word: str(_WORDS.get(word[0], word[0])), unit)
