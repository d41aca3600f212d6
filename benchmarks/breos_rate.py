"""Prints BREOS's designs per second. `benchmarks.rooftop` runs it apart, as BREOS needs an older pvlib."""

import sys
import time

import numpy as np
import pandas as pd
import pvlib
from breos.optimization import SolarDesignProblem


def main(epw: str, load_kwh_file: str) -> None:
    weather, place = pvlib.iotools.read_epw(epw, coerce_year=2023)
    weather = weather[["ghi", "dni", "dhi", "temp_air", "wind_speed"]]
    weather.index = pd.date_range("2023-01-01", periods=8760, freq="h", tz="UTC")
    load = pd.DataFrame({"Load": 1000 * np.loadtxt(load_kwh_file)}, index=weather.index)
    config = {
        "location": {"latitude": place["latitude"], "longitude": place["longitude"], "altitude": place["altitude"]},
        "financials": {"project_lifespan": 25, "electricity_cost": 0.19, "electricity_sold_cost": 0.06},
    }
    problem = SolarDesignProblem(weather, load, config, execution_backend="numba")
    designs = np.random.default_rng(1).uniform([2, 2.5, 10, 90], [26, 15, 60, 270], (13, 4))
    problem.evaluate(designs[:1])  # compiles its kernels
    start = time.perf_counter()
    problem.evaluate(designs[1:])
    print(len(designs[1:]) / (time.perf_counter() - start))


if __name__ == "__main__":
    main(*sys.argv[1:])
