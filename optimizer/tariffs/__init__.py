"""Calendars, prices and the electricity bill.

The names below load on first use, so that a page which only shows a tariff or a bill does not import numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optimizer.tariffs.bill import YearBill as YearBill
    from optimizer.tariffs.kernel import year_costs as year_costs
    from optimizer.tariffs.pricing import Pricing as Pricing
    from optimizer.tariffs.pricing import price_year as price_year
    from optimizer.tariffs.tariff import Tariff as Tariff

_MODULES = {
    "Tariff": "tariff",
    "YearBill": "bill",
    "Pricing": "pricing",
    "price_year": "pricing",
    "year_costs": "kernel",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
