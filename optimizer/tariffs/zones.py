"""The parts of Spain that differ in tariff calendar, clock or indirect tax."""

from typing import Literal

from optimizer.text import Text, _

Zone = Literal["peninsula", "balearics", "canaries", "ceuta", "melilla", "abroad"]

MADRID_CLOCK = "Europe/Madrid"
CANARY_CLOCK = "Atlantic/Canary"
ZONE_NAMES: dict[str, Text] = {
    "peninsula": _("Mainland Spain"),
    "balearics": _("Balearic Islands"),
    "canaries": _("Canary Islands"),
    "ceuta": _("Ceuta"),
    "melilla": _("Melilla"),
    "abroad": _("Outside Spain"),
}


def zone_at(latitude: float, longitude: float) -> Zone:
    """Time-zone borders follow national ones, so they tell Spain from its neighbours."""
    if not (27 < latitude < 44.5 and -19 < longitude < 5):
        return "abroad"
    from tzfpy import get_tz  # loads the world's borders

    clock = get_tz(longitude, latitude)
    if clock == CANARY_CLOCK:
        return "canaries"
    if clock == "Africa/Ceuta":
        return "ceuta" if longitude < -4 else "melilla"
    if clock == MADRID_CLOCK:
        return "balearics" if longitude > 1 and latitude < 40.4 else "peninsula"
    return "abroad"


def zone_clock(zone: Zone, local_clock: str) -> str:
    """The clock that a zone's periods and bills follow, whichever one the meter file was written in."""
    if zone == "abroad":
        return local_clock
    return CANARY_CLOCK if zone == "canaries" else MADRID_CLOCK
