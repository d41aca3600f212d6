"""Sizing an off-grid system of solar, wind, battery and diesel."""

from optimizer.studies.base import Kind
from optimizer.studies.hybrid.report import TITLE, headline, report
from optimizer.studies.hybrid.result import HybridResult
from optimizer.studies.hybrid.run import run
from optimizer.studies.hybrid.study import HybridStudy
from optimizer.text import _


def _is_long(study: HybridStudy) -> bool:
    """Listed sizes can make a grid of any size. Those that the search picks itself take a few seconds."""
    search = study.search
    lists = (search.pv_kwp, search.turbines, search.battery_kwh, search.generator_kw)
    return search.model == "best" and any(len(sizes) > 30 for sizes in lists)


KIND = Kind(
    name="hybrid",
    title=TITLE,
    question=_("With no grid, which mix of solar, wind, battery and diesel supplies the load at least cost?"),
    study_type=HybridStudy,
    result_type=HybridResult,
    run=run,
    headline=headline,
    report=report,
    is_long=_is_long,
)
