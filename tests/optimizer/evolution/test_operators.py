from collections import Counter

import pytest

from optimizer.evolution import operators
from optimizer.evolution.genetics import Genetics
from optimizer.evolution.individuals import Individual, seeded
from optimizer.evolution.problems import IntegerProblem


@pytest.fixture(autouse=True)
def _seeded():
    with seeded(1):
        yield


def with_costs(*costs):
    return [Individual([cost], cost) for cost in costs]


def shares(parents):
    return {cost: count / len(parents) for cost, count in Counter(one.cost for one in parents).items()}


# Of 10,000 draws a share has a standard error of at most 0.005, so 0.02 is four of them.
def test_roulette_weighs_by_the_inverse_of_cost():
    found = shares(operators.roulette(with_costs(1, 2, 4), 10_000))
    assert found == pytest.approx({1: 4 / 7, 2: 2 / 7, 4: 1 / 7}, abs=0.02)


def test_roulette_takes_negative_and_equal_costs():
    assert shares(operators.roulette(with_costs(-3, -1, 0), 10_000)) == pytest.approx({-3: 0.75, -1: 0.25}, abs=0.02)
    assert shares(operators.roulette(with_costs(0, 0), 10)) == {0: 1}


def test_the_worse_of_two_wins_a_tournament_by_luck_or_by_meeting_itself():
    found = shares(operators.tournament(with_costs(1, 2), 10_000, size=3, random_probability=0.2))
    assert found[2] == pytest.approx(0.2 * 0.5 + 0.8 * 0.5**3, abs=0.02)


@pytest.mark.parametrize(
    ("method", "children", "expected"),
    [
        ("mixing", (5, 6, 7), [1, 2, 3]),
        ("replacement", (5, 6, 6), [1, 5, 6]),
        ("overproduction", (9, 9, 9, 9, 9, 0), [0, 1, 9]),
    ],
)
def test_adult_selection(method, children, expected):
    adults = operators.select_adults(method, with_costs(1, 2, 3), with_costs(*children))
    assert [adult.cost for adult in adults] == expected


@pytest.mark.parametrize(("name", "cuts"), [("one-point", {1}), ("two-point", {1, 2}), ("uniform", set(range(30, 70)))])
def test_crossovers_exchange_genes_in_place(name, cuts):
    first, second = Individual([0] * 100), Individual([1] * 100)
    operators.CROSSOVERS[name](first, second)
    assert [a + b for a, b in zip(first, second, strict=True)] == [1] * 100
    assert sum(first[place] != first[place + 1] for place in range(99)) in cuts


def test_the_four_mutations():
    flipped, swapped, inverted, complemented = (Individual(range(50)) for _ in range(4))
    operators.flip(flipped, [50] * 50, 1.0)
    operators.interchange(swapped)
    operators.inversion(inverted)
    operators.reversing(complemented, [50] * 50)
    assert all(gene != place for place, gene in enumerate(flipped))
    assert sum(gene != place for place, gene in enumerate(swapped)) == 2
    run = [gene for place, gene in enumerate(inverted) if gene != place]
    assert len(run) > 1
    assert run == sorted(run, reverse=True)
    start = next(place for place, gene in enumerate(complemented) if gene != place)
    assert complemented[start:] == [49 - place for place in range(start, 50)]


def test_mutated_genes_stay_in_their_ranges():
    sizes = [1, 2, 9, 3]
    always = Genetics(flip_probability=1, interchange_probability=1, inversion_probability=1, reversing_probability=1)
    problem = IntegerProblem(sizes, lambda individuals: [], always)
    child = problem.create()
    for _ in range(200):
        problem.mutate(child)
        assert all(0 <= gene < size for gene, size in zip(child, sizes, strict=True))


@pytest.mark.parametrize("probability", [0, 0.3])
def test_each_bit_flips_with_the_given_probability(probability):
    bits = Individual([0] * 10_000)
    operators.flip(bits, [2] * len(bits), probability)
    assert sum(bits) / len(bits) == pytest.approx(probability, abs=0.02)
