"""From what a source says to kWh by interval."""

from dataclasses import replace

import numpy as np

from optimizer.arrays import Floats
from optimizer.durations import HOUR_S
from optimizer.meter.candidates import draws_as_negative, local_hours
from optimizer.meter.clock import ZONE_KEY, timestamp_convention, to_utc_intervals
from optimizer.meter.consumption import Consumption
from optimizer.meter.counters import Sampled, from_samples, is_running_total
from optimizer.meter.curve import NOTABLE_MISSING_SHARE
from optimizer.meter.formats import HOME_ASSISTANT_HISTORY, MATRIX
from optimizer.meter.resolution import check_values_are_not_repeated, without_filler_rows
from optimizer.meter.source import Channel, Intervals, Readings, Source, no_values, too_coarse
from optimizer.meter.unstated import ask_unit, infer_unit
from optimizer.notes import Notes
from optimizer.tables.clock_changes import utc_starts
from optimizer.tables.intervals import (
    check_within_the_day,
    in_stated_zone,
    oldest_first,
    regular_parts,
    usual_step_s,
    with_one_numbering,
)
from optimizer.tables.swapped_days import with_swapped_days_turned_back
from optimizer.tables.units import KILO, POWER_UNITS
from optimizer.text import _

_MIN_LOST_MARKS = 3  # one or two huge values may be real faults
_LARGEST_VALUE = 1e13
_MAX_KW = 1e6
_ROUNDING_SHARE = 0.02
_NO_VALUE_CODES = (-999, -9999, -99999)


def interpret(source: Source, timezone: str, options: Consumption, notes: Notes) -> list[Readings]:
    source, zone = in_stated_zone(_usable(source, notes), timezone, is_chosen=bool(options.timezone))
    if source.timestamps.zone and (zone != timezone or source.timestamps.times.has_offsets):
        notes.assume(_("{name} says that its times are in {zone}.", name=source.name, zone=source.timestamps.zone))
    source = oldest_first(source)
    check_within_the_day(source)
    source = with_swapped_days_turned_back(source, notes)
    if not options.time_marks:
        source = with_one_numbering(source, notes)
    is_power = _is_power(source.channels[0].unit)
    if not is_power and is_running_total(source, options, notes):
        notes.assume(_("The values are a running total, so each interval is the difference between two of them."))
        return [_in_kwh(source, _sampled(source, "total", zone, options, notes), notes, is_energy=True)]
    source = _with_signs_read(_with_lost_marks_restored(source, notes), zone, notes)
    parts = None if source.format is HOME_ASSISTANT_HISTORY and is_power else regular_parts(source, zone)
    if parts:
        intervals = _regular(source, parts, zone, options, notes)
    elif source.channels[0].unit is None:
        raise ask_unit(source, None, "Wh", "kWh", "W", "kW")
    else:
        notes.assume(_("The readings come at irregular times, and were shared out among regular intervals."))
        intervals = [_sampled(source, "power" if is_power else "energy", zone, options, notes)]
    readings = [_in_kwh(source, each, notes, is_energy=False) for each in intervals if len(each.starts_s)]
    for each in readings if parts else []:
        check_values_are_not_repeated(each, is_power, zone, notes)
    return readings


def _regular(
    source: Source, parts: list[tuple[Source, int]], timezone: str, options: Consumption, notes: Notes
) -> list[Intervals]:
    first_part, first_step_s = parts[0]
    convention = timestamp_convention(first_part if len(parts) == 1 else source, first_step_s, timezone, options, notes)
    if convention == "start":
        notes.assume(_("Each time is the start of its interval."))
    else:
        notes.assume(_("Each time is the end of its interval."))
    return [to_utc_intervals(part, step_s, convention, timezone, notes) for part, step_s in parts]


def _is_power(unit: str | None) -> bool:
    return unit in POWER_UNITS


def _usable(source: Source, notes: Notes) -> Source:
    if (source.values <= max(_NO_VALUE_CODES)).any():
        source = replace(source, values=np.where(np.isin(source.values, _NO_VALUE_CODES), np.nan, source.values))
    has_time = np.isfinite(source.timestamps.times.day)
    if not has_time.all():
        if (is_lost := ~has_time & source.is_nonzero).any():
            problem = _("this reading has no date or time. Add it, or remove the row.")
            raise source.error(int(is_lost.argmax()), problem)
        source = source.take(has_time)
    if not np.isfinite(source.values).any():
        raise no_values(source.name)
    if (is_huge := np.abs(source.values) > _LARGEST_VALUE).any():
        problem = _("this value is too large to be a reading. Check it and its unit.")
        raise source.error(int(is_huge.any(axis=1).argmax()), problem)
    source = without_filler_rows(source)
    if source.format is not MATRIX:
        _tell_of_blanks(source, notes)
    return source


def _tell_of_blanks(source: Source, notes: Notes) -> None:
    """A row that exports may leave its consumption empty."""
    is_first_side = [channel.role == source.channels[0].role for channel in source.channels]
    is_blank = ~np.isfinite(source.values[:, is_first_side]).any(axis=1)
    if is_blank.any() and not is_blank.all() and (is_blank := is_blank & ~source.is_nonzero).any():
        problem = _("a row has no value ({count:,} in all).", count=is_blank.sum())
        tell = notes.warn if is_blank.mean() > NOTABLE_MISSING_SHARE else notes.assume
        tell(source.at(int(is_blank.argmax()), problem))


def _with_lost_marks_restored(source: Source, notes: Notes) -> Source:
    """A spreadsheet set for the other decimal mark leaves `0,212` alone, but turns `1,734` into 1734."""
    is_large = source.values >= 1000
    if not is_large.any() or source.channels[0].unit in ("Wh", "W"):
        return source
    large = source.values[is_large]
    small = source.values[source.values < 1000]
    has_third_decimal = np.round(small * 1000) % 10 != 0
    is_damaged = (large % 1 == 0).all() and large.max() < 1e5 and has_third_decimal.any() and small.max() < 100
    if not is_damaged or small[has_third_decimal].max() > 1 or len(np.unique(large)) < _MIN_LOST_MARKS:
        return source
    problem = _(
        "a spreadsheet seems to have removed the decimal mark from values of 1 or more ({count:,} in all). They were "
        "divided by 1,000. To be sure, use the file as it was downloaded.",
        count=len(large),
    )
    notes.warn(source.at(int(is_large.any(axis=1).argmax()), problem))
    return replace(source, values=np.where(is_large, source.values / 1000, source.values))


def _with_signs_read(source: Source, timezone: str, notes: Notes) -> Source:
    """A lone column may be the net flow, and some devices write the export or the import as a negative number."""
    if not (source.values < 0).any():
        return source
    is_export = np.array([channel.role == "export" for channel in source.channels])
    may_be_negative = is_export | (is_export.any() and not source.format.is_official)
    values = np.where(may_be_negative & ~(source.values > 0).any(axis=0), np.abs(source.values), source.values)
    if not (values < 0).any():
        return replace(source, values=values)
    row = int((values < 0).any(axis=1).argmax())
    if is_export.any() or source.format.is_official:
        is_wrong = (values < -_ROUNDING_SHARE * np.nanmean(np.abs(values))).any(axis=1)
        if is_wrong.any():
            problem = _("a reading of energy cannot be negative. Correct it or leave it empty.")
            raise source.error(int(is_wrong.argmax()), problem)
        notes.assume(_("Readings just below zero were kept, as rounding errors."))
        return replace(source, values=values)
    if draws_as_negative(local_hours(source.timestamps, timezone), np.nansum(source.values, axis=1)):
        problem = _(
            "values are negative at night, so those were read as consumption and the others as exported energy."
        )
        values = -values
    else:
        problem = _("negative values were read as energy sent to the grid.")
    notes.warn(source.at(row, problem))
    exports = tuple(replace(channel, role="export") for channel in source.channels)
    both = np.hstack([np.maximum(values, 0), np.maximum(-values, 0)])
    return replace(source, channels=source.channels + exports, values=both)


def _sampled(source: Source, kind: Sampled, timezone: str, options: Consumption, notes: Notes) -> Intervals:
    usual_s = usual_step_s(source)
    if usual_s > 3 * HOUR_S:
        raise too_coarse(source.name)
    if counted_s := source.timestamps.step_s:
        convention = timestamp_convention(source, counted_s, timezone, options, notes)
        utc_s = utc_starts(source, counted_s, convention, timezone, ZONE_KEY)[0]
        if convention == "end":
            utc_s += counted_s
        return from_samples(source, utc_s, counted_s, kind, timezone, notes)
    regular = regular_parts(source, timezone) if usual_s <= HOUR_S else None
    if regular and len(regular) == 1:
        source, step_s = regular[0]
    else:
        step_s = HOUR_S
    return from_samples(source, source.timestamps.times.utc_s(timezone), step_s, kind, timezone, notes)


def _in_kwh(source: Source, intervals: Intervals, notes: Notes, *, is_energy: bool) -> Readings:
    hours = intervals.step_s / HOUR_S
    kwh = np.full((len(intervals.starts_s), 2), np.nan)
    common = next((channel.unit for channel in source.channels if channel.unit), None)
    common = common or infer_unit(source, intervals, notes, is_energy)
    for channel, values in zip(source.channels, intervals.values.T, strict=True):
        unit = channel.unit or common
        side = int(channel.role == "export")
        kwh[:, side] = add_known(kwh[:, side], channel.sign * values * KILO[unit] * (hours if _is_power(unit) else 1))
        if np.isfinite(values).any() and _is_plain(source, channel):
            names = {"column": channel.name, "unit": unit}
            if side:
                notes.assume(_("Exported energy is read from “{column}”, in {unit}.", **names))
            else:
                notes.assume(_("Consumption is read from “{column}”, in {unit}.", **names))
    for channel in source.channels:
        if channel.sign < 0:  # a difference needs its first term, and rounding may take it below zero
            side = int(channel.role == "export")
            first = [each.role for each in source.channels].index(channel.role)
            kwh[:, side] = np.where(np.isnan(intervals.values[:, first]), np.nan, np.maximum(kwh[:, side], 0))
    if (kwh > _MAX_KW * hours).any():
        row = int(np.nan_to_num(source.values).max(axis=1).argmax())
        raise source.error(row, _("this value is too large to be a reading. Check it and its unit."))
    return Readings(
        source.name,
        source.supply,
        source.part,
        intervals.starts_s,
        intervals.step_s,
        kwh,
        intervals.estimated,
        intervals.joined_rows,
        source.download,
    )


def _is_plain(source: Source, channel: Channel) -> bool:
    """False for the terms of a difference, which follow the channels that they correct."""
    position = source.channels.index(channel)
    return all(each.sign > 0 for each in source.channels[: position + 1])


def add_known(first: Floats, second: Floats) -> Floats:
    """The sum, which is missing only where both are."""
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))
