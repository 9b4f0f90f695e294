"""The checker passes what works and refuses each kind of damage."""

import numpy as np
import pytest
from dense import complex_normal
from families import MIXED, ring, triangular
from hypothesis import given
from hypothesis import strategies as st

from topocli import InputError, Network, Scheme, solve, verify
from topocli.scheme.certificate import certificate_fault

NETWORK = Network(ring(4, [0, 1]))  # receiver k also hears transmitter k + 1
SLOTS = np.array([[1, 0, 1, 0], [0, 1, 0, 1]])


def scheme(**changes):
    rotation = np.linalg.qr(complex_normal(np.random.default_rng(0), 2, 2))[0]
    arrays = {"decoders": SLOTS, "precoders": SLOTS, "certificate": SLOTS}
    arrays |= {"precoder_transmitter": range(4), "precoder_stream": range(4)} | changes
    return Scheme(**arrays | {name: rotation @ arrays[name] for name in ("decoders", "precoders")})


def changed(row, column, value):
    matrix = SLOTS.astype(complex)
    matrix[row, column] = value
    return matrix


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200j])
def test_a_sound_scheme_passes_at_any_scale(scale):
    verdict = verify(NETWORK, scheme(precoders=SLOTS * scale, decoders=SLOTS * scale))
    assert (verdict.verified, verdict.certified, verdict.faults) == (True, True, ())
    assert verdict.weakest_signal == pytest.approx(1)


@pytest.mark.parametrize("scale", [1, 1e-30])
def test_a_leak(scale):
    verdict = verify(NETWORK, scheme(precoders=changed(0, 1, 1e-11) * scale))
    assert not verdict.verified
    assert "receiver 1 hears message 2 from transmitter 2" in verdict.faults[0]
    assert verdict.worst_leak == pytest.approx(1e-11, rel=1e-3)


@pytest.mark.parametrize("name", ["precoders", "decoders"])
def test_a_lost_signal(name):
    verdict = verify(NETWORK, scheme(**{name: changed(0, 2, 0)}))
    assert not verdict.verified
    assert "receiver 3 loses its message (sent by transmitter" in verdict.faults[0]


def test_nothing_sent_at_all():
    assert not verify(NETWORK, scheme(precoders=0 * SLOTS)).verified


def test_two_streams_that_arrive_as_one():
    both = np.ones((2, 2))
    assert not verify(Network([[1]], streams=2), Scheme(np.eye(2), both, [0, 0], [0, 1])).verified


def test_a_message_that_the_transmitter_does_not_hold():
    stolen = Scheme(np.eye(2), np.eye(2), [0, 0], [0, 1])
    assert verify(Network(np.ones((2, 2)), "full"), stolen).verified
    verdict = verify(Network(np.ones((2, 2))), stolen)
    assert (verdict.verified, verdict.available) == (False, False)
    assert "transmitter 1 sends to receiver 2" in verdict.faults[0]


def test_a_leak_cannot_hide_behind_columns_that_cancel():
    precoders = np.c_[changed(0, 1, 1e-9), [0, 1e5], [0, -1e5]]
    order = [0, 1, 2, 3, 1, 1]
    verdict = verify(
        NETWORK, scheme(precoders=precoders, precoder_transmitter=order, precoder_stream=order)
    )
    assert verdict.worst_leak == pytest.approx(1e-9, rel=0.1)


@pytest.mark.parametrize(
    "certificate",
    [
        np.ones((2, 4)),
        0 * SLOTS,
        SLOTS / 2,
        [[1, 1j, 1, 0], [1j, -1, 0, 1]],
        [[3, 3 * 2**60, 1, 0], [1, 2**60, 0, 1]],
    ],
)
def test_a_false_certificate(certificate):
    verdict = verify(NETWORK, scheme(certificate=certificate))
    assert (verdict.verified, verdict.certified) == (True, False)
    assert "certificate" in verdict.faults[0]


@pytest.mark.parametrize(
    "certificate",
    [[[1, 1, 1, 1], [1j, -1j, 1j, -1j]], [[2**60, 2**60 + 1] * 2, [2**60 - 1, 2**60] * 2]],
)
def test_certificates_that_only_exact_complex_arithmetic_accepts(certificate):
    assert verify(NETWORK, scheme(certificate=certificate)).certified


@given(st.integers(0, 2**32), st.sampled_from(list(MIXED)), st.integers(3, 8), st.booleans())
def test_the_certificate_check_agrees_with_matrix_ranks(seed, name, rank, gaussian):
    network, rng = MIXED[name], np.random.default_rng(seed)
    parts = rng.choice([-1, 0, 0, 1], (2, rank, len(network.owner)))
    U, hears = parts[0] + 1j * gaussian * parts[1], network.links[network.owner]

    def served(s, j):
        without = U * (hears[:, j] & (np.arange(len(hears)) != s))
        return np.linalg.matrix_rank(U * hears[:, j]) > np.linalg.matrix_rank(without)

    holders = (np.flatnonzero(network.sharing[:, k]) for k in network.owner)
    expected = all(any(served(s, j) for j in able) for s, able in enumerate(holders))
    assert (certificate_fault(network, U) is None) == expected


@pytest.mark.parametrize("K", [20, 25, 650])
def test_the_near_miss_on_the_triangular_network(K):
    X = 0.2 * np.eye(K) + np.eye(K, k=1)
    X[-1, 0] = (-0.2) ** K
    left, values, right = np.linalg.svd(X)
    near = Scheme(left[:, :-1].T, values[:-1, None] * right[:-1], range(K), range(K))
    verdict = verify(Network(triangular(K)), near)
    assert verdict.worst_leak < 1e-12
    assert verdict.weakest_signal > 0.1
    assert not verdict.verified
    assert f"chain, which needs rank {K}" in verdict.faults[0]


@pytest.mark.parametrize("name", MIXED)
def test_any_basis_within_a_user_passes(name):
    network, rng = MIXED[name], np.random.default_rng(1)
    found = solve(network).scheme
    same_user = network.owner[:, None] == network.owner
    mixed = found.decoders @ (same_user * complex_normal(rng, *same_user.shape))
    assert verify(network, Scheme(**vars(found) | {"decoders": mixed})).faults == ()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"precoder_stream": [0, 1, 2, 4]}, "points outside"),
        ({"precoder_transmitter": [-1, 1, 2, 3]}, "points outside"),
        ({"precoder_stream": [0, 1, 2.5, 3]}, "4 indices"),
        ({"precoder_stream": [0, 1]}, "4 indices"),
        ({"precoders": changed(0, 0, np.nan)}, "finite"),
        ({"certificate": np.eye(4)}, "certificate is"),
        ({"decoders": SLOTS[:, :3], "certificate": None}, "4 streams"),
    ],
)
def test_a_malformed_scheme_is_bad_input(changes, words):
    with pytest.raises(InputError, match=words):
        verify(NETWORK, scheme(**changes))
