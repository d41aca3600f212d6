"""Reading an upload: files to tables, tables to sources, sources to readings, and readings to one curve."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import replace

import numpy as np

from optimizer.durations import HOUR_S
from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.meter.candidates import grouped
from optimizer.meter.checks import (
    check_export_at_noon,
    check_export_is_complete,
    check_export_keeps_its_hours,
    check_sense,
)
from optimizer.meter.clock import ZONE_KEY
from optimizer.meter.columns import ask, named
from optimizer.meter.consumption import NO_EXPORT, Consumption
from optimizer.meter.curve import Curve
from optimizer.meter.daylight import with_daylight_gaps_as_zeros, with_export_files_found
from optimizer.meter.documents import document_sources
from optimizer.meter.downloads import download_of
from optimizer.meter.energy import interpret
from optimizer.meter.formats import NEM12, SPANISH_ZONE
from optimizer.meter.layouts import TableReader
from optimizer.meter.merging import merge
from optimizer.meter.questions import with_further_questions
from optimizer.meter.source import NoReadings, Readings, Role, Source, no_readings, no_values
from optimizer.meter.supplies import masked, pick_supply, split_by_supply
from optimizer.meter.yearly_figure import read_with_yearly_figure
from optimizer.notes import Notes
from optimizer.tables import Table
from optimizer.tables.archives import unpack
from optimizer.tables.encoding import NotATable
from optimizer.tables.limits import Allowance
from optimizer.tables.reading import is_pdf, no_rows, tables_in
from optimizer.tables.shapes import side_by_side
from optimizer.tables.timestamps import NoDates, NoTimesOfDay, UnreadDates
from optimizer.tables.words import excerpt
from optimizer.tables.zones import utc_offsets
from optimizer.text import Text, _

_MAX_HOURS_WITHIN_A_COUNTRY = 3

Item = tuple[str, Table | Source]
"""A supply code, or none, and the rows that belong to it."""


def read_curve(files: Sequence[InputFile], consumption: Consumption, timezone: str) -> Curve:
    """The curve in the files. Clock times are in `consumption.timezone`, or else in `timezone`.

    An `InputError` with `choices` is a question: set its `key` to one of them and read again. Several questions come
    as an `InvalidStudy`, in its `problems`.
    """
    with _keyed_to_the_files():
        contents = _Contents(files, consumption.timezone or SPANISH_ZONE)

    def read(options: Consumption) -> Curve:
        return read_with_yearly_figure(options, lambda tried: _read_in_likeliest_zone(contents, tried, timezone))

    try:
        return read(consumption)
    except InputError as error:
        raise with_further_questions(error, consumption, read) from None


def _read_in_likeliest_zone(contents: "_Contents", options: Consumption, timezone: str) -> Curve:
    timezone = options.timezone or timezone
    if options.timezone or timezone == SPANISH_ZONE:
        return _read(contents, options, timezone)
    # Nobody said where the files are from. They may be of a Spanish home, whose clock changes fall on other days.
    try:
        curve = _read(contents, options, timezone)
    except InputError as error:
        if error.key != ZONE_KEY:
            raise
        return _read(contents, options, SPANISH_ZONE)
    if curve.timezone != timezone or not curve.all_warnings():
        return curve
    with suppress(InputError):
        return min(curve, _read(contents, options, SPANISH_ZONE), key=_count_faults)
    return curve


def _states_its_clock(source: Source) -> bool:
    return source.timestamps.times.has_offsets or source.timestamps.zone is not None


def _count_faults(curve: Curve) -> int:
    return curve.missing_intervals + curve.readings - len(curve.starts_s)


def _read(contents: "_Contents", options: Consumption, timezone: str) -> Curve:
    with _keyed_to_the_files():
        return _Upload(contents, options, timezone).read()


@contextmanager
def _keyed_to_the_files() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.text, error.key or "consumption.files", error.choices) from None


class _Contents:
    """The files unpacked and split into rows. No answer to a question changes this, so it is done once."""

    def __init__(self, files: Sequence[InputFile], document_zone: str) -> None:
        if not files:
            raise no_readings(_("No meter file was given."))
        self.names = [excerpt(file.name, 120) for file in files]
        self.notes = Notes()
        self.allowance = Allowance()
        self.passed_over: list[list[NoReadings]] = [[] for _file in files]
        """For each file given, why its members or sheets were no curve."""
        members = [unpack(file, self.allowance) for file in files]
        self.items = [
            (number, item)
            for number, inside in enumerate(members)
            for member in inside
            for item in self._items(number, member, document_zone)
        ]

    def _items(self, number: int, member: InputFile, document_zone: str) -> list[Item]:
        try:
            if is_pdf(member):
                raise no_readings(
                    _("{name} is a PDF. A bill has totals, but not the readings of each hour.", name=member.name)
                )
            sources = document_sources(member, document_zone, self.allowance, self.notes)
            if sources is not None:
                return [(source.supply, source) for source in sources]
            tables = [part for table in tables_in(member, self.allowance) for part in side_by_side(table)]
            return [item for table in tables for item in split_by_supply(table)]
        except NotATable as error:
            self.passed_over[number].append(no_readings(error.text))
        except NoReadings as error:
            self.passed_over[number].append(error)
        return []


class _Upload:
    """One reading of the contents, with one set of options."""

    def __init__(self, contents: _Contents, options: Consumption, timezone: str) -> None:
        self.contents = contents
        self.options = options
        self.timezone = timezone
        self.notes = deepcopy(contents.notes)
        self.allowance = replace(contents.allowance)
        self.passed_over = [list(refusals) for refusals in contents.passed_over]
        self.reader = TableReader(options, timezone, self.notes)

    def read(self) -> Curve:
        items = self.contents.items
        supply = pick_supply([code for _number, (code, _rows) in items], self.options.supply_point)
        sources = [pair for number, item in items if item[0] in ("", supply) for pair in self._sources(number, item)]
        self._check_named_columns()
        self._adopt_zone_of([source for _number, source in sources])

        formats: dict[Text, None] = {}
        readings: list[Readings] = []
        files_with_rows = {number for number, (code, _rows) in items if code not in ("", supply)}
        for number, source in self._with_units(sources):
            if found := self._interpreted(number, source):
                files_with_rows.add(number)
                formats[source.format.name] = None
                readings += found
        self._tell_of_passed_over(files_with_rows)
        if not readings:  # the chosen supply's table was no curve, though its file holds other supplies
            raise next(refusal for refusals in self.passed_over for refusal in refusals)
        if not (self.options.column or all(source.is_official for _number, source in sources)):
            readings = with_export_files_found(readings, self.timezone, self.notes)
        curve = self._curve(merge(readings, self.timezone, self.options, self.notes), list(formats), supply)
        if not all(source.is_official or _states_its_clock(source) for _number, source in sources):
            check_export_at_noon(curve, self.notes)
        return curve

    @contextmanager
    def _passing_over(self, number: int) -> Iterator[None]:
        """Notes why a table is no curve, which is an error only if its file holds nothing else."""
        try:
            yield
        except NoReadings as error:
            self.passed_over[number].append(error)
        except UnreadDates as error:
            self.passed_over[number].append(NoReadings(Text("{problem}", {"problem": error.text})))
        except (NoDates, NoTimesOfDay) as error:
            self.passed_over[number].append(no_readings(error.text))

    def _sources(self, number: int, item: Item) -> list[tuple[int, Source]]:
        code, rows = item
        table = rows if isinstance(rows, Table) else None
        download = download_of(self.contents.names[number], table)
        with self._passing_over(number):
            sources = self.reader.sources(rows) if isinstance(rows, Table) else [rows]
            return [(number, replace(source, supply=code, download=download)) for source in sources]
        return []

    def _check_named_columns(self) -> None:
        """A column asked for may be absent from some files, but not from all."""
        wanted: dict[Role, str | None] = {"import": self.options.column, "export": self.options.export_column}
        for role, option in wanted.items():
            offered = self.reader.offered
            if option and option != NO_EXPORT and offered and not any(named(option, each) for _name, each in offered):
                question = ask(offered[0][0], role, grouped(offered[0][1]))
                text = _("No file has a column of numbers called “{column}”. Choose one.", column=excerpt(option))
                raise InputError(text, question.key, question.choices)

    def _adopt_zone_of(self, sources: list[Source]) -> None:
        """A format of one country keeps that country's clock wherever it is read, unless the study names a zone."""
        zone = sources[0].format.timezone if sources else None
        if zone and not self.options.timezone and all(source.format.timezone == zone for source in sources):
            times = sources[0].timestamps.times
            instant = np.array([np.nanmax(times.wall_s, initial=0)], dtype=np.int64)
            hours_apart = abs(utc_offsets(instant, zone) - utc_offsets(instant, self.timezone))[0] / HOUR_S
            # NEM12's market time is the same in every state, so it says nothing of the home's own clock.
            if hours_apart > (_MAX_HOURS_WITHIN_A_COUNTRY if sources[0].format is NEM12 else 0):
                self.timezone = zone
        self.notes.assume(_("Clock times in the meter files are those of {zone}.", zone=self.timezone))

    def _with_units(self, sources: list[tuple[int, Source]]) -> list[tuple[int, Source]]:
        """`unit` answers for the files that state none. If all state one, it corrects them."""
        unit = self.options.unit
        corrects = all(source.channels[0].unit for _number, source in sources)
        return [
            (number, replace(source, channels=tuple(replace(channel, unit=unit) for channel in source.channels)))
            if unit and (corrects or not source.channels[0].unit)
            else (number, source)
            for number, source in sources
        ]

    def _interpreted(self, number: int, source: Source) -> list[Readings]:
        found = []
        with self._passing_over(number):
            found = [each for each in interpret(source, self.timezone, self.options, self.notes) if len(each.starts_s)]
            if not found:
                raise no_values(source.name)
        added_rows = sum(len(each.starts_s) for each in found) - len(source.lines)  # two totals can span many intervals
        self.allowance.claim_table(source.name, rows=max(added_rows, 0), cells=0)
        return found

    def _tell_of_passed_over(self, files_with_rows: set[int]) -> None:
        for number, (name, refusals) in enumerate(zip(self.contents.names, self.passed_over, strict=True)):
            if number not in files_with_rows:
                raise refusals[0] if refusals else no_readings(no_rows(name).text)
            for refusal in refusals[:5]:
                self.notes.warn(_("Left out: {problem}", problem=refusal.text.values["problem"]))

    def _curve(self, merged: Readings, formats: list[Text], supply: str) -> Curve:
        merged = with_daylight_gaps_as_zeros(merged, self.timezone, self.notes)
        imported, exported = merged.kwh.T
        if np.isnan(imported).all():
            offered = self.reader.offered or [(merged.name, [])]
            question = ask(offered[0][0], "import", grouped(offered[0][1]))
            text = _(
                "{name} seems to hold only exported energy. Add the file of consumption, or choose its column.",
                name=merged.name,
            )
            raise InputError(text, question.key, question.choices)
        first, last = np.flatnonzero(np.isfinite(imported))[[0, -1]]
        position = np.arange(len(imported))
        present = np.isfinite(imported) | ((exported > 0) & (position > first) & (position < last))
        if left_out_kwh := np.nansum(exported[~present]):
            self.notes.warn(
                _(
                    "Exported energy from before the first reading of consumption or after the last was left out "
                    "({energy:,.1f} kWh).",
                    energy=left_out_kwh,
                )
            )
        curve = Curve(
            starts_s=merged.starts_s[present],
            import_kwh=np.nan_to_num(imported[present]),
            export_kwh=np.nan_to_num(exported[present]) if np.isfinite(exported[present]).any() else None,
            estimated=merged.estimated[present],
            interval_minutes=merged.step_s // 60,
            readings=int(present.sum()) + merged.joined_rows,
            timezone=self.timezone,
            formats=formats,
            supply_point=masked(supply) if supply else "",
            warnings=self.notes.warnings,
            assumptions=self.notes.assumptions,
        )
        check_sense(curve, self.notes)
        check_export_keeps_its_hours(curve, self.notes)
        check_export_is_complete(curve, np.isfinite(exported[present]), self.notes)
        return curve
