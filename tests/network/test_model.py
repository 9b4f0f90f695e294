import numpy as np
import pytest
import scipy.sparse
from families import ring

import topocli
from topocli import InputError, Network
from topocli.sweep.network_source import network_of


def generated(topology, value, q=0.0, K=40, trial=0, seed=1):
    key = {"random": "p", "geometric": "radius", "ring": "neighbours"}[topology]
    return network_of({"K": K, key: value, "q": q, "d_k": "1", "trial": trial}, seed)


@pytest.mark.parametrize(
    "form", [["10", "1 1"], [[1, 0], [1, 1]], np.tri(2), scipy.sparse.csr_array(np.tri(2))]
)
def test_links_in_any_form(form):
    assert Network(form).links.tolist() == [[True, False], [True, True]]


def test_a_network_is_a_frozen_copy():
    given = {"links": np.eye(2) > 0, "sharing": np.eye(2) > 0, "streams": np.array([2, 1])}
    network = Network(**given)
    for name, array in given.items():
        assert not np.shares_memory(array, getattr(network, name))
        assert array.flags.writeable
        with pytest.raises(AttributeError):
            setattr(network, name, array)
    for array in (network.links, network.sharing, network.streams, network.owner):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[1, 0.5], [0, 1]],), "0.5 in row 1, column 2"),
        (([[1, np.nan], [0, 1]],), "nan in row 1"),
        ((["10", "1"],), "differ in length"),
        ((["12", "01"],), "only 0 and 1"),
        (([],), "must be a matrix"),
        ((np.ones((2, 3)),), "no meaning with 2 receivers and 3 transmitters"),
        ((np.ones((2, 3)), np.ones((2, 3))), "3 x 2"),
        ((["10", "10"],), "receiver 2 .* hears no holder"),
        ((np.eye(2), "some"), "none, full or a matrix"),
        ((np.eye(2), "none", [1, 2, 3]), "3 stream counts for 2 users"),
        *(
            ((np.eye(2), "none", bad), "whole number")
            for bad in (-1, 1.5, True, "2", np.nan, np.inf)
        ),
        ((np.eye(2), "none", 0), "at least one user needs a stream"),
        ((np.eye(2), "none", 10**400), "max_streams_per_user"),
        ((np.eye(200), "none", 60), "max_streams "),
    ],
)
def test_a_bad_network_names_its_fault(arguments, words):
    with pytest.raises(InputError, match=words):
        Network(*arguments)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"algorithm": "exakt"}, "did you mean exact"),
        ({"seed": -1}, "seed"),
        ({"tolerance": 0}, "tolerance"),
        ({"options": {"conflict": 3}}, "did you mean conflicts"),
    ],
)
def test_solve_refuses_bad_arguments(options, words):
    with pytest.raises(InputError, match=words):
        topocli.solve(Network(np.eye(2)), **options)


def test_random_networks_have_their_probabilities_independently():
    network, off = generated("random", 0.2, 0.5, K=300), ~np.eye(300, dtype=bool)
    shares = [
        m[off].mean() for m in (network.links, network.sharing, network.links & network.sharing)
    ]
    assert shares == pytest.approx([0.2, 0.5, 0.1], abs=0.01)


def test_seed_and_trial_each_change_the_network():
    variants = [{}, {}, {"trial": 1}, {"seed": 2}]
    assert len({generated("random", 0.5, **each).links.tobytes() for each in variants}) == 3


def test_the_other_topologies():
    assert np.array_equal(generated("ring", 2, K=7).links, ring(7, [0, 1, 2]))
    links = generated("geometric", 0.2, K=1000).links
    assert np.array_equal(links, links.T)
    # The chance that two points of the unit square lie within r of each other.
    assert links.mean() == pytest.approx(np.pi * 0.2**2 - 8 / 3 * 0.2**3 + 0.2**4 / 2, rel=0.06)
