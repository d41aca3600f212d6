"""The search from end to end: sizes, batteries, the genetic algorithm, the refinement and the proof."""

from dataclasses import dataclass

from optimizer.context import RunContext
from optimizer.notes import Notes
from optimizer.studies.rooftop.model.design import Design
from optimizer.studies.rooftop.model.ledger import Ledger
from optimizer.studies.rooftop.search import proof, sweep
from optimizer.studies.rooftop.search.genetic import Evolved, evolve_angles
from optimizer.studies.rooftop.search.goal import Goal
from optimizer.studies.rooftop.search.moves import Mover
from optimizer.studies.rooftop.search.relaxation import RelaxedGoal
from optimizer.studies.rooftop.search.sizes import allowed_counts
from optimizer.text import _


@dataclass(frozen=True)
class Found:
    design: Design
    mover: Mover
    counts: range
    """The numbers of modules allowed with the chosen battery."""
    layouts: list[Design]
    """The best found of a spread of sizes, with the smallest battery."""
    by_battery: dict[float, Design]
    best_single_plane: Design | None
    evolved: Evolved | None
    bound_without_battery: float | None


def find_design(ledger: Ledger, context: RunContext, notes: Notes) -> Found:
    goal = Goal(ledger)
    mover, search, own = Mover(goal), ledger.study.search, ledger.home.own_design
    if search.model == "given" and own:
        count = own.module_count
        single = mover.best_single_plane(count, own.battery_kwh) if count else None
        return Found(own, mover, range(count, count + 1), [], {own.battery_kwh: own}, single, None, None)

    allowed = allowed_counts(ledger, notes)
    (least_battery_kwh, least_counts), *larger = allowed.items()

    layouts = sweep.sweep_sizes(mover, least_counts, least_battery_kwh, context)
    plain, bound = _refine_and_prove(mover, goal.best(layouts), least_counts, context)
    by_battery = {least_battery_kwh: plain}
    for done, (battery_kwh, counts) in enumerate(larger):
        context.progress(0.6 + 0.15 * done / len(larger), _("Trying each battery"))
        by_battery[battery_kwh] = sweep.best_with_battery(mover, [*layouts, plain], counts, battery_kwh, context)
    design = goal.best(by_battery.values())

    evolved = single = None
    if design.groups:
        evolved = evolve_angles(goal, design, context)
        single = mover.best_single_plane(design.module_count, design.battery_kwh)
        design = _finish(mover, design, evolved.design, single, bound) if search.refine else evolved.design
        by_battery[design.battery_kwh] = design
    if context.out_of_time():
        notes.warn(_("The search ran out of time. This is the best design that it had found."))
    elif goal.is_spent:
        notes.warn(
            _(
                "The search reached its limit of work. This is the best design that it had found. "
                "Fewer faces, scenarios, batteries or generations would let it finish."
            )
        )
    return Found(design, mover, allowed[design.battery_kwh], layouts, by_battery, single, evolved, bound)


def _refine_and_prove(mover: Mover, design: Design, counts: range, context: RunContext) -> tuple[Design, float | None]:
    goal = mover.goal
    if goal.is_concave and not design.battery_kwh:
        proved = proof.prove(goal, design, counts, context)
        return proved.best, proved.bound
    design = sweep.settle(mover, design, counts, context)
    if design.battery_kwh or not goal.has_bound:
        return design, None
    proved = proof.prove(RelaxedGoal(goal, design, counts), design, counts, context)
    return goal.best([design, sweep.settle(mover, proved.best, counts, context)]), proved.bound


def _finish(mover: Mover, refined: Design, evolved: Design, single: Design | None, bound: float | None) -> Design:
    """The best of all that was found, then the design with the fewest planes that is as good."""
    goal = mover.goal
    best = goal.best([refined, evolved, *([single] if single else [])])
    if best != refined:
        best = goal.best([best, mover.climb(best)])
    least_score = _as_good_as(goal, best, bound)
    if single and goal.score(single) >= least_score:
        return single
    return mover.simplest(best, least_score)


def _as_good_as(goal: Goal, best: Design, bound: float | None) -> float:
    """Within the tolerance of the bound where that was reached, and otherwise of the best design."""
    score, tolerance = goal.score(best), goal.ledger.study.search.tolerance
    if bound is not None and not best.battery_kwh and bound - score <= goal.margin(bound, tolerance):
        return min(score, bound - tolerance * abs(bound))
    return score - goal.margin(score, tolerance)
