"""The conditions that may explain a score."""

from dataclasses import dataclass

from optimizer.text import Text, _


@dataclass(frozen=True)
class Factor:
    name: str
    column: str
    noun: Text
    unit: str
    step: float
    """A change of a telling size, in `unit`."""
    step_words: Text


DIRECTION = Factor("direction", "wind_direction_deg", _("wind direction"), "", 1, Text(""))
FACTORS = (
    Factor("temperature", "temperature_c", _("temperature"), "°C", 10, _("air 10 °C warmer")),
    Factor("pressure", "pressure_pa", _("pressure"), "Pa", 1000, _("10 hPa more pressure")),
    Factor("air_density", "air_density_kg_m3", _("air density"), "kg/m³", 0.05, _("air 0.05 kg/m³ denser")),
    DIRECTION,
)
