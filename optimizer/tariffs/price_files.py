"""Hourly prices from files: those of ESIOS, OMIE and other markets, or a table of the user's own."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from optimizer.arrays import Flags, Floats
from optimizer.errors import Choice, InputError, InvalidStudy
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.tables import UNITS, Column, Table, account_for_columns, simplify, stated_unit
from optimizer.tables.accounting import listed
from optimizer.tables.limits import Allowance
from optimizer.tables.reading import no_rows
from optimizer.tables.shapes import DayRows
from optimizer.tables.timed_rows import Timestamps
from optimizer.tables.timestamps import without_day_totals
from optimizer.tables.words import excerpt
from optimizer.tariffs import price_headings as headings
from optimizer.tariffs.esios_files import member_contents, members_of
from optimizer.tariffs.market_files import entsoe_prices, redata_prices
from optimizer.tariffs.omie_files import omie_rows
from optimizer.tariffs.price_headings import Role
from optimizer.tariffs.price_rows import PriceRows, check_price_level, hourly_prices, price_timestamps
from optimizer.tariffs.replies import (
    PriceSeries,
    Published,
    no_prices,
    series_for_zone,
    to_zone_clock,
)
from optimizer.tariffs.zones import MADRID_CLOCK, ZONE_NAMES, Zone
from optimizer.text import _, verbatim

COLUMN_KEYS: dict[Role, str] = {"buy": "tariff.price_column", "surplus": "tariff.surplus_price_column"}
UNIT_KEY = "tariff.price_unit"

_MAX_USUAL_EUR_KWH = 1.5
_MAX_CHOICES = 40
_MAX_USUAL_CENT_KWH = 100
_MAX_SERIES_IN_A_COLUMN = 60


@dataclass(frozen=True)
class PriceFileReader:
    zone: Zone
    clock: str
    """For times that state no offset."""
    lone_price: Role
    """What a column means that is called just `price`."""
    notes: Notes
    columns: Mapping[Role, str | None] = field(default_factory=dict)
    """The user's answers for a table with several columns of prices."""
    unit: str | None = None
    """The user's answer for a table whose prices are too high for euros per kWh."""

    def read(self, files: Sequence[InputFile]) -> dict[Role, pd.Series]:
        """EUR/kWh by UTC hour. Where files overlap, the later one wins."""
        parts: list[tuple[Role | None, pd.Series]] = []
        for file in files:
            parts += self._prices_in(file)
        market_role = self._role_of_market_prices([role for role, _prices in parts])
        found = {}
        for wanted in COLUMN_KEYS:
            prices = pd.concat([no_prices(), *(each for role, each in parts if (role or market_role) == wanted)])
            found[wanted] = prices[~prices.index.duplicated(keep="last")].sort_index()
        return found

    def _prices_in(self, file: InputFile) -> Iterator[tuple[Role | None, pd.Series]]:
        """The wholesale market's prices have no role of their own."""
        allowance = Allowance()
        for member in members_of(file, allowance):
            if rows := omie_rows(member, allowance):
                yield None, to_zone_clock(hourly_prices(rows, MADRID_CLOCK, self.notes), self.zone)
            elif (prices := entsoe_prices(member, allowance)) is not None:
                self.notes.assume(
                    _("The prices in {name} are wholesale ones, with no tolls or margin.", name=member.name)
                )
                yield self.lone_price, prices
            elif series := redata_prices(member):
                if "pvpc" in series:
                    yield from self._for_zone(member.name, {"pvpc": series["pvpc"]})
                if "spot" in series:
                    yield None, to_zone_clock(series["spot"], self.zone)
            else:
                for name, content in member_contents(member, series_for_zone(self.zone), allowance):
                    yield from (
                        self._own_prices(content) if isinstance(content, Table) else self._for_zone(name, content)
                    )

    def _role_of_market_prices(self, roles: list[Role | None]) -> Role:
        role: Role = "surplus" if "buy" in roles else self.lone_price
        if None in roles and role == "buy":
            self.notes.warn(
                _(
                    "OMIE's price for Spain was used as the price of the energy that you buy. It is a wholesale price, "
                    "without the tolls, charges and margin of a real bill, so the saving is understated."
                )
            )
        elif None in roles:
            self.notes.assume(_("OMIE's price for Spain is used as the surplus price. Your retailer may pay less."))
        return role

    def _for_zone(self, name: str, published: Published) -> Iterator[tuple[Role, pd.Series]]:
        roles: dict[PriceSeries, Role] = {series_for_zone(self.zone): "buy", "surplus": "surplus"}
        if published and not roles.keys() & published.keys():
            raise InputError(
                _(
                    "{name} holds the prices of another region. Export those for: {zone}.",
                    name=name,
                    zone=ZONE_NAMES[self.zone],
                )
            )
        return ((role, to_zone_clock(published[key], self.zone)) for key, role in roles.items() if key in published)

    def _own_prices(self, table: Table) -> Iterator[tuple[Role, pd.Series]]:
        if day_rows := DayRows.of(table):
            values = np.column_stack([column.numbers() for column in day_rows.columns]).ravel()
            if np.isnan(values).all():
                raise no_rows(table.name)
            eur_kwh = self._in_eur_kwh(table, day_rows.columns[0], values)
            rows = PriceRows(table.name, table.lines[day_rows.rows], day_rows.timestamps(), eur_kwh[:, None])
            yield self.lone_price, self._hourly(table, day_rows.columns[0], rows)
            return
        table = headings.with_documented_units(without_day_totals(table))
        timestamps, time_columns = price_timestamps(table, self.notes)
        columns = self._price_columns(table, time_columns)
        series = _series_by_label(table, timestamps, time_columns)
        if series and len(columns) == 1:
            (column,) = columns.values()
            parts = [(role, column, rows) for role, rows in self._chosen_series(table, column, series).items()]
        else:
            parts = [(role, column, np.full(len(table), True)) for role, column in columns.items()]
        for role, column, is_own in parts:
            eur_kwh = self._in_eur_kwh(table, column, column.numbers())
            rows = PriceRows(table.name, table.lines, timestamps, eur_kwh[:, None])
            yield role, self._hourly(table, column, rows if is_own.all() else rows.take(is_own))
        account_for_columns(table, [*time_columns, *columns.values()], self.notes, headings.could_be_a_price)

    def _hourly(self, table: Table, column: Column, rows: PriceRows) -> pd.Series:
        prices = hourly_prices(rows, self.clock, self.notes)
        if not headings.other_currency(table, column):
            check_price_level(table.name, prices, self.clock, self.notes)
        return prices

    def _price_columns(self, table: Table, time_columns: list[Column]) -> dict[Role, Column]:
        numbers = [column for column in table.number_columns() if column not in time_columns]
        named = self._by_role(headings.without_traded_volumes(numbers), headings.looks_like_a_price, headings.role_of)
        chosen = self._chosen_columns(numbers)
        found = {role: headings.plainest(table, named[role]) for role in COLUMN_KEYS if role in named}
        found = {
            role: rest for role in found if (rest := [each for each in found[role] if each not in chosen.values()])
        }
        found |= {role: [column] for role, column in chosen.items()}
        settled = {role: self._preferred(table, role, columns) for role, columns in found.items()}
        unclear = {role: found[role] for role, column in settled.items() if column is None}
        if unclear and not chosen and (plain := self._by_plain_names_alone(numbers)):
            for role, column in plain.items():
                self._warn_of_rivals(table, role, column.label, [each.label for each in numbers])
            return plain
        if unclear or not found:
            unclear = unclear or {self.lone_price: numbers}
            questions = [_ask_column(table, role, [each.label for each in rivals]) for role, rivals in unclear.items()]
            raise self._with_question_of_unit(table, questions, next(iter(unclear.values())))
        return {role: column for role, column in settled.items() if column}

    def _by_plain_names_alone(self, numbers: list[Column]) -> dict[Role, Column]:
        """Empty unless they settle every role."""
        named = self._by_role(numbers, headings.is_plainly_a_price, headings.plain_role_of)
        found = {role: named[role] for role in COLUMN_KEYS if role in named}
        is_settled = all(len(columns) == 1 for columns in found.values())
        return {role: columns[0] for role, columns in found.items()} if is_settled else {}

    def _by_role(
        self, numbers: list[Column], is_price: Callable[[Column], bool], role_of: Callable[[str], Role | None]
    ) -> dict[Role | None, list[Column]]:
        named: dict[Role | None, list[Column]] = {}
        for column in list(filter(is_price, numbers)) or [column for column in numbers if not column.unit]:
            named.setdefault(role_of(column.key), []).append(column)
        is_plain = {role: any(map(headings.is_plainly_a_price, columns)) for role, columns in named.items()}
        if is_plain.get(None) and not is_plain.get("buy"):  # beside `price`, a bare `Bezug` may as well be energy
            named.pop("buy", None)
        if None in named and "buy" not in named:
            named["buy" if "surplus" in named else self.lone_price] = named[None]
        return named

    def _preferred(self, table: Table, role: Role, rivals: list[Column]) -> Column | None:
        """The only one, or else the only one with a plain name, of the tariff's area or unqualified, with a warning."""
        if len(rivals) == 1:
            return rivals[0]
        for fit in (
            [column for column in rivals if headings.has_a_plain_name(column)],
            [column for column in rivals if headings.names_the_area_of(self.clock, column.key)],
            [column for column in rivals if headings.names_money(column)],
            [column for column in rivals[:_MAX_CHOICES] if headings.has_the_barest_name(column, rivals)],
            [column for column in rivals if not _is_a_code(column)],
        ):
            if len(fit) == 1:
                self._warn_of_rivals(table, role, fit[0].label, [column.label for column in rivals])
                return fit[0]
        return None

    def _chosen_series(self, table: Table, column: Column, series: dict[str, Flags]) -> dict[Role, Flags]:
        """Of the areas or directions that share a column of prices, those that the user, or else their names, tell."""
        chosen = {role: label for role, label in self.columns.items() if label in series}
        for role in COLUMN_KEYS.keys() - chosen.keys():
            if len(named := [label for label in series if headings.role_of(simplify(label)) == role]) == 1:
                chosen[role] = named[0]
        local = [label for label in series if headings.names_the_area_of(self.clock, simplify(label))]
        prices = np.nan_to_num(column.numbers())
        filled = [label for label, rows in series.items() if prices[rows].any()]
        if not chosen and 1 in (len(local), len(filled)):
            chosen[self.lone_price] = (local if len(local) == 1 else filled)[0]
        if not chosen:
            text = _(
                "{name} has several prices for each time. Say whose to use: {labels}.",
                name=table.name,
                labels=listed(list(series)),
            )
            question = InputError(text, COLUMN_KEYS[self.lone_price], _choices(list(series)))
            raise self._with_question_of_unit(table, [question], [column])
        others = [label for label in series if label not in chosen.values()]
        for role, label in chosen.items():
            if others and label != self.columns.get(role):
                self._warn_of_rivals(table, role, label, others)
        return {role: series[label] for role, label in chosen.items()}

    def _warn_of_rivals(self, table: Table, role: Role, chosen: str, labels: list[str]) -> None:
        self.notes.warn(
            _(
                "The prices in {name} were read from “{column}”, but could be in one of these instead: {rivals}. To "
                "choose another, set {key}.",
                name=table.name,
                column=chosen,
                rivals=listed([label for label in labels if label != chosen]),
                key=COLUMN_KEYS[role],
            )
        )

    def _with_question_of_unit(self, table: Table, questions: list[InputError], rivals: list[Column]) -> InputError:
        """The unit is asked at once if it would be, whichever of the rivals were chosen."""
        trial = replace(self, notes=Notes())
        later = []
        for column in rivals[:_MAX_CHOICES]:
            try:
                trial._in_eur_kwh(table, column, column.numbers(strict=False))
            except InputError as error:
                later += [error] if error.key == UNIT_KEY else []
        if later and len(later) == len(rivals[:_MAX_CHOICES]):
            questions = [*questions, later[0]]
        return InvalidStudy(questions) if len(questions) > 1 else questions[0]

    def _chosen_columns(self, numbers: list[Column]) -> dict[Role, Column]:
        """A file with no column of that name is read by the usual rules."""
        chosen = {}
        for role, name in self.columns.items():
            exact = [column for column in numbers if name == column.label]
            alike = [column for column in numbers if name and simplify(name) in _spellings(column)]
            if exact or alike:
                chosen[role] = (exact or alike)[0]
        return chosen

    def _in_eur_kwh(self, table: Table, column: Column, values: Floats) -> Floats:
        unit = stated_unit(table, column, "price")
        if currency := headings.other_currency(table, column):
            self.notes.warn(
                _(
                    "The prices in {name} seem to be in another currency ({currency}). They were not converted, so "
                    "give every other amount in that currency too.",
                    name=table.name,
                    currency=currency,
                )
            )
        if headings.includes_tax(column):
            self.notes.warn(
                _(
                    "The column {column} of {name} seems to include tax, which is then added a second time. Give the "
                    "prices before tax.",
                    column=column.label,
                    name=column.source,
                )
            )
        if unit and unit.factor != 1:
            return unit.convert(values)
        if np.isfinite(values).any() and np.nanmedian(np.abs(values)) > _MAX_USUAL_EUR_KWH:
            if self.unit:
                self.notes.assume(_("The prices in {name} are read as {unit}.", name=column.source, unit=self.unit))
                return UNITS[self.unit].convert(values)
            if not unit and currency not in ("ORE", "PENCE") and _is_plainly_per_mwh(column, values):
                self.notes.warn(
                    _(
                        "{column} of {name} states no unit, and is too high for a kWh, so it was read per MWh. If "
                        "that is wrong, choose the unit of the price files.",
                        column=column.label,
                        name=column.source,
                    )
                )
                return UNITS["EUR/MWh"].convert(values)
            raise InputError(
                _(
                    "The prices in the column {column} of {name} are too high for euros per kWh. "
                    "Choose their unit, or put it in the column's name: EUR/MWh or cent/kWh.",
                    column=column.label,
                    name=column.source,
                ),
                UNIT_KEY,
                [Choice(symbol, verbatim(symbol)) for symbol in ("EUR/MWh", "cent/kWh")],
            )
        if unit is None:
            self.notes.assume(_("The prices in {name} are read as euros per kWh, before tax.", name=column.source))
        return values


def _is_a_code(column: Column) -> bool:
    """One whole number on every row, such as that of a region, under no name of a price."""
    is_constant = len(column.coded[1]) == 1 and not headings.looks_like_a_price(column)
    return is_constant and bool(column.numbers(strict=False)[0] % 1 == 0)


def _is_plainly_per_mwh(column: Column, values: Floats) -> bool:
    """For prices too high for euros per kWh: they are no cents if the heading says euros, or if many pass 100."""
    return headings.is_in_euros(column) or bool(np.nanpercentile(values, 90) > _MAX_USUAL_CENT_KWH)


def _series_by_label(table: Table, timestamps: Timestamps, time_columns: list[Column]) -> dict[str, Flags]:
    """The rows of each area or direction, in a table that has a row for each of them at every time."""
    times = pd.factorize(timestamps.times.wall_s - np.nan_to_num(timestamps.times.offset_s))[0]
    if times.max(initial=0) + 1 > 0.75 * len(times):
        return {}
    for column in table.columns[:30]:
        if column not in time_columns and column.sample().kind == "text":
            codes, cells = column.coded
            if 1 < len(cells) <= _MAX_SERIES_IN_A_COLUMN and len(np.unique(times * len(cells) + codes)) > 0.95 * len(
                times
            ):
                return {excerpt(cell): codes == code for code, cell in enumerate(cells)}
    return {}


def _spellings(column: Column) -> set[str]:
    """With and without a unit in brackets."""
    return {column.key, simplify(column.name.partition(" (")[0])} - {""}


def _choices(labels: list[str]) -> list[Choice]:
    return [Choice(label, verbatim(label)) for label in labels[:_MAX_CHOICES]]


def _ask_column(table: Table, role: Role, labels: list[str]) -> InputError:
    text = _(
        "It is not clear which column of {name} holds the price. Choose one, or call it buy_eur_kwh, and the surplus "
        "price surplus_eur_kwh. Its columns are: {columns}.",
        name=table.name,
        columns=[column.label for column in table.columns[:20]],
    )
    return InputError(text, COLUMN_KEYS[role] if labels else "", _choices(labels))
