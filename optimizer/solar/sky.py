"""All of the yield model that does not depend on the plane, worked out once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from optimizer.context import RunContext
from optimizer.notes import Notes
from optimizer.text import _
from optimizer.weather import Site, Weather
from optimizer.weather.horizon import visible_share
from optimizer.weather.sun import Sun, unit_vector

ALBEDO = 0.2
FAIMAN_STILL_W_M2_K = 26.9
FAIMAN_WIND_W_S_M3_K = 6.2

# Perez, Ineichen, Seals, Michalsky and Stewart (1990), all sites: for each class of clearness, the constant and the
# factors of brightness and zenith angle in F1 (circumsolar) and F2 (horizon band).
_CLEARNESS_EDGES = np.array([1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2])
_PEREZ = np.array(
    [
        [-0.008, 0.588, -0.062, -0.060, 0.072, -0.022],
        [0.130, 0.683, -0.151, -0.019, 0.066, -0.029],
        [0.330, 0.487, -0.221, 0.055, -0.064, -0.026],
        [0.568, 0.187, -0.295, 0.109, -0.152, -0.014],
        [0.873, -0.392, -0.362, 0.226, -0.462, 0.001],
        [1.132, -1.237, -0.412, 0.288, -0.823, 0.056],
        [1.060, -1.600, -0.359, 0.264, -1.127, 0.131],
        [0.678, -0.327, -0.250, 0.156, -1.377, 0.251],
    ]
)


class Samples(NamedTuple):
    """One float32 value for each weather sample. Light is in kW/m², which is also a share of the rating's."""

    sun_east: np.ndarray
    sun_north: np.ndarray
    sun_up: np.ndarray
    beam: np.ndarray
    circumsolar: np.ndarray
    isotropic: np.ndarray
    horizon_band: np.ndarray
    reflected: np.ndarray
    air_above_rating_k: np.ndarray
    heating_k_m2_kw: np.ndarray


@dataclass(frozen=True)
class Sky:
    daylight: np.ndarray
    """The positions of the hours with any light."""
    samples: Samples
    """One more than `daylight`: hour `i` overlaps sample `i` for `share` of its length, then sample `i + 1`."""
    share: float


def prepare_sky(site: Site, weather: Weather, hours: pd.DatetimeIndex, context: RunContext, notes: Notes) -> Sky:
    """The sky over consecutive `hours`, given by their starts."""
    rows, share = weather.samples_around(hours)
    is_lit = (weather.ghi_w_m2 + weather.dni_w_m2 + weather.dhi_w_m2)[rows] > 0
    daylight = np.flatnonzero(is_lit[:-1] | (is_lit[1:] & (share < 1)))
    # Nights can be cut out of the chain of samples, because the samples on both sides of a cut are dark.
    rows = rows[np.append(daylight, daylight[-1] + 1 if len(daylight) else 0)]
    sun = Sun.at(weather.instants_s[rows], weather.place)
    notes.assume(
        _(
            "Yields are for ventilated crystalline silicon modules, by the models of Perez (sky), Martin and Ruiz "
            "(reflection), Faiman (heat) and Huld (power). The ground reflects {albedo:.0%} of the light.",
            albedo=ALBEDO,
        )
    )
    return Sky(daylight, _samples(weather, rows, sun, visible_share(site, weather, sun, context, notes)), share)


def _samples(weather: Weather, rows: np.ndarray, sun: Sun, visible: np.ndarray | float) -> Samples:
    height_deg, azimuth_deg = sun.apparent_deg(weather.place.elevation_m or 0.0)
    east, north, up = unit_vector(90 - height_deg, azimuth_deg)
    dni, dhi = weather.dni_w_m2[rows], weather.dhi_w_m2[rows] * (height_deg >= 0)
    f1, f2 = _perez_factors(dni, dhi, np.minimum(90 - height_deg, 90), sun.extraterrestrial_w_m2)
    columns = Samples(
        sun_east=east,
        sun_north=north,
        sun_up=up,
        beam=dni * visible / 1000,
        circumsolar=dhi * f1 / np.maximum(up, np.cos(np.radians(85))) / 1000,
        isotropic=dhi * (1 - f1) / 1000,
        horizon_band=dhi * f2 / 1000,
        reflected=ALBEDO * weather.ghi_w_m2[rows] / 1000,
        air_above_rating_k=weather.temperature_c[rows] - 25,
        heating_k_m2_kw=1000 / (FAIMAN_STILL_W_M2_K + FAIMAN_WIND_W_S_M3_K * weather.wind_m_s[rows]),
    )
    return Samples(*np.array(columns, dtype=np.float32))


def _perez_factors(
    dni: np.ndarray, dhi: np.ndarray, zenith_deg: np.ndarray, extraterrestrial: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    zenith = np.radians(zenith_deg)
    air_mass = 1 / (np.cos(zenith) + 0.50572 * (96.07995 - zenith_deg) ** -1.6364)  # Kasten and Young (1989)
    brightness = dhi * air_mass / extraterrestrial
    clearness = 1 + dni / np.maximum(dhi, 1e-6) / (1 + 1.041 * zenith**3)
    factors = _PEREZ[np.searchsorted(_CLEARNESS_EDGES, clearness, side="right")].T
    f1, f2 = factors[[0, 3]] + factors[[1, 4]] * brightness + factors[[2, 5]] * zenith
    return np.maximum(f1, 0), f2
