"""What the benchmarks share: timing, memory and the reference data."""

import resource
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"


def require_shared() -> Path:
    if not (SHARED / "data").is_dir():
        sys.exit("Skipped: the reference data folder ../shared is absent.")
    return SHARED


def median_seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The median wall time of `work`, after one run that warms caches and compiles kernels."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_memory_mb() -> float:
    """The most resident memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak / 1e3
