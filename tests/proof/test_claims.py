"""Whole proofs by hand: the steps, the inequalities, and exactly what each claim then shows."""

from fractions import Fraction

import numpy as np
import pytest

from topocli import InputError, Network
from topocli.core import limits
from topocli.proof.check import Shown, check_proof
from topocli.proof.export import exported
from topocli.proof.text import FalseProof

PAIR = Network(["10", "11"])  # receiver 2 also hears transmitter 1
REFUTATION = "sent 1 1 : 1\npremise 1\npremise -1\nstep : 1 2"
DROP = "drop 1 : 1 2 : 2"
# Rank 1 is possible only if transmitter 3 is given message 1.
HELPED = Network(["101", "110"], ["10", "01", "00"])
NEEDS_HELP = "sent 1 1 : 1\nsent 1 1 : 3\npremise 1 2\npremise -1\npremise -2\nstep : 2 3 1"


def test_a_refutation_shows_its_rank_and_no_more():
    assert check_proof(PAIR, f"\n \nrank 2\n\n  {REFUTATION}\r\n") == Shown(2)
    with pytest.raises(FalseProof, match=r"line 4 .* no rule"):
        check_proof(PAIR, f"rank 3\n{REFUTATION}")


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("step 2 : 1 2", "stops before"),
        ("step : 2 3 1\nstep 2 : 1 2", "stops before"),
        ("step 2 : 2 1\nstep : 4 3", None),
        ("step : 2 3 1", None),
        ("step : 1 2 3", "does not follow"),  # clause 1 forces nothing yet
        ("step : 2 3", "does not follow"),  # no clause is left without a literal
        ("step : 2 1", "does not follow"),
        ("step -2 : 2 1", "does not follow"),
        ("step :", "does not follow"),
        ("step : 4", "has not been shown"),  # itself
        ("step : 2 3 1 9", "has not been shown"),
        ("step 3 : 2 3 1", "has not been made"),
        ("step 1 -3 : 2 3 1", "has not been made"),
    ],
)
def test_steps(steps, words):
    """The premises are 1: (a or b), 2: not a, 3: not b."""
    network = Network(np.ones((2, 2)), "full")
    premises = "rank 2\nsent 1 1 : 1\nsent 1 1 : 2\npremise 1 2\npremise -1\npremise -2\n"
    if words is None:
        assert check_proof(network, premises + steps).rank == 2
    else:
        with pytest.raises(FalseProof, match=words):
            check_proof(network, premises + steps)


@pytest.mark.parametrize(
    "line",
    [
        "span 1 : 0",
        "span 1 : 1 3",
        "sent 0 1 : 1",
        "sent 3 1 : 1",
        "sent 1 1 : 4",
        "shared 1 : 7",
        "allow 1 : 1",
        "split",
        " rank 2",
        "drop 1 : 1 : 2",
    ],
)
def test_a_line_about_strangers_or_out_of_place_spoils_a_true_proof(line):
    proof = f"rank 2\n{REFUTATION}\nspan 1 : 2\nsent 2 1 : 3\nshared 1 : 6\n"
    assert check_proof(HELPED, proof).rank == 2
    with pytest.raises(FalseProof, match="line 9 "):
        check_proof(HELPED, proof + line)


@pytest.mark.parametrize("k", range(1, 20))
def test_every_number_names_its_own_user(k):
    links = np.eye(20)
    links[k, k - 1] = 1
    proof = f"rank 2\n{REFUTATION}".replace("sent 1 1 : 1", f"sent {k} 1 : {k}")
    assert check_proof(Network(links), proof).rank == 2


def test_split_makes_each_stream_a_user():
    """Streams 1 and 2 are user 1's, so rank 2 has no room for stream 3."""
    network = Network(PAIR.links, streams=[2, 1])
    statements = "sent 1 1 : 1\nsent 2 1 : 1\nspan 1 : 2 3\n"
    clauses = "premise 1\npremise 2\npremise -1 3\npremise -2 -3\nstep : 1 2 3 4"
    assert check_proof(network, f"rank 3\nsplit\n{statements}{clauses}") == Shown(3)
    with pytest.raises(FalseProof, match="no rule"):
        check_proof(network, f"rank 4\nsplit\n{statements}{clauses}")
    with pytest.raises(FalseProof, match="between 1 and 2"):
        check_proof(network, f"rank 3\n{statements}{clauses}")


@pytest.mark.parametrize(
    ("network", "lines", "rank", "uses"),
    [
        (PAIR, DROP, 2, "2"),
        (PAIR, "drop 7 : 1 2 : 2", 2, "2"),
        (PAIR, "drop 0 : 1 2 : 2", 0, "0"),
        (PAIR, "drop 1 : 1 2 : 1", 1, "1"),  # transmitter 2 does not reach user 1
        (PAIR, "drop 1 : 1 2 :", 1, "1"),
        (PAIR, f"{DROP}\ndrop 1 : 1 2 : 1", 2, "3/2"),
        (Network(PAIR.links, streams=[3, 2]), DROP, 5, "2"),
        (Network([[1]], streams=3), "drop 1 : 1 :", 3, "1"),
        (Network(HELPED.links, "full"), DROP, 1, "1"),  # transmitter 3 spares user 2
        (Network(np.ones((2, 2)), "full"), "drop 1 : 1 2 :", 2, "2"),
        (Network(["001", "011"], ["00", "01", "10"]), DROP, 2, "2"),
        (Network(np.tri(3)), "drop 1 : 1 2 3 : 2 3\ndrop 1 : 2 3 : 3", 3, "3"),
        (Network(np.tri(3)), "drop 1 : 1 2 3 : 2 3", 1, "1"),  # h({2, 3}) is only known to be ≥ 0
        (Network(np.tri(3)), "drop 1 : 1 2 : 2 3", 2, "2"),
        (Network(np.tri(3)), "drop 1 : 1 2 : 2\ndrop 1 : 2 3 : 3", 2, "2"),
        (Network(np.tri(3)), "union 1 : 1 2 : 2 3", 1, "1/2"),
        (
            Network(np.tri(3)),
            "union 2 : 1 2 : 2 3\ndrop 2 : 1 2 3 : 1 3\ndrop 2 : 1 3 : 3",
            2,
            "3/2",
        ),
        (Network(np.ones((3, 3))), "union 1 : 1 2 : 2 3\ndrop 1 : 1 2 3 :", 2, "2"),
        (Network(np.ones((3, 3))), "union 1 : 1 2 : 3\ndrop 1 : 1 2 3 :", 2, "2"),
    ],
)
def test_inequalities_show_exactly_this_rank_and_these_uses_per_stream(network, lines, rank, uses):
    assert check_proof(network, f"rank {rank}\n{lines}") == Shown(rank)
    with pytest.raises(FalseProof, match=f"show only rank {rank}$"):
        check_proof(network, f"rank {rank + 1}\n{lines}")
    r, d = Fraction(uses).as_integer_ratio()
    with pytest.raises(FalseProof, match=f"show only r / d >= {uses}$"):
        check_proof(network, f"ceiling {1000 * d} {1000 * r + 1}\n{lines}")
    if r:
        assert check_proof(network, f"ceiling {d} {r}\n{lines}") == Shown(rank, Fraction(d, r))


def test_a_face_of_the_region_needs_each_users_weight_from_its_inequalities():
    lines = f"{DROP}\ndrop 1 : 2 :"
    assert check_proof(PAIR, f"region 1 1 : 1\n{lines}") == Shown(2, region=(((1, 1), 1),))
    assert check_proof(PAIR, f"region 2 0 : 2\n{lines}").region == (((2, 0), 2),)
    for claim, words in {
        "1001 1000 : 1000": "give user 1 only 1000",
        "0 2 : 1": "give user 2 only 1",
        "1 : 1": "a weight for each user",
        "1 1 1 : 1": "a weight for each user",
        "0 0 : 0": "a bound above 0",
    }.items():
        with pytest.raises(FalseProof, match=words):
            check_proof(PAIR, f"region {claim}\n{lines}")
    with pytest.raises(FalseProof, match="give user 1 only 0"):
        check_proof(Network(np.eye(2)), f"region 1 1 : 1\n{lines}")


@pytest.mark.parametrize("line", ["span 1 : 1", "step 1 : 1", "drop 1 : 3 :", "union 1 : 1 : 3"])
def test_only_inequalities_on_this_network_follow_an_inequality(line):
    with pytest.raises(FalseProof, match=r"line 3 .* (no inequality|between 1 and 2)"):
        check_proof(HELPED, f"rank 2\n{DROP}\n{line}")


@pytest.mark.parametrize("order", [1, -1])
def test_of_several_claims_the_strongest_counts_and_each_must_hold(order):
    def shown(*claims):
        return check_proof(PAIR, "\n".join(claims[::order]))

    assert shown(f"rank 2\n{DROP}", f"rank 1\n{DROP}") == Shown(2)
    assert shown(f"ceiling 1 2\n{DROP}", "ceiling 1 1\ndrop 1 : 1 2 :") == Shown(2, Fraction(1, 2))
    both = shown(f"rank 2\n{DROP}", f"sharing 1 0\n{REFUTATION}", f"sharing 1 0\n{REFUTATION}")
    assert both == Shown(2, None, ((1, 0, 0),) * 2)
    with pytest.raises(FalseProof):
        shown(f"rank 2\n{DROP}", f"rank 3\n{DROP}")


def test_a_claim_about_sharing_bounds_the_rank_only_if_too_little_is_shared():
    proof = f"sharing 1 1\nallow 1 : 3\nallow 2 : 1 3\n{NEEDS_HELP}"
    assert check_proof(HELPED, proof) == Shown(2, None, ((1, 1, 3),))
    given = Network(HELPED.links, ["10", "01", "10"])
    assert check_proof(given, proof) == Shown(0, None, ((1, 1, 3),))
    for raised in ("sharing 1 2", "sharing 2 1"):
        with pytest.raises(FalseProof, match="no rule"):
            check_proof(HELPED, proof.replace("sharing 1 1", raised))


def test_what_is_allowed_must_be_refuted_too():
    assert check_proof(HELPED, f"sharing 1 5\n{REFUTATION}").rank == 2
    with pytest.raises(FalseProof, match="no rule"):
        check_proof(HELPED, f"sharing 1 5\nallow 1 : 3\n{REFUTATION}")
    with pytest.raises(FalseProof, match="between 1 and 2"):
        check_proof(HELPED, f"sharing 1 5\nallow 3 : 1\n{REFUTATION}")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "hello",
        f"hello\nrank 2\n{DROP}",
        "premise 1",
        "rank",
        "rank x",
        "rank 2 3",
        "rank 2\nspan : 1",
        "rank 2\nstep 1",
        "rank 2\nspan 1 : 1 : 1",
        "rank 2\nspan -1 : 1",
        "rank 2\ndrop -1 : 1 2 : 2",
        "rank 2\nguess 1",
        f"rank 2\n{DROP}\n" * 4,
        f"rank {'9' * 5000}",
        "rank 2\ndrop 1.5 : 1 : 2",
        f"ceiling 1 2\nunion {'9' * 4300} : 1 : 2",
    ],
    ids=lambda text: repr(text[:24]),
)
def test_a_malformed_proof_is_refused(text):
    with pytest.raises(InputError, match="proof"):
        check_proof(PAIR, text)


@pytest.mark.parametrize(
    "text",
    [
        "rank 2",
        "rank 2\nsplit",
        "ceiling 1 0",
        "ceiling 0 0",
        "sharing 2 1",
        f"rank 2\nspan 1 : {10**30}",
        "rank 2\npremise 0",
        "rank 2\nstep : 0",
    ],
)
def test_a_proof_of_nothing_is_false(text):
    with pytest.raises(FalseProof):
        check_proof(PAIR, text)


def test_an_oversized_proof_is_refused(monkeypatch):
    with pytest.raises(InputError, match="max_proof_lines"):
        check_proof(PAIR, "rank 2" + "\n" * (limits.PROOF_LINES.most + 1))
    monkeypatch.setattr(limits, "PROOF_BYTES", limits.PROOF_BYTES._replace(most=10))
    with pytest.raises(InputError, match="max_proof_bytes"):
        check_proof(PAIR, "rank 2\npremise")


CROWD = " ".join(map(str, range(1, 501)))


@pytest.mark.parametrize(
    "lines",
    [
        f"span 0 : 1\npremise {'-1 ' * 4}{'1 ' * 500}\nstep 1 : {'1 ' * 500}",
        f"drop 1 : {CROWD} :",
        "shared 1 : 1\n" * 100,
        f"sent 1 1 : {CROWD}\nspan 9 : 1\npremise -1 {'2 ' * 5000}",
    ],
    ids=["step", "drop", "shared", "premise"],
)
def test_a_short_text_cannot_ask_for_a_long_check(lines, monkeypatch):
    monkeypatch.setattr(limits, "PROOF_WORK", limits.PROOF_WORK._replace(most=0))
    with pytest.raises(InputError, match="max_proof_work"):
        check_proof(Network(np.ones((500, 500)), "full"), f"rank 2\n{lines}")


def test_a_long_text_may_ask_for_a_long_check(monkeypatch):
    monkeypatch.setattr(limits, "PROOF_WORK", limits.PROOF_WORK._replace(most=0))
    drop = f"drop 1 : {CROWD} {CROWD} : {CROWD.removesuffix(' 500')}\n"
    assert check_proof(Network(np.ones((500, 500)), "full"), "rank 1\n" + drop * 250).rank == 1


def test_the_export_has_each_clause_and_says_what_each_variable_states():
    files = exported(PAIR, f"rank 2\n{REFUTATION}\nrank 1\nsplit\npremise")
    assert files == {
        ".cnf": "c The premises of the claim: rank 2\nc 1 is sent 1 1 : 1\np cnf 1 2\n1 0\n-1 0\n",
        ".drat": "0\n",
        ".2.cnf": "c The premises of the claim: rank 1\n"
        "c Each stream counts as a user of its own\np cnf 0 1\n0\n",
        ".2.drat": "0\n",
    }
    steps = exported(HELPED, f"sharing 1 1\n{NEEDS_HELP}".replace("step", "step 2 : 2 1\nstep"))
    assert steps[".drat"] == "2 0\n0\n"


def test_the_export_writes_each_inequality_as_the_manual_does():
    """The sets are named as they come: {1, 2}, {2, 3}, {1, 2, 3} and {2}."""
    program = exported(Network(np.ones((3, 3))), "rank 1\nunion 1 : 1 2 : 2 3\ndrop 1 : 1 2 : 2 3")
    assert program[".lp"].splitlines()[4:8] == [
        "\\ union 1 : 1 2 : 2 3",
        " +1 h0 +1 h1 -1 h2 -1 h3 >= 0",
        "\\ drop 1 : 1 2 : 2 3",
        " +1 h0 -1 h3 -1 x1_1 >= 0",
    ]
