import numpy as np
import pytest

from optimizer.finance import risk


@pytest.mark.parametrize(
    ("tolerance", "utilities", "sure_amount"),
    [  # worked out independently from the exponential utility between 0 and 20, to six decimals
        (5, [-1.750340, 0.643914, 0.880797, 0.967941], 3.374986),
        (10, [-0.750258, 0.455054, 0.731059, 0.898464], 5.662192),
        (-10, [-0.061585, 0.101536, 0.268941, 0.544946], 14.337808),
        (None, [-0.25, 0.25, 0.5, 0.75], 10),
    ],
)
def test_utility_and_certainty_equivalent(tolerance, utilities, sure_amount):
    assert risk.utility([-5, 5, 10, 15], 0, 20, tolerance) == pytest.approx(utilities, abs=1e-6)
    assert risk.certainty_equivalent([0, 20], [0.5, 0.5], tolerance) == pytest.approx(sure_amount, abs=1e-6)


def test_certainty_equivalent_ranks_as_expected_utility_does():
    rng = np.random.default_rng(1)
    outcomes, probabilities = rng.uniform(-10, 30, (50, 4)), rng.dirichlet(np.ones(4))
    by_utility = risk.expected_utility(outcomes, probabilities, 0, 30, 8).argsort()
    assert (risk.certainty_equivalent(outcomes, probabilities, 8).argsort() == by_utility).all()


def test_a_tiny_tolerance_gives_the_worst_possible_outcome_without_overflow():
    assert risk.certainty_equivalent([-9e9, -1e6, 1e6], [0, 0.5, 0.5], 1) == pytest.approx(-1e6, abs=1)


def test_scenario_weights_are_the_slopes_of_the_certainty_equivalent():
    outcomes, probabilities = np.array([1.0, 5.0, 9.0]), [0.2, 0.5, 0.3]
    nudged = risk.certainty_equivalent(outcomes + 1e-6 * np.eye(3), probabilities, 4)
    slopes = (nudged - risk.certainty_equivalent(outcomes, probabilities, 4)) / 1e-6
    assert risk.scenario_weights(outcomes, probabilities, 4) == pytest.approx(slopes, abs=1e-5)


def test_loss_and_range():
    outcomes, probabilities = [30, -10, 5], [0.3, 0.2, 0.5]
    assert risk.chance_of_loss(outcomes, probabilities) == pytest.approx(0.2)
    assert [risk.quantile(outcomes, probabilities, share) for share in (0.1, 0.5, 0.9)] == [-10, 5, 30]
