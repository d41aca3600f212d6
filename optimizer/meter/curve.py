"""What the meter files hold, before any netting or filling."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from optimizer.arrays import Flags, Floats, Integers
from optimizer.durations import DAY_S, HOUR_S
from optimizer.tables.zones import utc_offsets
from optimizer.text import Text, _

NOTABLE_MISSING_SHARE = 0.01


@dataclass(frozen=True)
class Hours:
    """A curve by the hour, from its first to its last. A missing hour has a share of 0 and no energy."""

    starts_s: Integers
    import_kwh: Floats
    export_kwh: Floats
    share_read: Floats
    share_estimated: Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """Arrays have an entry for each interval that has a reading, oldest first."""

    starts_s: Integers = field(repr=False)
    """UTC seconds since 1970."""
    import_kwh: Floats = field(repr=False)
    export_kwh: Floats | None = field(repr=False)
    """None when the files have no export values."""
    estimated: Flags = field(repr=False)
    """The reading is an estimate, as a rule the distributor's."""
    interval_minutes: int
    readings: int
    """One for each interval, and any spare rows of a clock change that were added to one."""
    timezone: str
    formats: list[Text]
    supply_point: str
    """Masked, or empty."""
    warnings: list[Text]
    """What may be wrong, apart from the gaps."""
    assumptions: list[Text]

    @property
    def starts(self) -> pd.DatetimeIndex:
        return utc_index(self.starts_s)

    @property
    def missing_intervals(self) -> int:
        return int(np.ptp(self.starts_s)) // (self.interval_minutes * 60) + 1 - len(self.starts_s)

    def all_warnings(self, least_missing_share: float = 0.0) -> list[Text]:
        """With one about the gaps, when they are more than this share of the period."""
        count = self.missing_intervals
        share = count / (count + len(self.starts_s))
        gaps = _("Intervals with no reading: {count:,} ({share:.2%} of the period).", count=count, share=share)
        return [*self.warnings, gaps] if share > least_missing_share else self.warnings

    def local(self, utc_s: int | np.integer[Any]) -> pd.Timestamp:
        return pd.Timestamp(int(utc_s), unit="s", tz=self.timezone)

    def gaps(self) -> list[tuple[int, int]]:
        """The start and the end of each run of missing intervals, in UTC seconds."""
        ends_s = self.starts_s[:-1] + self.interval_minutes * 60
        is_gap = self.starts_s[1:] > ends_s
        return list(zip(ends_s[is_gap].tolist(), self.starts_s[1:][is_gap].tolist(), strict=True))

    def hourly(self) -> Hours:
        first_s = self.starts_s[0] - (self.starts_s[0] + utc_offsets(self.starts_s[:1], self.timezone)[0]) % HOUR_S
        hour = (self.starts_s - first_s) // HOUR_S
        share = self.interval_minutes / 60
        import_kwh = np.bincount(hour, self.import_kwh).astype(np.float64)
        export_kwh = np.zeros_like(import_kwh)
        if self.export_kwh is not None:
            export_kwh += np.bincount(hour, self.export_kwh)
        starts_s = first_s + HOUR_S * np.arange(len(import_kwh))
        shares = (np.round(np.bincount(hour, rows) * share, 9) for rows in (None, self.estimated))
        return Hours(starts_s, import_kwh, export_kwh, *shares)

    def export_noon_s(self) -> float:
        """The UTC time of day around which the home exports."""
        export_kwh = np.zeros(len(self.starts_s)) if self.export_kwh is None else self.export_kwh
        weights = np.bincount(self.starts_s % DAY_S // 60, export_kwh)
        angle = 2 * np.pi * (60 * np.arange(len(weights)) + self.interval_minutes * 30) / DAY_S
        return float(np.angle((weights * np.exp(1j * angle)).sum()) / (2 * np.pi) * DAY_S % DAY_S)

    def summary(self) -> dict[str, Any]:
        """The fields of `pvdesign curve --json`."""
        return {
            "readings": self.readings,
            "interval_minutes": self.interval_minutes,
            "first_start": self.local(self.starts_s[0]).isoformat(),
            "last_start": self.local(self.starts_s[-1]).isoformat(),
            "import_kwh": round(float(self.import_kwh.sum()), 6),
            "export_kwh": None if self.export_kwh is None else round(float(self.export_kwh.sum()), 6),
            "missing_intervals": self.missing_intervals,
            "estimated_intervals": int(self.estimated.sum()),
            "timezone": self.timezone,
            "formats": [str(name) for name in self.formats],
            "supply_point": self.supply_point or None,
            "warnings": [str(warning) for warning in self.all_warnings()],
            "assumptions": [str(assumption) for assumption in self.assumptions],
        }


def utc_index(starts_s: Integers) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(starts_s.astype("datetime64[s]").astype("datetime64[us]"), tz="UTC")


def day_and_hour(starts_s: Integers, timezone: str) -> tuple[Integers, Integers]:
    """The local day, counted from 1 January 1970, and the hour on the local clock."""
    wall_s = starts_s + utc_offsets(starts_s, timezone)
    return wall_s // DAY_S, wall_s % DAY_S // HOUR_S
