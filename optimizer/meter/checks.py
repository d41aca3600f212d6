"""Whether a curve that could be read makes sense."""

import numpy as np

from optimizer.errors import InputError
from optimizer.meter.curve import Curve
from optimizer.meter.formats import SPANISH_ZONE
from optimizer.notes import Notes
from optimizer.tables.zones import DAY_S, HOUR_S
from optimizer.text import _

MAX_YEARS = 30
_SPIKE_OVER_USUAL_PEAK, _LEAST_SPIKE_KW = 50, 20
_LEAST_AVERAGE_KW, _MOST_AVERAGE_OF_WHOLE_KW = 0.005, 100
_SPANISH_NOON_UTC_S, _MOST_FROM_NOON_S = 12.2 * HOUR_S, 1.5 * HOUR_S


def check_sense(curve: Curve, notes: Notes) -> None:
    _check_period(curve)
    _check_power(curve, notes)
    _check_export_at_noon(curve, notes)


def _check_period(curve: Curve) -> None:
    if np.ptp(curve.starts_s) > MAX_YEARS * 366 * DAY_S:
        first, last = (curve.local(instant).date() for instant in curve.starts_s[[0, -1]])
        raise InputError(
            _(
                "The readings run from {first} to {last}, which is more than the limit of {years} years. Check for a "
                "mistyped date.",
                first=first,
                last=last,
                years=MAX_YEARS,
            )
        )


def _check_power(curve: Curve, notes: Notes) -> None:
    power_kw = curve.import_kwh * 60 / curve.interval_minutes
    if not power_kw.any():
        notes.warn(_("Every reading of consumption is zero."))
    elif power_kw.max() > max(_SPIKE_OVER_USUAL_PEAK * np.quantile(power_kw, 0.99, method="lower"), _LEAST_SPIKE_KW):
        when = curve.local(curve.starts_s[power_kw.argmax()])
        notes.warn(
            _(
                "The reading of {when} is far above the rest, at {power:,.0f} kW. Check it.",
                when=when,
                power=power_kw.max(),
            )
        )
    elif power_kw.mean() < _LEAST_AVERAGE_KW or (
        power_kw.mean() > _MOST_AVERAGE_OF_WHOLE_KW and (curve.import_kwh % 1 == 0).all()
    ):
        notes.warn(
            _("The readings average {power:,.3f} kW, which is unusual. Check their unit.", power=power_kw.mean())
        )


def _check_export_at_noon(curve: Curve, notes: Notes) -> None:
    """The sun is a clock that a hand-made table cannot get wrong."""
    if curve.timezone != SPANISH_ZONE or curve.supply_point or curve.export_kwh is None:
        return
    off_noon_s = abs(curve.export_noon_s() - _SPANISH_NOON_UTC_S)
    if curve.export_kwh.sum() > 0.05 * curve.import_kwh.sum() and off_noon_s > _MOST_FROM_NOON_S:
        notes.warn(
            _(
                "The exported energy is centred {hours:.1f} hours away from the sun's noon. Unless the panels face "
                "east or west, the times may be in UTC or another zone: set “timezone”.",
                hours=off_noon_s / HOUR_S,
            )
        )
