"""Meter files that are not tables: i-DE's JSON, Green Button's XML, NEM12 and those of data hubs."""

import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from optimizer.arrays import Floats
from optimizer.durations import HOUR_S
from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.meter import data_hubs, formats, nem12
from optimizer.meter.source import Channel, Role, Source, no_values, source_in_utc, too_coarse
from optimizer.meter.supplies import normal_code
from optimizer.notes import Notes
from optimizer.tables.encoding import to_utf8
from optimizer.tables.limits import Allowance
from optimizer.tables.markup import parse_json
from optimizer.tables.numbers import to_floats
from optimizer.tables.times import parse_times
from optimizer.tables.units import unit_in
from optimizer.tables.zones import midnights
from optimizer.text import _

_OPENING = re.compile(rb"[\s\x00\xef\xbb\xbf\xff\xfe]*(?:[\[{<]|[\x22\x00]*(?:[12]\x00*0\x00*0|s\x00*e\x00*p))")
_IDE_KEYS = re.compile(rb'"(fechaPeriodo|fechaDesde)"')
_WATT_HOURS, _REVERSE_FLOW, _FORWARD_FLOW = "72", "19", "1"  # codes of the ESPI standard
_LAST_SECOND = 4e9
_OPENING_BYTES = 4000
_DAYS_OR_MONTHS = (7, 12, 28, 29, 30, 31)  # how many totals a week, a year or a month has


def document_sources(file: InputFile, timezone: str, allowance: Allowance, notes: Notes) -> list[Source] | None:
    """None when the file is no such document."""
    if not _OPENING.match(file.data):
        return None
    text = to_utf8(file)
    if nem12.OPENING.match(text):
        sources = nem12.nem12_sources(file.name, text, allowance, notes)
    elif _IDE_KEYS.search(text):
        document = parse_json(file.name, text)
        periods = document if isinstance(document, list) else [document]
        allowance.claim_files(len(periods) - 1)
        sources = [_ide_period(file.name, period, timezone) for period in periods]
    elif b"IntervalReading>" in text:
        allowance.claim_table(file.name, rows=0, cells=text.count(b"<") * 4)
        sources = _green_button(file.name, text)
    elif data_hubs.SIGN.search(text[:_OPENING_BYTES]):
        allowance.claim_table(file.name, rows=0, cells=text.count(b"<") * 4)
        sources = data_hubs.hub_sources(file.name, text, notes)
    else:
        return None
    allowance.claim_table(file.name, rows=sum(len(source.lines) for source in sources), cells=0)
    return sources


def _ide_period(name: str, period: Any, timezone: str) -> Source:
    """A first day, then a value for each hour that has passed, so clock changes need no marking."""
    try:
        chart = period.get("y") or {}
        slots = period["valores"] if "valores" in period else chart["data"][0]
        cells = [slot.get("valor") if isinstance(slot, dict) else slot for slot in slots]
        day = parse_times([(period.get("fechaPeriodo") or period["fechaDesde"])[:10]], day_first=True).day
        unit = unit_in(str(chart.get("unidadesConsumo", ""))) or "Wh"
        role: Role = "export" if re.search("(?i)produc|genera|exced", str(chart.get("desc"))) else "import"
    except (AttributeError, LookupError, TypeError):
        raise no_values(name) from None
    values = to_floats([cell if isinstance(cell, str | float) else "" for cell in cells], None)
    if np.isnan(day[0]) or np.isnan(values).all():
        raise no_values(name)
    if len(values) in _DAYS_OR_MONTHS:
        raise too_coarse(name)
    starts_s = midnights(day.astype(np.int64), timezone)[0] + HOUR_S * np.arange(len(values), dtype=np.float64)
    supply = normal_code(str(period.get("cups") or ""))
    return source_in_utc(name, formats.IDE_JSON, Channel(role, "valor", unit), starts_s, values, supply)


def _green_button(name: str, text: bytes) -> list[Source]:
    from defusedxml import ElementTree

    try:
        feed = ElementTree.fromstring(text.decode().strip())
    except (ParseError, ValueError):
        raise InputError(_("{name} is cut short or damaged. Download it again.", name=name)) from None
    entries = feed.findall(".//{*}entry") or [feed]
    types = {_link(entry, "self"): found for entry in entries if (found := entry.find(".//{*}ReadingType")) is not None}
    type_by_meter = {
        _link(entry, "self"): types[link.get("href", "")]
        for entry in entries
        if entry.find(".//{*}MeterReading") is not None
        for link in entry.iterfind("{*}link")
        if link.get("href") in types
    }
    blocks: dict[tuple[str, Element], list[Element]] = {}
    latest_type = next(iter(types.values()), Element("ReadingType"))
    for entry in entries:
        latest_type = types.get(_link(entry, "self"), latest_type) if len(types) > 1 else latest_type
        meter = (_link(entry, "up") or _link(entry, "self")).partition("/IntervalBlock")[0]
        key = (meter.partition("/MeterReading")[0], type_by_meter.get(meter, latest_type))
        blocks.setdefault(key, []).extend(entry.iterfind(".//{*}IntervalReading"))
    sources = [source for key, readings in blocks.items() if (source := _green_readings(name, *key, readings))]
    if not sources:
        raise too_coarse(name)
    return sources


def _link(entry: Element, relation: str) -> str:
    return next((link.get("href", "") for link in entry.iterfind("{*}link") if link.get("rel") == relation), "")


def _green_readings(name: str, usage_point: str, reading_type: Element, readings: list[Element]) -> Source | None:
    def numbers(path: str) -> Floats:
        return to_floats([reading.findtext(path, "") for reading in readings], ".")

    if reading_type.findtext("{*}uom", _WATT_HOURS).strip() != _WATT_HOURS:
        return None
    power = np.clip(to_floats([reading_type.findtext("{*}powerOfTenMultiplier", "0")], ".")[0], -12, 12)
    starts_s = numbers(".//{*}start")
    values = numbers("{*}value") * 10.0**power
    usable = (numbers(".//{*}duration") <= HOUR_S) & (starts_s > 0) & (starts_s < _LAST_SECOND) & np.isfinite(values)
    if not usable.any():
        return None
    flow = reading_type.findtext("{*}flowDirection", _FORWARD_FLOW).strip()
    channel = Channel("export" if flow == _REVERSE_FLOW else "import", "IntervalReading", "Wh")
    supply = normal_code(usage_point.rpartition("/")[2])
    return source_in_utc(name, formats.GREEN_BUTTON, channel, starts_s[usable], values[usable], supply)
