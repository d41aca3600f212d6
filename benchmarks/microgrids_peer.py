"""An off-grid study as Microgrids.py states it, for the benchmark and the tests."""

from collections.abc import Sequence
from typing import Any

import microgrids
import pandas as pd

from optimizer.studies.hybrid.study import HybridStudy

LOSS_FACTOR = 0.05
OUESSANT_KEYS: dict[str, Any] = {
    "dispatch": "load-following",
    "battery": {
        "initial_charge": 0.0,
        "min_charge": 0.0,
        "charge_efficiency": 1 - LOSS_FACTOR,
        "discharge_efficiency": 1 / (1 + LOSS_FACTOR),
    },
    "generator": {"litres_per_kwh": 0.24, "litres_per_rated_kw_hour": 0.0},
}
"""Its authors' example. It has one loss factor for both directions, and follows the load with no minimum."""


def simulate(study: HybridStudy, series: pd.DataFrame, sizes: Sequence[float]) -> tuple[Any, Any]:
    """Its operation statistics and costs for sizes of solar, wind, battery and generator."""
    pv, wind, battery, generator = study.pv, study.wind, study.battery, study.generator
    kwp, wind_kw, kwh, generator_kw = map(float, sizes)
    rate = battery.max_kw / kwh if battery.max_kw else 1.0
    engine = microgrids.DispatchableGenerator(
        power_rated=generator_kw,
        fuel_intercept=generator.litres_per_rated_kw_hour,
        fuel_slope=generator.litres_per_kwh,
        fuel_price=generator.fuel_eur_litre,
        investment_price=generator.eur_per_kw,
        om_price_hours=generator.upkeep_eur_kw_hour,
        lifetime_hours=generator.life_hours,
    )
    storage = microgrids.Battery(
        energy_rated=kwh,
        investment_price=battery.eur_per_kwh,
        om_price=battery.upkeep_eur_kwh_year,
        lifetime_calendar=battery.life_years,
        lifetime_cycles=battery.life_cycles,
        charge_rate=rate,
        discharge_rate=rate,
        loss_factor=LOSS_FACTOR,
        SoC_min=battery.min_charge,
        SoC_ini=battery.initial_charge,
    )
    load, sun, breeze = (series[name].to_numpy() for name in ("load_kw", "pv_kw_per_kwp", "wind_kw_per_kw"))
    sources = {
        "pv": microgrids.Photovoltaic(
            kwp, sun, pv.eur_per_kwp, pv.upkeep_eur_kwp_year, pv.life_years, pv.derating or 1
        ),
        "wind": microgrids.WindPower(wind_kw, breeze, wind.eur_per_kw, wind.upkeep_eur_kw_year, wind.life_years),
    }
    project = microgrids.Project(study.costs.years, study.costs.discount_rate)
    system = microgrids.Microgrid(project, load, engine, storage, sources)
    operation = microgrids.sim_operation(system)
    return operation, microgrids.sim_economics(system, operation)
