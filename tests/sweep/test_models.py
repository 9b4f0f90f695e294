"""The built-in families of networks, random sharing on given links, and users' own models."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from commands import arrays, same_rows, topocli, write_config

from topocli import InputError, Network, load_results, random_network, run
from topocli.sweep.network_source import network_of

pytestmark = pytest.mark.usefixtures("without_workers")
RESULT = Path("results/sweep.npz")
MODELS = """
import numpy as np, topocli

def ring(K, rng, p=0.5, width=1, **more):
    return (rng.random((K, K)) < p) | np.eye(K, dtype=bool)

def careless(K, rng):
    return (np.random.default_rng().random((K, K)) < 0.5) | np.eye(K, dtype=bool)

def whole(K, rng, spare: int):
    return topocli.Network(np.ones((K, K + spare)), "full", [2] + [1] * (K - 1))

def sometimes(K, rng):
    return np.eye(K) * (1 if K < 5 else 2)

def raising(K, rng):
    return 1 / 0

def nothing(K, rng): pass
def small(K, rng): return np.eye(K - 1)
def deaf(K, rng): return 1 - np.eye(K)
"""


def drawn(trial=0, **keys):
    return network_of({"K": 8, "d_k": "1", "trial": trial} | keys, seed=3)


def own(function, *flags, code=0, **keys):
    if not Path("models.py").exists():
        Path("models.py").write_text(MODELS)
    usual = {"topology": f"models.py:{function}", "p": None, "q": None}
    return topocli("run", write_config(**usual | keys), *flags, code=code)


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("p", [0, 0.2, 0.7, 1]),
        ("cross_links", [0, 7, 30, 56]),
        ("radius", [0, 0.3, 0.6, 1.5]),
        ("neighbours", [0, 2, 5, 7]),
        ("heard", [1, 2, 5, 8]),
    ],
)
def test_links_are_nested_from_none_to_all(key, values):
    links = [drawn(q=0, **{key: value}).links for value in values]
    assert (links[0] == np.eye(8)).all()
    assert links[-1].all()
    assert all((fewer <= more).all() and (fewer < more).any() for fewer, more in pairwise(links))


def test_counts_are_exact_and_every_choice_is_equally_likely():
    networks = [drawn(trial, cross_links=14, cache=2) for trial in range(600)]
    links = np.array([network.links for network in networks])
    sharing = np.array([network.sharing for network in networks])
    assert (links.sum(axis=(1, 2)) == 8 + 14).all()
    assert (sharing.sum(axis=2) == 1 + 2).all()
    cross = ~np.eye(8, dtype=bool)
    assert links.mean(axis=0)[cross] == pytest.approx(14 / 56, abs=0.07)
    assert sharing.mean(axis=0)[cross] == pytest.approx(2 / 7, abs=0.07)
    assert (sharing[0] <= drawn(cross_links=3, cache=5).sharing).all()
    assert (drawn(heard=3, q=0).links.sum(axis=1) == 3).all()


def test_the_new_keys_are_columns_and_share_a_file_with_the_old_ones():
    topocli("run", write_config(q=0))
    topocli("run", write_config(p=None, q=None, cross_links="[0, 20]", cache="[0, 4]"))
    topocli("run", write_config(p=None, q=0, topology="nearest", heard=5))
    results = load_results(RESULT)
    assert results.key_names == ["network", "K", "p", "cross_links", "heard", "q", "cache", "d_k"]
    assert len(results) == 2 + 8 + 2
    assert not results.is_given.any()
    assert set(results["rank"][results["cross_links"] == 0]) == {1}
    assert set(results["rank"][results["heard"] == 5]) == {5}
    row = np.flatnonzero((results["cross_links"] == 20) & (results["cache"] == 4))[0]
    assert results.network(row).sharing.all()


def test_random_sharing_on_given_links_is_that_of_a_random_network():
    ring = Network(["1100", "0110", "0011", "1001"])
    config = {"networks": [ring], "algorithm": "exact", "trials": 2, "seed": 5}
    run(config, "ring.npz", q=[0, 0.5])
    results = run(config, "ring.npz", cache=3)
    assert len(results) == 6
    assert results.is_given.all()
    for row, key in enumerate(results.keys()):
        network = results.network(row)
        q = 1 if key.q is None else key.q
        assert (network.links == ring.links).all()
        assert (network.sharing == random_network(4, 0, q, key.trial, 5).sharing).all()
    with pytest.raises(InputError, match="sharing is drawn by q"):
        run(config, networks=[Network(ring.links, "full")], q=1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"cross_links": 3}, "cross_links takes the place of p"),
        ({"cache": 1}, "cache takes the place of q"),
        ({"p": None}, "or cross_links in its place"),
        ({"p": None, "cross_links": "[3, 21]"}, "at most 20 for K = 5, got 21"),
        ({"q": None, "cache": 5}, "at most 4 for K = 5"),
        ({"p": None, "topology": "nearest", "heard": 6}, "at most 5 for K = 5"),
        ({"heard": 2}, "set topology: nearest"),
        ({"parameters": "{a: 1}"}, "set topology: FILE.py:FUNCTION"),
        ({"topology": "models:ring"}, "write FILE.py:FUNCTION"),
    ],
)
def test_keys_of_a_topology_that_are_refused(keys, words):
    assert words in topocli("run", write_config(**keys), code=2).stderr


def test_a_models_parameters_sweep_and_its_networks_are_kept():
    assert "runs the Python file models.py" in own("ring").stderr
    parameters = "{p: [0.5, 1], width: [1], Extra: [[1, 2]]}"
    assert "2 runs computed, 2 reused" in own("ring", parameters="{p: [0.5, 1]}").stdout
    own("ring", "--out", "straight", parameters="{p: [1, 0.5]}")
    assert same_rows(RESULT, "straight/sweep.npz")
    own("ring", "--out", "more", parameters=parameters.replace("[1],", "[1.5],"))
    assert set(arrays("more/sweep.npz")["Extra"]) == {"[1, 2]"}

    Path("models.py").write_text("raise SystemExit('must not be run')")
    results = load_results(RESULT)
    assert results.key_names == ["network", "K", "parameters.p"]
    assert np.isnan(results["p"]).all()
    for row, trial in enumerate(results["trial"]):
        network = results.network(row)
        assert (
            network.links == random_network(5, results["parameters.p"][row], 0, trial, 1).links
        ).all()
        assert (network.sharing == np.eye(5)).all()
    assert '"rank": 5' in topocli("solve", RESULT, "--row", 1, "--json").stdout
    Path("models.py").write_text(MODELS + "# edited")
    assert "4 stored ring rows have revision" in own("ring", code=2).stderr


def test_all_variants_meet_the_same_network_even_if_the_model_ignores_its_generator():
    own("careless", q="[0, 1]")
    own("careless", q="[0.5]", algorithm="[exact, nuclear]")
    results = load_results(RESULT)
    links = [results.network(row).links.tobytes() for row in range(len(results))]
    assert len(results) == 8
    assert len(set(zip(results["trial"], links, strict=True))) == 2


def test_a_model_may_bring_its_own_sharing_and_streams_which_the_config_replaces():
    own("whole", K=3, parameters="{spare: 1}")
    own("whole", K=3, parameters="{spare: 0}", q=0, d_k=3)
    results = load_results(RESULT)
    for row, d_k in enumerate(results["d_k"]):
        network = results.network(row)
        assert results["rank"][row] == network.streams.sum()
        if d_k:
            assert (network.streams.tolist(), network.sharing.sum()) == ([3, 3, 3], 3)
        else:
            assert (network.streams.max(), network.sharing.sum()) == (2, 12)


@pytest.mark.parametrize(
    ("function", "keys", "words"),
    [
        ("raising", {}, "ZeroDivisionError: division by zero (at models.py:17"),
        ("nothing", {}, "nothing gave no network in trial 0 (K = 5): it returned None"),
        ("small", {}, "it returned 4 users, not K = 5"),
        ("deaf", {}, "hears no holder"),
        ("absent", {}, "has no function absent"),
        ("whole", {}, "parameters.spare is missing"),
        ("whole", {"parameters": "{spar: 1}"}, "did you mean spare"),
        ("whole", {"parameters": "{spare: [1, 1.5]}"}, "parameters.spare is 1.5"),
        ("whole", {"parameters": "{spare: 1}", "q": 1}, "q needs a transmitter for each user"),
        ("ring", {"p": 0.1}, "put it under parameters"),
    ],
)
def test_a_model_that_cannot_work_stops_everything(function, keys, words):
    message = own(function, code=2, **keys).stderr
    assert words in message
    assert "sweep.yaml" in message
    assert not RESULT.parent.exists()


def test_a_later_nonsense_fails_only_its_own_runs():
    done = own("sometimes", K="[4, 5]", q="[0, 1]", code=1)
    assert "4 runs computed, 0 reused, 4 failed" in done.stdout
    assert (
        done.stderr.count("sometimes gave no network in trial 1 (K = 5): what it returned has 2")
        == 1
    )
