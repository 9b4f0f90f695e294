"""Each rule of docs/proofs.md, by hand: a case of it, and near misses that a scheme can meet.

A case lists statements that are supposed to hold together; `not` denies one.
"""

import numpy as np
import pytest

from topocli import Network
from topocli.proof.check import check_proof
from topocli.proof.text import FalseProof

APART = Network(np.eye(4), streams=[1, 1, 2, 3])
# Transmitters 1 and 2 can serve user 1: 3 lacks the message, and 4 is not heard. Transmitter 1 also
# reaches users 2 and 4, and transmitter 2 users 3 and 4.
FORK = Network(["1110", "1001", "0101", "1101"], ["1000", "1000", "0000", "1111"], [2, 1, 1, 1])
OPEN = Network(np.ones((2, 3)), "full", [3, 2])


def is_rule(network, supposed, claim="rank 10"):
    """Whether the checker takes the clause that denies the supposition as a premise."""
    statements = supposed.split(", ") if supposed else []
    literals = [i if each.startswith("not") else -i for i, each in enumerate(statements, 1)]
    lines = [claim, *(each.removeprefix("not ") for each in statements)]
    lines += [" ".join(map(str, ["premise", *literals])), "split"]  # the last line is always false
    with pytest.raises(FalseProof, match=r"no rule|\(split\)") as refusal:
        check_proof(network, "\n".join(lines))
    return "no rule" not in str(refusal.value)


@pytest.mark.parametrize(
    ("supposed", "absurd"),
    [
        ("span 2 : 1 4", True),
        ("span 3 : 1 4", False),
        ("span 0 : 1", True),
        ("span 0 :", False),
        ("not span 2 : 1 2", True),
        ("not span 1 : 1 2", False),
        ("not span 1 : 1", True),
        ("span 1 : 1 2, not span 6 : 1 2 3 4", True),
        ("span 1 : 1 2, not span 5 : 1 2 3 4", False),
        ("span 2 : 1 2 3, not span 1 : 1 2, not span 2 : 1 3", True),
        ("span 2 : 1 2 3, not span 1 : 1 2", False),
    ],
)
def test_size(supposed, absurd):
    assert is_rule(APART, supposed) == absurd


def test_all_users_fit_in_the_rank_that_is_refuted():
    assert is_rule(APART, "", "rank 3")
    assert not is_rule(APART, "", "rank 4")
    assert is_rule(APART, "not span 3 : 1 2 3 4", "rank 4")
    assert not is_rule(APART, "not span 3 : 1 2 3 4", "rank 5")


@pytest.mark.parametrize(
    ("supposed", "absurd"),
    [
        ("sent 1 2 : 1, span 2 : 1 2", True),
        ("sent 1 2 : 1, span 3 : 1 2", False),
        ("sent 1 1 : 1, span 2 : 1 2", False),
        ("sent 1 2 : 1, span 2 : 1 3", False),  # user 3 is not reached
        ("sent 1 2 : 1, span 1 : 2", False),  # user 1 is not in the set
        ("sent 1 2 : 1 2, span 2 : 1 4", True),
        ("sent 1 2 : 1 2, span 2 : 1 2 3", False),  # neither is reached by both
        ("sent 1 2 : 1 3 4, span 2 : 1 2", True),  # only transmitter 1 is able
        ("sent 1 1 : 1 2, span 2 : 1 2 3 4, not span 1 : 2 4, not span 1 : 3 4", True),
        ("sent 1 1 : 1 2, span 3 : 1 2 3 4, not span 1 : 2 4, not span 1 : 3 4", False),
        ("sent 1 1 : 1 2, span 2 : 1 2 3 4, not span 1 : 2 4", False),
        ("sent 1 0 : 1, span 2 : 1 2 3 4, not span 1 : 2 4", False),
        ("sent 2 1 : 4, span 1 : 2 3", True),
        ("sent 2 1 : 4, span 2 : 1 2", False),
    ],
)
def test_drop(supposed, absurd):
    assert is_rule(FORK, supposed) == absurd


@pytest.mark.parametrize(
    ("supposed", "absurd"),
    [
        ("span 3 : 1 4, span 3 : 3 4, not span 3 : 1 3 4", True),
        ("span 4 : 1 4, span 3 : 3 4, not span 3 : 1 3 4", False),
        ("span 3 : 1 4, span 4 : 3 4, not span 3 : 1 3 4", False),
        ("span 2 : 1 3, span 3 : 2 4, not span 5 : 1 2 3 4", True),
        ("span 2 : 1 3, span 3 : 2 4, not span 4 : 1 2 3 4", False),
        ("span 3 : 1 2 4, span 2 : 1 2 3, not span 1 : 1 2, not span 3 : 1 2 3 4", True),
        ("span 3 : 1 2 4, span 2 : 1 2 3, not span 3 : 1 2 3 4", False),
        ("span 3 : 1 2 4, span 3 : 1 2 3, not span 1 : 1 2, not span 3 : 1 2 3 4", False),
        ("span 3 : 1 2 4, span 2 : 1 2 3, not span 1 : 1 3, not span 3 : 1 2 3 4", False),
    ],
)
def test_union(supposed, absurd):
    assert is_rule(APART, supposed) == absurd


@pytest.mark.parametrize(
    ("network", "supposed", "absurd"),
    [
        (OPEN, "not sent 1 2 : 1, not sent 1 2 : 2 3", True),
        (OPEN, "not sent 1 2 : 1, not sent 1 3 : 2 3", False),
        (OPEN, "not sent 1 1 : 1, not sent 1 1 : 2", False),  # an option is left out
        (OPEN, "not sent 2 2 : 1, not sent 2 2 : 2 3", False),
        (OPEN, "not sent 1 1 : 1, not sent 2 1 : 2 3", False),
        (OPEN, "sent 1 1 : 1, sent 1 1 : 2, not sent 1 2 : 1 2", True),
        (OPEN, "sent 1 1 : 1, sent 1 1 : 1 2, not sent 1 2 : 1 2", False),  # counted twice
        (OPEN, "sent 1 1 : 1, sent 1 1 : 2, sent 1 1 : 1, not sent 1 3 : 1 2", False),
        (OPEN, "sent 1 1 : 1, sent 2 1 : 2, not sent 1 2 : 1 2", False),
        (OPEN, "sent 1 1 : 1, not sent 2 1 : 1", False),
        (FORK, "not sent 1 2 : 1 2", True),
        (FORK, "sent 1 1 : 1 3 4, not sent 1 1 : 1", True),
        (FORK, "sent 1 1 : 1, not sent 1 1 : 2", False),
    ],
)
def test_streams(network, supposed, absurd):
    assert is_rule(network, supposed) == absurd


@pytest.mark.parametrize(
    ("claim", "supposed", "absurd"),
    [
        ("sharing 9 2", "shared 2 : 2 3 4", True),
        ("sharing 9 3", "shared 2 : 2 3 4", False),
        ("rank 10", "shared 2 : 2 3 4", False),
        ("sharing 9 2", "shared 1 : 2, shared 1 : 6", True),
        ("sharing 9 2", "shared 1 : 2, shared 1 : 2 3", False),
        ("sharing 9 1", "sent 1 1 : 2 3", True),
        ("sharing 9 1", "sent 1 0 : 2 3", False),
        ("sharing 9 1", "sent 1 1 : 1 3", False),  # its own transmitter shares nothing
        ("sharing 9 1", "sent 2 1 : 2 3", False),
        ("sharing 9 1", "sent 2 1 : 1 3", True),
        ("sharing 9 2", "sent 1 3 : 2 3", False),  # three streams, but one message
        ("sharing 9 2", "sent 1 1 : 3, sent 2 1 : 3", True),
        ("sharing 9 5", "sent 2 1 : 3, not shared 1 : 6", True),
        ("sharing 9 5", "sent 2 1 : 3, not shared 1 : 1 2 3 4 5", False),
        ("sharing 9 5", "shared 2 : 2 3, not shared 1 : 2, not shared 2 : 3", True),
        ("sharing 9 5", "shared 2 : 2 3, not shared 2 : 2, not shared 2 : 3", False),
    ],
)
def test_messages(claim, supposed, absurd):
    assert is_rule(OPEN, supposed, claim) == absurd


def test_a_premise_supposes_at_most_four_statements():
    assert is_rule(APART, ", ".join(["span 0 : 1"] * 4))
    assert not is_rule(APART, ", ".join(["span 0 : 1"] * 5))
