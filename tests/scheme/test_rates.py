"""Physics: symbols come through, and leakage and rates are what the paper's formulas give."""

from itertools import product

import numpy as np
import pytest
from channel import decoding_error
from dense import complex_normal
from families import MIXED

from topocli import Network, Scheme, solve
from topocli.scheme.model import split_factors
from topocli.scheme.rates import leakage_meter, path_loss_channel, rayleigh_channel, sum_rate


def rng():
    return np.random.default_rng(0)


def any_scheme(network, rank=3):
    """Random transceivers at unit power, and the precoders as V[j] for all m streams."""
    generator, m = rng(), len(network.owner)
    sender, stream = np.nonzero(network.sharing[:, network.owner])
    V = np.zeros((network.transmitters, rank, m), complex)
    V[sender, :, stream] = complex_normal(generator, len(sender), rank)
    V /= np.linalg.norm(V, axis=(1, 2)).max()
    return Scheme(complex_normal(generator, rank, m), 7 * V[sender, :, stream].T, sender, stream), V


@pytest.mark.parametrize("algorithm", ["exact", "nuclear", "rtr", "rcg", "altmin"])
@pytest.mark.parametrize("name", MIXED)
def test_symbols_come_through_a_random_channel(name, algorithm):
    network, generator = MIXED[name], rng()
    if algorithm in ("rtr", "rcg"):  # on a clique they cannot run off to a rank without a scheme
        network = Network(np.ones_like(network.links), network.sharing, network.streams)
    scheme = solve(network, algorithm, tolerance=1e-5).scheme
    allowed = 1e-10 if algorithm in ("exact", "nuclear") else 1e-2
    assert decoding_error(network, scheme, generator) < allowed


def test_the_split_keeps_x_and_balances_the_factors():
    generator = rng()
    L, R = complex_normal(generator, 5, 3), complex_normal(generator, 9, 3)
    scheme = split_factors(L, R, np.zeros(9), np.zeros(9))
    U, V = scheme.decoders, scheme.precoders
    assert pytest.approx(L @ R.conj().T) == U.conj().T @ V
    values = np.diag(np.linalg.svd(L @ R.conj().T, compute_uv=False)[:3])
    assert np.array([U @ U.conj().T, V @ V.conj().T]) == pytest.approx(np.array([values] * 2))


@pytest.mark.parametrize("name", MIXED)
def test_leakage_is_the_papers_fourth_power(name):
    network, expected = MIXED[name], 0
    (scheme, V), h = any_scheme(network), rayleigh_channel(network, rng())
    for k, i, j in product(range(network.users), range(network.users), range(network.transmitters)):
        U = scheme.decoders[:, network.streams_of(k)]
        A = h[k, j] * U.conj().T @ V[j][:, network.streams_of(i)]
        expected += (i != k) * np.linalg.norm(A @ A.conj().T) ** 2
    assert leakage_meter(network, h, scheme)(scheme) == pytest.approx(expected)


@pytest.mark.parametrize("name", MIXED)
def test_the_sum_rate_follows_the_sinr(name):
    network, expected = MIXED[name], 0
    (scheme, V), h = any_scheme(network), path_loss_channel(network, rng())
    for k in range(network.users):
        U, own = scheme.decoders[:, network.streams_of(k)], network.owner == k
        gains = np.sqrt(10) * U.conj().T @ np.tensordot(h[k], V, 1)
        signal, rest = (g @ g.conj().T for g in (gains[:, own], gains[:, ~own]))
        sinr = np.linalg.solve(rest + 1e-12 * U.conj().T @ U, signal)
        expected += np.log2(np.linalg.det(np.eye(len(sinr)) + sinr).real) / 3
    assert sum_rate(network, scheme, h, [10]) == pytest.approx([expected])


def test_an_exact_scheme_gains_its_dof_with_every_doubling_of_power():
    network = MIXED["unequal streams"]
    solution, h = solve(network), path_loss_channel(network, rng())
    low, high = sum_rate(network, solution.scheme, h, [60, 60 + 10 * np.log10(2)])
    assert high - low == pytest.approx(float(solution.dof) * network.users, rel=1e-4)


def test_the_path_loss_has_the_papers_mean():
    h = path_loss_channel(Network(np.ones((300, 300))), rng())
    distances = np.linspace(0.1, 0.2, 1001)
    assert (abs(h) ** 2).mean() * 10**12.81 == pytest.approx((distances**-3.76).mean(), rel=0.02)
