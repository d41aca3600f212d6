"""The answer to an off-grid study. Energy, fuel and CO₂ are for one year."""

from typing import Literal

from pydantic import BaseModel

from optimizer.studies.base import Result
from optimizer.studies.hybrid.study import Dispatch


class Outcome(BaseModel):
    """A design and how it does."""

    scenario: str | None = None
    pv_kwp: float
    wind_kw: float
    battery_kwh: float
    generator_kw: float
    dispatch: Dispatch
    annual_cost_eur: float
    net_present_cost_eur: float
    cost_of_energy_eur_kwh: float | None
    investment_eur: float
    fuel_litres: float
    co2_kg: float
    generator_hours: int
    renewable_share: float
    served_kwh: float
    unserved_kwh: float
    unserved_share: float
    meets_limit: bool
    pv_kwh: float
    wind_kwh: float
    generator_kwh: float
    spilled_kwh: float
    battery_cycles: float


class PartCosts(BaseModel):
    """Present values over the project."""

    part: str
    investment_eur: float
    replacement_eur: float
    upkeep_eur: float
    fuel_eur: float
    salvage_eur: float
    total_eur: float
    life_years: float | None


class DieselCase(BaseModel):
    fuel_eur_litre: float
    annual_cost_eur: float
    """Of the chosen design."""
    best: Outcome
    """The cheapest of the designs tried, with its costs at this price."""


class SearchSummary(BaseModel):
    method: Literal["given", "scenarios", "exhaustive", "partial"]
    evaluations: int
    within_limit: int
    seconds: float


class HybridResult(Outcome, Result):
    """The chosen design's own figures stand at the top."""

    kind: Literal["hybrid"] = "hybrid"
    load_kwh: float
    peak_load_kw: float
    turbine_kw: float
    unserved_hours: int
    battery_loss_kwh: float
    converter_loss_kwh: float
    costs: list[PartCosts]
    generator_only: Outcome
    """A generator as large as the peak load and nothing else, for comparison."""
    designs: list[Outcome]
    """The cheapest first, and those over the limit last."""
    front: list[Outcome]
    """From the cheapest design to the cleanest, each the best buy in CO₂ after the one before."""
    diesel_sensitivity: list[DieselCase]
    search: SearchSummary
