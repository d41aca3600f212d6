from types import SimpleNamespace

import pandas as pd
import pytest

from optimizer.context import RunContext
from optimizer.files import MemoryFiles
from optimizer.inputs import validated
from optimizer.notes import Notes
from optimizer.tariffs import Tariff, price_year


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr("optimizer.tariffs.esios.PAUSE_S", 0)


@pytest.fixture
def priced():
    """Prices a year, in Madrid unless told otherwise, and returns the pricing with what surrounds it."""

    def price(start="2025-01-01", place=(40.45, -3.73), clock="Europe/Madrid", files=None, context=None, **tariff):
        end = pd.Timestamp(start) + pd.DateOffset(years=1)
        local = pd.date_range(start, end, freq="h", tz=clock, inclusive="left")
        context, notes = context or RunContext(MemoryFiles(files or {})), Notes()
        tariff = validated(Tariff, {"price_files": list(files or {}), **tariff})
        pricing = price_year(tariff, local.tz_convert("UTC"), *place, clock, context, notes)
        return SimpleNamespace(
            pricing=pricing,
            local=local,
            buy=pd.Series(pricing.buy_eur_kwh, local),
            surplus=pd.Series(pricing.surplus_eur_kwh, local),
            context=context,
            warnings=" ".join(map(str, notes.warnings)),
            assumptions=" ".join(map(str, notes.assumptions)),
        )

    return price


@pytest.fixture(scope="session")
def recorded(shared):
    return lambda name: (shared / "data" / "prices" / name).read_bytes()
