"""`verify`, and the scheme files that it reads."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from commands import FIXTURES, arrays, topocli
from families import ring

from topocli import Network, best_dof, load_scheme, save_scheme, solve, verify

PENTAGON = Network(ring(5, [0, 2, 3]))


@pytest.mark.parametrize("ending", ["npz", "mat"])
def test_saved_schemes_verify_and_count_as_their_language_does(ending):
    np.savetxt("net.txt", PENTAGON.links, "%d")
    topocli("solve", "net.txt", "--out", f"scheme.{ending}", "--streams", 2)
    saved = arrays("scheme.npz") if ending == "npz" else scipy.io.loadmat("scheme.mat")
    assert saved["decoders"].shape == saved["certificate"].shape == (5, 10)
    assert saved["precoder_stream"].min() == (ending == "mat")
    assert "The rank is proved least" in topocli("verify", f"scheme.{ending}", "--optimal").stdout


def test_matlab_gets_doubles():
    save_scheme("s.mat", PENTAGON, solve(PENTAGON, prove=True).scheme)
    kinds = {name: kind for name, _, kind in scipy.io.whosmat("s.mat")}
    assert kinds.pop("proof") == "uint8"
    assert set(kinds.values()) == {"double"}


@pytest.mark.parametrize("ending", ["npz", "mat"])
@pytest.mark.parametrize("version", [1, 2])
def test_schemes_of_every_format_open_whole(version, ending):
    network, scheme = load_scheme(FIXTURES / f"scheme_v{version}.{ending}")
    assert (network.streams.tolist(), network.sharing.all(), scheme.rank) == ([2, 2, 2], True, 3)
    verdict = verify(network, scheme)
    assert (verdict.faults, verdict.certified, verdict.optimal) == ((), True, version > 1)


@pytest.mark.parametrize("ending", ["npz", "mat"])
def test_a_scheme_with_a_silent_user_and_a_face_of_the_region_opens_whole(ending):
    network, scheme = load_scheme(path := FIXTURES / f"scheme_v3.{ending}")
    assert sorted(network.streams.tolist()) == [0, 1, 1]
    assert verify(network, scheme).certified
    assert "d1 + d2 + d3 <= 2" in topocli("verify", path).stdout


def test_optimal_needs_a_proof_that_meets_the_rank():
    assert "no proof" in topocli("verify", FIXTURES / "scheme_v1.npz", "--optimal", code=1).stdout
    weak = solve(PENTAGON, options={"conflicts": 0}, prove=True).scheme
    save_scheme("weak.npz", PENTAGON, weak)
    assert "no scheme has a rank below 2" in topocli("verify", "weak.npz").stdout
    assert "shows only 2" in topocli("verify", "weak.npz", "--optimal", code=1).stdout


def test_a_false_proof_fails_and_an_unreadable_one_is_refused():
    scheme = solve(PENTAGON, prove=True).scheme
    save_scheme("a.npz", PENTAGON, replace(scheme, proof=scheme.proof.replace("rank 3", "rank 4")))
    assert "Proof:          FALSE" in topocli("verify", "a.npz", code=1).stdout
    save_scheme("b.npz", PENTAGON, replace(scheme, proof="rank 3\nbecause I say so"))
    assert "line 2 of the proof cannot be read" in topocli("verify", "b.npz", code=2).stderr


def test_a_claim_about_sharing_says_when_it_leaves_messages_out():
    network = Network(["101", "110"], ["10", "01", "00"])
    proof = "sharing 1 5\nallow 2 : 1\nsent 1 1 : 1\npremise 1\npremise -1\nstep : 1 2"
    save_scheme("s.npz", network, replace(solve(network).scheme, proof=proof))
    words = "more than the 1 shared messages that the proof allows, out of 4"
    assert words in topocli("verify", "s.npz").stdout


def test_a_proof_is_exported_in_the_form_that_suits_it():
    save_scheme("one.npz", PENTAGON, solve(PENTAGON, prove=True).scheme)
    best = best_dof(PENTAGON, prove=True)
    save_scheme("any.npz", best.network, best.scheme)
    for stem in ("one", "any"):
        topocli("verify", f"{stem}.npz", "--export-proof", stem)
    written = {path.name for path in Path().iterdir() if path.suffix != ".npz"}
    assert written == {"one.cnf", "one.drat", "any.lp"}
    old = FIXTURES / "scheme_v1.npz"
    assert "no proof" in topocli("verify", old, "--export-proof", "x", code=2).stderr


BY_HAND = {
    "links": np.tri(2),
    "sharing": np.eye(2),
    "decoders": np.eye(2),
    "precoders": 1j * np.eye(2),
    "precoder_transmitter": np.array([[1.0], [2.0]]),
    "precoder_stream": np.array([1, 2], dtype=np.uint8),
    "optimal": True,
}


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({}, 0, "Verified, not certified"),
        ({"precoders": np.ones((2, 2))}, 1, "receiver 2 hears message 1 from transmitter 1"),
        ({"precoder_transmitter": [1, 1]}, 1, "transmitter 1 sends to receiver 2"),
        ({"sharing": np.diag([1, 0])}, 1, "receiver 2"),
        ({"certificate": np.ones((2, 2))}, 1, "FALSE"),
        ({"precoder_stream": np.array([0, 1], dtype=np.uint8)}, 2, "from 1 in .mat"),
        ({"sharing": "full"}, 2, "sharing is a char"),
        ({"streams": [1, 2]}, 2, "3 streams"),
        ({"format_version": 99}, 2, "upgrade topocli"),
    ],
)
def test_a_matlab_scheme_made_by_hand(changes, code, words):
    scipy.io.savemat("mine.mat", BY_HAND | changes)
    assert words in topocli("verify", "mine.mat", code=code).output


def test_a_file_that_is_no_scheme():
    Path("text.npz").write_text("hello")
    np.savez("pickled.npz", links=np.array([print]))
    assert "neither" in topocli("verify", "text.npz", code=2).stderr
    assert "never unpickled" in topocli("verify", "pickled.npz", code=2).stderr
