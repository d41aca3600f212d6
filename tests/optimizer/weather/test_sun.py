import numpy as np
import pandas as pd
import pvlib

from optimizer.weather.site import Place
from optimizer.weather.sun import Sun, unit_vector


def test_the_sun_is_within_two_hundredths_of_a_degree_of_spa():
    random = np.random.default_rng(0)
    for latitude, longitude in random.uniform([-89, -180], [89, 180], (20, 2)):
        instants_s = random.integers(-6e8, 25e8, 300)
        spa = pvlib.solarposition.get_solarposition(pd.to_datetime(instants_s, unit="s"), latitude, longitude, 800)
        height_deg, azimuth_deg = Sun.at(instants_s, Place(latitude, longitude)).apparent_deg(800)
        gap = unit_vector(90 - height_deg, azimuth_deg) - unit_vector(spa.apparent_zenith, spa.azimuth)
        assert np.degrees(np.linalg.norm(gap, axis=0)[spa.elevation > -0.7]).max() < 0.02
