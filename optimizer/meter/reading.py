"""Reading an upload: files to tables, tables to sources, sources to readings, and readings to one curve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.meter.columns import ask, grouped, named
from optimizer.meter.consumption import NO_EXPORT, Consumption, checked_timezone
from optimizer.meter.curve import Curve
from optimizer.meter.documents import document_sources
from optimizer.meter.energy import interpret
from optimizer.meter.layouts import TableReader
from optimizer.meter.merging import merge
from optimizer.meter.source import NoReadings, Readings, Role, Source, no_readings, no_values
from optimizer.meter.supplies import masked, pick_supply, split_by_supply
from optimizer.notes import Notes
from optimizer.tables import Table
from optimizer.tables.archives import unpack
from optimizer.tables.encoding import NotATable
from optimizer.tables.limits import Allowance
from optimizer.tables.reading import is_pdf, tables_in
from optimizer.tables.words import excerpt
from optimizer.tables.zones import DAY_S, utc_offsets
from optimizer.text import Text, _

MAX_YEARS = 30
_SPIKE_OVER_USUAL_PEAK = 50

Item = tuple[str, Table | Source]
"""A supply code, or none, and the rows that belong to it."""


def read_curve(files: Sequence[InputFile], consumption: Consumption, timezone: str) -> Curve:
    """The curve in the files. Clock times are in `consumption.timezone`, or else in `timezone`.

    An `InputError` with `choices` is a question: set its `key` to one of them and read again.
    """
    timezone = checked_timezone(consumption.timezone or timezone, "consumption.timezone")
    try:
        return _Upload(consumption, timezone).read(files)
    except InputError as error:
        raise InputError(error.text, error.key or "consumption.files", error.choices) from None


class _Upload:
    def __init__(self, options: Consumption, timezone: str) -> None:
        self.options = options
        self.timezone = timezone
        self.notes = Notes()
        self.allowance = Allowance()
        self.reader = TableReader(options, self.notes)
        self.passed_over: list[list[NoReadings]] = []
        """For each file given, why its members or sheets were no curve."""

    def read(self, files: Sequence[InputFile]) -> Curve:
        if not files:
            raise no_readings(_("No meter file was given."))
        self.passed_over = [[] for _file in files]
        members = [unpack(file, self.allowance) for file in files]
        items = [(number, item) for number, inside in enumerate(members) for item in self._items(number, inside)]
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
        self._tell_of_passed_over(files, files_with_rows)
        if not readings:  # the chosen supply's table was no curve, though its file holds other supplies
            raise next(refusal for refusals in self.passed_over for refusal in refusals)
        return self._curve(merge(readings, self.timezone, self.options, self.notes), list(formats), supply)

    def _items(self, number: int, members: list[InputFile]) -> list[Item]:
        items: list[Item] = []
        for member in members:
            try:
                if is_pdf(member):
                    raise no_readings(
                        _("{name} is a PDF. A bill has totals, but not the readings of each hour.", name=member.name)
                    )
                if (sources := document_sources(member, self.timezone, self.allowance)) is not None:
                    items += [(source.supply, source) for source in sources]
                else:
                    items += [item for table in tables_in(member, self.allowance) for item in split_by_supply(table)]
            except NotATable as error:
                self.passed_over[number].append(no_readings(error.text))
            except NoReadings as error:
                self.passed_over[number].append(error)
        return items

    def _sources(self, number: int, item: Item) -> list[tuple[int, Source]]:
        code, rows = item
        try:
            sources = self.reader.sources(rows) if isinstance(rows, Table) else [rows]
        except NoReadings as error:
            self.passed_over[number].append(error)
            return []
        return [(number, replace(source, supply=code)) for source in sources]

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
        """A Portuguese file keeps Lisbon's clock wherever it is read, unless the study names a zone."""
        zone = sources[0].format.timezone if sources else None
        if zone and not self.options.timezone and all(source.format.timezone == zone for source in sources):
            instant = np.array([np.nanmax(sources[0].labels.times.wall_s, initial=0)], dtype=np.int64)
            if utc_offsets(instant, zone) != utc_offsets(instant, self.timezone):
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
        try:
            found = [each for each in interpret(source, self.timezone, self.options, self.notes) if len(each.starts_s)]
        except NoReadings as error:
            self.passed_over[number].append(error)
            return []
        if not found:
            self.passed_over[number].append(no_values(source.name))
        added_rows = sum(len(each.starts_s) for each in found) - len(source.lines)  # two totals can span many intervals
        self.allowance.claim_table(source.name, rows=max(added_rows, 0), cells=0)
        return found

    def _tell_of_passed_over(self, files: Sequence[InputFile], files_with_rows: set[int]) -> None:
        for number, (file, refusals) in enumerate(zip(files, self.passed_over, strict=True)):
            if number not in files_with_rows:
                name = excerpt(file.name, 120)
                raise refusals[0] if refusals else no_readings(_("{name} is empty: it has no rows of data.", name=name))
            for refusal in refusals[:5]:
                self.notes.warn(_("Left out: {problem}", problem=refusal.text.values["problem"]))

    def _curve(self, merged: Readings, formats: list[Text], supply: str) -> Curve:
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
        _check_sense(curve, self.notes)
        return curve


def _check_sense(curve: Curve, notes: Notes) -> None:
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
    if curve.missing_intervals:
        share = curve.missing_intervals / (curve.missing_intervals + len(curve.starts_s))
        notes.warn(
            _(
                "Intervals with no reading: {count:,} ({share:.1%} of the period).",
                count=curve.missing_intervals,
                share=share,
            )
        )
    power_kw = curve.import_kwh * 60 / curve.interval_minutes
    if not power_kw.any():
        notes.warn(_("Every reading of consumption is zero."))
    elif power_kw.max() > max(_SPIKE_OVER_USUAL_PEAK * np.quantile(power_kw, 0.99, method="lower"), 20):
        when = curve.local(curve.starts_s[power_kw.argmax()])
        notes.warn(
            _(
                "The reading of {when} is far above the rest, at {power:,.0f} kW. Check it.",
                when=when,
                power=power_kw.max(),
            )
        )
    elif power_kw.mean() < 0.005 or (power_kw.mean() > 100 and (curve.import_kwh % 1 == 0).all()):
        notes.warn(
            _("The readings average {power:,.3f} kW, which is unusual. Check their unit.", power=power_kw.mean())
        )
