"""Completing global, direct and diffuse irradiance from those that are known."""

import numpy as np

from optimizer.weather.sun import Sun

LOWEST_COS_ZENITH = 0.052  # a sun 3° high; below it, dividing by the cosine turns noise into a beam
CLEAREST_BEAM = 0.82  # of the extraterrestrial irradiance


def erbs_diffuse_w_m2(ghi: np.ndarray, sun: Sun) -> np.ndarray:
    """Erbs, Klein and Duffie (1982): the diffuse part of an hour's light, from its clearness."""
    clearness = ghi / (sun.extraterrestrial_w_m2 * np.maximum(sun.cos_zenith, 0.065))
    partly_cloudy = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    return ghi * np.select([clearness <= 0.22, clearness <= 0.8], [1 - 0.09 * clearness, partly_cloudy], 0.165)


def split_global(ghi: np.ndarray, dhi: np.ndarray, sun: Sun) -> tuple[np.ndarray, np.ndarray]:
    """DNI and DHI that add up to GHI. What would make an impossible beam is counted as diffuse."""
    cos_zenith = sun.cos_zenith
    dni = np.where(cos_zenith > LOWEST_COS_ZENITH, (ghi - dhi) / np.maximum(cos_zenith, LOWEST_COS_ZENITH), 0)
    dni = np.clip(dni, 0, CLEAREST_BEAM * sun.extraterrestrial_w_m2)
    return dni, np.maximum(ghi - dni * cos_zenith, 0)


def complete(values: dict[str, np.ndarray], sun: Sun) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """GHI, DNI and DHI from GHI alone or from any two. Given all three, DNI is rebuilt from the others."""
    if "ghi" not in values:
        return values["dhi"] + values["dni"] * np.maximum(sun.cos_zenith, 0), values["dni"], values["dhi"]
    ghi = values["ghi"]
    if "dhi" in values:
        return ghi, *split_global(ghi, values["dhi"], sun)
    if "dni" in values:
        return ghi, *split_global(ghi, np.maximum(ghi - values["dni"] * sun.cos_zenith, 0), sun)
    return ghi, *split_global(ghi, erbs_diffuse_w_m2(ghi, sun), sun)
