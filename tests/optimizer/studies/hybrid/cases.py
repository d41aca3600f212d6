"""Ways to run an off-grid study on series held in memory."""

import numpy as np
import pandas as pd

from optimizer.context import RunContext
from optimizer.files import MemoryFiles
from optimizer.studies.registry import example_path, parse_study, run

GIVEN = {"model": "given"}
FARM = pd.read_csv(example_path("hybrid").with_name("synthetic-farm.csv"), comment="#")
FARM["wind_kw_per_kw"] = np.clip(FARM.pop("wind_speed_m_s") / 10, 0, 1).pow(3).round(3)


def study_of(**keys):
    return parse_study({"kind": "hybrid", **({} if "site" in keys else {"series": "series.csv"}), **keys})


def context_of(series=FARM, files=None, **options):
    text = series if isinstance(series, str) else series.to_csv(index=False)
    return RunContext(MemoryFiles({"series.csv": text.encode(), **(files or {})}), **options)


def solve(series=FARM, files=None, **keys):
    return run(study_of(**keys), context=context_of(series, files))


def says(texts, words):
    return any(words in text for text in texts)
