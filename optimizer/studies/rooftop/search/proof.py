"""An upper bound on the score of every allowed design without a battery, whatever its size."""

from dataclasses import dataclass

import numpy as np

from optimizer.context import RunContext
from optimizer.studies.rooftop.model.design import Design
from optimizer.studies.rooftop.search.goal import Goal
from optimizer.studies.rooftop.search.moves import Mover
from optimizer.text import _

_SHARE_OF_TOLERANCE = 0.4
"""The proof may leave this much of the tolerance open. The rest is for preferring fewer planes."""


@dataclass(frozen=True)
class Proof:
    bound: float
    best: Design
    """The best design met on the way."""


def prove(goal: Goal, start: Design, counts: range, context: RunContext) -> Proof:
    """`goal` must be concave, or a relaxation. Each tangent bounds all sizes; those that stay open are searched."""
    mover, best = Mover(goal), start
    share = _SHARE_OF_TOLERANCE * goal.ledger.study.search.tolerance
    charges = np.array([goal.charge(count) for count in counts])

    goal.cut(start)
    bounds = np.min([goal.ceilings(design, counts) for design in goal.cuts], axis=0) - charges
    is_open = np.ones(len(counts), dtype=bool)
    if counts[0] == 0:
        bounds[0], is_open[0] = 0.0, False
    layouts: dict[int, Design] = {}
    while is_open.any() and not context.out_of_time():
        context.progress(0.55, _("Proving how near the optimum it is"))
        at, score = int(np.where(is_open, bounds, -np.inf).argmax()), goal.score(best)
        if bounds[at] <= score + goal.margin(score, share):
            break
        if at not in layouts:
            layouts[at] = mover.climb(mover.resized(best, counts[at]))
            bounds = np.minimum(bounds, goal.ceilings(layouts[at], counts) - charges)
        else:
            bound, layouts[at] = _bound_one_size(mover, layouts[at], score, share, context)
            bounds[at], is_open[at] = min(bounds[at], bound), False
        best = goal.best([best, layouts[at]])
    return Proof(max(float(bounds.max()), goal.score(best)), best)


def _bound_one_size(
    mover: Mover, start: Design, floor: float, share: float, context: RunContext
) -> tuple[float, Design]:
    """The tangent at a good layout rules out most planes, where a single module would already lose too much."""
    goal, roof, count = mover.goal, mover.roof, start.module_count
    if mover.single_plane:
        best = mover.best_single_plane(count) or start
        return goal.score(best), best

    cut = goal.cut(start)
    filled = roof.filled_merit(cut.slopes, count)
    shortfall = roof.best_on_each_face(cut.slopes)[roof.face_of[: roof.plane_count]] - cut.slopes
    ceilings = cut.intercept - goal.charge(count) + np.minimum(filled[-1] - shortfall, filled[-2] + cut.slopes)
    is_viable = ceilings > floor
    is_viable[[plane for plane, _count in start.groups]] = True
    planes, ruled_out = np.flatnonzero(is_viable), float(ceilings[~is_viable].max(initial=-np.inf))

    from optimizer.studies.rooftop.search.branching import BranchAndCut  # most homes never need the solver

    tree = BranchAndCut(goal, start, planes, floor, share)
    return max(ruled_out, tree.bound(context)), tree.best
