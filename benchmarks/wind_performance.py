"""Scores against one linear programme per record, and how a whole study grows from one turbine-year to ten."""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.synthetic_scada import CURVE, Planted, synthetic_scada
from benchmarks.timing import median_seconds, peak_memory_mb
from optimizer.context import RunContext
from optimizer.files import FolderFiles
from optimizer.studies import parse_study, run
from optimizer.studies.wind_performance.dea import bcc_scores, hull_scores

RECORDS_COMPARED = 1000
PLANTED = Planted(temperature=0.0035)


def compare_with_linear_programmes() -> tuple[float, float]:
    """The speed-up and the largest difference. Few records favour the programmes, whose cost is quadratic."""
    records = synthetic_scada(PLANTED, days=30, seed=1).query("power_kw > 100")[:RECORDS_COMPARED]
    speed_ms, power_kw = records["wind_speed_ms"].to_numpy(), records["power_kw"].to_numpy()
    start = time.perf_counter()
    by_programme = bcc_scores(speed_ms, power_kw)
    programme_seconds = time.perf_counter() - start
    hull_seconds = median_seconds(lambda: hull_scores(speed_ms, power_kw))
    return programme_seconds / hull_seconds, float(np.abs(hull_scores(speed_ms, power_kw) - by_programme).max())


def write_records(folder: Path, turbines: int) -> None:
    CURVE.to_csv(folder / "curve.csv", index=False)
    synthetic_scada(PLANTED, days=365, seed=1, turbines=turbines).to_csv(folder / "scada.csv", index=False)


def measure_study(folder: Path) -> tuple[float, float, float]:
    """Seconds, the memory that the study adds and the process's peak, reading the file included."""
    study = parse_study({"kind": "wind-performance", "scada": ["scada.csv"], "power_curve": "curve.csv"})
    before_mb = peak_memory_mb()
    seconds = median_seconds(lambda: run(study, context=RunContext(FolderFiles(folder))), repeats=3)
    return seconds, peak_memory_mb() - before_mb, peak_memory_mb()


def measure_in_a_fresh_process(turbines: int) -> tuple[float, float, float]:
    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        fresh.submit(write_records, Path(folder), turbines).result()
        return fresh.submit(measure_study, Path(folder)).result()


def main() -> int:
    one, ten = measure_in_a_fresh_process(1), measure_in_a_fresh_process(10)
    speed_up, difference = compare_with_linear_programmes()
    print(f"One turbine-year: {one[0]:.2f} s, {one[1]:.0f} MB more. Ten: {ten[0]:.2f} s, {ten[1]:.0f} MB more.\n")
    rows = [
        (f"Scores of {RECORDS_COMPARED} records, times faster than HiGHS", speed_up, ">= 100", speed_up >= 100),
        ("Largest difference from HiGHS", difference, "<= 1e-7", difference <= 1e-7),
        ("Time, ten turbine-years over one", ten[0] / one[0], "<= 12", ten[0] <= 12 * one[0]),
        ("Added memory, ten turbine-years over one", ten[1] / one[1], "<= 12", ten[1] <= 12 * one[1]),
        ("Peak memory with ten turbine-years, MB", ten[2], "< 1000", ten[2] < 1000),
    ]
    for label, value, target, is_met in rows:
        print(f"{label:50} {value:10.5g}  {target:8} {'pass' if is_met else 'FAIL'}")
    return 0 if all(is_met for *_rest, is_met in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
