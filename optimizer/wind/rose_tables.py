"""A wind rose as a table: Weibull parameters by sector, a row for each speed and direction, or a grid of both."""

import re

import numpy as np

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.notes import Notes
from optimizer.tables import Column, Table, account_for_columns, unused_numbers
from optimizer.text import _
from optimizer.wind import columns, roses
from optimizer.wind.climate import MAX_SECTORS, Climate, WindResource, even_sectors

FREQUENCY = re.compile(
    r"fre[qck]|prob|haufig|occur|percent|porcent|\b(f|p|pdf|pct|share|weights?|peso|fraction|counts?|hours|horas)\b"
)
WEIGHT = re.compile("weights?|peso|freq val|probability")
"""Whole names that can be nothing else."""
_TURBULENCE = re.compile(r"turbul|\bti\b")
_ALL_SECTORS = re.compile(r"(?i)(all|total|omni|tod[oa]s).*")
_WEIBULL_ROUNDING_SHARE = 0.05
"""As for a rose that is typed into a study."""
_MIN_GRID_SECTORS = 4
_MIN_GRID_SPEEDS = 3
_MIN_FILLED_SHARE = 0.5


def read_rose(
    table: Table, speed_column: str | None, direction_column: str | None, notes: Notes
) -> WindResource | None:
    """None if the table is a series of records."""
    if table.date_columns or {"month", "day", "hour"} <= {column.key for column in table.columns}:
        return None
    if len(table) > 1 and _ALL_SECTORS.fullmatch(table.columns[0].cell(len(table) - 1)):
        table = table.take(np.arange(len(table) - 1))
    directions = columns.matching(table, columns.DIRECTION)
    if direction_column:
        directions = [columns.named(table, direction_column, "direction_column")]
    speeds = [columns.named(table, speed_column, "speed_column")] if speed_column else []
    shapes = table.find("weibull k", "k", "shape", "forma")
    if shapes and not speeds and len(table) <= MAX_SECTORS and _could_be_shapes(shapes):
        return _weibull(table, directions, shapes, notes)
    if grid := _grid(table, notes):
        return WindResource(grid)
    speeds = speeds or [column for column in columns.matching(table, columns.SPEED) if not FREQUENCY.search(column.key)]
    if len(speeds) == 1 and directions:
        return _long_form(table, speeds[0], directions, notes)
    if len(speeds) > 1 and any(WEIGHT.fullmatch(column.key) for column in table.columns):
        raise columns.question(table, speeds, "speed_column")
    return None


def _could_be_shapes(column: Column) -> bool:
    """Not a temperature in K."""
    return bool(np.nanmax(column.numbers(strict=False), initial=0) < 100)


def _sector_directions_deg(table: Table, directions: list[Column]) -> Floats:
    """From the column that holds degrees. Sectors that are numbered, or not named, run clockwise from north."""
    for column in directions:
        values = columns.directions_deg(column)
        distinct = np.unique(values)
        is_numbered = distinct[0] in (0, 1) and len(distinct) < MAX_SECTORS and (np.diff(distinct) == 1).all()
        if not is_numbered:
            return values
    if not directions:
        return np.arange(len(table)) * 360 / len(table)
    return (values - distinct[0]) * 360 / len(distinct)


def _weibull(table: Table, directions: list[Column], shapes: Column, notes: Notes) -> WindResource:
    like_shares = next((column for column in table.number_columns() if _could_be_a_weight(column)), None)
    shares = table.find("share", "frequency", "freq", "probability") or like_shares or table.require("frequency")
    scales = table.require("weibull a", "a", "scale", "weibull c", "c", "escala")
    directions_deg = _sector_directions_deg(table, directions)
    scales_m_s = scales.numbers() * columns.speed_factor(table, scales, notes)
    climate = roses.weibull_rose(table.name, directions_deg, shares.numbers(), scales_m_s, shapes.numbers())
    account_for_columns(table, [*directions, shares, scales, shapes], notes, _could_be_a_weight)
    total = float(shares.numbers().sum())
    climate = roses.with_unlisted_calms(table.name, climate, total, notes, rounding=_WEIBULL_ROUNDING_SHARE)
    return WindResource(climate, columns.height_m(scales))


def _could_be_a_weight(column: Column) -> bool:
    return bool(FREQUENCY.search(column.key))


def _long_form(table: Table, speed: Column, directions: list[Column], notes: Notes) -> WindResource | None:
    """A rose has a column of frequencies, or else lists each pair of a few speeds and directions once."""
    speeds = speed.numbers(strict=False)
    if np.isnan(speeds).mean() > _MIN_FILLED_SHARE:
        codes, cells = speed.coded
        speeds = columns.middles([str(cell) for cell in cells])[codes]
    directions_deg = _sector_directions_deg(table, directions)
    others = unused_numbers(table, [speed, *directions])
    turbulences = [column for column in others if _TURBULENCE.search(column.key)]
    others = [column for column in others if column not in turbulences]
    weights = [
        column for column in others if _could_be_a_weight(column) and _is_a_weight(column, speeds, directions_deg)
    ]
    if not weights and others and _lists_each_pair_once(speeds, directions_deg):
        weights = others
        if len(others) > 1:
            problem = _(
                "{name} is a wind rose. Call its column of frequencies “frequency”: it may be any of {columns}.",
                name=table.name,
                columns=[column.label for column in others[:10]],
            )
            raise InputError(problem)
    if not weights:
        if _lists_each_pair_once(speeds, directions_deg) and _is_a_compass(directions_deg):
            problem = _(
                "{name} lists each speed and direction once, as a rose does, but has no frequencies. Add them.",
                name=table.name,
            )
            raise InputError(problem)
        return None
    frequencies = np.nan_to_num(weights[0].numbers())
    speeds_m_s = speeds * columns.speed_factor(table, speed, notes)
    climate = roses.binned_rose(table.name, directions_deg, speeds_m_s, frequencies, notes)
    notes.assume(_("{name} is a wind rose, whose rows weigh as {column}.", name=table.name, column=weights[0].label))
    account_for_columns(table, [speed, *directions[:1], weights[0], *turbulences[:1]], notes)
    turbulence = None
    if turbulences:
        turbulence = round(float(np.average(np.nan_to_num(turbulences[0].numbers()), weights=frequencies)), 4)
    return WindResource(climate, columns.height_m(speed), turbulence_intensity=turbulence)


def _is_a_weight(column: Column, speeds: Floats, directions_deg: Floats) -> bool:
    """In a series, `P` is a power or a pressure, and `Frequency` the grid's. Shares of a whole are weights anywhere."""
    if WEIGHT.fullmatch(column.key):
        return True
    total = np.nansum(column.numbers(strict=False))
    is_a_whole = any(abs(total / whole - 1) < 0.02 for whole in (1, 100))
    is_one_for_each_direction = len(np.unique(directions_deg)) == len(speeds) and _is_a_compass(directions_deg)
    return is_a_whole or is_one_for_each_direction or _lists_each_pair_once(speeds, directions_deg)


def _is_a_compass(directions_deg: Floats) -> bool:
    """Whether they are the middles of all of a few equal sectors."""
    distinct_deg = np.unique(directions_deg % 360)
    if not (_MIN_GRID_SECTORS <= len(distinct_deg) <= MAX_SECTORS and np.isfinite(distinct_deg).all()):
        return False
    sectors = even_sectors(distinct_deg)
    return sectors is not None and sectors[0] == len(distinct_deg)


def _lists_each_pair_once(speeds: Floats, directions_deg: Floats) -> bool:
    cells = len(np.unique(speeds)) * len(np.unique(directions_deg))
    if len(np.unique(speeds)) < _MIN_GRID_SPEEDS or not len(speeds) <= cells <= len(speeds) / _MIN_FILLED_SHARE:
        return False
    return len(np.unique(np.column_stack([speeds, directions_deg]), axis=0)) == len(speeds)


def _grid(table: Table, notes: Notes) -> Climate | None:
    """Directions across and speeds down, or the other way round. A last column of totals is left out."""
    labels, *body = table.columns
    body = [column for column in body if not re.search(r"\b(total|sum|all)\b", column.key)]
    if len(body) < _MIN_GRID_SPEEDS or len(table) > MAX_SECTORS or not table.has_header:
        return None
    across = [column.name for column in body]
    down = list(labels.texts())
    is_direction_across = _is_a_compass(columns.compass_deg(across))
    directions_deg = columns.compass_deg(across if is_direction_across else down)
    speeds = columns.middles(down if is_direction_across else across)
    if not (_is_a_compass(directions_deg) and np.isfinite(speeds).all()):
        return None
    frequencies = np.nan_to_num([column.numbers() for column in body])
    speeds_m_s = speeds * columns.speed_factor(table, labels if is_direction_across else body[0], notes)
    grids = np.broadcast_arrays(
        directions_deg[:, None], speeds_m_s, frequencies if is_direction_across else frequencies.T
    )
    directions_deg, speeds_m_s, frequencies = (grid.ravel() for grid in grids)
    notes.assume(
        _("{name} is a grid of frequencies. Its speeds are taken as the middles of their bins.", name=table.name)
    )
    return roses.binned_rose(table.name, directions_deg, speeds_m_s, frequencies, notes)
