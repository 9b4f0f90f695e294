"""The budget only says where one fixed sequence of work stops."""

import math
from itertools import pairwise

import pytest
from families import random_network, ring

from topocli import Network, best_dof, least_sharing, solve
from topocli.exact import scheduler
from topocli.exact.findings import Closer
from topocli.exact.knowledge import Knowledge
from topocli.exact.scheduler import Budget, Task, default_conflicts

BUDGETS = [0, 150, 700, 2500, 9000]


def rank_and_bound(network, **options):
    found = solve(network, **options)
    return [found.rank, -found.lower_bound]


def value_and_ceiling(network, **options):
    found = best_dof(network, **options)
    return [-found.value, found.value_ceiling]


def sum_and_ceiling(network, **options):
    return value_and_ceiling(network, weights=[1] * network.users, **options)


def messages_for_each_rank(network, **options):
    found = least_sharing(network, **options)
    steps = found.steps
    fewest = [min((s.shared for s in steps if s.rank <= r), default=math.inf) for r in range(30)]
    return [-found.lower_bound, *fewest]


@pytest.mark.parametrize(
    "costs", [rank_and_bound, value_and_ceiling, sum_and_ceiling, messages_for_each_rank]
)
def test_a_larger_budget_is_never_worse(costs):
    gains = 0
    for seed in range(8):
        network = random_network(seed, 8 + seed, 0.25 + seed % 3 / 10, seed % 4 / 3, 1 + seed % 2)
        answers = [costs(network, options={"conflicts": n}) for n in BUDGETS]
        for less, more in pairwise(answers):
            assert all(after <= before for before, after in zip(less, more, strict=True))
            gains += less != more
    assert gains >= 5


def slices(conflicts, **tasks):
    """The names of endless searches in the order of their slices. Each has a weight and a gait."""
    order = []

    def search(name, closer):
        while True:
            yield 10
            order.append(name)
            if closer:
                yield Closer()

    agenda = [
        Task(name, lambda name=name, closer=closer: search(name, closer), weight)
        for name, (weight, closer) in tasks.items()
    ]
    scheduler.run(lambda: agenda, Knowledge(Network([[1]])), budget := Budget(conflicts))
    assert budget.used_up
    assert conflicts - 10 <= budget.spent <= conflicts
    return "".join(order)


def test_work_goes_by_weight_in_an_order_that_ignores_the_budget():
    short, long = (slices(n, a=(3, False), b=(1, False)) for n in (125, 405))
    assert long.startswith(short)
    assert (long.count("a"), long.count("b")) == (30, 10)


def test_a_search_that_keeps_coming_closer_gets_the_work():
    assert slices(405, a=(1, False), b=(1, True)).count("b") > 35


def test_the_default_grows_smoothly_with_the_network():
    """Over all streams it is steepest where it becomes proportional to the users, from 15 to 16."""
    for any_streams, steepest in ((False, 1.02), (True, 1.07)):
        sizes = [default_conflicts(Network(ring(K, [0, 1])), any_streams) for K in range(2, 300)]
        assert all(less < more < steepest * less for less, more in pairwise(sizes))


def test_a_gap_names_a_budget_above_both_the_one_given_and_the_default():
    network = random_network(0, 20, 0.5, 1)
    solution = solve(network, options={"conflicts": 100})
    assert not solution.optimal
    assert solution.effort.larger_budget > default_conflicts(network)


@pytest.mark.parametrize("options", [{"conflicts": 0}, {"time_limit": 1e-9}])
def test_without_work_there_is_a_true_answer_with_a_gap(options):
    network = Network(ring(7, [0, 1, 2]))
    hasty = solve(network, options=options)
    assert (hasty.certified, hasty.proof_checked, hasty.optimal) == (True, True, False)
    assert 2 <= hasty.lower_bound <= solve(network).rank == 3 < hasty.rank
