"""The yield model in plain pvlib, sharing no code with the product."""

import numpy as np
import pvlib


def sun_for(weather, latitude, longitude, altitude=0.0):
    return pvlib.solarposition.get_solarposition(weather.index, latitude, longitude, altitude)


def yields(weather, sun, tilt_deg, azimuth_deg, is_sun_visible=1.0):
    """kW per kWp at each of the weather's instants, with 14 % losses."""
    angles = (tilt_deg, azimuth_deg, sun.apparent_zenith, sun.azimuth)
    extra = pvlib.irradiance.get_extra_radiation(weather.index)
    light = pvlib.irradiance.get_total_irradiance(
        *angles, weather.dni, weather.ghi, weather.dhi, extra, albedo=0.2, model="perez"
    ).fillna(0)
    beam, sky, ground = light.poa_direct * is_sun_visible, light.poa_sky_diffuse, light.poa_ground_diffuse
    glass = pvlib.iam.martin_ruiz_diffuse(tilt_deg)
    absorbed = (
        beam * pvlib.iam.martin_ruiz(pvlib.irradiance.aoi(*angles)) + sky * glass["sky"] + ground * glass["ground"]
    )
    module_c = pvlib.temperature.faiman(beam + sky + ground, weather.temp_air, weather.wind_speed.clip(0), 26.9, 6.2)
    return 0.86 * np.maximum(pvlib.pvarray.huld(absorbed, module_c, 1.0, cell_type="csi"), 0)
