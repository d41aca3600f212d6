"""The documents of national data hubs, in which each period has a start, a resolution and numbered points.

Denmark's Eloverblik writes them as JSON, and Switzerland's SDAT-CH as XML.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from optimizer.durations import HOUR_S
from optimizer.errors import InputError
from optimizer.meter import formats
from optimizer.meter.source import Channel, Role, Source, no_values, source_in_utc, too_coarse
from optimizer.meter.supplies import normal_code
from optimizer.notes import Notes
from optimizer.tables.markup import parse_json
from optimizer.tables.numbers import to_floats
from optimizer.tables.times import parse_times
from optimizer.tables.timestamps import no_times_of_day
from optimizer.tables.units import unit_in
from optimizer.text import _

SIGN = re.compile(rb'"MyEnergyData_MarketDocument"|[<:]ValidatedMeteredData')
_STEPS_S = {"PT15M": 900, "PT1H": HOUR_S, "PT60M": HOUR_S, "15MIN": 900, "30MIN": 1800, "60MIN": HOUR_S}
_DAY_OR_LONGER = re.compile(r"PT?1[DMY]|1(DAY|MON|ANN)")
_REACTIVE = re.compile(r"(?i)k3|[km]?varh?")
_PRODUCTION, _ESTIMATED, _NOT_AVAILABLE = "A01", "A03", "A02"  # codes of IEC 62325
_MAX_POSITION = 1_100_000  # thirty years of quarter-hours
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ParseError)


@dataclass(frozen=True)
class _Period:
    supply: str
    role: Role
    unit: str
    start: str
    resolution: str
    points: list[tuple[str, str, bool]]
    """Each one's position from 1, its quantity, and whether that is an estimate."""


def hub_sources(name: str, text: bytes, notes: Notes) -> list[Source]:
    """A source for each supply, direction, unit and resolution. Reactive energy is left out."""
    is_xml = text.lstrip().startswith(b"<")
    series: dict[tuple[str, Role, str, str], list[_Period]] = {}
    try:
        for period in _sdat_periods(text) if is_xml else _eloverblik_periods(parse_json(name, text)):
            if period.points and not _REACTIVE.fullmatch(period.unit):
                series.setdefault((period.supply, period.role, period.unit, period.resolution), []).append(period)
        for _supply, _role, unit, resolution in series:
            if not unit_in(unit) or not (resolution in _STEPS_S or _DAY_OR_LONGER.fullmatch(resolution)):
                raise ValueError
        layout = formats.SDAT if is_xml else formats.ELOVERBLIK
        sources = [_source(name, layout, periods) for periods in series.values() if periods[0].resolution in _STEPS_S]
    except InputError:
        raise
    except _MALFORMED:
        raise InputError(_("{name} is cut short or damaged. Download it again.", name=name)) from None
    if not sources:
        raise too_coarse(name) if series else no_values(name)
    if len(sources) < len(series):
        notes.warn(_("Left out: {problem}", problem=no_times_of_day(name).text))
    return sources


def _eloverblik_periods(document: Any) -> Iterator[_Period]:
    """The export has a metering point of its own, so its code is not that of another supply."""
    for result in document["result"]:
        for series in result["MyEnergyData_MarketDocument"]["TimeSeries"]:
            is_export = series.get("businessType") == _PRODUCTION
            for period in series["Period"]:
                yield _Period(
                    "" if is_export else str(series.get("mRID", "")),
                    "export" if is_export else "import",
                    str(series["measurement_Unit.name"]),
                    str(period["timeInterval"]["start"]),
                    str(period["resolution"]),
                    [_eloverblik_point(point) for point in period["Point"]],
                )


def _eloverblik_point(point: dict[str, Any]) -> tuple[str, str, bool]:
    quality = point.get("out_Quantity.quality")
    quantity = "" if quality == _NOT_AVAILABLE else str(point["out_Quantity.quantity"])
    return str(point["position"]), quantity, quality == _ESTIMATED


def _sdat_periods(text: bytes) -> Iterator[_Period]:
    """An observation has a `Condition` only if it is temporary or estimated."""
    from defusedxml import ElementTree

    for data in ElementTree.fromstring(text.decode().strip()).iterfind(".//{*}MeteringData"):
        yield _Period(
            _field(data, "VSENationalID"),
            "import" if data.find("{*}ProductionMeteringPoint") is None else "export",
            _field(data, "MeasureUnit"),
            _field(data, "StartDateTime"),
            _field(data, "Resolution/{*}Resolution") + _field(data, "Resolution/{*}Unit"),
            [
                (_field(point, "Sequence"), _field(point, "Volume"), bool(_field(point, "Condition")))
                for point in data.iterfind("{*}Observation")
            ],
        )


def _field(element: Element, path: str) -> str:
    return (element.findtext(f".//{{*}}{path}") or "").strip()


def _source(name: str, layout: formats.Format, periods: list[_Period]) -> Source:
    first = periods[0]
    positions, quantities, estimated = zip(*(point for period in periods for point in period.points), strict=True)
    position = to_floats(positions, ".")
    period_starts_s = parse_times([period.start for period in periods], day_first=True).utc_s("UTC")
    if not (np.isfinite(period_starts_s).all() and ((position >= 1) & (position <= _MAX_POSITION)).all()):
        raise ValueError
    starts_s = np.repeat(period_starts_s, [len(period.points) for period in periods])
    starts_s += (position - 1) * _STEPS_S[first.resolution]
    channel = Channel(first.role, "quantity", unit_in(first.unit))
    source = source_in_utc(name, layout, channel, starts_s, to_floats(quantities, "."), normal_code(first.supply))
    return replace(source, estimated=np.array(estimated))
