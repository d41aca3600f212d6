"""The year that every design must get through: load, sun and wind for each hour."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optimizer.context import RunContext
from optimizer.errors import InputError
from optimizer.meter import Consumption, reference_year
from optimizer.notes import Notes
from optimizer.solar import plane_yields, prepare_sky
from optimizer.studies.hybrid.components import Pv
from optimizer.studies.hybrid.series import read_series
from optimizer.studies.hybrid.study import HybridStudy
from optimizer.studies.hybrid.turbine import PowerCurve, output_per_kw, power_curve
from optimizer.text import Text, _
from optimizer.weather import Site, Weather, load_weather, site_timezone

SITE_DERATING = 0.86
USUAL_TURBINES_KW = (1, 3.5, 10, 25, 100, 250, 900, 2000)


@dataclass(frozen=True)
class Year:
    hours: pd.DatetimeIndex
    """On the local clock."""
    load_kw: np.ndarray
    pv_per_kwp: np.ndarray
    wind_per_kw: np.ndarray
    turbine_kw: float
    no_sun: InputError | None = None
    no_wind: InputError | None = None
    """Why the output is unknown and stands at zero, to tell a user who asks for that source."""


def load_year(study: HybridStudy, context: RunContext, notes: Notes) -> Year:
    curve = power_curve(study.wind, context.files)
    if study.site and study.consumption:
        year = _at_site(study, study.site, study.consumption, curve, context, notes)
    else:
        year = _from_series(study, curve, context, notes)
    if not year.load_kw.max() >= 1e-3:
        raise InputError(_("The load is zero in every hour."), "series" if study.series else "consumption")
    return year


def _from_series(study: HybridStudy, curve: PowerCurve, context: RunContext, notes: Notes) -> Year:
    try:
        series = read_series(context.files.read(study.series or ""), notes)
    except InputError as error:
        raise InputError(error.text, "series") from None
    values, zeros = series.values, np.zeros(len(series.hours))
    wind = values.get("wind")
    if wind is None and "wind_m_s" in values:
        wind = output_per_kw(study.wind, curve, values["wind_m_s"], values.get("air_c", zeros + 15), None, notes)
    elif study.wind.power_curve or study.wind.mean_speed_m_s:
        notes.warn(_("The series have no wind speed to use, so the power curve and the mean speed play no part."))
    derating = study.pv.derating or 1.0
    if "pv" in values:
        notes.assume(_("Solar output is {share:.0%} of its series.", share=derating))

    def lacking(text: Text) -> InputError:
        return InputError(text, "series")

    return Year(
        series.hours,
        values["load"],
        derating * values.get("pv", zeros),
        zeros if wind is None else wind,
        _turbine_kw(curve, values["load"]),
        no_sun=None if "pv" in values else lacking(_("For solar, the series need a column pv_kw_per_kwp.")),
        no_wind=lacking(_("For turbines, the series need a column wind_kw_per_kw or wind_speed."))
        if wind is None
        else None,
    )


def _at_site(
    study: HybridStudy, site: Site, consumption: Consumption, curve: PowerCurve, context: RunContext, notes: Notes
) -> Year:
    if not consumption.files:  # an estimate has nothing but its pattern, seasons included
        consumption = consumption.model_copy(update={"seasons": True})
    zone = site_timezone(site)
    load = reference_year(consumption, zone, context.files, notes, least_days=7, latitude=site.latitude)
    if load.export_kwh.any():
        notes.warn(_("The meter shows a surplus. Only the energy bought counts as load, so the true load is higher."))
    weather = load_weather(site, context, notes)
    wind, no_wind = np.zeros(len(load.hours)), None
    if weather.has_real_wind:
        rows = weather.nearest_samples(load.hours)
        air = weather.wind_m_s[rows], weather.temperature_c[rows], weather.place.elevation_m
        wind = output_per_kw(study.wind, curve, *air, notes)
    else:
        text = _(
            "Turbines need real wind, and there is none in {source}. Give a weather file with hourly wind speeds.",
            source=weather.source,
        )
        no_wind = InputError(text, "site.weather")
    pv = _pv_per_kwp(study.pv, site, weather, load.hours, context, notes)
    hours = load.hours.tz_convert(load.timezone)
    return Year(hours, load.import_kwh, pv, wind, _turbine_kw(curve, load.import_kwh), no_wind=no_wind)


def _pv_per_kwp(
    pv: Pv, site: Site, weather: Weather, hours: pd.DatetimeIndex, context: RunContext, notes: Notes
) -> np.ndarray:
    tilt_deg = min(abs(site.latitude) + 10, 90) if pv.tilt_deg is None else pv.tilt_deg
    azimuth_deg = (180 if site.latitude >= 0 else 0) if pv.azimuth_deg is None else pv.azimuth_deg
    losses = 1 - (pv.derating or SITE_DERATING)
    notes.assume(
        _(
            "The modules are tilted {tilt:.0f}° at azimuth {azimuth:.0f}°, and lose {losses:.0%} in wiring, dirt and "
            "inverter.",
            tilt=tilt_deg,
            azimuth=azimuth_deg,
            losses=losses,
        )
    )
    sky, output = prepare_sky(site, weather, hours, context, notes), np.zeros(len(hours))
    output[sky.daylight] = plane_yields(sky, tilt_deg, azimuth_deg, losses)[0]
    return output


def _turbine_kw(curve: PowerCurve, load_kw: np.ndarray) -> float:
    return curve.rated_kw or min(USUAL_TURBINES_KW, key=lambda kw: abs(np.log(kw / max(load_kw.mean(), 1))))
