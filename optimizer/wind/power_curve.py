"""A turbine's power and thrust against the wind speed."""

from dataclasses import dataclass, replace

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.text import _
from optimizer.wind.atmosphere import density_factor


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """In standard air. The speeds rise, and values between them are read on straight lines."""

    speed_m_s: Floats
    power_kw: Floats
    thrust_coefficient: Floats | None = None
    diameter_m: float | None = None
    """The rotor's, if the file states it."""

    @property
    def rated_kw(self) -> float:
        return float(self.power_kw.max())

    @property
    def cut_in_m_s(self) -> float:
        """The last speed with no power before the turbine starts, or else the first speed."""
        first_producing = int(np.argmax(self.power_kw > 0))
        return round(float(self.speed_m_s[max(first_producing - 1, 0)]), 4)

    @property
    def rated_m_s(self) -> float:
        return float(self.speed_m_s[np.argmax(self.power_kw)])

    @property
    def cut_out_m_s(self) -> float:
        """The last speed with power."""
        return float(self.speed_m_s[self.power_kw > 0].max(initial=0))

    def in_standard_air(self, density_kg_m3: float) -> "PowerCurve":
        """From a curve that was listed for air of this density."""
        return replace(self, speed_m_s=self.speed_m_s * density_factor(density_kg_m3))

    def expected_kw(self, speed_m_s: Floats) -> Floats:
        """Nothing below the first speed or above the cut-out."""
        on_curve_kw = np.interp(speed_m_s, self.speed_m_s, self.power_kw, left=0)
        return np.where(speed_m_s > self.cut_out_m_s, 0, on_curve_kw)


def no_whole_curve(name: str) -> InputError:
    return InputError(_("{name} has no whole table of wind speeds and powers. Export it again.", name=name))
