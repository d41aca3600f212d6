"""Telling which column of a SCADA export holds which quantity, among hundreds with like names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimizer.errors import Choice, InputError
from optimizer.studies.wind_performance.study import Columns
from optimizer.tables import Column, Table
from optimizer.text import Text, _, verbatim

_COLUMNS_LISTED = 30
_ROWS_SAMPLED = 200
_FILLER = re.compile(
    r"\b(avg|ave|average|mean|med|media|medio|promedio|10 ?min|de|del|m s|ms|mps|km h|kmh|kph|mph|kn|kts?|knots|"
    r"[km]?wh?|deg|degrees|grados|rad|(deg|o)?[cfk]|celsius|kelvin|[hk]?pa|m?bar|mb|(mm|in) ?hg|kg m3)\b"
)
_ANOTHER_MEASURE = re.compile(
    r"\b(sd|std|stdev|stddev|dev|deviation|desv\w*|(min|max)(im\w+)?|gust|racha|reactiv[ea]|apparent|aparente|factor|"
    r"set ?point|consigna|limit\w*|theoretical|teorica|potential|possible|available|expected|rated|nominal|curve|"
    r"rel|relative|relativa|rotor|rpm|status)\b"
)


@dataclass(frozen=True)
class Quantity:
    label: Text
    names: str
    """Whole names, best first, without spaces, units or words such as `average`."""
    phrases: str = "(?!)"
    """A pattern for part of a longer name."""


QUANTITIES = {
    "turbine": Quantity(
        _("turbine"),
        "turbine turbineid turbinename windturbine windturbinename turbid wtg wtgid wt wec assetid asset "
        "aerogenerador aero turbina maquina unit unitid",
    ),
    "wind_speed": Quantity(
        _("wind speed"),
        "windspeed velocidadviento ws wspd windspd speed velocidad viento wind vviento velviento v",
        r"wind ?(speed|spd|vel)|\bws\b|wd spd|vel\w* viento|windgeschwindigkeit|vitesse (du )?vent",
    ),
    "power": Quantity(
        _("power"),
        "power activepower potenciaactiva potencia p patv pwr output energy energia produccion production",
        r"active ?power|\bpower\b|\bpwr\b|potencia|leistung|puissance",
    ),
    "direction": Quantity(
        _("wind direction"),
        "winddirection direccionviento winddir wd wdir wa direction direccion dir",
        r"^(?!.*(nacelle|gondola|yaw)).*(wind ?dir|wd dir|direction|direccion|windrichtung)",
    ),
    "nacelle": Quantity(
        _("nacelle direction"), "ya yaw yawangle", r"nacelle (dir|pos|angle)|(posicion|direccion) gondola"
    ),
    "temperature": Quantity(
        _("temperature"),
        "ambienttemperature temperaturaambiente temperature temperatura temp ot etmp tamb t2m t",
        r"\b(amb|ambient|outdoor|outside|external|air|env|2m) (temp|tmp)|temp\w* (amb|ext|2m|aire)|aussentemp",
    ),
    "pressure": Quantity(
        _("pressure"),
        "pressure presion press pres",
        r"\b(air|surface|atmospheric|barometric|amb|ambient) press|presion (atm|baro|aire)|luftdruck",
    ),
    "air_density": Quantity(_("air density"), "airdensity density densidadaire densidad rho", r"air density$"),
    "pitch": Quantity(_("blade pitch"), "pitch pitchangle ba pab1 angulopaso paso", r"\bpitch\b|blade angle"),
}
REQUIRED = ("wind_speed", "power")


def matching_columns(columns: Sequence[Column], quantity: str) -> list[Column]:
    """The columns that match best. Several may match equally."""
    wanted = QUANTITIES[quantity]
    cores = {
        column: " ".join(_FILLER.sub(" ", column.key).split())
        for column in columns
        if not _ANOTHER_MEASURE.search(re.sub(r"\b10 ?min\b", "", column.key))
    }
    for name in wanted.names.split():
        if found := [column for column, core in cores.items() if core.replace(" ", "") == name]:
            return found
    return [column for column, core in cores.items() if re.search(wanted.phrases, core)]


def has_records(table: Table, given: Columns) -> bool:
    """False for the other tables of a workbook or an archive, such as a list of turbines or of alarms."""
    named = (
        table.find(name) if (name := getattr(given, key)) else matching_columns(table.columns, key) for key in REQUIRED
    )
    return all(named) and bool(time_columns(table, given))


def time_columns(table: Table, given: Columns) -> tuple[Column, ...]:
    """The column of dates, then any of clock times. A few rows tell, where parsing every column would be slow."""
    sample = table.take(np.arange(0, len(table), len(table) // _ROWS_SAMPLED + 1))
    dates = [sample.require(given.time, key="columns.time")] if given.time else sample.date_columns[:1]
    clocks = [column for column in sample.columns[:_COLUMNS_LISTED] if dates and column.kind == "clock"]
    return tuple(table.columns[column.position] for column in dates + clocks)


def find_columns(table: Table, given: Columns) -> dict[str, dict[str, Column]]:
    """The column of each quantity, for each turbine that has columns of its own; else under the name `""`."""
    found = {
        quantity: [table.require(name, key=f"columns.{quantity}")]
        if (name := getattr(given, quantity, None))
        else matching_columns(table.columns, quantity)
        for quantity in QUANTITIES
    }
    if found["direction"]:
        del found["nacelle"]
    if side_by_side := _turbines_side_by_side(found):
        return side_by_side
    for quantity in REQUIRED:
        if len(found[quantity]) != 1:
            raise _ask_for_column(table, quantity, found[quantity])
    return {"": {quantity: columns[0] for quantity, columns in found.items() if columns}}


def _turbines_side_by_side(found: dict[str, list[Column]]) -> dict[str, dict[str, Column]]:
    """For headers such as `T1 power, T1 wind speed, T2 power...`. A column of no turbine serves them all."""
    words = [column.key.split() for column in found["power"]]
    tags = [" ".join(word for word in own if not all(word in other for other in words)) for own in words]
    if len(set(tags)) < max(len(tags), 2) or not all(re.search(r"\d", tag) for tag in tags):
        return {}

    def tag_of(column: Column) -> str | None:
        return next((tag for tag in tags if f" {tag} " in f" {column.key} "), None)

    owners = {column: tag_of(column) for columns in found.values() for column in columns}
    turbines = {
        tag.upper(): {
            quantity: fitting[0]
            for quantity, columns in found.items()
            if (fitting := [column for owner in (tag, None) for column in columns if owners[column] == owner])
        }
        for tag in tags
    }
    return turbines if all("wind_speed" in columns for columns in turbines.values()) else {}


def _ask_for_column(table: Table, quantity: str, rivals: Sequence[Column]) -> InputError:
    labels = [column.label for column in (rivals or table.columns)[:_COLUMNS_LISTED]]
    facts = {"name": table.name, "quantity": QUANTITIES[quantity].label, "columns": labels}
    if rivals:
        problem = _("{name} has several columns of {quantity}. Say which to use: {columns}.", **facts)
    else:
        problem = _("No column of {name} is recognised as the {quantity}. Say which it is: {columns}.", **facts)
    return InputError(problem, f"columns.{quantity}", [Choice(label, verbatim(label)) for label in labels])
