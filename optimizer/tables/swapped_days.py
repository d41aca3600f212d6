"""Days 1 to 12 that a program turned into months, in rows that were then sorted by those wrong dates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from optimizer.arrays import Floats, Integers
from optimizer.durations import HOUR_S
from optimizer.notes import Notes
from optimizer.tables.intervals import Rows
from optimizer.tables.timed_rows import TimedRows
from optimizer.tables.times import early_days_swapped
from optimizer.text import _

_MIN_GAPS_CLOSED = 4
_MAX_SHARE_OF_GAPS_LEFT = 0.34
_MIN_PAIRS_OF_DAYS = 60
_MIN_STANDARD_ERRORS = 3.2
"""Thirteen real years of meter readings gave 3.7 to 13. Days drawn at random pass it once in some 6,000 files."""


def with_swapped_days_turned_back(rows: Rows, notes: Notes) -> Rows:
    """The rows are oldest first. Part of a year is told by its gaps, and a whole one by its values."""
    times = rows.timestamps.times
    first_day = times.day.min()
    elapsed_days = (times.day - first_day).astype(np.int64)
    has_rows = np.bincount(elapsed_days) > 0
    days = first_day + np.flatnonzero(has_rows)
    day_number = (np.cumsum(has_rows) - 1)[elapsed_days]
    turned = early_days_swapped(days)
    is_moved = turned != days
    if not is_moved.any():
        return rows
    gaps_closed = _count_gaps(days) - _count_gaps(turned)
    closes_gaps = gaps_closed >= _MIN_GAPS_CLOSED and _count_gaps(turned) <= _MAX_SHARE_OF_GAPS_LEFT * _count_gaps(days)
    if not closes_gaps and (gaps_closed <= -_MIN_GAPS_CLOSED or not _runs_more_smoothly(rows, day_number, turned)):
        return rows
    problem = _(
        "days 1 to 12 seem to have been swapped with their months ({count:,} days in all), and were turned back. To be "
        "sure, use the file as it was downloaded.",
        count=is_moved.sum(),
    )
    notes.warn(rows.at(int(is_moved[day_number].argmax()), problem))
    day = turned[day_number]
    return rows.with_times(replace(times, day=day)).take(np.argsort(day, kind="stable"))


def _count_gaps(days: Floats) -> int:
    return int((np.diff(np.sort(days)) > 1).sum())


def _runs_more_smoothly(rows: TimedRows, day_number: Integers, turned: Floats) -> bool:
    """Weather and habits last, so a day is more like the next than like one of another month.

    This is Welch's test on the distances between the days that are neighbours in only one of the two orders.
    """
    order = np.argsort(turned)
    place = np.argsort(order)
    written_firsts = np.flatnonzero(np.diff(place) != 1)
    turned_firsts = np.flatnonzero(np.diff(order) != 1)
    if len(written_firsts) < _MIN_PAIRS_OF_DAYS:
        return False
    ranks = _hourly_ranks(rows, day_number)
    as_written = np.abs(np.diff(ranks, axis=0))[written_firsts].mean(axis=1)
    as_turned = np.abs(np.diff(ranks[order], axis=0))[turned_firsts].mean(axis=1)
    standard_error = np.sqrt(as_written.var() / len(as_written) + as_turned.var() / len(as_turned))
    return bool(as_written.mean() - as_turned.mean() > _MIN_STANDARD_ERRORS * standard_error)


def _hourly_ranks(rows: TimedRows, day_number: Integers) -> Floats:
    """For each day and hour, its rank among all days at that hour. Ranks keep a few large values from deciding."""
    hour = np.fmin(np.fmax(rows.timestamps.times.clock_s / HOUR_S, 0), 23).astype(np.int64)
    first, *others = np.where(np.isnan(rows.values), 0, rows.values).T
    day_count = int(day_number.max()) + 1
    sums = np.bincount(day_number * 24 + hour, first - sum(others), day_count * 24).reshape(day_count, 24)
    return np.asarray(pd.DataFrame(sums).rank().to_numpy())
