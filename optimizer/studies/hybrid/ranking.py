"""What a table of simulated designs says: the order of cost, the price of less CO₂, and the effect of dearer fuel."""

import numpy as np
import pandas as pd

from optimizer.errors import InputError
from optimizer.studies.hybrid.dispatch import DESIGN
from optimizer.studies.hybrid.economics import money
from optimizer.studies.hybrid.evaluation import unserved_kwh_from
from optimizer.studies.hybrid.result import DieselCase, Outcome
from optimizer.studies.hybrid.study import HybridStudy
from optimizer.studies.hybrid.year import Year
from optimizer.text import _

DIESEL_FACTORS = (0.5, 0.75, 1, 1.5, 2, 3)


def ranked(designs: pd.DataFrame, study: HybridStudy) -> pd.DataFrame:
    """Those within the limit by cost, then the others by how far they miss it."""
    excess = np.maximum(designs["unserved_share"] - study.search.max_unserved_share, 0)
    order = np.lexsort((designs["annual_cost_eur"], excess))
    dispatch = pd.Categorical.from_codes(designs["is_cycle_charging"].astype(int), ["load-following", "cycle-charging"])
    return designs.assign(meets_limit=excess == 0, dispatch=dispatch).iloc[order].reset_index(drop=True)


def outcomes(designs: pd.DataFrame) -> list[Outcome]:
    rows = designs.to_dict("records")
    return [Outcome(**{name: None if value != value else value for name, value in row.items()}) for row in rows]


def design_of(designs: pd.DataFrame) -> np.ndarray:
    return designs.iloc[:1][list(DESIGN)].to_numpy(float)[0]


def unbeaten(candidates: pd.DataFrame) -> pd.DataFrame:
    """Of designs in order of cost, those that emit less than every cheaper one."""
    least_so_far = candidates["co2_kg"].cummin().shift(fill_value=np.inf)
    return candidates[candidates["co2_kg"] < least_so_far]


def best_buys(front: pd.DataFrame) -> pd.DataFrame:
    """The front's lower convex hull: from each design, the step that avoids most CO₂ for a euro."""
    cost, co2 = front["annual_cost_eur"].to_numpy(), front["co2_kg"].to_numpy()
    steps = [0]
    while (last := steps[-1]) < len(front) - 1:
        steps.append(last + 1 + int(np.argmin((cost[last + 1 :] - cost[last]) / (co2[last] - co2[last + 1 :]))))
    return front.iloc[steps]


def diesel_cases(candidates: pd.DataFrame, study: HybridStudy) -> list[DieselCase]:
    """Neither dispatch looks at prices, so no year needs simulating again."""
    cases, price = [], study.generator.fuel_eur_litre
    for new_price in sorted({factor * price for factor in DIESEL_FACTORS}):
        costs = (candidates["annual_cost_eur"] + (new_price - price) * candidates["fuel_litres"]).to_numpy()
        best = candidates.iloc[[int(costs.argmin())]]
        generator = study.generator.model_copy(update={"fuel_eur_litre": new_price})
        repriced = money(study.model_copy(update={"generator": generator}), columns_of(best))
        cases.append(
            DieselCase(fuel_eur_litre=new_price, annual_cost_eur=costs[0], best=outcomes(best.assign(**repriced))[0])
        )
    return cases


def columns_of(designs: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: column.to_numpy() for name, column in designs.items()}


def impossible_limit(designs: pd.DataFrame, study: HybridStudy, year: Year) -> InputError:
    nearest, max_kw = outcomes(designs.iloc[:1])[0], study.battery.max_kw
    made_kwh = nearest.pv_kwh + nearest.wind_kwh + nearest.generator_kw * len(year.hours)
    battery_kw = max_kw if nearest.battery_kwh and max_kw is not None else nearest.battery_kwh
    if made_kwh < (1 - study.search.max_unserved_share) * year.load_kw.sum():
        cause = _(
            "It can make {made:,.0f} kWh a year for a load of {load:,.0f}.", made=made_kwh, load=year.load_kw.sum()
        )
    elif (firm_kw := nearest.generator_kw + battery_kw) < (peak_kw := year.load_kw.max()):
        cause = _(
            "Its generator and battery give {firm:,.1f} kW for a peak of {peak:,.1f}.", firm=firm_kw, peak=peak_kw
        )
    elif unserved_kwh_from(1, study, year, design_of(designs)) < nearest.unserved_kwh / 2:
        cause = _("Its battery starts the year at only {charge:.0%}.", charge=study.battery.initial_charge)
    else:
        cause = _("Its battery runs out in spells with little sun or wind.")
    text = _(
        "No design keeps the unserved load within {limit:.2%}: the nearest leaves {share:.3%}. {cause} Allow larger "
        "sizes or a generator, or raise the limit.",
        limit=study.search.max_unserved_share,
        share=nearest.unserved_share,
        cause=cause,
    )
    return InputError(text, "search.max_unserved_share")
