"""py_wake's side of `benchmarks.windfarm_speed`. It runs in py_wake's own environment, from JSON to JSON."""

import json
import statistics
import sys
import timeit

import numpy as np
from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1


def measure(x_m: list[float], y_m: list[float]) -> dict[str, float]:
    model, directions_deg = IEA37CaseStudy1(len(x_m)), np.arange(16) * 22.5
    x, y = np.array(x_m), np.array(y_m)

    def aep_mwh() -> float:
        return 1000 * float(model.aep(x, y, wd=directions_deg))  # its quickest call, which builds no result object

    return {"aep_mwh": aep_mwh(), "seconds": statistics.median(timeit.repeat(aep_mwh, number=10, repeat=15)) / 10}


if __name__ == "__main__":
    json.dump([measure(**layout) for layout in json.load(sys.stdin)], sys.stdout)
