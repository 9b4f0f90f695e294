"""The polish finds the true scheme near a fit, and none where there is none."""

import numpy as np
import pytest
from dense import complex_normal

from topocli import InputError, Network, Scheme, fit, polish, random_network, solve, verify
from topocli.lowrank.polishing import nulling


def shaken(scheme, size, seed=0):
    rng = np.random.default_rng(seed)
    U, V = (each / np.linalg.norm(each, axis=0) for each in (scheme.decoders, scheme.precoders))
    U, V = (each + size * complex_normal(rng, *each.shape) for each in (U, V))
    return Scheme(U, V, scheme.precoder_transmitter, scheme.precoder_stream)


NETWORKS = {
    "no sharing": random_network(10, 0.3, 0, seed=1),
    "full sharing": random_network(9, 0.4, 1, seed=2),
    "from several transmitters": Network(["110", "011", "101"], "full", streams=2),
    "uneven, with a silent user": Network(["1101", "0110", "1011"], "full", streams=[3, 0, 1]),
    "no interference": Network(np.eye(3)),
}


@pytest.mark.parametrize("most_dense", [1000, 0])
@pytest.mark.parametrize("name", NETWORKS)
def test_a_shaken_scheme_comes_back_near_where_it_was(name, most_dense, monkeypatch):
    monkeypatch.setattr(nulling, "_MOST_DENSE", most_dense)
    network = NETWORKS[name]
    rough = shaken(solve(network).scheme, 1e-3)
    found = polish(network, rough)
    assert found.rank == rough.rank
    assert verify(network, found).verified
    for k in np.flatnonzero(network.streams):
        before, after = (each.decoders[:, network.streams_of(k)] for each in (rough, found))
        np.testing.assert_allclose(after @ np.linalg.pinv(after) @ before, before, atol=0.05)


@pytest.mark.parametrize("algorithm", ["rtr", "rcg", "altmin", "varpro"])
@pytest.mark.parametrize(("K", "q", "streams"), [(8, 0, 1), (8, 1, 1), (5, 0.5, 2)])
def test_a_verified_rank_is_never_below_the_proved_one(algorithm, K, q, streams):
    for seed in range(2):
        drawn = random_network(K, 0.35, q, seed=seed)
        network = Network(drawn.links, drawn.sharing, streams)
        least = solve(network).lower_bound
        assert (
            not fit(network, max(1, least - 1), algorithm, accept="verified").success or least == 1
        )
        found = fit(network, len(network.owner), algorithm, accept="verified")
        assert found.success
        assert verify(network, found.scheme).verified


def test_a_near_miss_with_a_tiny_leak_is_not_polished():
    K = 20
    X = 0.2 * np.eye(K) + np.eye(K, k=1)
    X[-1, 0] = 0.2**K
    left, values, right = np.linalg.svd(X)
    near = Scheme(left[:, :-1].T, values[:-1, None] * right[:-1], range(K), range(K))
    triangular = Network(np.tri(K))
    assert verify(triangular, near).worst_leak < 1e-12
    assert polish(triangular, near) is None


def test_precoders_that_are_of_no_use_are_replaced():
    network = NETWORKS["full sharing"]
    true = solve(network).scheme
    assert polish(network, true) is true
    lone = Scheme(true.decoders, np.zeros((true.rank, 1)), [0], [0])
    assert verify(network, polish(network, lone)).verified


def test_what_cannot_be_a_scheme():
    network = NETWORKS["from several transmitters"]
    assert polish(network, Scheme(np.ones((1, 6)), [[1]], [0], [0])) is None
    assert polish(network, Scheme(np.zeros((2, 6)), np.zeros((2, 1)), [0], [0])) is None
    with pytest.raises(InputError, match="the network has 6 streams"):
        polish(network, Scheme([[1]], [[1]], [0], [0]))
    with pytest.raises(InputError, match="got Network and Solution"):
        polish(network, solve(network))
