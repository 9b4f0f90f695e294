"""Inequalities on parts of users, by hand, and their export."""

from fractions import Fraction

import numpy as np
import pytest
from commands import FIXTURES
from scipy.optimize._highspy import _core as highs

from topocli import InputError, Network, load_scheme, verify
from topocli.core import limits
from topocli.proof.check import Shown, check_proof
from topocli.proof.export import exported
from topocli.proof.text import FalseProof

# Transmitters 1 and 2 can serve user 1. The first also reaches user 2, and the second user 3.
FORK = Network(["1100", "1010", "0101"], ["100", "100", "010", "001"])
# User 1 keeps transmitter 1, and the new user 4 has transmitter 2. So 2 r ≥ d1 + d2 + d3.
BOTH_WAYS = "part 1 : 2\ndrop 1 : 1 2 : 2\ndrop 1 : 4 3 : 3"


def test_a_user_costs_as_much_as_its_cheapest_part():
    assert check_proof(FORK, f"region 1 1 1 : 2\n{BOTH_WAYS}").region == (((1, 1, 1), 2),)
    assert check_proof(FORK, f"ceiling 2 3\n{BOTH_WAYS}") == Shown(2, Fraction(2, 3))
    assert check_proof(FORK, f"rank 2\n{BOTH_WAYS}") == Shown(2)
    for dearer in ("drop 1 : 1 2 : 2", "drop 1 : 4 3 : 3"):
        with pytest.raises(FalseProof, match=r"give user 1 only 1$"):
            check_proof(FORK, f"region 2 0 0 : 3\n{BOTH_WAYS}\n{dearer}")
        with pytest.raises(FalseProof, match=r"give user 1 only 0$"):
            check_proof(FORK, f"region 1 0 0 : 1\npart 1 : 2\n{dearer}")


@pytest.mark.parametrize(
    ("heard_by", "holds"), [("110", True), ("111", True), ("101", False), ("100", False)]
)
def test_a_transmitter_that_no_line_names_stays_with_the_user(heard_by, holds):
    links = np.column_stack([FORK.links, list(map(int, heard_by))])
    network = Network(links, np.vstack([FORK.sharing, [1, 0, 0]]))
    proof = f"ceiling 2 3\n{BOTH_WAYS}"
    if holds:
        assert check_proof(network, proof).dof_ceiling == Fraction(2, 3)
    else:
        with pytest.raises(FalseProof, match=r"r / d >= 1$"):
            check_proof(network, proof)


def test_a_part_hears_what_its_user_hears_and_may_be_divided_again():
    network = Network(np.ones((1, 3)), "full", 5)
    proof = "rank 5\npart 1 : 2 3\npart 2 : 3\ndrop 1 : 1 2 3 :"
    assert check_proof(network, proof) == Shown(5)
    with pytest.raises(FalseProof, match="only rank 0"):
        check_proof(network, proof.replace("1 2 3 :", "1 2 :"))


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("part 1 : 1 2", "each of the two parts"),
        ("part 1 : 3 4", "each of the two parts"),  # they cannot serve user 1
        ("part 1 :", "each of the two parts"),
        ("part 1 : 2\npart 1 : 2", "each of the two parts"),
        ("part 4 : 2", "between 1 and 3"),
        ("part 1 : 5", "between 1 and 4"),
        ("part 1 : 2\ndrop 1 : 5 :", "between 1 and 4"),
        ("drop 1 : 1 2 : 2\npart 1 : 2", "no inequality"),  # user 1 would change its meaning
        ("part 1 : 2\nspan 1 : 4", "no inequality"),
        ("span 1 : 1\npart 1 : 2", "a statement about this network"),
    ],
)
def test_a_part_that_is_empty_strange_or_late_is_rejected(lines, words):
    with pytest.raises(FalseProof, match=words):
        check_proof(FORK, f"rank 0\n{lines}")


def test_the_number_of_parts_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "STREAMS", limits.STREAMS._replace(most=3))
    with pytest.raises(InputError, match="users and parts in the proof"):
        check_proof(FORK, f"rank 2\n{BOTH_WAYS}")


def exported_minimum(network, proof, folder):
    check_proof(network, proof)
    (folder / "proof.lp").write_text(exported(network, proof)[".lp"])
    solver = highs._Highs()
    solver.readModel(str(folder / "proof.lp"))
    solver.run()
    return solver.getObjectiveValue()


@pytest.mark.parametrize(
    ("claim", "least"), [("ceiling 2 3", 1.5), ("rank 4", 3.5), ("region 1 1 1 : 2", 1)]
)
def test_the_exported_program_shows_what_the_parts_do(claim, least, tmp_path):
    network = Network(FORK.links, FORK.sharing, [4, 1, 2])
    assert exported_minimum(network, f"{claim}\n{BOTH_WAYS}", tmp_path) == pytest.approx(least)


@pytest.mark.parametrize("claim", ["rank 3", "ceiling 1 3"])
def test_the_exported_program_silences_the_users_that_the_checker_leaves_out(claim, tmp_path):
    network = Network(["1101", "1101", "0110", "1101"])
    lines = "drop 1 : 1 2 3 : 1\nunion 1 : 1 2 : 3\ndrop 1 : 1 2 4 : 1 2"
    assert exported_minimum(network, f"{claim}\n{lines}", tmp_path) == pytest.approx(3)


@pytest.mark.parametrize("ending", ["npz", "mat"])
def test_a_scheme_file_of_format_4_opens_whole(ending, tmp_path):
    network, scheme = load_scheme(FIXTURES / f"scheme_v4.{ending}")
    assert "\npart " in scheme.proof
    assert verify(network, scheme).optimal
    assert check_proof(network, scheme.proof).dof_ceiling == Fraction(2, 5)
    assert exported_minimum(network, scheme.proof, tmp_path) == pytest.approx(5 / 2)
