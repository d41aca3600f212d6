"""Trying designs from a grid: all of them, or those that evolution picks."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from optimizer.context import RunContext
from optimizer.evolution.budget import Budget
from optimizer.evolution.grid import Point, minimise_on_grid
from optimizer.notes import Notes
from optimizer.studies.hybrid.designs import Grid
from optimizer.studies.hybrid.evaluation import evaluate
from optimizer.studies.hybrid.study import HybridStudy
from optimizer.studies.hybrid.year import Year
from optimizer.text import _

_BATCH = 2048
_UNSERVED_PENALTY_EUR_KWH = 1e4
# The first search is the study's. The others, with cheaper and dearer fuel, fill in the front and the sensitivity.
_FUEL_FACTORS_AND_BUDGET_SHARES = ((1, 0.6), (0.5, 0.1), (2, 0.1), (4, 0.1), (30, 0.1))


def search(study: HybridStudy, year: Year, grid: Grid, context: RunContext, notes: Notes) -> tuple[pd.DataFrame, bool]:
    """The designs tried with their figures, and whether they are the whole grid."""
    is_exhaustive = grid.size <= study.search.max_evaluations
    points = (
        np.indices(grid.shape).reshape(len(grid.shape), -1).T if is_exhaustive else _evolved(study, year, grid, context)
    )
    designs = grid.designs(grid.distinct(points))
    batches = []
    for end in range(len(designs), 0, -_BATCH):  # the largest first, since they are the likeliest to serve the load
        batches.append(pd.DataFrame(evaluate(study, year, designs[max(end - _BATCH, 0) : end])))
        context.progress(1 - end / len(designs) if is_exhaustive else 0.95, _("Simulating designs"))
        if is_exhaustive and end > _BATCH and context.out_of_time():
            is_exhaustive = False
            break
    if not is_exhaustive and context.out_of_time():
        notes.warn(_("The search ran out of time, so a cheaper design may exist."))
    return pd.concat(batches[::-1], ignore_index=True), is_exhaustive


def _evolved(study: HybridStudy, year: Year, grid: Grid, context: RunContext) -> np.ndarray:
    points = [tuple(length - 1 for length in grid.shape)]  # the largest design shows whether the limit can be met
    done = 0.0
    for factor, share in _FUEL_FACTORS_AND_BUDGET_SHARES:

        def tell(share_done: float, done: float = done, share: float = share) -> None:
            context.progress(0.95 * (done + share * share_done), _("Evolving designs"))

        budget = Budget(int(share * (study.search.max_evaluations - 1)), context.deadline, tell)
        points += minimise_on_grid(_objective(study, year, grid, factor), grid.shape, budget, seed=study.search.seed)
        done += share
    return np.array(points)


def _objective(study: HybridStudy, year: Year, grid: Grid, fuel_factor: float) -> Callable[[list[Point]], np.ndarray]:
    def costs(points: list[Point]) -> np.ndarray:
        figures = evaluate(study, year, grid.designs(np.array(points)))
        extra_fuel_eur = (fuel_factor - 1) * study.generator.fuel_eur_litre * figures["fuel_litres"]
        excess_kwh = np.maximum(figures["unserved_share"] - study.search.max_unserved_share, 0) * year.load_kw.sum()
        penalty_eur = _UNSERVED_PENALTY_EUR_KWH * (excess_kwh + (excess_kwh > 0) * year.load_kw.sum())
        return np.asarray(figures["annual_cost_eur"] + extra_fuel_eur + penalty_eur)

    return costs
