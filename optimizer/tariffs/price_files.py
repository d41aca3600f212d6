"""Hourly prices from files: the ESIOS website's export, a saved ESIOS reply, or a table of the user's own."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.tables import Column, Table
from optimizer.tables.archives import unpack
from optimizer.tables.encoding import NotATable, to_utf8
from optimizer.tables.limits import Allowance
from optimizer.tables.reading import no_rows, tables_in
from optimizer.tariffs.replies import (
    BUY_INDICATOR,
    SURPLUS_INDICATOR,
    PriceSeries,
    Published,
    UnreadableReply,
    hourly_means,
    no_prices,
    parse_reply,
    series_for_zone,
    series_of,
    to_zone_clock,
)
from optimizer.tariffs.zones import MADRID_CLOCK, ZONE_NAMES, Zone
from optimizer.text import _

Role = Literal["buy", "surplus"]

MOST_REPLY_BYTES = 30_000_000  # over two years of indicator 1001
_MOST_EUR_KWH = 20.0
_MOST_USUAL_EUR_KWH = 1.5
_ESIOS_REPLY = re.compile(rb'\s*\{.{0,200}?"(indicator|PVPC|message)"\s*:', re.DOTALL)
_WORDS: dict[Role, re.Pattern[str]] = {
    "surplus": re.compile(r"surplus|excedent|export|\bsell|venta|venda|feed|vertid|inyec|injec|compensa"),
    "buy": re.compile(r"\bbuy|compra|purchase|\bimport\b|pvpc"),
}
_PRICE_WORDS = re.compile(r"price|pre[cç]io|preco|prix|preis|prezzo|\bvalue|\bvalor|eur\b")
_END_WORDS = re.compile(r"\b(end|ending|fin|hasta)\b")


@dataclass(frozen=True)
class PriceFileReader:
    zone: Zone
    clock: str
    """For times that state no offset."""
    lone_price: Role
    """What a column means that is called just `price`."""
    notes: Notes

    def read(self, files: Sequence[InputFile]) -> dict[Role, pd.Series]:
        """EUR/kWh by UTC hour. Where files overlap, the later one wins."""
        parts: dict[Role, list[pd.Series]] = {"buy": [no_prices()], "surplus": [no_prices()]}
        for file in files:
            for role, prices in self._prices_in(file):
                parts[role].append(prices)
        joined = {role: pd.concat(listed) for role, listed in parts.items()}
        return {role: prices[~prices.index.duplicated(keep="last")].sort_index() for role, prices in joined.items()}

    def _prices_in(self, file: InputFile) -> Iterator[tuple[Role, pd.Series]]:
        allowance = Allowance()
        members = list(unpack(file, allowance))
        if not members:
            raise no_rows(file.name)
        for member in members:
            if reply := _esios_reply(member):
                yield from self._for_zone(member.name, _published_in_reply(member.name, reply))
                continue
            tables = tables_in(member, allowance)
            for table in [table for table in tables if table.date_columns] or tables:
                if {"id", "value", "datetime"} <= {column.key for column in table.columns}:
                    yield from self._for_zone(table.name, _published_in_export(table, series_for_zone(self.zone)))
                else:
                    yield from self._own_prices(table)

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
        starts = _starts(table, self.clock)
        if not table.times().has_offsets:
            self.notes.assume(_("The times in {name} are read as {clock}.", name=table.name, clock=self.clock))
        for role, column in self._price_columns(table).items():
            eur_kwh = column.numbers()
            yield role, _hourly_prices(column, starts, eur_kwh * self._euros_per_kwh_in(column, eur_kwh))

    def _price_columns(self, table: Table) -> dict[Role, Column]:
        numbers = [column for column in table.number_columns() if column not in (*table.date_columns, _hour(table))]
        numbers = [column for column in numbers if _PRICE_WORDS.search(column.key)] or numbers
        named: dict[Role | None, list[Column]] = {}
        for column in numbers:
            role = next((role for role, words in _WORDS.items() if words.search(column.key)), None)
            named.setdefault(role, []).append(column)
        if None in named and "buy" not in named:
            named["buy" if "surplus" in named else self.lone_price] = named[None]
        found = {role: named[role] for role in _WORDS if role in named}
        if not found or any(len(columns) > 1 for columns in found.values()):
            raise InputError(
                _(
                    "It is not clear which column of {name} holds the price. Call it buy_eur_kwh, and the surplus "
                    "price surplus_eur_kwh. Its columns are: {columns}.",
                    name=table.name,
                    columns=[column.label for column in table.columns[:20]],
                )
            )
        return {role: columns[0] for role, columns in found.items()}

    def _euros_per_kwh_in(self, column: Column, values: np.ndarray) -> float:
        if column.unit == "MWh":
            return 0.001
        if re.search(r"\b(c|ct|cts|cents?|centimos?|ceur)\b", column.key):
            return 0.01
        if np.isfinite(values).any() and np.nanmedian(np.abs(values)) > _MOST_USUAL_EUR_KWH:
            raise InputError(
                _(
                    "The prices in the column {column} of {name} are too high for euros per kWh. "
                    "Put their unit in its name: EUR/MWh or cent/kWh.",
                    column=column.label,
                    name=column.source,
                )
            )
        if column.unit != "kWh":
            self.notes.assume(_("The prices in {name} are read as euros per kWh, before tax.", name=column.source))
        return 1.0


def _esios_reply(file: InputFile) -> bytes | None:
    if b"{" not in file.data[:100]:
        return None
    try:
        text = to_utf8(file)
    except NotATable:
        return None
    return text if _ESIOS_REPLY.match(text) else None


def _published_in_reply(name: str, reply: bytes) -> Published:
    if len(reply) > MOST_REPLY_BYTES:
        raise InputError(
            _(
                "The file {name} is larger than the limit of {limit} MB. Export a shorter period.",
                name=name,
                limit=MOST_REPLY_BYTES // 1_000_000,
            )
        )
    try:
        return parse_reply(reply)
    except UnreadableReply:
        raise InputError(
            _("{name} is not a whole ESIOS reply for indicator 1001 or 1739 or archive 70. Save it again.", name=name)
        ) from None


def _published_in_export(table: Table, unstated_region: PriceSeries) -> Published:
    """The website's CSV, which may mix indicators and regions."""
    indicators, regions = table.require("id").numbers(strict=False), np.zeros(len(table))
    if region_column := table.find("geoid"):
        regions = np.nan_to_num(region_column.numbers(strict=False))
    published: Published = {}
    for indicator in (BUY_INDICATOR, SURPLUS_INDICATOR):
        for region in np.unique(regions[indicators == indicator]).tolist():
            is_unstated = indicator == BUY_INDICATOR and not region
            series = unstated_region if is_unstated else series_of(indicator, int(region))
            if series and series not in published:
                rows = table.take((indicators == indicator) & (regions == region))
                values = rows.require("value")
                published[series] = _hourly_prices(values, _starts(rows, MADRID_CLOCK), values.numbers() / 1000)
    if not published:
        raise InputError(
            _("{name} is not an export of indicator 1001 (PVPC) or 1739 (surplus). Export those.", name=table.name)
        )
    return published


def _hour(table: Table) -> Column | None:
    return next((column for column in table.number_columns() if column.key in ("hour", "hora", "h")), None)


def _starts(table: Table, clock: str) -> pd.DatetimeIndex:
    times, hour_column = table.times(), _hour(table)
    if hour_column is None or hour_column in table.date_columns or np.nan_to_num(times.clock_s).any():
        starts = times.instants(clock)
        return starts - _step(starts) if _END_WORDS.search(table.date_columns[0].key) else starts
    hour = hour_column.numbers()
    hour = hour if (hour == 0).any() else hour - 1
    # On the days when clocks change, files count the hours (to 23 or 25) or else name them by the clock (to 24).
    is_counted = pd.Series(hour).groupby(times.day).transform("max").to_numpy() != 23
    on_the_clock = replace(times, clock_s=np.where(is_counted, 0, hour * 3600)).instants(clock)
    return on_the_clock + pd.to_timedelta(np.where(is_counted, hour, 0), unit="h")


def _step(starts: pd.DatetimeIndex) -> pd.Timedelta:
    distinct = starts.dropna().unique().sort_values()
    return (distinct[1:] - distinct[:-1]).min() if len(distinct) > 1 else pd.Timedelta(hours=1)


def _hourly_prices(column: Column, starts: pd.DatetimeIndex, eur_kwh: np.ndarray) -> pd.Series:
    if _step(starts) > pd.Timedelta(hours=1):
        raise InputError(_("{name} does not have a price for each hour. Export it by the hour.", name=column.source))
    rows = pd.DataFrame({"start": starts, "eur_kwh": eur_kwh}).dropna().drop_duplicates()
    for row in rows.index[rows["start"].duplicated()][:1]:
        raise column.error(row, _("this time has two different prices. Keep one row for each time."))
    for row in rows.index[rows["eur_kwh"].abs() > _MOST_EUR_KWH][:1]:
        raise column.error(row, _("“{value}” is too high to be a price. Correct it.", value=column.cell(row)))
    return hourly_means(rows["start"], rows["eur_kwh"].to_numpy())
