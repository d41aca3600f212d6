"""Cash flows by year. Position 0 is today and position n the end of year n; outlays are negative."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def discount_factors(rate: float, years: int) -> NDArray[np.float64]:
    """What one euro at the end of years 0 to `years` is worth today."""
    return (1.0 + rate) ** -np.arange(years + 1.0)


def present_value(cash_flows: ArrayLike, rate: float) -> float:
    flows = np.asarray(cash_flows, dtype=float)
    return float(flows @ discount_factors(rate, len(flows) - 1))


def capital_recovery_factor(rate: float, years: int) -> float:
    """The equal yearly payment that repays one euro: i(1+i)^n / ((1+i)^n - 1), or 1/n at no interest."""
    return float(1.0 / discount_factors(rate, years)[1:].sum())


def internal_rate_of_return(cash_flows: ArrayLike) -> float | None:
    """The rate at which the present value is zero, or None if there is none.

    A late outlay can give several such rates. The highest is returned: above it the project never pays.
    """
    roots = np.polynomial.polynomial.polyroots(np.asarray(cash_flows, dtype=float))  # in the discount factor
    factors = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
    return float(1.0 / factors.min() - 1.0) if len(factors) else None


def payback_years(cash_flows: ArrayLike, rate: float = 0.0) -> float | None:
    """When the running total turns positive for good, interpolated within the year; None if it never does."""
    flows = np.asarray(cash_flows, dtype=float)
    flows = flows * discount_factors(rate, len(flows) - 1)
    balance = np.cumsum(flows)
    if balance[-1] < 0:
        return None
    in_debt = np.flatnonzero(balance < 0)
    return float(in_debt[-1] - balance[in_debt[-1]] / flows[in_debt[-1] + 1]) if len(in_debt) else 0.0
