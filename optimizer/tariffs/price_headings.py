"""What the heading of a column of prices says: its role, its currency, its tax and its market area."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from optimizer.tables import Column, Table, stated_text

Role = Literal["buy", "surplus"]

ROLE_WORDS: dict[Role, re.Pattern[str]] = {
    "surplus": re.compile(
        r"surplus|excedent|export|\bsell|venta|venda|feed|vertid|inyec|injec|compensa|einspeis|terug|vente|immess|"
        r"tariff return"
    ),
    "buy": re.compile(r"\bbuy|compra|purchase|\bimport\b|pvpc|bezug|achat|acquisto|afname|tariff usage"),
}
_PRICE_WORDS = re.compile(
    r"price|pre[cç]io|preco|prix|preis|prezzo|prijs|pris\b|hinta|cena|\bvalue|\bvalor|eur\b|"
    r"\b(spot|pun|lmp|rrp|rce|per [km]wh)\b"
)
# Stored studies rely on these words to settle a table with rival columns, so new words go in the lists above.
_PLAIN_ROLE = re.compile(
    r"surplus|excedent|export|\bsell|venta|venda|feed|vertid|inyec|injec|compensa|\bbuy|compra|purchase|\bimport\b|pvpc"
)
_PLAIN_PRICE = re.compile(r"price|pre[cç]io|preco|prix|preis|prezzo|\bvalue|\bvalor|eur\b")
_WITH_TAX = re.compile(
    r"\b(inc|incl|including|inkl|with|con|com|met) (vat|tax(es)?|iva|impuestos|mwst|btw|moms|gst)\b|"
    r"\b(iva|vat) incl|\b(ttc|brutto)\b"
)
_OTHER_CURRENCY = re.compile(
    r"[$£¥]|\b(usd|gbp|chf|[sdn][eko]k|pln|czk|huf|ron|bgn|aud|nzd|cad|brl|mxn|ore|pence|p kwh)\b"
)
_PART_OF_A_PRICE = re.compile(r"\b(loss(es)?|congestion|system energy)\b")
_EUROS_ALONE = re.compile(r"\beur(os?)?\b")
_NEIGHBOURS = re.compile(r"anrainer|neighbo")
_AREAS = {  # how markets name the area whose clock this is
    "Europe/Madrid": r"es|esp|spain|spanish|espana|espanol|espanha|spanien|peninsula",
    "Atlantic/Canary": r"es|esp|spain|spanish|espana|espanol|canarias",
    "Europe/Lisbon": r"pt|prt|portugal|portugues",
    "Europe/Paris": r"fr|fra|france|francia|frankreich",
    "Europe/Berlin": r"de lu|deu|ger|germany|^deutschland|alemania",
    "Europe/Vienna": r"aut|austria|osterreich",
    "Europe/Amsterdam": r"nl|nld|netherlands|nederland|niederlande",
    "Europe/Brussels": r"be|bel|belgium|belgien|belgica",
    "Europe/Rome": r"pun|ita|italy|italia",
    "Europe/Helsinki": r"fi|fin|finland|suomi",
    "Europe/Warsaw": r"pl|pol|poland|polen|polska",
    "Europe/Prague": r"cz|cze|czech\w*|tschechien",
    "Europe/Zurich": r"ch|che|switzerland|schweiz|suisse",
    "Europe/Budapest": r"hu|hun|hungary|ungarn",
    "Europe/Ljubljana": r"si|svn|slovenia|slowenien",
    "Europe/Athens": r"gr|grc|greece",
    "Europe/Tallinn": r"ee|estonia|eesti",
    "Europe/Riga": r"lv|lva|latvia",
    "Europe/Vilnius": r"lt|ltu|lithuania",
    "Europe/Dublin": r"ie|irl|ireland",
    "Europe/London": r"gb|gbr|uk|united kingdom",
}


@dataclass(frozen=True)
class _Publisher:
    """One that leaves the unit or the clock out of its files, and documents it instead."""

    sign: str
    """A heading that only its files have, or several joined by ` + `."""
    prices: str
    """The headings of its prices."""
    unit: str
    times: tuple[str, str] = ("", "")
    """The heading of its times, and what they are."""


_PUBLISHERS = (
    _Publisher("settlementdate", "rrp", "AUD/MWh", ("settlementdate", "end, UTC+10")),  # AEMO
    _Publisher("value exc vat", "value (exc|inc) vat", "p/kWh"),  # Octopus
    _Publisher("delivery start", "entry per area .*", "price per MWh"),  # Nord Pool
    _Publisher("sys + se1 + hours", "", "", ("date|", "CET")),  # Nord Pool's yearly sheets
    _Publisher("mercato", "pun|nord|cnor|csud|sud|cala|sici|sard", "EUR/MWh"),  # GME
    _Publisher("pnode id", ".*(lmp|price).*", "USD/MWh"),  # PJM
    _Publisher("lmp type", "mw|value|prc", "USD/MWh"),  # CAISO
    _Publisher("data provider", "price", "GBP/MWh"),  # Elexon
    _Publisher("hoep", "hoep", "CAD/MWh", ("date", "UTC-5")),  # IESO
    _Publisher("portugal + spain + hour", "", "", ("date", "CET")),  # REN, which numbers the market's hours
    _Publisher("tariff return", "tariff usage", "EUR/kWh, with VAT"),  # easyEnergy
    _Publisher("geoname", "value", "EUR/MWh"),  # ESIOS
)


def with_documented_units(table: Table) -> Table:
    """The table with the headings that its publisher's manual would give it."""
    keys = {column.key for column in table.columns[:100]}
    publisher = next((each for each in _PUBLISHERS if keys >= set(each.sign.split(" + "))), None)
    if publisher is None:
        return table

    def named(column: Column) -> Column:
        if publisher.unit and re.fullmatch(publisher.prices, column.key):
            return replace(column, name=f"{column.name} ({publisher.unit})")
        heading, meaning = publisher.times
        return (
            replace(column, name=f"{column.name} ({meaning})")
            if heading and re.fullmatch(heading, column.key)
            else column
        )

    return replace(table, columns=tuple(map(named, table.columns)))


def role_of(key: str) -> Role | None:
    return next((role for role, words in ROLE_WORDS.items() if words.search(key)), None)


def plain_role_of(key: str) -> Role | None:
    return role_of(" ".join(_PLAIN_ROLE.findall(key)))


def looks_like_a_price(column: Column) -> bool:
    """`export (EUR/kWh)` and `export` do; `export_kwh` is energy."""
    return names_money(column) or bool(role_of(column.key) and not column.unit)


def without_traded_volumes(columns: list[Column]) -> list[Column]:
    """In a market's report, beside its price and its volume in MWh, a bare `Import` is a volume too."""
    has_volumes = any(column.unit in ("MW", "MWh") and not names_money(column) for column in columns)
    return (list(filter(names_money, columns)) if has_volumes else []) or columns


def names_money(column: Column) -> bool:
    return bool(_PRICE_WORDS.search(column.key)) or _has_a_sign_of_price(column)


def could_be_a_price(column: Column) -> bool:
    return looks_like_a_price(column) or not column.unit


def has_a_plain_name(column: Column) -> bool:
    return bool(_PLAIN_ROLE.search(column.key)) if role_of(column.key) else is_plainly_a_price(column)


def is_plainly_a_price(column: Column) -> bool:
    is_plain_role = _PLAIN_ROLE.search(column.key) and not column.unit
    return bool(_PLAIN_PRICE.search(column.key) or is_plain_role) or _has_a_sign_of_price(column)


def _has_a_sign_of_price(column: Column) -> bool:
    return "€" in column.name or "/" in column.name


def has_the_barest_name(column: Column, rivals: list[Column]) -> bool:
    """`price` is the thing itself, and `spot price` or `price forecast` something else."""
    return all(set(column.key.split()) < set(other.key.split()) for other in rivals if other is not column)


def includes_tax(column: Column) -> bool:
    return bool(_WITH_TAX.search(column.key))


def is_in_euros(column: Column) -> bool:
    return bool(_EUROS_ALONE.search(column.key)) or "€" in column.name


def names_the_area_of(clock: str, key: str) -> bool:
    return clock in _AREAS and bool(re.search(rf"\b({_AREAS[clock]})\b", key)) and not _NEIGHBOURS.search(key)


def other_currency(table: Table, column: Column) -> str | None:
    beside = [each.cell(0) for each in table.columns[:30] if re.search(r"currency|moneda|unit", each.key)]
    beside.append(stated_text(table, "currency|moneda|units?") or "")
    found = _OTHER_CURRENCY.search(" ".join([column.name, column.key, column.cell(0), *map(str.lower, beside)]))
    return found[0].upper() if found else None


def plainest(table: Table, rivals: list[Column]) -> list[Column]:
    """Of one price given in several ways, the whole of it, in euros and before tax."""
    ranks = [
        (bool(_PART_OF_A_PRICE.search(column.key)), bool(other_currency(table, column)), includes_tax(column))
        for column in rivals
    ]
    return [column for column, rank in zip(rivals, ranks, strict=True) if rank == min(ranks)]
