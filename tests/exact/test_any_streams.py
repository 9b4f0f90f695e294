"""The DoF at any number of streams, against values that are known without this package."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import yaml
from commands import ROOT
from families import networks, random_network, ring, triangular
from hypothesis import given, settings

from topocli import Network, best_dof, solve, verify
from topocli.exact.bounds import multipliers
from topocli.exact.knowledge import Goal, Knowledge
from topocli.exact.objective import Objective
from topocli.exact.schemes.fractional import time_sharing

QUICK = {"conflicts": 8000, "iterations": 0}


def proved(*arguments):
    solution = best_dof(Network(*arguments), prove=True)
    assert solution.optimal
    assert solution.dof == solution.dof_ceiling
    assert verify(solution.network, solution.scheme).optimal
    return solution.dof, solution.network.streams[0]


@pytest.mark.parametrize("K", [5, 7, 9])
def test_odd_cycles_of_side_information_need_two_streams(K):
    assert proved(~ring(K, [1, -1])) == (Fraction(2, K), 2)


@pytest.mark.parametrize("K", [5, 7, 9])
def test_odd_cycles_of_interference(K):
    """Their broadcast rate is K / ⌊K / 2⌋ (Blasiak, Kleinberg and Lubetzky)."""
    assert proved(ring(K, [0, 1, -1])) == (Fraction(K // 2, K), K // 2)


@pytest.mark.parametrize(("K", "before", "after"), [(7, 1, 2), (8, 1, 3), (8, 2, 2), (6, 0, 2)])
def test_rings_of_neighbouring_side_information(K, before, after):
    """Maleki, Cadambe and Jafar: (U + 1) / (K − D + U) for U ≤ D neighbours on the two sides."""
    known = [*range(-before, 0), *range(1, after + 1)]
    assert proved(~ring(K, known))[0] == Fraction(before + 1, K - after + before)


def test_networks_with_nothing_to_gain_keep_one_stream():
    assert proved(triangular(30)) == (Fraction(1, 30), 1)
    assert proved(np.eye(4)) == proved([[1]]) == (1, 1)
    assert proved(ring(3, [0, 1]), "full") == (Fraction(2, 3), 2)


def test_the_examples_of_the_paper_are_best_for_any_number_of_streams():
    config = yaml.safe_load((ROOT / "configs" / "examples.yaml").read_text(encoding="utf-8"))
    for example in config["networks"]:
        network = Network(example["links"], example.get("sharing", "none"), example["d_k"])
        assert proved(network.links, network.sharing)[0] == solve(network).dof


def test_time_sharing_equals_the_fractional_chromatic_number():
    """On the Petersen graph that is 5 / 2, and three channel uses are needed for one stream."""
    pairs = list(combinations(range(5), 2))
    links = [[a == b or not set(a) & set(b) for b in pairs] for a in pairs]
    known, equal = Knowledge(Network(links)), Objective.of([1] * 10)
    goal = Goal(known.problem(equal.support), 0, known, np.random.default_rng(0))
    *_, mix = time_sharing(goal, equal)
    assert mix.rank == pytest.approx(5 / 2)
    assert best_dof(Network(links)).dof >= Fraction(2, 5)


def test_side_information_of_the_petersen_graph():
    """Its broadcast rate is 5 (Blasiak, Kleinberg and Lubetzky)."""
    pairs = list(combinations(range(5), 2))
    assert proved([[bool(set(a) & set(b)) for b in pairs] for a in pairs])[0] == Fraction(1, 5)


@settings(max_examples=15)
@given(networks(most_users=5, most_streams=1))
def test_no_scheme_exceeds_the_ceiling_and_one_stream_never_does_better(network):
    best = best_dof(network)
    assert verify(best.network, best.scheme).faults == ()
    assert solve(network, options=QUICK).dof <= best.dof <= best.dof_ceiling
    # With sharing, even five users might keep a small gap.
    shares = network.sharing.sum() > network.users
    assert best.dof_ceiling <= best.dof * (Fraction(11, 10) if shares else 1)
    for streams in (2, 3):
        more = Network(network.links, network.sharing, streams)
        for found in (solve(more, options=QUICK), solve(more, "nuclear")):
            assert not found.verified or found.dof <= best.dof_ceiling


def test_wrong_weights_weaken_a_ceiling_but_never_fake_one(monkeypatch):
    network, rng = Network(~ring(5, [1, -1])), np.random.default_rng(0)
    honest = multipliers.whole_numbers
    monkeypatch.setattr(
        multipliers,
        "whole_numbers",
        lambda weights: honest(weights * rng.uniform(0.9, 1.1, len(weights))),
    )
    solution = best_dof(network, options=QUICK, prove=True)
    assert solution.dof == Fraction(2, 5) < solution.dof_ceiling
    assert not solution.optimal


def test_independent_sets_are_generated_where_they_cannot_be_listed():
    links = np.kron(np.eye(10), ring(7, [0, 1, -1]))
    solution = best_dof(Network(links), options={"conflicts": 30_000, "iterations": 0})
    assert (solution.dof, solution.certified) == (Fraction(3, 7), True)


def test_several_streams_beat_one_on_a_network_of_the_papers_size():
    network = random_network(0, 20, 0.3, 1)
    best = best_dof(network, options={"iterations": 0})
    assert solve(network).dof < best.dof < best.dof_ceiling < 1.25 * best.dof
    assert len(repr(best).splitlines()) <= 4


@pytest.mark.parametrize("options", [{"conflicts": 0}, {"time_limit": 1e-9}])
def test_without_a_budget_there_is_still_a_true_answer(options):
    solution = best_dof(Network(~ring(5, [1, -1])), options=options, prove=True)
    assert solution.dof <= Fraction(2, 5) <= solution.dof_ceiling
    assert (solution.certified, solution.optimal) == (True, False)


def test_the_first_ceiling_on_a_sum_has_a_proof_that_grows_only_with_the_users():
    solution = best_dof(
        Network(ring(400, [0, 1]), "full"), weights=[1] * 400, options={"conflicts": 0}
    )
    assert (solution.value_ceiling, solution.proof_checked) == (400, True)
    assert len(solution.scheme.proof) < 40 * 400
