from itertools import product
from math import cos

import pytest

from optimizer.evolution.budget import Budget
from optimizer.evolution.grid import minimise_on_grid

SIZES = (21, 21, 13, 2)


def rugged(point):
    """Rastrigin's function, with a wall across it as a constraint would put."""
    x, y, z, switch = point
    wall = 1000 if x + y + 3 * switch < 24 else 0
    return wall + sum((value - 7.3) ** 2 / 4 - 10 * cos(1.9 * value) for value in (x, y, z))


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_optimum_of_enumeration_from_a_part_of_the_grid(seed):
    found = minimise_on_grid(lambda points: map(rugged, points), SIZES, Budget(4000), seed=seed)
    assert next(iter(found.values())) == min(map(rugged, product(*map(range, SIZES))))


def test_no_point_is_scored_twice_or_past_the_budget():
    asked = []
    found = minimise_on_grid(lambda points: asked.extend(points) or map(rugged, points), SIZES, Budget(123))
    assert len(asked) == len(found) == 123


def test_a_grid_of_one_point_ends():
    assert minimise_on_grid(lambda points: [5.0], [1], Budget()) == {(0,): 5.0}
