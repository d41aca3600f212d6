"""Expected, produced and lost energy, by cause and by group of records."""

from typing import Any

import pandas as pd

from optimizer.studies.wind_performance.cleaning import NORMAL, RUNNING, Status
from optimizer.studies.wind_performance.result import (
    Cluster,
    DirectionPerformance,
    Loss,
    Losses,
    MonthPerformance,
    Performance,
    TurbinePerformance,
)

SECTOR_DEG = 30


class EnergyAccount:
    """Over the records that have a wind speed and a power. Gaps in the records count for nothing."""

    def __init__(self, records: pd.DataFrame, price_eur_mwh: float) -> None:
        self._records = records = records[records["status"] < Status.MISSING]
        self._price_eur_mwh = price_eur_mwh
        expected, produced = (records[power] * records["hours"] / 1000 for power in ("expected_kw", "power_kw"))
        is_running = records["status"].isin(RUNNING)
        self._mwh = pd.DataFrame(
            {
                "records": 1,
                "expected": expected,
                "produced": produced,
                "running_expected": expected * is_running,
                "running_produced": produced * is_running,
            }
        )

    def total(self) -> Performance:
        return Performance(**self._performance(self._mwh.sum()))

    def losses(self) -> Losses:
        lost_mwh = (self._mwh["expected"] - self._mwh["produced"]).groupby(self._records["status"]).sum()
        causes = {"below_curve" if status is Status.KEPT else status.key: lost_mwh.get(status, 0) for status in Status}
        return Losses(
            **{cause: Loss(mwh=causes[cause], eur=causes[cause] * self._price_eur_mwh) for cause in Losses.model_fields}
        )

    def by_turbine(self) -> list[TurbinePerformance]:
        return [TurbinePerformance(turbine=name, **sums) for name, sums in self._by(self._records["turbine"])]

    def by_month(self) -> list[MonthPerformance]:
        months = self._records["time"].dt.tz_localize(None).dt.to_period("M")
        return [MonthPerformance(month=month.start_time.date(), **sums) for month, sums in self._by(months)]

    def by_direction(self) -> list[DirectionPerformance]:
        sectors = (self._records["wind_direction_deg"] + SECTOR_DEG / 2) // SECTOR_DEG * SECTOR_DEG % 360
        return [DirectionPerformance(direction_deg=middle, **sums) for middle, sums in self._by(sectors)]

    def by_cluster(self) -> list[Cluster]:
        """Of the normal records alone."""
        normal = self._records[self._records["status"].isin(NORMAL)]
        groups = normal.groupby("cluster")
        speeds, scores = groups["wind_speed_ms"].agg(["min", "max"]), groups[["score", "bcc_score"]].median()
        return [
            Cluster(
                from_ms=speeds.loc[number, "min"],
                to_ms=speeds.loc[number, "max"],
                median_score=scores.loc[number, "score"],
                median_bcc_score=scores.loc[number, "bcc_score"],
                **sums,
            )
            for number, sums in self._by(normal["cluster"])
        ]

    def _by(self, groups: pd.Series) -> list[tuple[Any, dict[str, Any]]]:
        return [(group, self._performance(sums)) for group, sums in self._mwh.groupby(groups).sum().iterrows()]

    def _performance(self, sums: pd.Series) -> dict[str, Any]:
        lost_mwh = sums["expected"] - sums["produced"]
        return {
            "records": int(sums["records"]),
            "expected_mwh": sums["expected"],
            "produced_mwh": sums["produced"],
            "lost_mwh": lost_mwh,
            "lost_eur": lost_mwh * self._price_eur_mwh,
            "efficiency": _ratio(sums["produced"], sums["expected"]),
            "running_efficiency": _ratio(sums["running_produced"], sums["running_expected"]),
        }


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None
