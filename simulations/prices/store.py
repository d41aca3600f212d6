"""The engine's `PriceStore`, on the database."""

from datetime import datetime

import pandas as pd

from optimizer.tariffs.replies import PriceSeries, hourly_means
from optimizer.tariffs.store import EARLIEST, LATEST
from simulations.prices.models import HourlyPrice


class DatabaseStore:
    def read(self, series: PriceSeries, start: datetime = EARLIEST, end: datetime = LATEST) -> pd.Series:
        rows = HourlyPrice.objects.filter(series=series, start__gte=start, start__lt=end)
        prices = dict(rows.values_list("start", "eur_kwh"))
        return hourly_means(list(prices), list(prices.values()))

    def write(self, series: PriceSeries, prices: pd.Series) -> None:
        HourlyPrice.objects.bulk_create(
            (
                HourlyPrice(series=series, start=start, eur_kwh=eur_kwh)
                for start, eur_kwh in zip(prices.index.to_pydatetime(), prices.tolist(), strict=True)
            ),
            batch_size=2000,
            update_conflicts=True,
            unique_fields=["series", "start"],
            update_fields=["eur_kwh"],
        )
