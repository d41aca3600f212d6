"""A 10,000-design search on the Ouessant year, beside Microgrids.py. Both simulate and cost every design."""

import sys

import pandas as pd

from benchmarks.microgrids_peer import OUESSANT_KEYS, simulate
from benchmarks.timing import median_seconds, peak_memory_mb, require_shared
from optimizer.context import RunContext
from optimizer.inputs import validated
from optimizer.studies.hybrid import KIND
from optimizer.studies.hybrid.study import HybridStudy

SIZES = {
    "pv_kwp": list(range(0, 6000, 300)),
    "turbines": list(range(5)),
    "battery_kwh": list(range(500, 10_500, 500)),
    "generator_kw": list(range(1000, 2000, 200)),
}


def main() -> int:
    path = require_shared() / "data" / "hybrid" / "ouessant_series.csv"
    study = validated(HybridStudy, {"series": str(path), "search": SIZES, "wind": {"turbine_kw": 900}, **OUESSANT_KEYS})
    best = KIND.run(study, RunContext()).model_dump()
    sizes = [best[size] for size in ("pv_kwp", "wind_kw", "battery_kwh", "generator_kw")]
    series, designs = pd.read_csv(path), best["search"]["evaluations"]
    ours = designs / median_seconds(lambda: KIND.run(study, RunContext()))
    theirs = 1 / median_seconds(lambda: simulate(study, series, sizes), repeats=21)
    gap = abs(best["net_present_cost_eur"] / simulate(study, series, sizes)[1].npc - 1)
    print(f"{designs:,} designs, file read and ranking included: {ours:,.0f} years/s. Microgrids.py: {theirs:,.0f}.")
    rows = [
        ("Speed over Microgrids.py", f"{ours / theirs:,.0f} x", ">= 200", ours >= 200 * theirs),
        ("Peak memory", f"{peak_memory_mb():.0f} MB", "< 500", peak_memory_mb() < 500),
        ("Best design's cost, difference", f"{gap:.1e}", "< 1e-3", gap < 1e-3),
    ]
    for name, figure, target, passed in rows:
        print(f"{name:32}{figure:>10}{target:>9}  {'pass' if passed else 'FAIL'}")
    return int(not all(passed for *_cells, passed in rows))


if __name__ == "__main__":
    sys.exit(main())
