"""Runs a rooftop study."""

import time

from optimizer.context import RunContext
from optimizer.notes import Notes
from optimizer.studies.rooftop.answer import alternatives, energy, money
from optimizer.studies.rooftop.answer.assumptions import note_design
from optimizer.studies.rooftop.answer.netting import note_finer_netting
from optimizer.studies.rooftop.inputs.study import RooftopStudy
from optimizer.studies.rooftop.model.design import NOTHING
from optimizer.studies.rooftop.model.flows import bills_of, simulate
from optimizer.studies.rooftop.model.home import survey
from optimizer.studies.rooftop.model.ledger import Ledger
from optimizer.studies.rooftop.result import Bills, History, Module, RooftopResult, SearchOutcome
from optimizer.studies.rooftop.search.plan import Found, find_design
from optimizer.text import _


def solve(study: RooftopStudy, context: RunContext) -> RooftopResult:
    notes = Notes()
    home = survey(study, context, notes)
    ledger = Ledger(home)
    started = time.perf_counter()
    found = find_design(ledger, context, notes)
    search = _search_outcome(study, found, time.perf_counter() - started)

    context.progress(0.92, _("Working out the bills and the years ahead"))
    design = found.design
    flows = ledger.before if design == NOTHING else simulate(home, design)
    bill_before, bill_after = bills_of(home.pricing, ledger.before, flows)
    bills = Bills(before=bill_before, after=bill_after)
    year_energy = energy.year_energy(home, flows, ledger.before)
    cash, futures = ledger.cash_flows(design, ledger.lifetime), ledger.cash_flows(design, ledger.futures)
    planes = alternatives.planes_of(home, design)
    note_design(home, found, notes)
    note_finer_netting(home, ledger.before, flows, bill_before.total_eur - bill_after.total_eur, notes)
    offers = alternatives.other_offers(home, ledger.before, flows, context, notes)
    return RooftopResult(
        modules=[
            Module(power_wp=study.system.module_wp, tilt_deg=plane.tilt_deg, azimuth_deg=plane.azimuth_deg)
            for plane in planes
            for _module in range(plane.count)
        ],
        planes=planes,
        total_kwp=study.system.kwp_of(design.module_count),
        battery_kwh=design.battery_kwh,
        energy=year_energy,
        money=money.lifetime_money(ledger, cash, bills, year_energy),
        search=search,
        months=energy.monthly_energy(home, flows, bill_after),
        bills=bills,
        cash_flow=money.cash_by_year(ledger, cash, futures),
        sizes=alternatives.other_sizes(ledger, found),
        battery=alternatives.battery_verdict(ledger, found, cash.battery_life_years),
        comparisons=alternatives.comparisons(ledger, found),
        orientation_map=alternatives.orientation_map(ledger, design),
        risk=money.risk_outcome(ledger, futures),
        offers=offers,
        consumption=home.year.coverage,
        weather_source=home.weather_source,
        warnings=notes.warnings,
        assumptions=notes.assumptions,
        tables={"hourly": energy.hourly_table(home, flows)},
    )


def _search_outcome(study: RooftopStudy, found: Found, seconds: float) -> SearchOutcome:
    goal, evolved = found.mover.goal, found.evolved
    outcome = SearchOutcome(model=study.search.model, objective=study.objective, evaluations=1, seconds=seconds)
    if study.search.model == "given":
        return outcome
    outcome.achieved = goal.score(found.design)
    outcome.evaluations = evolved.evaluations if evolved and not study.search.refine else len(goal.tried)
    if evolved:
        outcome.history = History(best=evolved.best_scores, mean=evolved.mean_scores)
    if found.bound_without_battery is not None:
        plain_score = goal.score(found.by_battery[0.0])
        bound = max(found.bound_without_battery, plain_score)
        shortfall = bound - plain_score
        outcome.gap_without_battery = shortfall / max(abs(bound), goal.rounding) if shortfall > 0 else 0.0
        if len(found.by_battery) == 1:
            outcome.bound, outcome.gap = bound, outcome.gap_without_battery
    return outcome
