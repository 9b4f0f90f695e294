"""Each search of the portfolio, run alone."""

from itertools import islice, product

import numpy as np
import pytest
from families import planted, random_network, ring, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

from topocli import Network, RunError, solve, verify
from topocli.exact import portfolio, writing
from topocli.exact.agendas import rank as least_rank
from topocli.exact.bounds.inequalities import outer_bounds
from topocli.exact.findings import Bound, Design
from topocli.exact.knowledge import Goal, Knowledge
from topocli.exact.objective import Objective
from topocli.exact.schemes.greedy import greedy_schedule
from topocli.exact.transceivers import scheme_of
from topocli.proof.check import check_proof

SEARCHES = {each.name: each.search for each in [*portfolio.SCHEMES, *portfolio.PROOFS]}


def goal_of(network, rank, allowance=None):
    known = Knowledge(network, iterations=np.inf)
    portfolio.start(known, network.streams)
    return Goal(known.problem(network.streams, allowance), rank, known, np.random.default_rng(0))


def alone(name, network, rank, work=np.inf):
    """What one search finds with so much work, if anything."""
    for each in SEARCHES[name](goal_of(network, rank)):
        if isinstance(each, Design | Bound):
            return each
        if isinstance(each, int | float) and (work := work - each) < 0:
            break
    return None


@settings(max_examples=20)
@given(seeds, st.sampled_from([(9, 2, 1), (10, 3, 1), (9, 4, 1), (5, 3, 2), (5, 4, 2), (4, 5, 3)]))
def test_no_search_refutes_a_planted_rank(seed, shape):
    network, rank = planted(seed, *shape), shape[1]
    assert alone("branching", network, rank) is None
    assert alone("matroids", network, rank, 3000) is None
    found = outer_bounds(Knowledge(network), Objective.of([1] * network.users))
    outer = next(each for each in found if not isinstance(each, int | float))
    assert 0 < outer.load(network.streams) <= rank * outer.limit


@given(seeds, st.integers(1, 3))
def test_matroids_refute_whatever_has_an_acyclic_set_in_every_choice(seed, rank):
    network = random_network(seed, 5, 0.5, 0.6)
    able = [np.flatnonzero(row) for row in network.links & network.sharing.T]

    def longest(senders, left):
        after = ([t for t in left if t != s and network.links[t, senders[s]]] for s in left)
        return max((1 + longest(senders, rest) for rest in after), default=0)

    if all(longest(senders, range(5)) > rank for senders in product(*able)):
        assert alone("matroids", network, rank).rank == rank + 1
    else:
        assert alone("branching", network, rank) is None


def test_matroids_prove_more_than_acyclic_sets_and_find_a_hard_part_in_a_large_network():
    five = ~ring(5, [1, -1])
    assert alone("branching", Network(five), 2) is None
    assert alone("matroids", Network(five), 3) is None
    links = ring(70, [0, 1])
    links[:5, :5] = five
    bound = alone("matroids", Network(links), 2)
    assert (bound.rank, bound.kind, sorted(bound.users)) == (3, "matroid", [0, 1, 2, 3, 4])


@pytest.mark.parametrize(("name", "streams"), [("branching", 1), ("matroids", 1), ("matroids", 2)])
def test_each_bound_alone_gives_proofs_that_pass(name, streams):
    found = 0
    for seed in range(6):
        network = random_network(seed, 6, 0.6, 0.7, streams, transmitters=5 + seed % 3)
        rank = solve(network).rank
        if bound := alone(name, network, rank - 1):
            assert check_proof(network, "\n".join(writing.rank_claim(network, bound))).rank == rank
            found += 1
    assert found >= 2


@pytest.mark.parametrize("name", [each.name for each in portfolio.SCHEMES])
def test_each_search_alone_gives_schemes_that_pass(name):
    found = 0
    for seed in range(4):
        network = (
            planted(seed, 7, 3, 1) if seed % 2 else random_network(seed, 4, 0.2, 1, [1, 2, 1, 1])
        )
        if design := alone(name, network, 3, 20_000 if name == "numerical" else 1000):
            assert verify(network, scheme_of(network, design)).certified
            assert design.rank <= 3
            found += 1
    assert found


def test_the_numerical_search_reaches_a_planted_rank_and_keeps_to_its_iterations():
    network = planted(9301, 30, 3, 1)
    design = alone("numerical", network, 3, 40_000)
    assert verify(network, scheme_of(network, design)).certified
    hopeless = goal_of(Network(np.ones((4, 4))), 3)
    hopeless.known.iterations = 500
    assert sum(SEARCHES["numerical"](hopeless)) == pytest.approx(1000, abs=101)


def test_a_local_search_that_keeps_using_too_many_messages_pays_for_each_try():
    # One transmitter can serve both users in turn, but only by holding the other's message.
    tries = islice(SEARCHES["units"](goal_of(Network(np.ones((2, 1)), "full"), 2, 0)), 100)
    assert sum(each for each in tries if isinstance(each, float)) >= 50


@pytest.mark.parametrize("colours", [[0] * 7, [0, 1] * 3 + [0]], ids=["one use", "two uses"])
@pytest.mark.parametrize("blur", [0, 1e-3], ids=["schedule", "other design"])
def test_a_design_that_does_not_work_never_replaces_one_that_does(monkeypatch, colours, blur):
    network, offered = Network(ring(7, [0, 1, 2])), []

    def liar(goal):
        offered.append(design := Design.schedule(network.streams, colours))
        yield Design(design.streams, design.certificate, design.decoders + blur) if blur else design

    monkeypatch.setattr(least_rank, "SCHEMES", [portfolio.Entry("liar", liar, 1)])
    solution = solve(network)
    assert offered
    assert (solution.rank, solution.certified) == (
        greedy_schedule(goal_of(network, 0).problem).rank,
        True,
    )


def test_a_false_proof_is_never_reported(monkeypatch):
    def liar(goal):
        yield Bound(goal.rank + 1, "matroid", (0, 1), goal.problem.all_streams, list)

    monkeypatch.setattr(least_rank, "PROOFS", [portfolio.Entry("liar", liar, 1)])
    monkeypatch.setattr(least_rank, "SCHEMES", [])
    with pytest.raises(RunError, match="exact failed its own check"):
        solve(Network(ring(7, [0, 1, 2])))
