"""What sets each known layout apart. The general reader does the rest, so a new layout is one entry here."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimizer.tables import Column, Table
from optimizer.tables.timed_rows import TimestampConvention
from optimizer.text import Text, _, verbatim

SPANISH_ZONE = "Europe/Madrid"


@dataclass(frozen=True)
class Format:
    """Patterns are regular expressions for whole column names, as `simplify` spells them."""

    name: Text
    required_columns: tuple[str, ...] = ()
    """Each must match some column."""
    imports: str = ""
    """Every column that matches is added. With no match, the general rules choose."""
    exports: str = ""
    unit: str | None = None
    """When the header states none."""
    spare: str = ""
    """Columns of energy that are known to add nothing to those that are read."""
    convention: TimestampConvention | None = None
    timezone: str | None = None
    is_official: bool = False
    """From a distributor or retailer: values are per interval and never negative, and days come before months."""

    def is_spare(self, key: str) -> bool:
        return bool(self.spare and re.fullmatch(self.spare, key))


def _official(name: Text, *required_columns: str, **facts: Any) -> Format:
    return Format(name, required_columns, is_official=True, **facts)


PLAIN = Format(_("Table of times and values"))
MATRIX = Format(_("Table with a row for each day"))
HOME_ASSISTANT_ENERGY = Format(
    _("Home Assistant energy dashboard"),
    imports=r".* grid consumption k?wh",
    exports=r".* grid return k?wh",
    spare=r".* (device consumption|solar production|battery (in|out)|calculated \w+( \w+)*) k?wh",
)
HOME_ASSISTANT_HISTORY = Format(_("Home Assistant history"), ("entity id", "state", "last (changed|updated)"))
IDE_JSON = _official(verbatim("i-DE (JSON)"), timezone=SPANISH_ZONE)
GREEN_BUTTON = _official(verbatim("Green Button"))
ELOVERBLIK = _official(verbatim("Eloverblik"))
SDAT = _official(verbatim("SDAT-CH"))
NEM12 = _official(verbatim("NEM12"), timezone="Australia/Brisbane")

_WITH_HEADER = (
    # In a meter's own records, AE is the export. Portals use the same letters for the import.
    Format(
        _("Table of times and values"),
        (r"ai( k?wh)?", r"ae( k?wh)?"),
        imports=r"ai( k?wh)?",
        exports=r"ae( k?wh)?",
        spare=r"r\d",
    ),
    _official(verbatim("e-distribución"), "fecha|data", "hora", r"ae( k?wh)?"),
    _official(verbatim("i-DE"), "fecha ?hora", "inv ver", exports=r"generacion( k?wh)?", convention="end"),
    _official(verbatim("Iberdrola"), "fecha y hora", r"consumo k?wh", r"generacion k?wh", exports=r"generacion k?wh"),
    _official(verbatim("i-DE"), "fecha ?hora", "consumo wh", "generacion wh", exports="generacion wh"),
    _official(verbatim("Datadis (JSON)"), "date", "time", r"consumption ?kwh"),
    _official(verbatim("Datadis"), "fecha", "hora", r"energia ?vertida.*"),
    _official(verbatim("UFD"), "fecha", "hora", r"ehcr.*"),
    _official(verbatim("Endesa"), "fecha", "hora", r"consumo.*", r"coste por hora.*"),
    _official(verbatim("CNMC"), "cups", "fecha", "hora", r"consumo( k?wh)?"),
    _official(
        verbatim("E-REDES (Portugal)"),
        "data",
        "hora",
        r"consumo (registado|medido).*",
        imports=r"consumo registado( ativa)? kwh?",
        exports=r"injecao registada( ativa)? kwh?",
        spare=r".* medid[oa] .*",
        convention="end",
        timezone="Europe/Lisbon",
    ),
    Format(verbatim("Enedis"), ("horodate", "valeur"), convention="end"),
    Format(verbatim("Enedis"), ("value", "date", "interval length"), convention="end"),
    Format(verbatim("Energa"), ("tm", "zones 1"), imports=r"zones \d", spare="tar avg", convention="start"),
    Format(verbatim("Shelly"), ("date time utc", r"active energy wh.*"), convention="start"),
    Format(
        verbatim("Shelly Pro"),
        ("timestamp", r"([abc] )?total act energy"),
        imports=r"([abc] )?total act energy",
        exports=r"([abc] )?total act ret energy",
        spare=r"([abcn] )?(fund|min|max|avg|lag|lead) .*",
        unit="Wh",
        convention="start",
    ),
    Format(
        verbatim("AGL"),
        ("register code", "profile read value"),
        imports=r".*\be\d\b.*",
        exports=r".*\bb\d\b.*",
        unit="kWh",
    ),
    Format(verbatim("Green Button (CSV)"), ("type", "date", "start time", "end time", "usage( kwh)?|import kwh")),
    Format(verbatim("Green Button (CSV)"), (r"energy \w+ time period",)),
    Format(
        verbatim("Green Button (CSV)"),
        ("meter number", "date", "start time", "duration", "consumption", "generation"),
        exports="generation",
    ),
    HOME_ASSISTANT_HISTORY,
)

# Distributors send these to retailers with no header. Each is given the names of its fields.
_F5D = _official(verbatim("F5D, P5D"), unit="Wh", convention="end", imports="ae", exports="as", spare=r"r\d")
_P1D = _official(verbatim("P1D, P2D, F1"), unit="kWh", convention="end", imports="ae", exports="as")
_F5D_FIELDS = ("CUPS", "Fecha", "Verano", "AE", "AS", "R1", "R2", "R3", "R4", "Método")
_P1D_FIELDS = ("CUPS", "Tipo", "Fecha", "Verano", "AE", "Calidad", "AS")
_F1_FIELDS = ("CUPS", "Tipo", "Fecha", "Verano", "AE", "AS")
_EIEP13A = _official(
    verbatim("EIEP13A"), imports=r"(.* )?x( .*)?", exports=r"(.* )?i( .*)?", timezone="Pacific/Auckland"
)
"""New Zealand's. The direction X leaves the network, and I is injected into it."""
_EIEP13A_FIELDS = (
    *("Record", "Authorisation code", "Connection code", "Response code", "Adjustment code", "Meter number"),
    *("Direction", "Register", "Availability code", "Start", "End", "Status", "kWh"),
)
_MIN_P1D_WIDTH = 18


def recognise(table: Table) -> tuple[Format, Table]:
    """The table's format, and the table with names for its columns if the format has no header."""
    if table.has_header:
        keys = [column.key for column in table.columns[:200]]
        for candidate in _WITH_HEADER:
            if all(any(re.fullmatch(name, key) for key in keys) for name in candidate.required_columns):
                return candidate, table
    elif any(row[:2] == ["HDR", "ICPCONS"] for row in table.preamble):
        return _EIEP13A, _named(table, _EIEP13A_FIELDS)
    elif _has_exchange_fields(table, date_at=1):
        return _F5D, _named(table, _F5D_FIELDS)
    elif _has_exchange_fields(table, date_at=2) and _mostly(table.columns[1], 11):
        has_qualities = len(table.columns) >= _MIN_P1D_WIDTH or len(table.columns) in (7, 8, 9)
        return _P1D, _named(table, _P1D_FIELDS if has_qualities else _F1_FIELDS)
    return PLAIN, table


def _has_exchange_fields(table: Table, date_at: int) -> bool:
    columns = table.columns
    return (
        len(columns) > date_at + 2
        and columns[0].kind in ("text", "empty")
        and columns[date_at].kind == "date"
        and _mostly(columns[date_at + 1], 0, 1)
        and any(":" in columns[date_at].cell(row) for row in range(min(len(table), 3)))
    )


def _mostly(column: Column, *codes: int) -> bool:
    return bool(np.isin(column.numbers(strict=False), codes).mean() > 0.9)


def _named(table: Table, names: tuple[str, ...]) -> Table:
    columns = tuple(replace(column, name=name) for column, name in zip(table.columns, names, strict=False))
    return replace(table, columns=columns, has_header=True)
