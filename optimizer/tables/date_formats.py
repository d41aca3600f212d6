"""The ways a date or a time of day is written.

Cells that differ only in their digits share a *shape*, such as `00/00/0000 0:00`. A column has few shapes, so each is
matched once and the digits of all its cells are then read together.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from optimizer.arrays import Floats, Integers
from optimizer.tables.words import simplify
from optimizer.tables.zone_names import ABBREVIATION_HOURS

FIELDS = ("year", "month", "day", "first", "second", "clock_s", "offset_s")
"""`first` and `second` are a day and a month whose order the cell does not show."""
YEARLESS_TIME = re.compile(r"\s*(\d\d?)[-/.](\d\d?)\.?\s+(\d\d?):([0-5]\d)(?::00)?\s*")
"""Such as `14/05 13:00`, whose hour is not to be taken for a year."""

_ZEROS = str.maketrans("123456789\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}", "000000000  ")
_LONGEST_CELL = 70
_MAX_SHAPES = 2000  # names of weekdays and months give a few hundred
_MONTHS = (
    *("jan ene gen", "feb fev", "mar mrz mrt maa", "apr abr avr", "may mai mag mei maj", "jun juin giu"),
    *("jul juil lug", "aug ago aou", "sep set", "oct out okt ott", "nov", "dec dic dez des"),
)
_MONTH_NUMBERS = {name: at + 1 for at, names in enumerate(_MONTHS) for name in names.split()}
_ZONE_NAMES = "|".join(sorted(ABBREVIATION_HOURS, key=len, reverse=True))

_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )?"
_GAP = r"(?:[-/ 年月]|\. ?)"
_DATES = (
    rf"(?P<year>0000){_GAP}(?P<month>00?){_GAP}(?P<day>00?)[.日]?",
    rf"(?P<first>00?){_GAP}(?P<second>00?){_GAP}(?P<year>0000|00)\.?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<day>00?)(?:st|nd|rd|th)?(?: de |[-/. ]|\. )?{_NAME}(?: del? |[-/ ]|, )?(?P<year>0000|00)",
    rf"{_NAME} (?P<day>00?)(?:st|nd|rd|th)?,? (?P<year>0000)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_BEFORE_CLOCK = r"(?:,? +|[T_:-]| - | (?:a las|at|à|um|klo|kl\.?) )"
_CLOCK = (
    r"(?P<hour>00?)(?:(?:[:hu]|\.(?=[0.]+ ?[ap]\.? ?m))(?P<minute>00)(?:[:.](?P<seconds>00)(?:[.,]0+)?)?"
    r"|(?= ?[ap]\.? ?m| ?h))"
    r"(?:\s?(?P<half>[ap])\.?\s?m\.?| ?h| uhr| uur)?"
)
_COMPACT_CLOCK = r"(?P<hour>00?)(?:\.?(?P<minute>00)(?:\.?(?P<seconds>00))?)?"
_UNTIL = r"(?P<until> *(?:[-–~～〜]|a|to|bis|tot|à) *(?:[-/.0]{8,10}[ T])?00?(?::00){0,2}(?: ?h| ?[ap]\.?m\.?)?)?"
_ZONE = rf" ?(?P<zone>{_ZONE_NAMES})?(?:(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?(?P<summer> ?dst)?"
_ASIDE = r"(?: ?[(\[][^)\]]*[)\]])?"
_ZONE_AFTER_OFFSET = rf"(?(sign)(?: (?:{_ZONE_NAMES}))?)"  # as in `+0200 CEST`
_REGION = r"(?: [a-z]+(?:/[a-z_]+){1,2})?"  # as in `Europe/Madrid`, which `stated_zone` reads
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        *(rf"{date} (?P<hour>00?):(?P<minute>00)(?P<until>-00?:00)" for date in _DATES[:2]),  # not an offset from UTC
        *(f"{_WEEKDAY}{date}" for date in _DATES),
        *(f"{_WEEKDAY}{date}{_BEFORE_CLOCK}{_CLOCK}{_ZONE}{_ZONE_AFTER_OFFSET}{_REGION}{_ASIDE}" for date in _DATES),
        *(f"{_WEEKDAY}{date}(?:,? +|[T_:]| klo | kl\\.? ){_COMPACT_CLOCK}{_ZONE}" for date in _DATES[:3]),
        *(f"{_WEEKDAY}{date},? +{_CLOCK}{_UNTIL}{_ASIDE}" for date in _DATES),
        *(f"{date},? +(?P<hour>00?)(?P<until> ?[-–] ?00? ?h)" for date in _DATES[:2]),
        *(f"{_CLOCK},? +{date}" for date in (*_DATES[:2], *_DATES[3:])),
        rf"{_WEEKDAY}{_NAME} +(?P<day>00?) {_CLOCK}{_ZONE} (?P<year>0000)",
        rf"{_DATES[0]}T{_CLOCK}{_ZONE}(?P<until>/0000-00-00T[0:.]+(?:z|[-+][0:]+)?)",
        r"(?P<year>0000)(?P<month>00)(?P<day>00)(?P<hour>00):?(?P<minute>00)(?P<seconds>00)?",
        f"(?:de )?{_CLOCK}{_UNTIL}",
        r"(?P<hour>00):?(?P<minute>00) ?(?P<zone>utc|gmt|z)",
        r"(?:de )?(?P<hour>00?)(?P<until> ?(?:-|–|a) ?00? ?h?)",
    )
]


def shape_of(cell: str) -> str:
    return cell[: _LONGEST_CELL + 1].translate(_ZEROS)


@lru_cache(maxsize=4096)
def match_shape(shape: str) -> re.Match[str] | None:
    if len(shape) <= _LONGEST_CELL and "0" in shape and not YEARLESS_TIME.fullmatch(shape):
        for pattern in _PATTERNS:
            found = pattern.fullmatch(shape)
            if found and ("name" not in pattern.groupindex or _month_number(found["name"])):
                return found
    return None


def _month_number(name: str) -> int:
    """From 1, or 0 for a word that is no month."""
    letters = simplify(name)
    return _MONTH_NUMBERS.get(letters[:4]) or _MONTH_NUMBERS.get(letters[:3], 0)


def is_summer_time(cell: str) -> bool:
    return cell[-3:].lower() == "dst"


def is_range(cell: str) -> bool:
    """Whether the cell is a span such as `13:00-14:00`, which is read as its start."""
    found = match_shape(shape_of(cell))
    return bool(found and found.groupdict().get("until"))


def read_fields(cells: Sequence[str]) -> dict[str, Floats]:
    """Each of `FIELDS` for each cell, and NaN where the cell does not state it."""
    fields = {name: np.full(len(cells), np.nan) for name in FIELDS}
    for shape, group, chars in _by_shape(cells):
        if found := match_shape(shape):
            for name, values in _fields_of_shape(found, chars).items():
                fields[name][group] = values
    return fields


def _by_shape(cells: Sequence[str]) -> Iterator[tuple[str, Integers | slice, np.ndarray]]:
    """Each shape, where its cells are, and their character codes with a row for each cell."""
    joined = "\0".join([*cells, ""])
    first = shape_of(cells[0]) if cells else ""
    if cells and joined.isascii() and joined.translate(_ZEROS) == f"{first}\0" * len(cells):
        yield first, slice(None), np.frombuffer(joined.encode(), dtype=np.uint8).reshape(len(cells), -1)
        return
    all_shapes = joined.translate(_ZEROS).split("\0")[:-1]
    if len(all_shapes) != len(cells):
        all_shapes = [shape_of(cell).replace("\0", "?") for cell in cells]
    codes, shapes = pd.factorize(np.array(all_shapes, dtype=object))
    texts = np.array(cells, dtype=object)
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, group in zip(shapes[:_MAX_SHAPES], groups, strict=False):
        if len(shape) <= _LONGEST_CELL:
            yield shape, group, texts[group].astype(f"U{len(shape) + 1}").view(np.uint32).reshape(len(group), -1)


def _fields_of_shape(found: re.Match[str], chars: np.ndarray) -> dict[str, Floats | float]:
    stated = {name: words for name, words in found.groupdict().items() if words}

    def number(name: str) -> Floats:
        total = np.zeros(len(chars), dtype=np.uint16)  # no field has more than four digits
        for place in range(*found.span(name)) if name in stated else ():
            total = 10 * total + (chars[:, place] - ord("0"))
        return total.astype(np.float64)

    fields: dict[str, Floats | float] = {name: number(name) for name in FIELDS if name in stated}
    if "name" in stated:
        fields["month"] = _month_number(stated["name"])
    if "hour" in stated:
        hour, minute, seconds = map(number, ("hour", "minute", "seconds"))
        if "half" in stated:
            hour = hour % 12 + (12 if stated["half"] in "pP" else 0)
        is_real = (hour <= 25) & (minute < 60) & (seconds <= 60)
        fields["clock_s"] = np.where(is_real, hour * 3600 + minute * 60 + seconds, np.inf)
    if "sign" in stated:
        fields["offset_s"] = int(stated["sign"] + "1") * (number("zone_hour") * 3600 + number("zone_minute") * 60)
    elif "zone" in stated:
        fields["offset_s"] = ABBREVIATION_HOURS[stated["zone"].lower()] * 3600
    return fields
