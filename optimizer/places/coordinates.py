"""Reading coordinates as people paste them."""

import re
from typing import NamedTuple
from urllib.parse import unquote_plus

from optimizer.errors import InputError
from optimizer.text import _

MAX_LENGTH = 4000

_DECIMAL = r"([-+]?\d{1,3}(?:\.\d+)?)"
_LINK = re.compile(r"https?://|geo:|www\.|maps\.app\.|goo\.gl/", re.IGNORECASE)
_LINK_POSITIONS = [  # a dropped pin comes before the centre of the view
    rf"!3d{_DECIMAL}!4d{_DECIMAL}",
    rf"[?&]mlat={_DECIMAL}&mlon={_DECIMAL}",
    rf"[?&](?:q|query|destination|daddr|coordinate)=(?:loc:)?{_DECIMAL}, *{_DECIMAL}",
    rf"/(?:place|search)/{_DECIMAL}, *{_DECIMAL}",
    rf"(?:@|geo:|[?&](?:ll|sll|center|cp)=){_DECIMAL}[,~] *{_DECIMAL}",
    rf"#map=[\d.]+/{_DECIMAL}/{_DECIMAL}",
    rf"[?&]lat={_DECIMAL}&lo?ng?={_DECIMAL}",
]
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "---")
_LABEL = re.compile(r"\b(?:LAT(?:ITUDE?)?|LON(?:G|GITUDE?)?|LNG)\b\.?\s*[:=]?")
_HEMISPHERE_WORD = re.compile(r"(?<![A-Z])(?:NORTE|NORTH|SUR|SOUTH|ESTE|EAST|OESTE|WEST)\b")
_ONLY_COORDINATES = re.compile(r"""[-+\d\s.,;/()\[\]°º˚'′’´"″”:NSEWO]+""")
_NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?")


class Coordinates(NamedTuple):
    latitude: float
    longitude: float


def parse_coordinates(text: str) -> Coordinates | None:
    """Decimal degrees, degrees with minutes and seconds, or a link to a map. Latitude comes first, unless
    N, S, E, W or O (oeste) say otherwise.

    Gives None for other text, such as a town's name. Raises `InputError` for coordinates that are wrong.
    """
    text = text[:MAX_LENGTH].translate(_DASHES).strip()
    if _LINK.search(text):
        return _checked(*_from_link(text))
    text = _HEMISPHERE_WORD.sub(lambda word: word[0][0], text.upper())
    longitude_first = text.startswith(("LON", "LNG"))
    text = _LABEL.sub(" ", text)
    if not (_ONLY_COORDINATES.fullmatch(text) and re.search(r"\d", text)):
        return None
    first, second = _halves(_with_decimal_points(text))
    if re.search("[EWO]", first) or re.search("[NS]", second) or longitude_first:
        first, second = second, first
    return _checked(_degrees(first, "NS"), _degrees(second, "EWO"))


def _from_link(link: str) -> tuple[float, float]:
    link = unquote_plus(link)
    for pattern in _LINK_POSITIONS:
        if found := re.search(pattern, link):
            return float(found[1]), float(found[2])
    raise InputError(_("This link holds no coordinates. Open it, press on your roof and copy the two numbers shown."))


def _with_decimal_points(text: str) -> str:
    """Commas between digits are decimal, unless points already are or the comma parts the two values."""
    if text.count(".") > 1 or ("." in text and len(_NUMBER.findall(text)) == 2):
        return text
    text = re.sub(r"(?<![\d.])(\d+),(\d+)(?![\d.])", r"\1.\2", text)
    if text.count(".") == 1 and len(_NUMBER.findall(text)) == 1:
        raise _unreadable()  # "40,41" is more likely half of a position than 40° N 41° E
    return text


def _halves(text: str) -> tuple[str, str]:
    letters = list(re.finditer("[NSEWO]", text))
    numbers = list(_NUMBER.finditer(text))
    degrees = list(re.finditer(r"[-+]?[\d.]+\s*[°º˚]", text))
    if len(letters) == 2:
        cut = letters[1].start() if letters[0].start() < numbers[0].start() else letters[0].end()
    elif len(degrees) == 2:
        cut = degrees[1].start()
    elif not degrees and len(numbers) in (2, 4, 6) and (len(numbers) == 2 or ":" in text):
        cut = numbers[len(numbers) // 2].start()
    else:
        raise _unreadable()
    if len(letters) == 1 and text[letters[0].end() : cut].strip() == "" and letters[0][0] in "EWO":
        cut = min(cut, letters[0].start())  # "40.4 W3.7": the letter opens the second value
    return text[:cut], text[cut:]


def _degrees(half: str, hemispheres: str) -> float:
    numbers, letters = _NUMBER.findall(half), re.findall("[NSEWO]", half)
    if not 1 <= len(numbers) <= 3 or len(letters) > 1 or not set(letters) <= set(hemispheres):
        raise _unreadable()
    if any("." in number for number in numbers[:-1]) or not all(0 <= float(part) < 60 for part in numbers[1:]):
        raise _unreadable()
    has_minus = numbers[0].startswith("-")
    if has_minus and letters in (["N"], ["E"]):
        raise InputError(_("A minus sign means south or west, but the letter says north or east. Remove one of them."))
    size = sum(abs(float(number)) / 60**position for position, number in enumerate(numbers))
    return -size if has_minus or letters in (["S"], ["W"], ["O"]) else size


def _checked(latitude: float, longitude: float) -> Coordinates:
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise InputError(
            _("Give degrees: the latitude (-90 to 90), then the longitude (-180 to 180). UTM metres are not read.")
        )
    return Coordinates(round(latitude, 6), round(longitude, 6))


def _unreadable() -> InputError:
    return InputError(_("These coordinates cannot be read. Write latitude and longitude like this: 40.4168, -3.7038"))
