"""No search works for long without a point at which it can be stopped. Work is counted."""

from unittest.mock import patch

import numpy as np
import pytest
from families import networks, random_network, ring
from hypothesis import given

from topocli import Network, verify
from topocli.core.context import Context
from topocli.core.highs import Program, SparseMatrix
from topocli.exact import assignment, portfolio
from topocli.exact.knowledge import Goal, Knowledge
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.exact.schemes import fractional, greedy, numerical, varpro_steps, walker
from topocli.exact.symmetry import symmetry_classes
from topocli.exact.transceivers import scheme_of

STOPPED = Context(interrupted=lambda: True)


def problem_of(network):
    return Problem(network, network.streams)


def test_a_walk_that_pauses_makes_the_same_moves_for_the_same_price(monkeypatch):
    problem = problem_of(random_network(0, 30, 0.3, 1))

    def walked():
        walk = walker.Walker(problem, walker.codebook("sums", 3), np.random.default_rng(0))
        prices = [price for _ in range(2) for price in walk.advance()]
        return prices, walk.best_decoders().tolist(), walk.best_choices.tolist()

    prices, *state = walked()
    monkeypatch.setattr(walker, "_CONFLICTS_PER_PAUSE", 0)
    paused_prices, *paused_state = walked()
    assert paused_prices.count(0) > 1000
    assert [price for price in paused_prices if price] == prices
    assert paused_state == state


@given(networks(most_users=12, most_streams=3))
def test_the_greedy_start_takes_the_first_colour_in_which_all_keep_an_option(network):
    problem = problem_of(network)
    options = problem.by_stream

    def fits(streams):
        inside = sum(1 << s for s in streams)
        return all(any(option & inside == 1 << s for option in options[s]) for s in streams)

    classes = [[] for _ in options]
    for s in sorted(range(len(options)), key=lambda s: len(options[s])):
        next(each for each in classes if fits([*each, s])).append(s)
    colours = greedy._with_open_options(problem)
    assert all(colours[s] == colour for colour, each in enumerate(classes) for s in each)


def test_the_greedy_start_looks_only_at_neighbours():
    with patch.object(greedy, "is_subset", wraps=greedy.is_subset) as spy:
        greedy.greedy_schedule(problem_of(Network(ring(600, [-1, 0, 1]), "full")))
    assert 0 < spy.call_count < 5 * 600


def test_after_a_stop_a_scheme_is_completed_without_moving_streams():
    network = Network(ring(60, [-1, 0, 1]), "full")
    design = greedy.greedy_schedule(problem_of(network))
    with patch.object(assignment._Matching, "_extend_chains") as spy:
        assert verify(network, scheme_of(network, design, STOPPED)).certified
    assert not spy.called


def test_time_sharing_names_its_price_before_it_builds_its_program():
    network = Network(ring(400, [-1, 0, 1]))
    known = Knowledge(network)
    portfolio.start(known, network.streams)
    goal = Goal(known.problem(network.streams), 0, known, np.random.default_rng(0))
    with patch.object(Program, "add", autospec=True) as spy:
        assert next(fractional.time_sharing(goal, Objective.of([1] * 400))) > 3000
    assert sum(len(call.args[2]) for call in spy.call_args_list) == 1  # only the rank's column


@pytest.mark.parametrize(("context", "classes"), [(Context(), 100), (STOPPED, 2)])
def test_a_stop_ends_the_search_for_symmetry(context, classes):
    """A path needs a round for each step from its ends."""
    path = SparseMatrix.of(np.eye(199, 200) + np.eye(199, 200, 1))
    _, columns = symmetry_classes(path, np.ones(199), np.ones(200), context)
    assert len(set(columns)) == classes


def test_the_numerical_search_is_not_compiled_near_a_deadline(monkeypatch):
    monkeypatch.setattr(varpro_steps, "is_cached", lambda function: False)
    network = Network(ring(5, [0, 1]))
    known = Knowledge(network, context=Context().within(2), iterations=20_000)
    goal = Goal(known.problem(network.streams), 2, known, np.random.default_rng(0))
    assert list(numerical.search_numerically(goal)) == []
