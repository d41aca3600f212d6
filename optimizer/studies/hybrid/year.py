"""The year that every design must get through: load, sun and wind for each hour."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optimizer.arrays import Flags, Floats
from optimizer.context import RunContext
from optimizer.durations import YEAR_HOURS
from optimizer.errors import InputError
from optimizer.meter import reference_year
from optimizer.notes import Notes
from optimizer.solar import plane_yields, prepare_sky
from optimizer.studies.hybrid.appliance_load import appliance_load_kw
from optimizer.studies.hybrid.components import Pv
from optimizer.studies.hybrid.outages import grid_hours
from optimizer.studies.hybrid.series import read_series
from optimizer.studies.hybrid.study import HybridStudy
from optimizer.studies.hybrid.turbine import STANDARD_AIR_C, makers_curve, output_per_kw
from optimizer.text import Text, _
from optimizer.weather import Site, Weather, load_weather, site_timezone
from optimizer.wind.power_curve import PowerCurve

SITE_DERATING = 0.86
WINTER_TILT_DEG = 10
"""Above the latitude."""
MIN_PEAK_KW = 1e-3
APPLIANCE_YEAR = 2023
USUAL_TURBINES_KW = (1, 3.5, 10, 25, 100, 250, 900, 2000)


@dataclass(frozen=True)
class Year:
    hours: pd.DatetimeIndex
    """On the local clock."""
    load_kw: Floats
    pv_per_kwp: Floats
    wind_per_kw: Floats
    is_grid_up: Flags
    """All true if there is no grid."""
    turbine_kw: float
    no_sun: InputError | None = None
    no_wind: InputError | None = None
    """Why the output is unknown and stands at zero, to tell a user who asks for that source."""
    hidden_kw: Floats | float = 0.0
    """What an appliance draws above the hour's mean, while it runs for part of the hour."""

    @property
    def peak_kw(self) -> float:
        return float((self.load_kw + self.hidden_kw).max())

    @property
    def has_outages(self) -> bool:
        return not self.is_grid_up.all()

    def with_load(self, factor: float) -> "Year":
        return replace(self, load_kw=factor * self.load_kw)


def load_year(study: HybridStudy, context: RunContext, notes: Notes) -> Year:
    """The first year of the project."""
    curve = makers_curve(study.wind, context.files, notes)
    if study.site:
        year = _at_site(study, study.site, curve, context, notes)
    else:
        year = _from_series(study, curve, context, notes)
    if not year.load_kw.max() >= MIN_PEAK_KW:
        key = next(key for key in ("series", "consumption", "appliances") if getattr(study, key))
        raise InputError(_("The load is zero in every hour."), key)
    if study.grid:
        return replace(year, is_grid_up=year.is_grid_up & grid_hours(study.grid, len(year.hours), study.search.seed))
    if year.has_outages:
        notes.warn(_("The series say when the grid works, but the study has no grid connection."))
    return replace(year, is_grid_up=np.ones(len(year.hours), dtype=bool))


def _from_series(study: HybridStudy, curve: PowerCurve | None, context: RunContext, notes: Notes) -> Year:
    try:
        series = read_series(context.files.read(study.series or ""), notes)
    except InputError as error:
        raise InputError(error.text, "series") from None
    values = series.values
    zeros = np.zeros(len(series.hours))
    wind = values.get("wind")
    if wind is None and "wind_m_s" in values:
        wind = output_per_kw(
            study.wind, curve, values["wind_m_s"], values.get("air_c", zeros + STANDARD_AIR_C), None, notes
        )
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
        values.get("grid", zeros + 1) == 1,
        _turbine_kw(study, curve, values["load"]),
        no_sun=None if "pv" in values else lacking(_("For solar, the series need a column pv_kw_per_kwp.")),
        no_wind=lacking(_("For turbines, the series need a column wind_kw_per_kw or wind_speed."))
        if wind is None
        else None,
    )


def _consumption(study: HybridStudy, site: Site, context: RunContext, notes: Notes) -> tuple[pd.DatetimeIndex, Floats]:
    """The hours on the local clock, and their consumption without the appliances."""
    zone = site_timezone(site)
    if consumption := study.consumption:
        if not consumption.files:  # an estimate has nothing but its pattern, seasons included
            consumption = consumption.model_copy(update={"seasons": True})
        load = reference_year(consumption, zone, context.files, notes, least_days=7, latitude=site.latitude)
        if load.export_kwh.any():
            notes.warn(
                _("The meter shows a surplus. Only the energy bought counts as load, so the true load is higher.")
            )
        hours = load.hours.tz_convert(load.timezone)
        load_kw = load.import_kwh
    else:
        hours = pd.date_range(str(APPLIANCE_YEAR), periods=YEAR_HOURS, freq="h", tz=zone)
        load_kw = np.zeros(YEAR_HOURS)
    return hours, load_kw


def _at_site(study: HybridStudy, site: Site, curve: PowerCurve | None, context: RunContext, notes: Notes) -> Year:
    hours, load_kw = _consumption(study, site, context, notes)
    hidden_kw = np.zeros(len(hours))
    if study.appliances:
        appliances_kw, hidden_kw = appliance_load_kw(study.appliances, hours, notes)
        load_kw = load_kw + appliances_kw
    utc_hours = hours.tz_convert("UTC")
    weather = load_weather(site, context, notes)
    wind = np.zeros(len(hours))
    no_wind = None
    if weather.has_real_wind:
        rows = weather.nearest_samples(utc_hours)
        air = weather.wind_m_s[rows], weather.temperature_c[rows], weather.place.elevation_m
        wind = output_per_kw(study.wind, curve, *air, notes)
    else:
        text = _(
            "Turbines need real wind, and there is none in {source}. Give a weather file with hourly wind speeds.",
            source=weather.source,
        )
        no_wind = InputError(text, "site.weather")
    pv = _pv_per_kwp(study.pv, site, weather, utc_hours, context, notes)
    is_grid_up = np.ones(len(hours), dtype=bool)
    turbine_kw = _turbine_kw(study, curve, load_kw)
    return Year(hours, load_kw, pv, wind, is_grid_up, turbine_kw, no_wind=no_wind, hidden_kw=hidden_kw)


def _pv_per_kwp(
    pv: Pv, site: Site, weather: Weather, hours: pd.DatetimeIndex, context: RunContext, notes: Notes
) -> Floats:
    tilt_deg = min(abs(site.latitude) + WINTER_TILT_DEG, 90) if pv.tilt_deg is None else pv.tilt_deg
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
    sky = prepare_sky(site, weather, hours, context, notes)
    output = np.zeros(len(hours))
    output[sky.daylight] = plane_yields(sky, tilt_deg, azimuth_deg, losses)[0]
    return output


def _turbine_kw(study: HybridStudy, curve: PowerCurve | None, load_kw: Floats) -> float:
    if stated_kw := study.wind.turbine_kw or (curve.rated_kw if curve else None):
        return stated_kw
    return min(USUAL_TURBINES_KW, key=lambda kw: abs(np.log(kw / max(load_kw.mean(), 1))))
