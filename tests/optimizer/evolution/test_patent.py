import random
from itertools import islice, pairwise

import pytest

from optimizer.evolution.individuals import Individual, seeded
from optimizer.evolution.patent import Breeding, evolve


def redraw(individual):
    individual[:] = [random.randrange(10) if random.random() < 0.1 else gene for gene in individual]


def history(scheme, seed=1):
    with seeded(seed):
        population = [Individual(random.randrange(10) for _ in range(8)) for _ in range(10)]
        return list(islice(evolve(population, Breeding(lambda batch: map(sum, batch), redraw, 0.6), scheme), 200))


@pytest.mark.parametrize("scheme", ["generational", "steady-state"])
def test_the_best_never_worsens_and_no_cost_is_stale(scheme):
    generations = history(scheme)
    assert all(after.best.cost <= before.best.cost for before, after in pairwise(generations))
    assert generations[-1].best.cost < generations[0].best.cost / 2
    assert all(len(generation.population) == 10 for generation in generations)
    assert all(each.cost == sum(each) for generation in generations for each in generation.population)


def test_the_generational_scheme_keeps_the_elite():
    assert all(before.best in after.population for before, after in pairwise(history("generational")))


def test_the_steady_state_scheme_replaces_the_two_worst():
    for before, after in pairwise(history("steady-state")):
        assert [each.cost for each in after.population[:8]] == sorted(each.cost for each in before.population)[:8]


def test_a_seed_repeats_and_leaves_the_global_generator_alone():
    state = random.getstate()
    assert history("generational", 5) == history("generational", 5) != history("generational", 6)
    assert random.getstate() == state
