"""Designs -> their year's energy, fuel and cost."""

import numpy as np

from optimizer.studies.hybrid.dispatch import DESIGN, Rules, simulate_totals
from optimizer.studies.hybrid.economics import money
from optimizer.studies.hybrid.study import HybridStudy
from optimizer.studies.hybrid.year import Year


def unserved_kwh_from(charge: float, study: HybridStudy, year: Year, design: np.ndarray) -> float:
    """What one design leaves unserved if its battery starts the year at this share of its capacity."""
    rules = Rules.of(study.battery, study.generator)._replace(initial_charge=float(charge))
    return float(simulate_totals(year, rules, design[None])["unserved_kwh"][0])


def evaluate(study: HybridStudy, year: Year, designs: np.ndarray) -> dict[str, np.ndarray]:
    """For rows of `DESIGN`: those columns, the simulation's totals and all that follows from them."""
    figures = dict(zip(DESIGN, designs.T, strict=True))
    figures |= simulate_totals(year, Rules.of(study.battery, study.generator), designs)
    generator, load_kwh = study.generator, year.load_kw.sum()
    idling_litres = generator.litres_per_rated_kw_hour * figures["generator_kw"] * figures["generator_hours"]
    litres = generator.litres_per_kwh * figures["generator_kwh"] + idling_litres
    served_kwh = np.maximum(load_kwh - figures["unserved_kwh"], 0)
    pv_kwh, wind_kwh = figures["pv_kwp"] * year.pv_per_kwp.sum(), figures["wind_kw"] * year.wind_per_kw.sum()
    renewable_kwh = np.clip(served_kwh - figures["generator_kwh"], 0, pv_kwh + wind_kwh)
    throughput_kwh = figures["charged_kwh"] + figures["discharged_kwh"]
    figures |= {
        "pv_kwh": pv_kwh,
        "wind_kwh": wind_kwh,
        "served_kwh": served_kwh,
        "unserved_share": figures["unserved_kwh"] / load_kwh,
        "renewable_share": renewable_kwh / np.maximum(served_kwh, 1e-9),
        "battery_cycles": throughput_kwh / np.maximum(2 * figures["battery_kwh"], 1e-9),
        "fuel_litres": litres,
        "co2_kg": litres * generator.co2_kg_litre,
    }
    return figures | money(study, figures)
