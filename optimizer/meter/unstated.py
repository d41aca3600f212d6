"""The unit of readings whose file states none."""

import numpy as np

from optimizer.durations import DAY_S, HOUR_S, YEAR_HOURS
from optimizer.errors import Choice, InputError
from optimizer.market import MIN_LIKELY_ANNUAL_KWH
from optimizer.meter.consumption import ANSWERS, answers, label_of
from optimizer.meter.formats import MATRIX
from optimizer.meter.source import Intervals, Source
from optimizer.meter.vocabulary import mentions_power, names_energy
from optimizer.notes import Notes
from optimizer.tables.units import KILO, POWER_UNITS
from optimizer.text import _

_MAX_UNSTATED_KW = 20  # above this average, a figure with no unit is as likely to be a home's Wh as a factory's kWh
_MAX_UNSTATED_OFFICIAL_KW = 100
_MAX_UNSTATED_WHOLE_KW = 3
_MIN_SHARE_OF_A_DAY = 0.9


def infer_unit(source: Source, intervals: Intervals, notes: Notes, is_energy: bool) -> str:
    """kWh or kW, when the figures are too small to be Wh and the interval, the name or their size settles which."""
    channel = source.channels[0]
    is_hourly = intervals.step_s == HOUR_S
    is_power = mentions_power(channel.name) and not names_energy(channel.name) and not is_energy
    is_named_energy = names_energy(channel.name) or (names_energy(channel.heading) and not is_power)
    # Days of 48 half-hours are those of British and Australian settlement, which is in energy.
    covers_spans = source.timestamps.convention == "start" or intervals.step_s == HOUR_S // 2
    is_energy = is_energy or source.is_official or (source.format is MATRIX and covers_spans) or is_named_energy
    average = np.nansum(intervals.values) / max(len(intervals.values), 1)
    if not is_power:
        average *= HOUR_S / intervals.step_s
    max_kw = _MAX_UNSTATED_OFFICIAL_KW if source.is_official else _MAX_UNSTATED_KW
    if not np.nansum(intervals.values - np.floor(intervals.values)):
        max_kw = _MAX_UNSTATED_WHOLE_KW
    if average >= max_kw or not (is_hourly or is_power or is_energy or _is_too_little_for_power(source, intervals)):
        if is_power:
            raise ask_unit(source, intervals, "W", "kW")
        if is_hourly or (is_energy and not mentions_power(channel.name)):  # over an hour, W and kW give the same
            raise ask_unit(source, intervals, "Wh", "kWh")
        raise ask_unit(source, intervals, "Wh", "kWh", "W", "kW")
    unit = "kW" if is_power else "kWh"
    if not source.format.is_official:
        notes.warn(
            _(
                "{name} does not state its unit. Going by the size of the values they were read as {unit}; if that is "
                "wrong, change the option “{option}”.",
                option=label_of("unit"),
                name=source.name,
                unit=unit,
            )
        )
    return unit


def _is_too_little_for_power(source: Source, intervals: Intervals) -> bool:
    """As kW the readings would be less than a lived-in home uses, and as kWh they would not."""
    as_power_kwh, as_energy_kwh = (_yearly_kwh(source, intervals, unit) for unit in ("kW", "kWh"))
    return 0 < as_power_kwh < MIN_LIKELY_ANNUAL_KWH < as_energy_kwh


def _yearly_kwh(source: Source, intervals: Intervals | None, unit: str) -> float:
    """The consumption at the readings' rate, or zero if they lack a whole day of it."""
    if intervals is None:
        return 0.0
    signs = np.array([channel.sign * (channel.role == "import") for channel in source.channels])
    seconds_read = np.isfinite(intervals.values).any(axis=1).sum() * intervals.step_s
    if seconds_read < _MIN_SHARE_OF_A_DAY * DAY_S:
        return 0.0
    hours = intervals.step_s / HOUR_S if unit in POWER_UNITS else 1
    kwh = np.nansum(intervals.values * signs) * KILO[unit] * hours
    return float(kwh * YEAR_HOURS * HOUR_S / seconds_read)


def ask_unit(source: Source, intervals: Intervals | None, *units: str) -> InputError:
    """Few people know their meter's unit, but a bill tells them their yearly use."""
    row = int((np.nan_to_num(source.values[:, 0]) != 0).argmax())
    problem = _(
        "the column {column} does not state its unit, and {value:g} could be in several. Choose one.",
        column=source.channels[0].name,
        value=float(np.nan_to_num(source.values[row, 0])),
    )
    key, choices = answers("unit", *units)
    if _yearly_kwh(source, intervals, units[0]) > 0:
        choices = tuple(_with_yearly_use(unit, _yearly_kwh(source, intervals, unit)) for unit in units)
    return source.error(row, problem, key, choices)


def _with_yearly_use(unit: str, yearly_kwh: float) -> Choice:
    rounded_kwh = float(f"{yearly_kwh:.2g}")
    return Choice(unit, _("{unit}: about {energy:,.0f} kWh a year", unit=ANSWERS["unit"][unit], energy=rounded_kwh))
