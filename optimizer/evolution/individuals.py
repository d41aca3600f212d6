"""Individuals that DEAP's operators accept, without its global `creator` registry."""

import random
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from deap import base

Costs = Callable[[Sequence["Individual"]], Iterable[float]]
"""Scores a batch of individuals at once. Lower is better."""

_GLOBAL_RANDOM = threading.RLock()


class Cost(base.Fitness):
    weights = (-1.0,)


class Individual(list[Any]):
    """A list of immutable genes with a cost to minimise."""

    def __init__(self, genes: Iterable[Any] = (), cost: float | None = None) -> None:
        super().__init__(genes)
        self.fitness = Cost(() if cost is None else (cost,))

    @property
    def cost(self) -> float:
        return float(-self.fitness.wvalues[0])

    def clone(self) -> "Individual":
        twin = Individual(self)
        twin.fitness.wvalues = self.fitness.wvalues
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Individual":
        return self.clone()


def evaluate(population: Iterable[Individual], costs: Costs) -> int:
    """Score the individuals that have no valid cost, and return how many there were."""
    unscored = [individual for individual in population if not individual.fitness.valid]
    if unscored:
        for individual, cost in zip(unscored, costs(unscored), strict=True):
            individual.fitness.values = (float(cost),)
    return len(unscored)


@contextmanager
def seeded(seed: int | str) -> Iterator[None]:
    """DEAP draws from the global `random`: seed it for the block, one thread at a time, and restore it after."""
    with _GLOBAL_RANDOM:
        state = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(state)
