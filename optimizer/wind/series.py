"""Checking measured records of wind speed and direction, from any file."""

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.notes import Notes
from optimizer.text import _
from optimizer.wind.roses import MAX_SPEED_M_S

MIN_RECORDS = 24
_MIN_USABLE_SHARE = 0.1
_MIN_DAYS_IN_A_YEAR = 330
_MIN_HOURS_IN_A_YEAR = 8000
_MAX_BIAS_OF_LEAVING_OUT = 0.01  # of the mean speed
_MIN_SPREAD_M_S = 0.01
_NORTHERN_ARC_DEG = 40
_MAX_SHARE_IN_THE_ARC = 0.9


def usable_records(
    name: str, speeds_m_s: Floats, directions_deg: Floats, days: int | None, notes: Notes
) -> tuple[Floats, Floats]:
    """The speeds and directions that could be real. `days` counts the dates that have records, if they are dated."""
    directions_deg = np.where((speeds_m_s == 0) & ~(np.abs(directions_deg) <= 360), 0, directions_deg)  # a calm counts
    has_speed = (speeds_m_s >= 0) & (speeds_m_s < MAX_SPEED_M_S)
    is_usable = has_speed & (directions_deg >= -180) & (directions_deg <= 360)
    count = int(is_usable.sum())
    if count < max(MIN_RECORDS, _MIN_USABLE_SHARE * len(speeds_m_s)):
        raise InputError(_("{name} has too few rows with both a wind speed and a direction.", name=name))
    lacking = np.flatnonzero(has_speed & ~is_usable)
    blowing = np.flatnonzero(is_usable & (speeds_m_s > 0))
    mean_m_s = speeds_m_s[has_speed].mean()
    if len(blowing) and abs(speeds_m_s[is_usable].mean() - mean_m_s) > _MAX_BIAS_OF_LEAVING_OUT * mean_m_s:
        # Airports give no direction for a light or variable wind, so the other records are not a fair sample.
        directions_deg[lacking] = directions_deg[blowing[np.arange(len(lacking)) * len(blowing) // len(lacking)]]
        is_usable = has_speed
        count += len(lacking)
        notes.warn(
            _(
                "Wind records with a speed but no direction were given the directions of the others: {count:,d}.",
                count=len(lacking),
            )
        )
    if count < len(speeds_m_s):
        notes.warn(_("Wind records left out as missing or impossible: {count:,d}.", count=len(speeds_m_s) - count))
    if count < _MIN_HOURS_IN_A_YEAR if days is None else days < _MIN_DAYS_IN_A_YEAR:
        notes.warn(_("The wind records seem to cover less than a year, so they may not stand for every season."))
    if speeds_m_s[is_usable].std() < _MIN_SPREAD_M_S:
        problem = _("The wind of {name} always blows at {speed:g} m/s. No real wind does.", name=name, speed=mean_m_s)
        notes.warn(problem)
    from_north_deg = np.abs((directions_deg[is_usable] + 180) % 360 - 180)
    if (from_north_deg <= _NORTHERN_ARC_DEG).mean() > _MAX_SHARE_IN_THE_ARC:
        notes.warn(
            _(
                "Nearly every direction in {name} is close to north. Check that they are compass degrees, and not"
                " radians, tens of degrees or angles to a nacelle.",
                name=name,
            )
        )
    return speeds_m_s[is_usable], directions_deg[is_usable]
