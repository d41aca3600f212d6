"""What the price table holds, for those who run the site."""

from dataclasses import dataclass
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from django.db.models import Count, Max, Min

from optimizer.tariffs.zones import MADRID_CLOCK
from optimizer.text import Text
from simulations.prices.models import Download, HourlyPrice, Series


@dataclass(frozen=True)
class Coverage:
    label: str
    first_day: date | None = None
    last_day: date | None = None
    hours: int = 0
    missing_hours: int = 0
    """Between the first hour and the last."""


def coverage() -> list[Coverage]:
    """One entry for each series, the empty ones too."""
    found = {series.value: Coverage(str(series.label)) for series in Series}
    spans = HourlyPrice.objects.values_list("series").annotate(first=Min("start"), last=Max("start"), hours=Count("pk"))
    for series, first, last, hours in spans:
        first_day, last_day = (instant.astimezone(ZoneInfo(MADRID_CLOCK)).date() for instant in (first, last))
        missing_hours = (last - first) // timedelta(hours=1) + 1 - hours
        found[series] = Coverage(found[series].label, first_day, last_day, hours, missing_hours)
    return list(found.values())


def last_problem() -> Text | None:
    """Why the latest download stopped short, if it did."""
    stored = Download.objects.values_list("stored_problem", flat=True).first()
    return Text.from_stored(stored) if stored else None
