"""The checker accepts the solver's proofs, and rejects each way of spoiling one."""

from functools import cache
from itertools import combinations, product

import dratify
import numpy as np
import pytest
from families import networks, random_network, ring, seeds
from hypothesis import given, settings
from scipy.optimize._highspy import _core as highs

from topocli import Network, best_dof, least_sharing, solve
from topocli.proof.check import check_proof
from topocli.proof.export import exported
from topocli.proof.rules import Sent, Shared, Span, Supposition
from topocli.proof.setting import Setting, each
from topocli.proof.text import FalseProof

PENTAGON = Network(~ring(5, [1, -1]))
REFUTATIONS = ["chain", "replies", "matroid", "several streams", "sharing"]


@cache
def example(name):
    """A network, and the lines of one claim about it with its argument."""
    if name == "ceiling":
        network = Network(ring(5, [0, 1, 2]), "full")
        return network, best_dof(network, prove=True).scheme.proof.splitlines()
    if name == "sharing":
        solution = least_sharing(random_network(2, 14, 0.25, 1), prove=True)
        text = solution.scheme.proof
        return solution.network, text[text.index("sharing") :].splitlines()
    network, kind = {
        "chain": (Network(np.tri(4), streams=[1, 2, 1, 1]), "chain"),
        "replies": (random_network(0, 30, 0.3, 1), "chain in every choice"),
        "matroid": (random_network(1, 16, 0.35, 1), "matroid"),
        "several streams": (Network(PENTAGON.links, streams=2), "matroid"),
    }[name]
    conflicts = 300 if name == "replies" else 50_000
    solution = solve(network, options={"conflicts": conflicts, "iterations": 0}, prove=True)
    assert solution.proof == kind
    return network, solution.scheme.proof.splitlines()


def rejected(network, lines):
    try:
        check_proof(network, "\n".join(lines))
    except FalseProof:
        return True
    return False


def changed(lines, word, change, count=12):
    """Copies in which one line that starts with `word` is changed: a seeded sample of them."""
    rng = np.random.default_rng(0)
    places = [i for i, line in enumerate(lines) if line.startswith(word)]
    assert places
    for i in rng.permutation(places)[:count]:
        yield [*lines[:i], change(lines[i].split(), rng), *lines[i + 1 :]]


@pytest.mark.parametrize("name", [*REFUTATIONS, "ceiling"])
def test_a_proof_holds_on_its_network_but_not_on_an_easier_one(name):
    network, lines = example(name)
    assert not rejected(network, lines)
    assert rejected(Network(np.eye(network.users), network.sharing, network.streams), lines)


def test_a_proof_moved_to_a_network_with_a_better_scheme_is_rejected():
    rng, quick, better = np.random.default_rng(100), {"conflicts": 3000, "iterations": 0}, 0
    for seed in range(25):
        network = random_network(seed, 7, 0.6, streams=1 + seed % 2)
        proof = solve(network, options=quick, prove=True).scheme.proof
        links = network.links & (network.sharing.T | (rng.random((7, 7)) < 0.7))
        other = Network(links, network.sharing | (rng.random((7, 7)) < 0.3), network.streams)
        if solve(other, options=quick).rank < check_proof(network, proof).rank:
            better += 1
            assert rejected(other, [proof])
    assert better >= 8


@pytest.mark.parametrize("name", [*REFUTATIONS, "ceiling"])
def test_a_raised_claim_is_rejected(name):
    network, (claim, *lines) = example(name)
    *words, last = claim.split()
    assert rejected(network, [" ".join([*words, str(int(last) + 1)]), *lines])


@pytest.mark.parametrize("name", REFUTATIONS)
def test_a_premise_that_is_no_rule_is_rejected(name):
    """The denial of a unit premise is never a rule, and nor is the empty clause."""
    network, lines = example(name)
    first = next(i for i, line in enumerate(lines) if line.startswith("premise"))
    with pytest.raises(FalseProof, match=f"line {first + 1} .* no rule"):
        check_proof(network, "\n".join([*lines[:first], "premise"]))

    def opposite(words, rng):
        return " ".join(["premise", *(str(-int(literal)) for literal in words[1:])])

    assert all(rejected(network, copy) for copy in changed(lines, "premise", opposite))


def test_an_option_left_out_is_rejected():
    network = Network(["110", "011", "101"], "full")
    both = "rank 2\nsent 1 1 : 1\nsent 1 1 : 2\npremise 1 2"
    with pytest.raises(FalseProof, match="stops before"):
        check_proof(network, both)
    with pytest.raises(FalseProof, match=r"line 4 .* no rule"):
        check_proof(network, both.removesuffix(" 2"))

    network, lines = example("matroid")
    choices = [i for i, line in enumerate(lines) if line.startswith("premise") and "-" not in line]
    for i in choices:
        with pytest.raises(FalseProof, match=f"line {i + 1} .* no rule"):
            check_proof(
                network, "\n".join([*lines[:i], lines[i].rpartition(" ")[0], *lines[i + 1 :]])
            )
    assert len(choices) > 5


@pytest.mark.parametrize("name", REFUTATIONS)
def test_a_step_that_does_not_follow_and_a_truncated_trace_are_rejected(name):
    network, lines = example(name)
    unfinished = changed(lines, "step", lambda words, rng: " ".join(words[:-1]))
    assert all(rejected(network, copy) for copy in unfinished)
    circular = changed(lines, "step", lambda words, rng: f"step : {len(lines)}")
    assert all(rejected(network, copy) for copy in circular)
    for end in np.linspace(1, len(lines) - 1, 8, dtype=int):
        assert rejected(network, lines[:end])


@pytest.mark.parametrize("kind", ["drop", "union"])
def test_a_ceiling_without_one_kind_of_its_inequalities_is_rejected(kind):
    network, lines = example("ceiling")
    assert rejected(network, [line for line in lines if not line.startswith(kind)])


@settings(max_examples=30)
@given(networks(most_users=4), seeds)
def test_no_rule_is_false_of_a_real_scheme(network, seed):
    """Statements are given the truth values that they have, so the supposition is never absurd."""
    rng, scheme = np.random.default_rng(seed), solve(network, options={"conflicts": 2000}).scheme
    K, T = network.links.shape
    sender, user = scheme.precoder_transmitter, network.owner[scheme.precoder_stream]
    used = {k * T + j for j, k in zip(sender.tolist(), user.tolist(), strict=True) if j != k}
    facts = {True: [], False: []}
    for users in range(2**K):
        columns = scheme.certificate[:, np.isin(network.owner, list(each(users)))]
        dimension = np.linalg.matrix_rank(columns) if users else 0
        facts[True].append(Span(users, dimension))
        facts[False] += [Span(users, dimension - 1)] * bool(users)
    for k, senders in product(range(K), range(2**T)):
        count = int(np.isin(sender[user == k], list(each(senders))).sum())
        facts[True] += [Sent(k, senders, count)] * (rng.random() < 8 / 2**T)
        facts[False] += [Sent(k, senders, count + 1)] * (rng.random() < 8 / 2**T)
    for pairs in rng.integers(2 ** (K * T), size=6).tolist():
        count = len(used & set(each(pairs)))
        facts[True].append(Shared(pairs, count))
        facts[False].append(Shared(pairs, count + 1))
    setting = Setting(network.links, network.sharing, network.streams)
    for _ in range(400):
        true, false = (
            [pool[i] for i in rng.integers(len(pool), size=rng.integers(4))]
            for pool in facts.values()
        )
        assert not Supposition(setting, scheme.rank, len(used), true, false).is_absurd()


@pytest.mark.parametrize("name", REFUTATIONS)
def test_someone_elses_checker_accepts_the_export(name):
    network, lines = example(name)
    files = exported(network, "\n".join(lines))
    assert dratify.check_proof(dratify.parse_dimacs(files[".cnf"]), files[".drat"]).ok


def test_someone_elses_checker_needs_each_premise_of_the_export():
    """No rank 1 for two users who hear both transmitters, whichever of them serves user 1."""
    proof = "rank 2\nsent 1 1 : 1\nsent 1 1 : 2\npremise 1 2\npremise -1\npremise -2\n"
    files = exported(Network(np.ones((2, 2)), "full"), proof + "step 2 : 2 1\nstep : 4 3")
    premises = [line for line in files[".cnf"].splitlines() if line[0] not in "cp"]
    assert len(premises) == 3
    for kept in [premises, *combinations(premises, 2)]:
        formula = dratify.parse_dimacs("\n".join([f"p cnf 2 {len(kept)}", *kept, ""]))
        assert dratify.check_proof(formula, files[".drat"]).ok == (kept == premises)


def minimum(program, folder):
    (folder / "proof.lp").write_text(program)
    solver = highs._Highs()
    solver.readModel(str(folder / "proof.lp"))
    solver.run()
    return solver.getObjectiveValue()


def test_a_solver_of_linear_programs_agrees_with_the_exported_ceiling(tmp_path):
    network, lines = example("ceiling")
    program = exported(network, "\n".join(lines))[".lp"]
    assert minimum(program, tmp_path) == pytest.approx(1 / best_dof(network).dof_ceiling)


@pytest.mark.parametrize(
    ("network", "proof", "least"),
    [
        (Network(np.tri(2), streams=[3, 2]), "rank 5\ndrop 1 : 1 2 : 2", 5),
        (Network(np.tri(2), streams=[3, 2]), "ceiling 1 2\ndrop 1 : 1 2 : 2", 2),
        (Network(["101", "110"], "full"), "rank 1\ndrop 1 : 1 2 : 2", 1),
        (Network(["101", "110"], ["10", "01", "01"]), "rank 2\ndrop 1 : 1 2 : 2", 2),
        (Network(np.tri(3)), "rank 3\ndrop 1 : 1 2 3 : 2 3\ndrop 1 : 2 3 : 3", 3),
    ],
)
def test_the_exported_linear_program_shows_what_the_inequalities_do(
    network, proof, least, tmp_path
):
    assert minimum(exported(network, proof)[".lp"], tmp_path) == pytest.approx(least)
