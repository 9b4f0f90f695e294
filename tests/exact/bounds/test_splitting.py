"""The split bound closes gaps, and never rules out a scheme that exists."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from topocli import Network, best_dof, dof_region, verify
from topocli.core.context import Context
from topocli.exact import writing
from topocli.exact.bounds import splitting
from topocli.exact.findings import OuterBound
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.proof.check import check_proof
from topocli.proof.text import FalseProof

# With full sharing: the links, the best DoF, and the ceiling of the plain program
GAPS = [
    ("110000 111100 001101 010110 110111 000001", "2/5", "3/7"),
    ("101110 011011 011000 100111 001111 010011", "2/5", "7/17"),
    ("110101 010000 101000 101101 110110 011101", "3/8", "7/18"),
    ("1000001 1101111 0111111 0111111 1000111 1010010 0110001", "2/7", "3/10"),
    ("1011010 0101101 0110111 0101001 0011100 0011110 0010011", "4/11", "3/8"),
    ("1001010 1100111 1111101 0011011 1001111 0010110 1001101", "1/3", "8/23"),
    ("1010000 1111001 0110110 0011001 1110101 1001110 0010011", "2/5", "12/29"),
    ("1110010 0110010 1011100 0111000 0000111 0101110 0010001", "2/5", "3/7"),
]
TURNS = "1100011 0111111 1110000 0011110 0100111 1101111 1001001"  # one alignment reaches 9/25
SMALL = Network(GAPS[0][0].split(), "full")


def has_parts(proof):
    return "\npart " in proof


def split_bounds_of(network, amounts):
    search = splitting.split_bounds(Knowledge(network), Objective.of(amounts))
    return [each for each in search if isinstance(each, OuterBound)]


def claim_of(network, outer):
    return "\n".join(writing.region_claim(network, outer))


@pytest.mark.parametrize(("links", "best", "plain"), GAPS)
def test_a_gap_that_the_plain_program_leaves_is_closed_by_default(links, best, plain):
    solution = best_dof(Network(links.split(), "full"))
    assert solution.dof == solution.dof_ceiling == Fraction(best) < Fraction(plain)
    assert verify(solution.network, solution.scheme).optimal
    assert has_parts(solution.scheme.proof)


def test_a_demand_a_sum_and_the_region_are_closed_too():
    region = dof_region(SMALL)
    assert region.exact
    pairs = zip(region.inequalities, region.proofs, strict=True)
    face = next(face for face, proof in pairs if has_parts(proof))
    for weights, value in ((face["weights"], 1), (np.multiply(face["weights"], math.pi), math.pi)):
        total = best_dof(SMALL, weights=weights)
        assert total.optimal
        assert float(total.value) == pytest.approx(value * face["bound"])
        assert has_parts(total.scheme.proof)
    demand = best_dof(SMALL, demand=[2, 2, 2, 1, 2, 2])
    assert (demand.optimal, demand.value) == (True, Fraction(1, 5))
    assert has_parts(demand.scheme.proof)


def test_alignments_take_turns_where_one_alone_falls_short():
    network = Network(TURNS.split(), "full")
    solution = best_dof(network)
    assert (solution.dof, solution.optimal) == (Fraction(4, 11), True)
    assert verify(solution.network, solution.scheme).optimal


def test_no_user_is_split_where_the_plain_program_closes_or_nobody_has_a_choice(monkeypatch):
    assert split_bounds_of(Network(SMALL.links), [1] * 6) == []
    monkeypatch.setattr(splitting, "split_bounds", None)
    assert best_dof(Network(["110", "011", "101"], "full")).optimal


def test_a_larger_budget_is_never_worse():
    network = Network(GAPS[2][0].split(), "full")
    answers = [best_dof(network, options={"conflicts": n}) for n in range(0, 9000, 1000)]
    for less, more in pairwise(answers):
        assert less.value <= more.value <= more.value_ceiling <= less.value_ceiling
    assert len({answer.value_ceiling for answer in answers}) >= 4
    assert answers[-1].optimal


def test_in_a_larger_network_the_hardest_neighbourhood_is_split():
    """Seven users without interference come first, so every user and part is renumbered."""
    links = np.eye(13, dtype=bool)
    links[7:, 7:] = SMALL.links
    network = Network(links, "full")
    for outer in splitting.split_bounds(Knowledge(network), Objective.of([1] * 13)):
        if isinstance(outer, OuterBound):
            break
    assert Objective.of([1] * 13).ceiling(outer) == Fraction(2, 5)
    assert check_proof(network, claim_of(network, outer)).region


def planted_by_stream(seed):
    """Return links, each stream's user, and a rank that they reach. Transmitter s sends stream s.

    The decoders are random, and each transmitter then reaches as many users as its stream allows.
    """
    rng = np.random.default_rng(seed)
    K, rank = 5, int(rng.integers(4, 7))
    streams = rng.integers(2, 4, K)
    owner = np.repeat(np.arange(K), streams)
    U = np.zeros((rank, len(owner)))
    while any(np.linalg.matrix_rank(U[:, owner == k]) < streams[k] for k in range(K)):
        U = rng.integers(-1, 2, U.shape) * (rng.random(U.shape) < 0.4)
    links = owner == np.arange(K)[:, None]
    for s in range(len(owner)):
        for k in rng.permutation(K):
            reached = links[owner, s] | (owner == k)
            others = reached & (np.arange(len(owner)) != s)
            if np.linalg.matrix_rank(U[:, reached]) > np.linalg.matrix_rank(U[:, others]):
                links[k, s] = True
    return links, owner, rank


def test_no_split_bound_rules_out_a_planted_scheme():
    """Every user is split as far as it can be, whether the program calls for it or not."""
    tight = 0
    for seed in range(40):
        links, owner, rank = planted_by_stream(seed)
        network = Network(links, owner[:, None] == np.arange(5), np.bincount(owner))
        problem = Problem(network, network.streams)
        splits = [(k, option) for k, option in np.argwhere(problem.owns).tolist()]
        demand = Objective.of(network.streams.tolist())
        outer = solution_of(splitting.with_splits(problem, splits, demand, Context())).bound
        shown = check_proof(network, claim_of(network, outer))
        assert shown.rank == math.ceil(outer.load(network.streams) / outer.limit) <= rank
        tight += bool(outer.parts) and shown.rank == rank
    assert tight >= 10


def solution_of(slices):
    try:
        while True:
            next(slices)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("links", [links for links, _, _ in GAPS[:3]])
def test_a_proof_moved_to_a_network_with_a_better_scheme_is_rejected(links):
    """The other network lacks a link, or has one more transmitter, which only one user hears."""
    network = Network(links.split(), "full")
    solution = best_dof(network)
    easier = [np.column_stack([network.links, unit]) for unit in np.eye(6, dtype=bool)]
    for k, j in np.argwhere(network.links & ~np.eye(6, dtype=bool)):
        easier.append(network.links.copy())
        easier[-1][k, j] = False
    refuted = 0
    for other in (Network(each, "full") for each in easier):
        if best_dof(other, options={"conflicts": 700}).dof > solution.dof:
            refuted += 1
            with pytest.raises(FalseProof):
                check_proof(other, solution.scheme.proof)
    assert refuted >= 6
