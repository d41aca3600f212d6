import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

from optimizer.studies.wind_performance.regression import Sample, fit_ordinary, fit_truncated


def sample_of(outcome, *terms, weight=None, blocks=20):
    count = len(outcome)
    design = sparse.csr_array(np.column_stack([np.ones(count), *terms]).astype(float))
    weight = np.ones(count) if weight is None else weight
    return Sample(design, np.asarray(outcome, dtype=float), weight, np.arange(count) * blocks // count)


@pytest.fixture
def random():
    return np.random.default_rng(1)


def test_the_ucla_example(shared, random):
    folder = shared / "data/wind/truncreg"
    pupils, reference = pd.read_csv(folder / "ucla_truncreg.csv"), json.loads((folder / "reference.json").read_text())
    terms = (pupils["langscore"], pupils["prog"] == "academic", pupils["prog"] == "vocational")
    fit = fit_truncated(sample_of(pupils["achiv"], *terms, blocks=len(pupils)), 40, 2000, random)
    found = [*fit.coefficients, fit.sigma]
    assert found == pytest.approx(reference["published_R"]["coef"], abs=0.01)  # R's truncreg stops slightly early
    assert found == pytest.approx(reference["computed_here"]["coef"], abs=1e-5)
    assert fit.log_likelihood == pytest.approx(reference["computed_here"]["loglik"], abs=1e-8)
    # A bootstrap and the information matrix agree only roughly on 178 pupils.
    assert fit.resampled.std(axis=0) == pytest.approx(reference["published_R"]["se"][:4], rel=0.25)


def test_the_likelihood_is_scipys_and_no_nearby_point_beats_it(random):
    x = random.normal(size=2000)
    outcome = 0.5 * x + random.normal(size=2000)
    x, outcome = x[outcome > 0.5], outcome[outcome > 0.5]
    fit = fit_truncated(sample_of(outcome, x), 0.5, 200, random)

    def log_likelihood(intercept, slope, sigma):
        line = intercept + slope * x
        return stats.truncnorm.logpdf(outcome, (0.5 - line) / sigma, np.inf, line, sigma).sum()

    best = np.array([*fit.coefficients, fit.sigma])
    assert fit.log_likelihood == pytest.approx(log_likelihood(*best))
    assert all(log_likelihood(*best + step) < fit.log_likelihood for step in random.normal(0, 1e-3, (20, 3)))


def test_a_weight_of_two_is_a_record_given_twice(random):
    x, weight = random.normal(size=200), random.integers(1, 3, 200)
    outcome = 1 + abs(x + random.normal(size=200))
    weighted = fit_truncated(sample_of(outcome, x, weight=weight.astype(float)), 1, 200, random)
    repeated = fit_truncated(sample_of(outcome.repeat(weight), x.repeat(weight)), 1, 200, random)
    assert weighted.coefficients == pytest.approx(repeated.coefficients, rel=1e-5)


def test_each_record_may_have_a_spread_of_its_own(random):
    x, spread = random.normal(size=60_000), random.choice([0.3, 1.5], 60_000)
    outcome = 1.2 + 0.3 * x + spread * random.normal(size=60_000)
    seen = outcome > 1
    fit = fit_truncated(sample_of(outcome[seen], x[seen]), 1, 200, random, spread[seen])
    assert fit.coefficients == pytest.approx([1.2, 0.3], abs=0.03)  # three standard errors
    assert fit_truncated(sample_of(outcome[seen], x[seen]), 1, 200, random).coefficients[1] > 0.5


def test_the_ordinary_fit_is_numpys(random):
    x, outcome = random.normal(size=(2, 100))
    assert fit_ordinary(sample_of(outcome, x), 200, random).coefficients == pytest.approx(
        np.polyfit(x, outcome, 1)[::-1]
    )


def test_a_tail_longer_than_an_exponentials_is_flagged_and_keeps_its_sign(random):
    x, is_tight = random.normal(size=3000), random.random(3000) < 0.1
    outcome = 1 + np.exp(0.2 * x + 1.2 * random.normal(size=3000)) * np.where(is_tight, 1e-5, 1)
    fit = fit_truncated(sample_of(outcome, x, is_tight), 1, 500, random)
    assert not fit.has_maximum
    assert fit.interval(fit.resampled[:, 1])[0] > 0


def test_an_outcome_with_no_noise_gives_its_line(random):
    x = random.uniform(0, 1, 200)
    assert fit_truncated(sample_of(1.1 + 0.3 * x, x), 1, 200, random).coefficients == pytest.approx([1.1, 0.3])
