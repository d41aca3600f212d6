import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.studies.wind_performance.dea import bcc_scores, hull_scores


def test_the_published_scores_of_the_textbook_example(shared):
    units = pd.read_csv(shared / "data/wind/dea/fls_11.csv")
    scores = bcc_scores(units[["x1", "x2"]].to_numpy(), units["y"].to_numpy())
    # From the tests of DataEnvelopmentAnalysis.jl, printed to nine decimals.
    assert scores == pytest.approx(units["phi_bcc_output_published"], abs=1e-8)


def test_five_inputs_and_three_outputs(shared):
    schools = pd.read_csv(shared / "data/wind/dea/charnes1981.csv")
    scores = bcc_scores(schools.filter(regex=r"^x\d").to_numpy(), schools.filter(regex=r"^y\d").to_numpy())
    assert scores == pytest.approx(schools["phi_bcc_output_computed_here"], abs=1e-7)  # printed to eight decimals


def test_a_unit_is_scored_against_the_chord_above_it_and_the_level_beyond_the_best():
    assert hull_scores(np.array([4.0, 6, 8, 12]), np.array([100.0, 200, 700, 350])) == pytest.approx([1, 2, 1, 2])


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(3, 12), st.integers(1, 20)), min_size=1, max_size=12))
def test_the_hull_gives_what_the_linear_programmes_give(units):
    speed, power = np.array(units, dtype=float).T
    assert hull_scores(speed, power) == pytest.approx(bcc_scores(speed, power), abs=1e-9)
