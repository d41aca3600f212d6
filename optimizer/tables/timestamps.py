"""Finding a table's time columns, and reading them as `Timestamps`."""

import re
from dataclasses import replace
from itertools import product

import numpy as np

from optimizer.arrays import Floats, Integers
from optimizer.durations import DAY_S, HOUR_S
from optimizer.errors import InputError
from optimizer.tables.column import Column
from optimizer.tables.date_formats import YEARLESS_TIME, is_range, is_summer_time
from optimizer.tables.header import names_a_total
from optimizer.tables.stated import stated_zone
from optimizer.tables.table import Table
from optimizer.tables.timed_rows import TimestampConvention, Timestamps
from optimizer.tables.times import Times
from optimizer.tables.words import as_text
from optimizer.text import _

QUARTER_S = HOUR_S // 4

_HOUR = re.compile(
    r"(n )?((start|end) )?"
    r"(hora|hour|hr|hh?|time|he|heure|ora|uur|stunde|godzina|hodina|timme|tunti|aika|klo|tid|tijd|(uhr)?zeit)s?"
    r"( (del dia|of day|local|utc|ending|beginning|(de )?(fin|inicio)|final|inicial|desde|hasta|von|bis|\d+ \d+))?"
)
_INDEX = re.compile(
    r"(n )?(period[oe]?|interval[oe]?|cuarto( horario| de hora)?|quarter( hour)?|qh|slot|ptu|mtu|"
    r"(settlement|trading) ?period)( (n|no|number|numero|id))?"
)
_QUARTER = re.compile(r"cuarto( horario| de hora)?|quarter|qh")
_MINUTE = re.compile(r"min(ut[oe]s?)?")
_SEASON = re.compile(r"inv ver|ver inv|(bandera )?(invierno )?verano( invierno)?|bandera|season|estacion|(is )?dst")
_START = re.compile(
    r"\b(start\w*|begin\w*|from|inicio?|inicial|desde|von|van|fra|fran|od|debut|inizio|dalle|alku\w*|anfang)\b"
)
_END = re.compile(
    r"\b(end|ending|ende|end(date|time|datum|uhrzeit|zeit)|to|fin|final|hasta|fim|bis|tot|til|till|eind\w*|fine|alle|"
    r"loppu\w*|slut\w*)\b"
)
_CALENDAR = (
    r"ano|anio|anyo|any|year|jahr|annee|anno|jaar",
    r"mes|month|monat|mois|mese|maand",
    r"dia|day|tag|jour|giorno|dag",
)
_OTHER_CLOCK = re.compile(r"\b(utc|gmt|local|ces?t)\b|Z$|\+\d\d")  # the same instant in another zone
_MONTH_ONLY = re.compile(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}")
_YEARLESS_NAMED_TIME = re.compile(r"([^\W\d]{3,9} \d\d?|\d\d?[- ][^\W\d]{3,9}),? \d\d?:\d\d( [ap]m)?", re.IGNORECASE)
_YEAR_IN_TEXT = re.compile(r"(?<![\dA-Za-z])(19|20)\d\d(?!\d)")
_SPAN_OF_NUMBERS = re.compile(r"h(\d\d?) ?q([1-4])", re.IGNORECASE)
_LETTERED_HOUR = re.compile(r"(?:h|he|hora|hour) ?(\d\d?)", re.IGNORECASE)
_COLUMNS_SEARCHED = 200
_MAX_CALENDAR_POSITION = 10
_MAX_SHORT_YEAR = 99
_MAX_HOUR_NUMBER = 35  # well past 25, since a number may be mistyped
_MAX_HALF_HOUR_NUMBER = 50
_MAX_INTERVAL_NUMBER = 100
_MIN_HOURS_IN_A_DAY = 23
_MAX_TARIFF_PERIODS = 12


class NoDates(InputError):
    """No column of the table holds dates."""


class UnreadDates(NoDates):
    """A column seems to hold dates, in a spelling that is not known."""


class YearlessDates(UnreadDates):
    """A column holds days, months and times, but no year."""


class NoTimesOfDay(InputError):
    """The table has a row a day, or fewer."""


def no_times_of_day(name: str) -> NoTimesOfDay:
    return NoTimesOfDay(_("{name} holds daily, monthly or other totals, not the readings of each hour.", name=name))


def read_timestamps(table: Table, day_first: bool | None = None, key: str = "") -> tuple[Timestamps, list[Column]]:
    """The rows' times, and the columns that they take up. A row with no time has a NaN day.

    `key` is the study key that gives the order of day and month, if there is one.
    """
    times, used = _dates(table, day_first, key)
    timestamps = Timestamps(times)
    clock = None
    if not _varies(times.clock_s):
        clock = _clock_column(table, used)
        if clock:
            timestamps, parts_of_hour = _with_clock(table, times, clock)
            used = [*used, clock, *parts_of_hour]
        else:
            timestamps, used = _from_later_column(table, used, day_first, key)
    time_column = clock or used[0]
    convention = timestamps.convention or _stated_convention(table, time_column)
    timestamps = replace(timestamps, times=table.with_row_offsets(timestamps.times), convention=convention)
    if not timestamps.times.has_offsets:
        timestamps = replace(timestamps, zone=stated_zone(table, time_column, *used[:1]))
    if season := _number_column(table, _SEASON):
        timestamps = replace(timestamps, summer=season.numbers(strict=False))
        used.append(season)
    elif not timestamps.times.has_offsets:
        timestamps = replace(timestamps, summer=_summer_suffixes(time_column))
    return timestamps, [*used, *table.date_columns, *time_parts(table)]


def time_parts(table: Table) -> list[Column]:
    """Columns named as a part of a date or of a time, whether or not they are read."""
    names = (_HOUR, _INDEX, _MINUTE, *_CALENDAR)
    columns = table.columns[:_COLUMNS_SEARCHED]
    parts = [column for column in columns if any(re.fullmatch(name, column.key) for name in names)]
    return [*parts, table.zone_column] if table.zone_column else parts


def without_day_totals(table: Table) -> Table:
    """A total that keeps its date has its label in the column of hours."""
    for column in table.columns[:_COLUMNS_SEARCHED]:
        if any(name.fullmatch(column.key) for name in (_HOUR, _INDEX, _MINUTE)) and column.sample().kind != "date":
            codes, cells = column.coded
            totals = [code for code, cell in enumerate(cells[:200]) if names_a_total(cell)]
            if 0 < len(totals) < len(cells):
                return table.take(~np.isin(codes, totals))
    return table


def numbered(times: Times, number: Floats) -> Timestamps:
    """Timestamps for intervals numbered through the day, from 0 or from 1: hours, half-hours or quarters."""
    late_in_the_day = np.nanquantile(number, 0.9, method="higher")  # not the highest, which may be mistyped
    step_s = HOUR_S
    if late_in_the_day > _MAX_HALF_HOUR_NUMBER:
        step_s = QUARTER_S
    elif late_in_the_day > _MAX_HOUR_NUMBER:
        step_s = HOUR_S // 2
    row_steps_s = _hours_and_quarters(times.day, number)
    if row_steps_s is None:
        return Timestamps(replace(times, clock_s=number * step_s), step_s)
    return Timestamps(replace(times, clock_s=number * row_steps_s), QUARTER_S, row_steps_s=row_steps_s)


def counted_through_the_day(dates: Times) -> Timestamps | None:
    """For dates with no times, if every day has a row for each of its hours or quarters and the days run forward."""
    day = _carried_down(dates.day)
    if not np.isfinite(day).all() or (np.diff(day) < 0).any():
        return None
    firsts, counts = np.unique(day, return_index=True, return_counts=True)[1:]
    if not any(np.isin(counts, np.array([23, 24, 25]) * rows_an_hour).all() for rows_an_hour in (1, 4)):
        return None
    return numbered(replace(dates, day=day), np.arange(1, len(day) + 1, dtype=np.float64) - np.repeat(firsts, counts))


def _hours_and_quarters(day: Floats, number: Floats) -> Integers | None:
    """Each row's interval, if the file passes from whole days of hours to whole days of quarters, or back."""
    is_known = np.isfinite(day + number)
    if not is_known.any() or np.nanmax(number) <= _MAX_HALF_HOUR_NUMBER:
        return None
    day_number = np.where(is_known, day - np.nanmin(day), 0).astype(np.int64)
    has_rows = np.bincount(day_number, is_known) > 0
    has_quarters = (np.bincount(day_number, number > _MAX_HALF_HOUR_NUMBER) > 0)[has_rows]
    if has_quarters.all():
        return None
    ends_as_hours = np.bincount(day_number, number >= _MIN_HOURS_IN_A_DAY) > 0
    ends_as_hours &= np.bincount(day_number, number > 25) == 0
    changes_once = np.count_nonzero(np.diff(has_quarters)) == 1
    is_cut_short = (~has_quarters).sum() == 1 and has_quarters[0]  # a download may stop early on its last day
    if not changes_once or is_cut_short or ends_as_hours[has_rows][~has_quarters].mean() <= 0.5:
        return None
    steps_s = np.full(len(has_rows), QUARTER_S)
    steps_s[np.flatnonzero(has_rows)[~has_quarters]] = HOUR_S
    return steps_s[day_number]


def quarter_number(words: str) -> int | None:
    """The number through the day of a quarter-hour written as the Iberian market does: `H2Q1` is the fifth."""
    found = _SPAN_OF_NUMBERS.fullmatch(words)
    return 4 * (int(found[1]) - 1) + int(found[2]) if found else None


def _hour_number(words: str) -> int | None:
    found = _LETTERED_HOUR.fullmatch(words)
    return int(found[1]) if found else None


def _varies(clock_s: Floats) -> bool:
    return bool(np.ptp(np.nan_to_num(clock_s)) > 2 * HOUR_S or len(np.unique(clock_s[clock_s >= 0])) > 2)


def _number_column(table: Table, name: re.Pattern[str] | str) -> Column | None:
    columns = table.columns[:_COLUMNS_SEARCHED]
    return next((each for each in columns if re.fullmatch(name, each.key) and each.kind == "number"), None)


def _stated_convention(table: Table, column: Column) -> TimestampConvention | None:
    if is_range(column.cell(0)):
        return "start"
    if _START.search(column.key):
        return "start"
    if _END.search(column.key):
        return "end"
    return None if stated_zone(table, column) else _convention_of_a_pair(table, column)


def _convention_of_a_pair(table: Table, column: Column) -> TimestampConvention | None:
    """Of two columns in any language, the one that repeats the other's previous row is the start."""
    rows = np.arange(min(len(table), 20))
    if column.sample().kind not in ("date", "clock") or len(rows) < 3:
        return None
    first_rows = table.take(rows).columns[:_COLUMNS_SEARCHED]
    own = next((each for each in first_rows if each.position == column.position), column)
    for other in first_rows:
        if other is not own and other.kind == own.kind and not _OTHER_CLOCK.search(f"{other.key} {other.cell(0)}"):
            own_s, other_s = (each.times(day_first=True, strict=False).clock_s % DAY_S for each in (own, other))
            step_s = np.abs(np.diff(own_s)).min()
            if step_s > 0 and ((other_s - own_s) % DAY_S == step_s).all():
                return "start"
            if step_s > 0 and ((own_s - other_s) % DAY_S == step_s).all():
                return "end"
    return None


def _summer_suffixes(column: Column) -> Floats | None:
    """Some inverters write `DST` after each summer time."""
    if not any(is_summer_time(as_text(cell)) for cell in column.sample().coded[1]):
        return None
    codes, cells = column.coded
    return np.array([is_summer_time(as_text(cell)) for cell in cells], dtype=np.float64)[codes]


def _dates(table: Table, day_first: bool | None, key: str) -> tuple[Times, list[Column]]:
    if table.date_columns:
        column = table.date_columns[0]
        if len(column.coded[1]) == 1:  # a file's constant, such as the date of the bill
            column = next((other for other in table.date_columns if len(other.coded[1]) > 2), column)
        return column.times(day_first, key=key), [column]
    parts = [part for name in _CALENDAR if (part := _number_column(table, name))]
    if len(parts) < len(_CALENDAR):
        parts = _unnamed_calendar(table)
    if not parts:
        raise _no_dates(table)
    return Times.from_calendar(*(column.numbers() for column in parts)), parts


def _unnamed_calendar(table: Table) -> list[Column]:
    """Columns of year, month and day, side by side in that order, under headings in any language."""
    columns = table.columns[:_MAX_CALENDAR_POSITION]
    for parts in zip(columns, columns[1:], columns[2:], strict=False):
        if all(column.sample().kind == "number" for column in parts):
            year, month, day = (column.numbers(strict=False) for column in parts)
            days = Times.from_calendar(np.where(year > _MAX_SHORT_YEAR, year, np.nan), month, day).day
            moves = np.abs(np.diff(days))
            if np.isfinite(days).all() and (days % 1 == 0).all() and (moves == 1).any() and (moves <= 1).mean() > 0.9:
                return list(parts)
    return []


def yearless_column(table: Table) -> Column | None:
    return next((column for column in table.columns[:20] if YEARLESS_TIME.fullmatch(column.cell(0))), None)


def _no_dates(table: Table) -> InputError:
    columns = table.columns[:20]
    if any(_MONTH_ONLY.fullmatch(column.cell(0)) for column in columns):
        return no_times_of_day(table.name)
    named = (column for column in columns if _YEARLESS_NAMED_TIME.fullmatch(column.cell(0)))
    if yearless := yearless_column(table) or next(named, None):
        problem = _(
            "“{value}” in the column {column} has no year. Write it like 2024-05-14 13:00.",
            value=yearless.cell(0),
            column=yearless.label,
        )
        return YearlessDates(yearless.error(0, problem).text)
    for column, row in product(columns, (0, len(table) // 2)):  # with no dates to go by, titles may pass for rows
        is_wordy = column.sample().kind == "text" and len(column.sample().coded[1]) > 2
        if is_wordy and _YEAR_IN_TEXT.search(column.cell(row)):
            problem = _(
                "“{value}” in the column {column} is not a date or a time. Write it like 2024-05-14 13:00.",
                value=column.cell(row),
                column=column.label,
            )
            return UnreadDates(column.error(row, problem).text)
    return NoDates(_("{name} has no column of dates.", name=table.name))


def _clock_column(table: Table, dates: list[Column]) -> Column | None:
    columns = [column for column in table.columns[:_COLUMNS_SEARCHED] if column not in dates]
    hour = next((each for each in columns if _HOUR.fullmatch(each.key) and each.kind in ("number", "clock")), None)
    if clock := hour or next((column for column in columns if column.sample().kind == "clock"), None):
        return clock
    if table.has_header:  # "Periodo" may be the interval's number, or one of six tariff periods
        indices = (each for each in columns if _INDEX.fullmatch(each.key) or _HOUR.fullmatch(each.key))
        if index := next((each for each in indices if len(each.coded[1]) > _MAX_TARIFF_PERIODS), None):
            return index
    following = [column for column in columns if column.position > dates[0].position and column.kind == "number"]
    if len(following) < 2:
        return None
    number = following[0].numbers(strict=False)
    is_count = (np.abs(np.diff(number)) == 1).sum() > len(table) / 2
    is_hour = not table.has_header or not ((number > _MAX_INTERVAL_NUMBER).any() or following[0].unit)
    return following[0] if is_count and is_hour else None


def _from_later_column(
    table: Table, used: list[Column], day_first: bool | None, key: str
) -> tuple[Timestamps, list[Column]]:
    for column in [*table.date_columns[1:], *table.date_columns[:1]]:
        times = column.times(day_first, key=key)
        known = times.wall_s[np.isfinite(times.day)]
        if _varies(times.clock_s) or (len(known) > 1 and 0 < np.abs(np.diff(known)).max() <= 2 * HOUR_S):
            return Timestamps(times), [column, *used]
        if len(table) == 1 and np.isfinite(times.clock_s).all():
            raise NoTimesOfDay(_("{name} has only one reading.", name=table.name))
    raise no_times_of_day(table.name)


def _with_clock(table: Table, dates: Times, clock: Column) -> tuple[Timestamps, list[Column]]:
    dates = replace(dates, day=_carried_down(dates.day), offset_s=np.full(len(table), np.nan))
    number = _clock_numbers(clock)
    if number is None:
        times = clock.times()
        timestamps = Timestamps(replace(dates, clock_s=times.clock_s, offset_s=times.offset_s))
    elif not np.nansum(number - np.floor(number)):
        timestamps = numbered(dates, number)
    else:  # a spreadsheet's fraction of a day, or decimal hours
        seconds = number * (DAY_S if np.nanmax(number) < 1.05 else HOUR_S)
        timestamps = Timestamps(replace(dates, clock_s=np.round(seconds / 60) * 60))
    day = np.where(timestamps.times.clock_s >= 0, dates.day, np.nan)
    return _with_part_of_hour(table, replace(timestamps, times=replace(timestamps.times, day=day)), clock)


def _clock_numbers(clock: Column) -> Floats | None:
    """Hours or interval numbers, or None for clock times."""
    for number_in in (quarter_number, _hour_number):
        if number_in(clock.cell(0)) is not None:
            codes, cells = clock.coded
            return np.array([number_in(as_text(cell)) for cell in cells], dtype=np.float64)[codes]
    if clock.kind != "number":
        return None
    number = clock.numbers()
    if np.isnan(number).all():
        return None
    distinct = np.unique(number)
    distinct = distinct[np.isfinite(distinct)]
    if distinct.max() >= 230_000 and not (distinct % 100).any():  # 133000
        number = number // 100
        distinct = distinct // 100
    if distinct.max() >= 2300 and (distinct % 100 < 60).all():  # 1330
        number = number // 100 + number % 100 / 60
    elif (
        distinct.max() >= _MIN_HOURS_IN_A_DAY
        and 0 < (distinct % 1).max() < 0.6
        and (np.round(distinct % 1, 2) == 0.3).any()
    ):
        number = number // 1 + np.round(number % 1 * 100) / 60  # 13.30
    if (is_wrong := (number < 0) | (number > _MAX_INTERVAL_NUMBER)).any():
        row = int(is_wrong.argmax())
        raise clock.error(row, _("“{value}” is not an hour of the day. Correct it.", value=clock.cell(row)))
    return number


def _carried_down(day: Floats) -> Floats:
    """A date that is written once, beside its first hour, holds for the rows under it."""
    return day[np.maximum.accumulate(np.where(np.isnan(day), 0, np.arange(len(day))))]


def _with_part_of_hour(table: Table, timestamps: Timestamps, clock: Column) -> tuple[Timestamps, list[Column]]:
    clock_s = timestamps.times.clock_s
    quarter = _number_column(table, _QUARTER)
    minute = _number_column(table, _MINUTE)
    if not (quarter or minute) or clock in (quarter, minute) or np.nansum(clock_s % HOUR_S) > 0:
        return timestamps, []
    counts_from_one = not (clock_s == 0).any() and (timestamps.step_s or (clock_s >= DAY_S).any())
    hour_start_s = clock_s - HOUR_S if counts_from_one else clock_s
    if quarter:
        number = quarter.numbers()
        if (number == 0).any():
            number = number + 1
        clock_s = number * QUARTER_S
        if np.nanmax(number) <= 4:
            clock_s += hour_start_s
        return Timestamps(replace(timestamps.times, clock_s=clock_s), QUARTER_S, "end"), [quarter]
    if minute and np.nanmax(minutes := minute.numbers()) <= 60:
        return Timestamps(replace(timestamps.times, clock_s=hour_start_s + minutes * 60)), [minute]
    return timestamps, []
