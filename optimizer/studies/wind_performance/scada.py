"""A study's SCADA exports as one table of records, in order of turbine and time."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from optimizer.errors import InputError
from optimizer.files import Files
from optimizer.notes import Notes
from optimizer.studies.wind_performance.exports import ExportReader, Part, check_size
from optimizer.studies.wind_performance.study import WindPerformanceStudy
from optimizer.text import _

MAX_CONFLICTS = 0.1
"""The share of records that may repeat a time with another power."""
MIN_CORRELATION = 0.4
_MIN_RECORDS_TO_CORRELATE = 100
_MAX_RECORDS_TO_CORRELATE = 3000
_DATE_IN_NAME = re.compile(r"[-_ ]*(?<![^-_ ])(19|20)\d\d([-_]?\d\d){0,2}(?![^-_ ])")


def read_scada(study: WindPerformanceStudy, files: Files, notes: Notes, rated_kw: float | None = None) -> pd.DataFrame:
    """Every row, with `turbine`, `time`, `hours`, `power_kw`, the `FIELDS` (NaN where missing) and `is_duplicate`."""
    reader = ExportReader(study, notes, rated_kw)
    parts = []
    count = 0
    for name in study.scada:
        for part in reader.parts(files.read(name)):
            count += len(part.records)
            check_size(count, turbines=0)
            parts.append(part)
    named = [part for part in parts if part.turbine]
    records = _in_one_table(named + _named_by_file([part for part in parts if not part.turbine], notes))
    # Of rows with the same time a complete one comes first, since a later download may fill an earlier one's gaps.
    records["is_blank"] = records["power_kw"].isna() | records["wind_speed_ms"].isna()
    if not _are_in_order(records):
        records = records.sort_values(["turbine", "time", "is_blank"], kind="stable", ignore_index=True)
    records["is_duplicate"] = _duplicates(records)
    del records["is_blank"]
    _check_power_follows_wind(records, notes)
    return records


def _in_one_table(parts: list[Part]) -> pd.DataFrame:
    names = sorted({part.turbine for part in parts})
    check_size(records=0, turbines=len(names))
    records = pd.concat([part.records for part in parts], ignore_index=True)
    codes = np.repeat([names.index(part.turbine) for part in parts], [len(part.records) for part in parts])
    records.insert(0, "turbine", pd.Categorical.from_codes(codes, names))
    return records


def _named_by_file(parts: list[Part], notes: Notes) -> list[Part]:
    """Files that name no turbine are one turbine if each starts where another ends, and else a turbine each.

    Among the latter, those whose names differ only in a date, such as `T1_2023` and `T1_2024`, are again one.
    """
    parts = [replace(part, turbine=_stem(part.table_name)) for part in parts]
    if len({part.turbine for part in parts}) < 2:
        return parts
    if _are_consecutive(parts):
        notes.assume(_("The files name no turbine and follow one another in time, so they are taken as one turbine."))
        name = min(part.turbine for part in parts)
        return [replace(part, turbine=name) for part in parts]
    notes.assume(_("The files name no turbine and overlap in time, so their own names tell the turbines apart."))
    groups = defaultdict(list)
    for part in parts:
        groups[_DATE_IN_NAME.sub("", part.turbine).strip("-_ ")].append(part)
    return [
        replace(part, turbine=name) if name and len(group) > 1 and _are_consecutive(group) else part
        for name, group in groups.items()
        for part in group
    ]


def _stem(table_name: str) -> str:
    file_name, _bracket, sheet = table_name.partition(" [")
    return sheet.removesuffix("]") or PurePosixPath(file_name).stem or file_name


def _are_consecutive(parts: list[Part]) -> bool:
    spans = sorted((part.records["time"].min(), part.records["time"].max()) for part in parts)
    return all(earlier_end <= later_start for (_start, earlier_end), (later_start, _end) in pairwise(spans))


def _are_in_order(records: pd.DataFrame) -> bool:
    """Of turbine and then of time, with no time twice, as most exports are."""
    turbine_steps = np.diff(records["turbine"].cat.codes)
    is_later = (records["time"] > records["time"].shift()).to_numpy()[1:]
    return bool(((turbine_steps > 0) | ((turbine_steps == 0) & is_later)).all())


def _duplicates(records: pd.DataFrame) -> pd.Series:
    """The records are in order of turbine and time."""
    is_duplicate = (records["time"] == records["time"].shift()) & (records["turbine"].cat.codes.diff() == 0)
    if not is_duplicate.any():
        return is_duplicate
    conflicts = is_duplicate & ~records["is_blank"] & ~records.duplicated(["turbine", "time", "power_kw"])
    if conflicts.mean() > MAX_CONFLICTS:
        problem = _(
            "Many records share a time, such as {time}, but differ in power. If they are of several turbines, say "
            "which column names the turbine.",
            time=records["time"][conflicts].iloc[0],
        )
        raise InputError(problem, "columns.turbine")
    return is_duplicate


def _check_power_follows_wind(records: pd.DataFrame, notes: Notes) -> None:
    """A meter's running total, or any wrong column, would otherwise get a usual curve and lose nothing."""
    producing = records.loc[records["power_kw"] > 0, ["turbine", "wind_speed_ms", "power_kw"]].dropna()
    doubtful = [
        str(name)
        for name, own in producing.groupby("turbine", observed=True)
        if len(own) >= _MIN_RECORDS_TO_CORRELATE and not _rank_correlation(own) >= MIN_CORRELATION
    ]
    if doubtful:
        notes.warn(
            _(
                "The power of these turbines hardly follows the wind: {names}. Check that the right columns were "
                "read, and that the power is not a running total.",
                names=doubtful,
            )
        )


def _rank_correlation(records: pd.DataFrame) -> float:
    """Of wind speed and power, in a sample from the whole period."""
    sample = records.iloc[:: len(records) // _MAX_RECORDS_TO_CORRELATE + 1]
    return float(sample[["wind_speed_ms", "power_kw"]].corr("spearman").to_numpy()[0, 1])
