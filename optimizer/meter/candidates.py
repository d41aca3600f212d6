"""The columns, registers or sensors that might hold energy, and how their values behave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from optimizer.arrays import Floats, Integers
from optimizer.durations import DAY_S, HOUR_S
from optimizer.meter.vocabulary import Meaning, meaning_of, names_a_counter, without_share
from optimizer.tables import simplify
from optimizer.tables.timed_rows import TimestampConvention, Timestamps
from optimizer.tables.units import KILO, POWER_UNITS
from optimizer.tables.zones import utc_offsets

MAX_ADDED = 18
NIGHT_HOURS = [23, 0, 1, 2, 3]
MIDDAY_HOURS = [10, 11, 12, 13, 14, 15]
_MAX_NIGHT_SHARE = 0.01
_MIN_MIDDAY_SHARE = 0.4
_MAX_EDGE_OF_PEAK = 0.6  # the sun's first and last hours are weak; those of a day tariff's register are not
_MAX_IMPORT_UNDER_THE_SUN = 0.1  # of its mean; a home's whole use never falls so far
_SUNNIEST_QUANTILE = 0.75
_MAX_OVERLAP = 0.01
_MIN_SUNNY_HOUR_OF_PEAK = 0.25
_MIN_LOAD_OF_MEAN = 0.5
_MAX_EXPORT_UNDER_LOAD = 0.1  # of the import; real exports mostly give under 0.06, and a whole output over 0.2
_TOLERANCE = 0.02  # of a total, for rounding
_MAX_FALLS_OF_A_COUNTER = 0.02  # per rise
_MIN_SHARE_ABOVE_ZERO = 0.9
_MIN_ROWS = 12
_ROUNDING_KWH = 0.0015
_SMALLEST_CODE = 1e9


@dataclass(frozen=True, eq=False)
class Candidate:
    name: str
    """Fit to show, and what `column` takes."""
    number: int
    unit: str | None = None
    read: Callable[[bool], Floats] = field(default=lambda strict: np.empty(0), repr=False)
    """Its values, one for each row. Unless it is asked to be strict, a word among them is NaN."""
    alias: str = ""
    """A shorter name, which `column` takes too."""
    heading: str = ""
    """Of the column that holds its values, if it is a register."""
    is_misnamed: bool = False
    """The rest of the table shows that its name is no guide."""

    @property
    def key(self) -> str:
        return simplify(self.name)

    @property
    def meaning(self) -> Meaning:
        return Meaning.UNKNOWN if self.is_misnamed else meaning_of(self.name)

    @cached_property
    def values(self) -> Floats:
        return self.read(False)

    @cached_property
    def known_values(self) -> Floats:
        return self.values[np.isfinite(self.values)]

    @cached_property
    def is_counter(self) -> bool:
        """Whether it moves one way, as a running total does, oldest first or newest first."""
        moves = np.diff(self.known_values)
        fewer, more = sorted([(moves < 0).sum(), (moves > 0).sum()])
        return bool(more >= _MIN_ROWS and fewer <= _MAX_FALLS_OF_A_COUNTER * more)

    @property
    def is_idle(self) -> bool:
        return len(self.values) > 0 and not self.known_values.any()

    @property
    def is_seldom_zero(self) -> bool:
        return len(self.known_values) >= _MIN_ROWS and bool((self.known_values > 0).mean() > _MIN_SHARE_ABOVE_ZERO)

    @property
    def has_few_whole_values(self) -> bool:
        values = self.known_values
        return not (values != np.floor(values)).any() and len(np.unique(values)) <= max(len(values) // _MIN_ROWS, 2)

    @property
    def looks_like_a_code(self) -> bool:
        """One whole number throughout, a number too long for a reading, or the count of the rows."""
        values = self.known_values
        if len(values) < 2 or (values != np.floor(values)).any() or not values.any():
            return False
        return bool(np.ptp(values) == 0 or values.min() > _SMALLEST_CODE or (np.diff(values) == 1).all())


Group = list[Candidate]
"""Candidates that add up to one quantity: tariff periods, or phases."""


def grouped(candidates: Sequence[Candidate]) -> list[Group]:
    families: dict[tuple[str, int], Group] = {}
    for candidate in candidates:
        stem = without_share(candidate.name)
        families.setdefault((stem, -1 if stem != candidate.key else candidate.number), []).append(candidate)
    return [group[:MAX_ADDED] for group in families.values()]


def with_own_names(candidates: list[Candidate]) -> list[Candidate]:
    """A name that an earlier candidate has gets its number, so that each can be chosen."""
    first_by_name: dict[str, Candidate] = {}
    return [
        each
        if first_by_name.setdefault(each.name, each) is each
        else replace(each, name=f"{each.name} ({each.number})")
        for each in candidates
    ]


def local_hours(timestamps: Timestamps, timezone: str) -> Integers:
    """Each row's hour of the day. Times in UTC are moved to `timezone`, and any others are taken to be local."""
    times = timestamps.times
    wall_s = np.nan_to_num(times.wall_s, nan=np.nanmax(times.wall_s, initial=0)).astype(np.int64)
    if timestamps.zone == "UTC" or (times.offset_s == 0).all():
        wall_s = wall_s + utc_offsets(wall_s, timezone)
    return wall_s % DAY_S // HOUR_S


@dataclass
class Behaviour:
    """Tests on the values of one table's candidates. Each is False for candidates whose values are not given."""

    timestamps: Timestamps
    timezone: str

    @cached_property
    def hours(self) -> Integers:
        return local_hours(self.timestamps, self.timezone)

    @cached_property
    def step_h(self) -> float:
        gaps_s = np.abs(np.diff(self.timestamps.times.wall_s[:1000]))
        return float(np.median(gaps_s[gaps_s > 0])) / HOUR_S if (gaps_s > 0).any() else 1.0

    def amounts(self, group: Group) -> Floats:
        """Roughly the kWh of each row, or the values as they stand if their unit is unknown."""
        total = np.zeros(len(self.timestamps.times.day))
        for candidate in group:
            if len(candidate.values):
                total += self._amounts_of(candidate)
        return total

    def _amounts_of(self, candidate: Candidate) -> Floats:
        is_known = np.isfinite(candidate.values)
        amounts = np.where(is_known, candidate.values, 0)
        if candidate.is_counter or (candidate.unit not in POWER_UNITS and _stands_still(candidate)):
            amounts[is_known] = np.abs(np.diff(candidate.known_values, prepend=candidate.known_values[0]))
        hours = self.step_h if candidate.unit in POWER_UNITS else 1
        return amounts * KILO.get(candidate.unit or "", 1) * hours

    def follows_the_sun(self, group: Group) -> bool:
        return follows_the_sun(self.hours, np.abs(self.amounts(group)))

    def counts_at_night(self, group: Group) -> bool:
        """In nearly every interval, as a home does and no panel can."""
        at_night = self.amounts(group)[np.isin(self.hours, NIGHT_HOURS)]
        if group[0].is_counter or len(group[0].known_values) < _MIN_ROWS or not len(at_night):
            return False
        return bool((at_night > 0).mean() > _MIN_SHARE_ABOVE_ZERO) and not self.follows_the_sun(group)

    def falls_as_use_rises(self, exports: Group, use: Group) -> bool:
        """Whether each further kWh used is one less exported. The panels' whole output takes no notice of the use."""
        exported = np.abs(self.amounts(exports))
        is_exporting = (exported[1:] > 0) & (exported[:-1] > 0)
        export_moves = np.diff(exported)[is_exporting]
        use_moves = np.diff(self.amounts(use))[is_exporting]
        return bool(len(use_moves) >= _MIN_ROWS and export_moves @ use_moves < -0.5 * (use_moves @ use_moves))

    def gives_way_to(self, consumption: Group, sunshine: Group) -> bool:
        """Whether the consumption all but stops while the other is high, as only the import does."""
        drawn = self.amounts(consumption)
        sun = np.abs(self.amounts(sunshine))
        if (sun > 0).sum() < _MIN_ROWS // 2 or not drawn.any():
            return False
        is_sunny = sun >= np.quantile(sun[sun > 0], _SUNNIEST_QUANTILE)
        return bool(np.median(drawn[is_sunny]) < _MAX_IMPORT_UNDER_THE_SUN * drawn.mean())

    def take_turns(self, groups: Sequence[Group], max_overlap: float = _MAX_OVERLAP) -> bool:
        """Whether at most one counts at a time, as with import and export, or day and night registers."""
        amounts = np.abs([self.amounts(group) for group in groups])
        smallest = amounts.sum(axis=1).min()
        return bool(smallest > 0 and (amounts.sum(axis=0) - amounts.max(axis=0)).sum() <= max_overlap * smallest)

    def stops_under_load(self, sunshine: Group, imports: Group) -> bool:
        """Whether the first is near zero while much is drawn in its own sunny hours, as an export is.

        The panels' whole output goes on then. How much the two overlap in all does not tell them apart, since a meter
        counts both ways within an interval as clouds pass.
        """
        drawn = self.amounts(imports)
        sun = np.abs(self.amounts(sunshine))
        profile = np.bincount(self.hours, sun, 24)
        is_sunny_hour = profile > _MIN_SUNNY_HOUR_OF_PEAK * profile.max()
        is_loaded = is_sunny_hour[self.hours] & (drawn > _MIN_LOAD_OF_MEAN * np.abs(drawn).mean())
        if is_loaded.sum() < _MIN_ROWS:
            return False
        return bool(np.median(sun[is_loaded] / drawn[is_loaded]) < _MAX_EXPORT_UNDER_LOAD)

    def is_power_of(self, power: Group, energy: Group) -> bool:
        """Whether two groups with no unit are the same readings, the first as mean power."""
        has_unit = power[0].unit or energy[0].unit
        return not has_unit and self.step_h < 1 and agree(self.amounts(energy), self.amounts(power) * self.step_h)

    def is_summary_of(self, coarse: Group, fine: Group) -> bool:
        """Whether the first has the sums of the second, as an hour's figure beside its first or last quarter does."""
        rows = np.flatnonzero(np.isfinite(coarse[0].values))
        if not _MIN_ROWS <= len(rows) <= len(fine[0].known_values) / 2:
            return False
        sums = self.amounts(coarse)[rows]
        running = np.r_[0, np.cumsum(self.amounts(fine))]
        return agree(sums[:-1], np.diff(running[rows])) or agree(sums[1:], np.diff(running[rows + 1]))

    def is_net_flow_of(self, net: Group, one_way: Group) -> bool:
        """Whether the first has both signs, and the second is one of them."""
        amounts = self.amounts(net)
        sides = (np.maximum(sign * amounts, 0) for sign in (1, -1))
        return has_both_signs(amounts) and any(agree(self.amounts(one_way), side) for side in sides)

    def is_signed(self, group: Group) -> bool:
        return not is_never_negative(self.amounts(group))


def convention_by_counter(
    timestamps: Timestamps, imports: Group, candidates: Sequence[Candidate]
) -> TimestampConvention | None:
    """A value that is the meter's rise since the row before belongs to the interval that ends at its time."""
    counters = [each for each in candidates if each not in imports and names_a_counter(each.name) and each.is_counter]
    if len(imports) != 1 or not counters or timestamps.times.wall_s[0] > timestamps.times.wall_s[-1]:
        return None
    values = imports[0].values
    rises = np.diff(counters[0].values)
    ends, starts = (np.isclose(rises, own, atol=_ROUNDING_KWH).sum() for own in (values[1:], values[:-1]))
    return "end" if ends > max(2 * starts, _MIN_ROWS) and not _holds_days_of_starts(timestamps) else None


def _holds_days_of_starts(timestamps: Timestamps) -> bool:
    """A portal may print the reading at the close of an interval beside its start."""
    clock_s = timestamps.times.clock_s
    return bool(clock_s[0] == 0 and clock_s[-1] + clock_s[1] == DAY_S)


def follows_the_sun(hours: Integers, amounts: Floats) -> bool:
    """Zero at night, high at noon, and weak at either end of the day."""
    row_counts = np.bincount(hours, minlength=24)
    profile = np.bincount(hours, amounts, 24) / np.maximum(row_counts, 1)
    total = profile.sum()
    if total <= 0 or not row_counts.all():
        return False
    is_daytime = profile[NIGHT_HOURS].sum() < _MAX_NIGHT_SHARE * total
    is_tapered = profile[profile > 0][[0, -1]].max() < _MAX_EDGE_OF_PEAK * profile.max()
    return bool(is_daytime and is_tapered and profile[MIDDAY_HOURS].sum() > _MIN_MIDDAY_SHARE * total)


def draws_as_negative(hours: Integers, net: Floats) -> bool:
    """Some inverters count what they send to the grid as positive. With a battery, most nights are near zero."""
    at_night = net[np.isin(hours, NIGHT_HOURS)]
    if len(at_night) and (at_night < 0).mean() > 0.9 and (net < 0).mean() > 0.4:
        return True
    is_mostly_negative_at_night = at_night.sum() < -0.5 * np.abs(at_night).sum()
    return bool(is_mostly_negative_at_night and follows_the_sun(hours, np.maximum(net, 0)))


def _stands_still(candidate: Candidate) -> bool:
    """A running total of a register that is not in use."""
    values = candidate.known_values
    return len(values) >= _MIN_ROWS and np.ptp(values) == 0 and values[0] > 100


def agree(first: Floats, second: Floats) -> bool:
    """Equal but for rounding, and not all zero."""
    return bool(np.abs(first - second).sum() < _TOLERANCE * np.abs(first).sum())


def has_both_signs(amounts: Floats) -> bool:
    return not (is_never_negative(amounts) or is_never_negative(-amounts))


def is_never_negative(amounts: Floats) -> bool:
    return bool(-amounts[amounts < 0].sum() <= _TOLERANCE * np.abs(amounts).sum())
