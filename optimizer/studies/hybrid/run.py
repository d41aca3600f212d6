"""Answering an off-grid study."""

import time

import numpy as np
import pandas as pd

from optimizer.context import RunContext
from optimizer.notes import Notes
from optimizer.studies.hybrid import ranking
from optimizer.studies.hybrid.assumptions import note_assumptions, note_grid, note_later_years, note_shortfall
from optimizer.studies.hybrid.designs import listed_designs, search_grid, warn_at_the_edge
from optimizer.studies.hybrid.dispatch import BATTERY, PV, WIND, Rules, simulate_hours
from optimizer.studies.hybrid.economics import part_costs
from optimizer.studies.hybrid.evaluation import evaluate, unserved_kwh_from
from optimizer.studies.hybrid.result import HybridResult, Outcome, PartCosts, SearchSummary
from optimizer.studies.hybrid.search import search
from optimizer.studies.hybrid.study import HybridStudy
from optimizer.studies.hybrid.year import Year, load_year
from optimizer.text import _

DESIGNS_LISTED = 10
DESIGNS_EXPORTED = 2000


def run(study: HybridStudy, context: RunContext) -> HybridResult:
    notes = Notes()
    context.progress(0.0, _("Reading the year"))
    year = load_year(study, context, notes)
    designs, summary = _try_designs(study, year, context, notes)
    candidates = designs.iloc[: max(summary.within_limit, 1)]
    listed = ranking.outcomes(designs if study.scenarios else candidates.iloc[:DESIGNS_LISTED])
    front = ranking.unbeaten(candidates)
    design = ranking.design_of(designs)
    hourly = _hourly(study, year, design)
    note_shortfall(listed[0], study, year, notes)
    if design[BATTERY]:
        last_charge = hourly["stored_kwh"].iloc[-1] / design[BATTERY]
        note_later_years(listed[0], unserved_kwh_from(last_charge, study, year, design), study, year, notes)
    note_assumptions(study, year, notes)
    exported = designs if study.scenarios else candidates.loc[front.index.union(candidates.index[:DESIGNS_EXPORTED])]
    return HybridResult(
        **dict(listed[0]),
        load_kwh=year.load_kw.sum(),
        peak_load_kw=year.load_kw.max(),
        turbine_kw=year.turbine_kw,
        unserved_hours=int((hourly["unserved_kwh"] > 0).sum()),
        battery_loss_kwh=hourly["battery_loss_kwh"].sum(),
        converter_loss_kwh=hourly["converter_loss_kwh"].sum(),
        costs=_costs(study, designs.iloc[:1]),
        generator_only=_generator_only(study, year),
        designs=listed,
        front=ranking.outcomes(ranking.best_buys(front)),
        diesel_sensitivity=ranking.diesel_cases(candidates, study),
        search=summary,
        warnings=notes.warnings,
        assumptions=notes.assumptions,
        tables={"hourly": hourly, "designs": _export(exported)},
    )


def _try_designs(
    study: HybridStudy, year: Year, context: RunContext, notes: Notes
) -> tuple[pd.DataFrame, SearchSummary]:
    started, model = time.perf_counter(), study.search.model
    if model == "best":
        grid = search_grid(study, year, notes)
        designs, is_exhaustive = search(study, year, grid, context, notes)
        designs = ranking.ranked(designs, study)
        if not designs["meets_limit"].iloc[0]:
            raise ranking.impossible_limit(designs, study, year)
        note_grid(grid, notes)
        warn_at_the_edge(grid, ranking.design_of(designs), notes)
    else:
        designs = pd.DataFrame(evaluate(study, year, listed_designs(study, year)))
        if study.scenarios:
            designs["scenario"] = [scenario.name for scenario in study.scenarios]
        designs = ranking.ranked(designs, study)
    return designs, SearchSummary(
        method=model if model != "best" else "exhaustive" if is_exhaustive else "partial",
        evaluations=len(designs),
        within_limit=int(designs["meets_limit"].sum()),
        seconds=time.perf_counter() - started,
    )


def _hourly(study: HybridStudy, year: Year, design: np.ndarray) -> pd.DataFrame:
    battery = study.battery
    flows = simulate_hours(year, Rules.of(battery, study.generator), design)
    discharged, charged = np.maximum(flows["battery_kwh"], 0), np.maximum(-flows["battery_kwh"], 0)
    into_cells, out_of_cells = charged * battery.converter_efficiency, discharged / battery.converter_efficiency
    cell_loss = into_cells * (1 - battery.charge_efficiency) + out_of_cells * (1 / battery.discharge_efficiency - 1)
    return pd.DataFrame(
        {
            "start": year.hours,
            "load_kwh": year.load_kw,
            "pv_kwh": design[PV] * year.pv_per_kwp,
            "wind_kwh": design[WIND] * year.wind_per_kw,
            "generator_kwh": flows["generator_kwh"],
            "discharged_kwh": discharged,
            "charged_kwh": charged,
            "spilled_kwh": flows["spilled_kwh"],
            "unserved_kwh": flows["unserved_kwh"],
            "battery_loss_kwh": cell_loss,
            "converter_loss_kwh": charged - into_cells + out_of_cells - discharged,
            "stored_kwh": np.clip(flows["stored_kwh"], 0, design[BATTERY]),
        }
    )


def _costs(study: HybridStudy, chosen: pd.DataFrame) -> list[PartCosts]:
    costs = []
    for name, part in part_costs(study, ranking.columns_of(chosen)).items():
        amounts = {key: float(value[0]) + 0.0 for key, value in part._asdict().items()}  # no negative zero
        life_years = amounts.pop("life_years")
        if any(amounts.values()):
            life = life_years if np.isfinite(life_years) else None
            costs.append(PartCosts(part=name, total_eur=part.total_eur[0], life_years=life, **amounts))
    return costs


def _generator_only(study: HybridStudy, year: Year) -> Outcome:
    figures = evaluate(study, year, np.array([[0, 0, 0, year.load_kw.max(), 0]]))
    return ranking.outcomes(ranking.ranked(pd.DataFrame(figures), study))[0]


def _export(designs: pd.DataFrame) -> pd.DataFrame:
    columns = [name for name in Outcome.model_fields if name in designs]
    return designs[columns].astype({"dispatch": str, "generator_hours": int}).reset_index(drop=True)
