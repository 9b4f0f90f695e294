"""The checker passes what works and refuses each kind of damage."""

from itertools import combinations, permutations

import numpy as np
import pytest
from dense import complex_normal
from families import MIXED, random_network, ring, triangular
from hypothesis import given
from hypothesis import strategies as st

from topocli import InputError, Network, Scheme, solve, verify
from topocli.scheme import chain
from topocli.scheme.certificate import certificate_fault
from topocli.scheme.check import residual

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


@pytest.mark.parametrize("unit", [1, -1, 1j, -1j])
@pytest.mark.parametrize("scale", [1e-300, 1, 1e308])
def test_any_phase_and_scale_pass_even_where_repeated_columns_would_overflow(unit, scale):
    twice = Scheme([[unit * scale], [0]], np.full((2, 2), unit * scale), [0, 0], [0, 0])
    assert verify(Network([[1]]), twice).weakest_signal == pytest.approx(0.5**0.5)


@pytest.mark.parametrize(("leak", "verified"), [(5e-13, True), (2e-12, False), (-2e-12, False)])
def test_a_leak_into_any_one_stream_counts_from_the_threshold_on(leak, verified):
    precoders = np.eye(3)
    precoders[1, 2] = leak
    leaky = Scheme(np.eye(3), precoders, [0, 0, 1], range(3))
    verdict = verify(Network(np.ones((2, 2)), streams=[2, 1]), leaky)
    assert (verdict.verified, verdict.worst_leak / abs(leak)) == (verified, pytest.approx(1))


@pytest.mark.parametrize(("signal", "verified"), [(2e-4, True), (5e-5, False)])
def test_the_weakest_signal_counts_from_the_threshold_on(signal, verified):
    weak = Scheme([[1, 1], [0, 0]], [[1, signal], [0, 1]], [0, 1], [0, 1])
    verdict = verify(Network(np.eye(2)), weak)
    assert (verdict.verified, verdict.weakest_signal) == (verified, pytest.approx(signal))


@pytest.mark.parametrize(("name", "sender"), [("precoders", "none"), ("decoders", "3")])
def test_a_lost_signal(name, sender):
    verdict = verify(NETWORK, scheme(**{name: changed(0, 2, 0)}))
    assert not verdict.verified
    assert f"receiver 3 loses its message (sent by transmitter {sender})" in verdict.faults[0]


def test_a_signal_from_a_transmitter_that_is_not_heard_is_lost():
    verdict = verify(Network([[1, 0]], "full"), Scheme([[1]], [[1]], [1], [0]))
    assert (verdict.verified, verdict.weakest_signal) == (False, 0)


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


def test_a_column_of_zeros_sends_nothing():
    padded = Scheme(np.eye(2), np.eye(2, 3), [0, 1, 0], [0, 1, 1])
    verdict = verify(Network(np.ones((2, 2))), padded)
    assert (verdict.verified, verdict.available, verdict.certified) == (True, True, False)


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
        SLOTS * 1.5,
        SLOTS * (1 + 0.5j),
        [[1, 1j, 1, 0], [1j, -1, 0, 1]],
        [[3, 3 * 2**60, 1, 0], [1, 2**60, 0, 1]],
    ],
)
def test_a_false_certificate(certificate):
    verdict = verify(NETWORK, scheme(certificate=certificate))
    assert (verdict.verified, verdict.certified) == (True, False)
    assert "certificate" in verdict.faults[0]


def test_a_false_certificate_names_its_receiver():
    assert "fails at receiver 3:" in certificate_fault(NETWORK, changed(0, 2, 0))


def test_a_certificate_may_use_only_a_transmitter_that_holds_the_message():
    links, aligned = ["101", "110"], np.ones((1, 2))
    assert certificate_fault(Network(links, ["10", "01", "10"]), aligned) is None
    assert "receiver 1" in certificate_fault(Network(links, ["10", "01", "01"]), aligned)


CHAIN_OF_TWO = "rank 2\ndrop 1 : 1 2 : 1"


@pytest.mark.parametrize(
    ("changes", "faults", "bound", "optimal"),
    [
        ({}, 0, 2, True),
        ({"proof": None}, 0, 0, False),
        ({"proof": CHAIN_OF_TWO.replace("rank 2", "rank 1")}, 0, 1, False),
        ({"proof": CHAIN_OF_TWO.replace("rank 2", "rank 3")}, 1, 0, False),
        ({"certificate": None}, 0, 2, False),
        ({"certificate": 0 * SLOTS}, 1, 2, False),
        ({"precoders": changed(0, 1, 1)}, 1, 2, False),
        ({"precoders": changed(0, 1, 1), "proof": "rank 2"}, 2, 0, False),
    ],
)
def test_optimal_needs_a_sound_scheme_a_certificate_and_a_proof(changes, faults, bound, optimal):
    verdict = verify(NETWORK, scheme(**{"proof": CHAIN_OF_TWO} | changes))
    assert (len(verdict.faults), verdict.lower_bound, verdict.optimal) == (faults, bound, optimal)


def test_the_residual_counts_each_leak_and_each_lost_stream_after_equalising():
    decoders, precoders = [[2, 2, 1], [2j, 2j, 0]], [[1, 0.5, 0], [1j, 0.5j, 0]]
    unequalised = Scheme(decoders, precoders, range(3), range(3))
    squares = 0.5**2 + 1  # user 1 hears user 2 at half its own strength, and user 3 gets nothing
    network = Network(["110", "010", "001"])
    assert residual(network, unequalised) == pytest.approx((squares / 3) ** 0.5)
    silent = Scheme(np.eye(2), np.zeros((2, 2)), [0, 0], [0, 1])
    assert residual(Network([[1]], streams=2), silent) == pytest.approx(1)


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
    assert f"chain, which needs rank {K}: receiver 1 (transmitter 1), " in verdict.faults[0]


def test_a_chain_is_judged_by_the_transmitters_that_really_carry_the_signal():
    """Were both of user 1's streams put down to transmitter 1, they and user 2 would be a chain.

    It sends the stronger one, and a trace of the other. Transmitter 4 only takes up power.
    """
    network = Network(["1010", "1100"], ["10", "01", "10", "10"], [2, 1])
    decoders = [[1, 1j, 0], [1j, 1, 1]]
    precoders = [[1, 2, 0, 0, 0, 0], [0, 0, 1e-30, 1, 9, 1]]
    mixed = Scheme(decoders, precoders, [0, 3, 0, 2, 3, 1], [0, 0, 1, 1, 1, 2])
    assert verify(network, mixed).faults == ()


def is_chain(network, senders, streams):
    hears = network.links[network.owner]
    return all(hears[later, senders[s]] for s, later in combinations(streams, 2))


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_longest_chain_that_trying_every_order_does(seed):
    network = random_network(seed, 5, 0.4, streams=[2, 1, 1, 1, 1], transmitters=6)
    senders = network.links.argmax(axis=1)[network.owner]
    for rank in range(1, 6):
        found = chain.chain_longer_than(network, senders, rank)
        assert is_chain(network, senders, found)
        exists = any(is_chain(network, senders, s) for s in permutations(range(6), rank + 1))
        assert len(set(found)) == (rank + 1 if exists else 0)


def test_the_search_for_a_chain_gives_up_only_after_a_dead_end(monkeypatch):
    """Transmitter 1 reaches the most users, but the one chain of three is among the last three."""
    links = np.eye(8)
    links[:5, 0], links[5:, 5:] = 1, triangular(3)
    assert chain.chain_longer_than(Network(links), range(8), 2) == [5, 6, 7]
    monkeypatch.setattr(chain, "_MOST_TRIES", 5)
    assert chain.chain_longer_than(Network(links), range(8), 2) == []
    assert len(chain.chain_longer_than(Network(triangular(8)), range(8), 7)) == 8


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
