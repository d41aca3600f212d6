"""The yield of many planes at once.

The inner loop is single precision and has neither branches nor library calls, so that it compiles to vector
instructions: polynomials stand in for the exponential and the logarithm, to 1e-5.
"""

from collections.abc import Callable

import numpy as np
from numba import njit
from numpy import float32
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import ArrayLike

from optimizer.solar.sky import Samples, Sky
from optimizer.weather.sun import unit_vector

ANGULAR_LOSS = 0.16
"""Martin and Ruiz's a_r, for clean glass."""
# Huld and others (2011), crystalline silicon, as PVGIS 5 has them.
_K1, _K2, _K3, _K4, _K5, _K6 = np.array([-0.017237, -0.040465, -0.004702, 0.000149, 0.000170, 0.000005], float32)
_ZERO, _QUARTER, _ONE, _LN_2 = float32(0), float32(0.25), float32(1), float32(np.log(2))


def _fitted(function: Callable[[np.ndarray], np.ndarray], degree: int) -> tuple[float32, ...]:
    """The coefficients, highest first, of a polynomial near `function` from 0 to 1."""
    series = Chebyshev.interpolate(function, degree, domain=[0, 1]).convert(kind=Polynomial)
    return tuple(series.coef[::-1].astype(float32))


_TRANSMITTANCE = _fitted(lambda cosine: np.expm1(-cosine / ANGULAR_LOSS) / np.expm1(-1 / ANGULAR_LOSS), 8)
_LOG_ONE_PLUS = _fitted(np.log1p, 5)


def plane_yields(sky: Sky, tilt_deg: ArrayLike, azimuth_deg: ArrayLike, losses: float = 0.14) -> np.ndarray:
    """kWh per kWp as float32, with a row for each plane and a column for each of `sky.daylight`."""
    tilt_deg, azimuth_deg = np.broadcast_arrays(np.atleast_1d(tilt_deg).astype(float), np.asarray(azimuth_deg, float))
    planes = np.array([*unit_vector(tilt_deg, azimuth_deg), *_diffuse_factors(np.radians(tilt_deg))], float32)
    yields = np.empty((len(tilt_deg), len(sky.daylight)), float32)
    _fill_yields(planes.T.copy(), sky.samples, float32(sky.share), float32(1 - losses), yields)
    return yields


def _diffuse_factors(tilt: np.ndarray) -> tuple[np.ndarray, ...]:
    """The plane's view of the sky, the horizon band and the ground, and the glass's share of sky and ground light."""
    tilt = np.clip(tilt, 1e-4, np.pi - 1e-4)
    sine, cosine = np.sin(tilt), np.cos(tilt)

    def transmittance(term: np.ndarray) -> np.ndarray:
        return -np.expm1(-(0.4244 + (ANGULAR_LOSS / 2 - 0.154) * term) * term / ANGULAR_LOSS)

    from_sky = transmittance(sine + (np.pi - tilt - sine) / (1 + cosine))
    from_ground = transmittance(sine + (tilt - sine) / (1 - cosine))
    return (1 + cosine) / 2, sine, (1 - cosine) / 2, from_sky, from_ground


@njit(cache=True, fastmath=True)
def _polynomial(coefficients: tuple[float32, ...], x: float32) -> float32:
    value = _ZERO
    for coefficient in coefficients:
        value = value * x + coefficient
    return value


@njit(cache=True, fastmath=True)
def _log(x: float32) -> float32:
    """From the float's own exponent and mantissa. Finite at 0."""
    bits = float32(x).view(np.int32)
    mantissa = np.int32((bits & 0x7FFFFF) | 0x3F800000).view(float32)
    return float32(np.int32((bits >> 23) - 127)) * _LN_2 + _polynomial(_LOG_ONE_PLUS, mantissa - _ONE)


@njit(cache=True, fastmath=True)
def _huld_power(light: float32, above_rating_k: float32) -> float32:
    log = _log(light)
    heat = above_rating_k * (_K3 + log * (_K4 + log * _K5) + above_rating_k * _K6)
    return max(light * (_ONE + log * (_K1 + log * _K2) + heat), _ZERO)


@njit(cache=True, fastmath=True)
def _onto_hours(power: np.ndarray, share: float32, early: np.ndarray, hours: np.ndarray) -> None:
    """Hand the early part of each sample's energy to the hour before, keeping the total.

    Power is taken to slope within a sample, limited as van Leer (1977) does so that it stays positive. A plain
    weighted mean would flatten the day's curve and overstate self-consumption by about 2 %.
    """
    for i in range(len(power) - 2):
        rise, next_rise = power[i + 1] - power[i], power[i + 2] - power[i + 1]
        lowest, highest = min(max(rise, next_rise), _ZERO), max(min(rise, next_rise), _ZERO)
        half_slope = min(max(_QUARTER * (rise + next_rise), lowest), highest)
        early[i + 1] = (_ONE - share) * (power[i + 1] - share * half_slope)
    early[0], early[-1] = (_ONE - share) * power[0], (_ONE - share) * power[-1]
    for i in range(len(hours)):
        hours[i] = max(power[i] - early[i] + early[i + 1], _ZERO)


@njit(cache=True, fastmath=True, nogil=True)
def _fill_yields(planes: np.ndarray, sky: Samples, share: float32, kept: float32, yields: np.ndarray) -> None:
    power, scratch = np.empty_like(sky.beam), np.empty_like(sky.beam)
    for plane in range(len(planes)):
        east, north, up, sky_view, band_view, ground_view, from_sky, from_ground = planes[plane]
        for i in range(len(power)):
            cosine = max(east * sky.sun_east[i] + north * sky.sun_north[i] + up * sky.sun_up[i], _ZERO)
            beam = sky.beam[i] * cosine
            diffuse = sky.circumsolar[i] * cosine + sky.isotropic[i] * sky_view + sky.horizon_band[i] * band_view
            diffuse = max(diffuse, _ZERO)
            ground = sky.reflected[i] * ground_view
            absorbed = beam * _polynomial(_TRANSMITTANCE, cosine) + diffuse * from_sky + ground * from_ground
            above_rating_k = sky.air_above_rating_k[i] + sky.heating_k_m2_kw[i] * (beam + diffuse + ground)
            power[i] = kept * _huld_power(max(absorbed, _ZERO), above_rating_k)
        _onto_hours(power, share, scratch, yields[plane])
