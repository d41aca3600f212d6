import numpy as np
import pytest

from optimizer.finance import money


def test_present_value_and_return_match_the_numpy_financial_manual():
    # Examples of npv and irr in numpy-financial's reference, to the digits printed there.
    assert money.present_value([-40_000, 5_000, 8_000, 12_000, 30_000], 0.08) == pytest.approx(3065.22267, abs=1e-5)
    assert money.internal_rate_of_return([-100, 39, 59, 55, 20]) == pytest.approx(0.28095, abs=1e-5)
    assert money.internal_rate_of_return([-100, 0, 0, 74]) == pytest.approx(-0.0955, abs=1e-4)


def test_capital_recovery_matches_the_closed_form():
    assert money.capital_recovery_factor(0.09, 20) == pytest.approx(0.09 * 1.09**20 / (1.09**20 - 1))
    assert money.capital_recovery_factor(0, 20) == pytest.approx(0.05)


def test_a_flow_that_never_earns_has_no_return_and_no_payback():
    assert money.internal_rate_of_return([-100, -1, -1]) is None
    assert money.internal_rate_of_return([0, 0, 0]) is None
    assert money.payback_years([-100, 10, 10]) is None


def test_payback_is_interpolated_and_waits_for_a_late_outlay():
    assert money.payback_years([-100, 40, 40, 40]) == pytest.approx(2.5)
    assert money.payback_years([-100, 60, 60, -50, 60]) == pytest.approx(3.5)
    assert money.payback_years([-100, 110, 121], rate=0.1) == pytest.approx(1.0)


@pytest.mark.parametrize("seed", range(20))
def test_the_present_value_at_the_rate_of_return_is_zero(seed):
    flows = np.r_[-5000, np.random.default_rng(seed).uniform(100, 900, 25)]
    assert money.present_value(flows, money.internal_rate_of_return(flows)) == pytest.approx(0, abs=1e-5)
