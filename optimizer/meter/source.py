"""The stages between a table and a curve: a `Source` is what a file says, and `Readings` are what that means."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from optimizer.arrays import Flags, Floats, Integers
from optimizer.durations import DAY_S
from optimizer.errors import InputError
from optimizer.meter.downloads import Download
from optimizer.meter.formats import Format
from optimizer.tables.timed_rows import TimedRows, TimestampConvention, Timestamps
from optimizer.tables.times import Times
from optimizer.tables.timestamps import no_times_of_day
from optimizer.text import Text, _

Role = Literal["import", "export"]


class NoReadings(InputError):
    """A table or file that is no consumption curve. A workbook or an archive may hold one beside it."""


def no_readings(problem: Text) -> NoReadings:
    return NoReadings(
        _(
            "{problem} What is needed is the hourly or quarter-hourly consumption, as CSV or Excel. In Spain, download "
            "it from datadis.es, which covers every distributor, or from the customer area of the distributor named "
            "on your bill: edistribucion.com, i-de.es, ufd.es, viesgodistribucion.com or eredesdistribucion.es. In "
            "Portugal, use balcaodigital.e-redes.pt. With no file, give the yearly or monthly kWh for an estimate.",
            problem=problem,
        )
    )


def no_values(name: str) -> NoReadings:
    return no_readings(_("{name} has no column with readings.", name=name))


def too_coarse(name: str) -> NoReadings:
    return no_readings(no_times_of_day(name).text)


@dataclass(frozen=True)
class Channel:
    role: Role
    name: str
    unit: str | None = None
    sign: int = 1
    """-1 for what is taken from its side, such as the self-consumption from a whole use."""
    heading: str = ""
    """Of the column that holds its values, if it is a register."""


@dataclass(frozen=True)
class Source(TimedRows):
    """Its values have a column for each channel."""

    format: Format
    channels: tuple[Channel, ...]
    estimated: Flags
    supply: str = ""
    """The supply code. It identifies a home, so it goes no further than the reader."""
    part: str = ""
    """The phase or the sensor, when the supply's readings are the sum of several sources."""
    download: Download = field(default_factory=Download)

    @property
    def is_official(self) -> bool:
        return self.format.is_official

    @property
    def usual_convention(self) -> TimestampConvention | None:
        return self.format.convention

    def take(self, rows: Integers | Flags) -> Self:
        return replace(super().take(rows), estimated=self.estimated[rows])


def source_in_utc(name: str, layout: Format, channel: Channel, starts_s: Floats, values: Floats, supply: str) -> Source:
    """Of a document that gives each value's start, and has no lines to point at."""
    count = len(values)
    timestamps = Timestamps(Times(starts_s // DAY_S, starts_s % DAY_S, np.zeros(count)), convention="start")
    lines = np.ones(count, dtype=np.int64)
    return Source(name, lines, timestamps, values[:, None], layout, (channel,), np.zeros(count, dtype=bool), supply)


@dataclass(frozen=True)
class Intervals:
    """A source's values on rising, distinct UTC starts, still in the source's units."""

    starts_s: Integers
    step_s: int
    values: Floats
    estimated: Flags
    joined_rows: int = 0
    """Rows that were added to another's interval."""


@dataclass(frozen=True)
class Readings:
    """Energy by interval. NaN is a missing value."""

    name: str
    supply: str
    part: str
    starts_s: Integers
    step_s: int
    kwh: Floats
    """A row for each interval: import, then export."""
    estimated: Flags
    joined_rows: int = 0
    download: Download = field(default_factory=Download)
