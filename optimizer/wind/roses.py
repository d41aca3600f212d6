"""From the numbers of a wind rose, in any file, to a climate. Each function checks what it is given."""

import math
from functools import reduce

import numpy as np

from optimizer.arrays import Floats, Integers
from optimizer.errors import InputError
from optimizer.notes import Notes
from optimizer.text import _
from optimizer.wind.climate import Climate, even_sectors, sectors_of

MAX_SPEED_M_S = 60
MAX_MEAN_M_S = 16
_SCALES_M_S = (0.5, 25)
_SHAPES = (0.5, 10)
_USUAL_SHAPE = 2
_MIN_LISTED_SHARE = 0.8
_ROUNDING_SHARE = 0.005
_WHOLES = (1, 100, 1000)
"""What frequencies add up to as shares, percentages and thousandths."""
_MAX_SPEED_BINS = 200
_LONE_BIN_M_S = 0.1
_MAX_PLACES_READ = 400


def weibull_rose(name: str, directions_deg: Floats, shares: Floats, scales_m_s: Floats, shapes: Floats) -> Climate:
    _check_frequencies(name, shares)
    count, first_deg = even_sectors(directions_deg) or (0, 0.0)
    order = np.argsort(directions_deg % 360)
    if count != len(shares) > 1:
        problem = _(
            "{name} has {count} directions, from {first:g}° to {last:g}°. They must be evenly spaced round the whole"
            " compass.",
            name=name,
            count=len(shares),
            first=float(directions_deg.min()),
            last=float(directions_deg.max()),
        )
        raise InputError(problem)
    is_empty = shares == 0  # programs write any A and k for a sector with no wind
    scales_m_s = np.where(is_empty, 1, scales_m_s)
    shapes = np.where(is_empty, 1, shapes)
    if not (_is_within(scales_m_s, *_SCALES_M_S) and _is_within(shapes, *_SHAPES)):
        problem = _(
            "Each sector of {name} needs a Weibull scale A from 0.5 to 25 m/s and a shape k from 0.5 to 10.", name=name
        )
        raise InputError(problem)
    return Climate.of_weibull(shares[order], scales_m_s[order], shapes[order], first_deg)


def binned_rose(name: str, directions_deg: Floats, speeds_m_s: Floats, frequencies: Floats, notes: Notes) -> Climate:
    """From one entry for each pair of a direction and a speed, which is the middle of its bin."""
    _check_frequencies(name, frequencies)
    if not (_is_within(speeds_m_s, 0, 2 * MAX_SPEED_M_S) and _is_within(directions_deg, -360, 360)):
        raise InputError(_("Each row of {name} needs a wind speed and a direction.", name=name))
    middles_m_s, bins = np.unique(speeds_m_s, return_inverse=True)
    sectors = even_sectors(directions_deg)
    if sectors and len(middles_m_s) > 2 and sectors[0] == len(speeds_m_s) == len(np.unique(directions_deg)):
        notes.warn(
            _(
                "{name} gives one speed for each direction. It is taken as the mean of a Weibull distribution of shape"
                " 2, and the energy depends on that guess.",
                name=name,
            )
        )
        scales_m_s = speeds_m_s / math.gamma(1 + 1 / _USUAL_SHAPE)
        climate = weibull_rose(name, directions_deg, frequencies, scales_m_s, np.full(len(speeds_m_s), _USUAL_SHAPE))
    elif sectors and len(middles_m_s) <= _MAX_SPEED_BINS:
        count, first_deg = sectors
        table = np.zeros((count, len(middles_m_s)))
        np.add.at(table, (sectors_of(directions_deg, count, first_deg), bins), frequencies)
        _check_speed_bins(name, middles_m_s, table, notes)
        climate = _spread(middles_m_s, table, first_deg)
    else:
        climate = Climate.of_series(speeds_m_s, directions_deg, frequencies)
    return with_unlisted_calms(name, climate, float(frequencies.sum()), notes)


def with_unlisted_calms(
    name: str, climate: Climate, total: float, notes: Notes, rounding: float = _ROUNDING_SHARE
) -> Climate:
    """Frequencies a little short of a whole leave out the calms. Scaling them up would add wind."""
    share = min((total / whole for whole in _WHOLES), key=lambda share: abs(math.log(share)))
    if _MIN_LISTED_SHARE < share < 1 - rounding:
        notes.assume(
            _(
                "The frequencies of {name} cover {share:.1%} of the time, and the rest is taken as calm.",
                name=name,
                share=share,
            )
        )
        return climate.with_calms(1 - share)
    if abs(share - 1) > rounding:
        notes.assume(
            _("The frequencies of {name} add up to {sum:,g}, which is taken as all the time.", name=name, sum=total)
        )
    return climate


def sample_of_places(count: int) -> Integers:
    return np.random.default_rng(0).permutation(count)[:_MAX_PLACES_READ]


def mean_of_places(name: str, climates: list[Climate], notes: Notes) -> Climate:
    """A farm has one climate, so the roses of several places are mixed in equal parts."""
    if len(climates) == 1:
        return climates[0]
    means_m_s = [climate.mean_speed_m_s for climate in climates]
    notes.warn(
        _(
            "The mean wind of {name} varies from place to place, between {low:.1f} and {high:.1f} m/s. Every turbine"
            " gets the average of {count:,d} places, so the layout does not seek the windy ones. If your plot is not"
            " average, give its own wind.",
            name=name,
            low=min(means_m_s),
            high=max(means_m_s),
            count=len(climates),
        )
    )
    return Climate(reduce(np.add, (climate.cumulative for climate in climates)) / len(climates), climates[0].first_deg)


def _spread(middles_m_s: Floats, table: Floats, first_deg: float) -> Climate:
    """Each bin reaches half-way to its nearer neighbour on both sides, so that uneven speeds keep their mean."""
    gaps_m_s = np.diff(middles_m_s) if len(middles_m_s) > 1 else np.array([_LONE_BIN_M_S])
    gaps_m_s = np.pad(gaps_m_s, 1, mode="edge")
    half_widths_m_s = np.minimum(gaps_m_s[:-1], gaps_m_s[1:])[: len(middles_m_s)] / 2
    edges_m_s = np.column_stack([middles_m_s - half_widths_m_s, middles_m_s + half_widths_m_s]).ravel().clip(0)
    with_empty_gaps = np.insert(table, np.arange(1, len(middles_m_s)), 0, axis=1)
    return Climate.of_bins(np.maximum.accumulate(edges_m_s), with_empty_gaps, first_deg)


def _check_speed_bins(name: str, middles_m_s: Floats, table: Floats, notes: Notes) -> None:
    if len(middles_m_s) == 1:
        problem = _(
            "The wind of {name} always blows at {speed:g} m/s. No real wind does.", name=name, speed=middles_m_s[0]
        )
        notes.warn(problem)
    if len(table) > 1 and any(np.allclose(table.sum(axis=1), whole, rtol=0.02) for whole in _WHOLES[:2]):
        notes.warn(
            _(
                "The frequencies of {name} add up to the same in every direction, so all directions count alike. Give"
                " them as shares of all the time.",
                name=name,
            )
        )


def _check_frequencies(name: str, frequencies: Floats) -> None:
    if not (_is_within(frequencies, 0, 1e12) and frequencies.any()):
        raise InputError(_("The frequencies of {name} must be numbers, none below zero and some above it.", name=name))


def _is_within(values: Floats, low: float, high: float) -> bool:
    return bool(((low <= values) & (values <= high)).all())
