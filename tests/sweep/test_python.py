"""Sweeps from Python, and getting one run back out of them."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from commands import FIXTURES, same_rows, topocli, write_config

import topocli as package
from topocli import InputError, Network, RunError, load_results, random_network, run
from topocli.questions.question import ask
from topocli.sweep.replay import stored_run
from topocli.sweep.result_file import is_result_file

GRID = {"K": 5, "p": 0.3, "q": 1, "algorithm": "exact"}


def same(a, b):
    return all(
        np.array_equal(getattr(a, n), getattr(b, n)) for n in ("links", "sharing", "streams")
    )


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Three topologies and given networks in one file."""
    path = tmp_path_factory.mktemp("mixed") / "mixed.npz"
    usual = {"algorithm": ["exact", "rcg"], "trials": 2, "seed": 7, "tolerance": 0.01}
    usual["options"] = {"rcg": {"max_iterations": 40}}
    given = [Network(["110", "011"], "full", [1, 2]), {"name": "環", "links": np.eye(2), "d_k": 2}]
    for keys in (
        {"K": [4, 6], "p": 0.4, "q": 0.5, "d_k": [1, 2]},
        {"topology": "ring", "K": 5, "neighbours": 2, "q": 0},
        {"networks": given},
    ):
        run(usual | keys, path, jobs=1)
    return path


def test_every_row_comes_out_again_from_its_stored_run(mixed):
    results = load_results(mixed)
    assert len(results) == 28
    for row in range(len(results)):
        stored = stored_run(mixed, row)
        solution = ask(stored.question, stored.network, stored.request)
        assert solution.rank == results["rank"][row]
        assert results["proof_checked"][row] == (stored.key.algorithm == "exact")
        if stored.key.algorithm == "rcg":
            residual = pytest.approx(results["residual"][row], rel=1e-6, abs=1e-14)
            assert solution.effort.residual == residual


def test_random_network_is_the_one_that_a_sweep_draws(mixed):
    results = load_results(mixed)
    rows = np.flatnonzero(results["network"] == "random")
    for row, key in zip(rows, results.select(rows).keys(), strict=True):
        assert same(
            results.network(row), random_network(key.K, 0.4, 0.5, key.trial, 7, int(key.d_k))
        )
    assert not same(random_network(6, 0.4, 0.5, 0, 7), random_network(6, 0.4, 0.5, 1, 7))


def test_results_and_networks_print_in_a_few_lines_and_suit_pandas(mixed):
    results = load_results(str(mixed))
    assert repr(results).startswith("Results: 28 runs of a dof experiment\n")
    assert len(repr(results).splitlines()) < 12
    assert repr(Network(["110", "011"], "full", [1, 2])) == (
        "Network(users=2, transmitters=3, links=4, shared messages=4, streams=1 to 2)"
    )
    for name in ("v1_convergence", "v2_sum_rate"):
        results = load_results(FIXTURES / f"result_{name}.npz")
        assert {column.shape for column in results.columns.values()} == {(len(results),)}


def test_only_a_result_file_is_taken_for_one(mixed):
    files = [
        mixed,
        FIXTURES / "result_v1_dof.npz",
        FIXTURES / "scheme_v1.npz",
        Path(__file__),
        Path("no"),
    ]
    assert list(map(is_result_file, files)) == [True, True, False, False, False]


@pytest.mark.usefixtures("without_workers")
def test_a_mapping_a_file_and_the_command_give_the_same_rows():
    topocli("run", write_config(p="0.1:0.1:0.3", K="4:5"), "--jobs", 1)
    keys = {"k": range(4, 6), "p": np.arange(1, 4) * 0.1, "q": (0, 1), "trials": 2.0, "seed": 1}
    run(keys | {"algorithm": "exact", "rank": None}, "mapping.npz", jobs=1)
    assert same_rows("results/sweep.npz", "mapping.npz")
    assert len(run("sweep.yaml", "mapping.npz", trials=1)) == 24
    with pytest.raises(InputError, match="seed 1, but it is now 2"):
        run("sweep.yaml", "mapping.npz", seed=2)
    assert len(run("sweep.yaml", "mapping.npz", force=True, jobs=1, seed=2, trials=1)) == 12


def test_functions_as_model_and_solver_give_the_same_rows_on_workers(request):
    def band(K, rng, width=1):
        return np.triu(np.tril(rng.random((K, K)) < 0.7, width)) | np.eye(K, dtype=bool)

    @package.fixed_rank_solver
    def descend(problem, start, rng, step: float = 0.1):
        Y = start
        for _ in range(20):
            Y = Y - step * problem.gradient(Y)
            yield Y

    config = {"experiment": "fixed_rank", "K": 4, "topology": band, "rank": 3, "trials": 2}
    config["parameters"] = {"width": [1, 2]}
    config["algorithm"] = {"use": descend, "name": "Mine", "options": {"step": [0.1, 0.2]}}
    results = run(config, "spawned.npz", jobs=1)
    request.getfixturevalue("without_workers")
    run(config, "here.npz")
    assert same_rows("spawned.npz", "here.npz")
    assert len(set(results["residual"])) >= 4
    assert results.entries["Mine"].is_own_function


def test_a_script_needs_no_main_guard_and_leaves_no_file(monkeypatch):
    monkeypatch.setenv("TMPDIR", str(Path.cwd()))
    Path("script.py").write_text(
        f"import topocli\nprint(len(topocli.run({GRID}, trials=3, jobs=2)))"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("3\n", "")
    assert [path.name for path in Path().iterdir()] == ["script.py"]


IN_A_POOL = f"""
import multiprocessing, sys, topocli

def sweep(jobs):
    ranks = topocli.run({GRID}, trials=3, jobs=jobs)["rank"].tolist()
    return ranks, multiprocessing.current_process().daemon, multiprocessing.get_start_method()

if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[1])
    with multiprocessing.Pool(1) as pool:
        print(pool.map(sweep, [1, 2]))
"""


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_sweep_runs_inside_a_pool_and_leaves_its_worker_as_it_was(method, start):
    Path("script.py").write_text(IN_A_POOL)
    expected = run(GRID, trials=3, jobs=1)["rank"].tolist(), True, method
    assert start(method, module="script").communicate() == (f"{[expected] * 2}\n", "")


def test_a_sweep_leaves_the_choice_of_a_start_method_open(start):
    Path("script.py").write_text(
        f"import multiprocessing, topocli\ntopocli.run({GRID}, jobs=1)\n"
        "print(multiprocessing.get_start_method(allow_none=True))"
    )
    assert start(module="script").communicate() == ("None\n", "")


@pytest.mark.parametrize(
    "copied",
    [
        lambda network: network,
        copy.copy,
        copy.deepcopy,
        lambda network: pickle.loads(pickle.dumps(network, 4)),
        lambda network: pickle.loads(pickle.dumps(network, 5)),
    ],
    ids=["itself", "copy", "deepcopy", "pickle 4", "pickle 5"],
)
def test_a_copied_network_stays_read_only(copied):
    network = Network(["110", "011"], "full", [1, 2])
    assert network.owner.tolist() == [0, 1, 1]
    other = copied(network)
    assert same(network, other)
    for name in ("links", "sharing", "streams", "owner"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(other, name)[0] = 0


@pytest.mark.usefixtures("plugins")
def test_failed_runs_warn_and_the_others_are_returned():
    Path("raise-5").touch()
    with pytest.warns(RuntimeWarning, match="1 runs failed"):
        assert run(GRID, K=[4, 5], algorithm="in_turn", jobs=1)["K"].tolist() == [4]
    with pytest.raises(RunError, match="every run failed"):
        run(GRID, algorithm="in_turn", jobs=1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: run(GRID | {"p": 20}), "config: p must be between 0 and 1"),
        (lambda: run(GRID | {"k": 6}), "K is repeated"),
        (lambda: run(GRID, trails=3), "topocli.run: trails .*did you mean trials"),
        (lambda: run(GRID, K=True), "got 'True'"),
        (lambda: run(GRID, K=range(10**9)), "max_config_values"),
        (lambda: run(GRID, "results"), "must end in .npz"),
        (lambda: run(GRID, jobs=0), "jobs: must be a whole number"),
        (lambda: run(GRID, jobs=1, scheduler="x"), "drop one"),
        (lambda: run([GRID]), "a config's path or a mapping"),
        (lambda: run("none.yaml"), "none.yaml"),
        (lambda: load_results("none.npz"), "none.npz"),
        (lambda: package.plot("results.npz"), "topocli.load_results"),
        (lambda: random_network(20, 20, 1), "p: must be between 0 and 1"),
        (lambda: random_network(0, 0.2, 1), "K: must be a whole number"),
        (lambda: random_network(5, 0.2, 1, trial=-1), "trial: must be"),
        (lambda: stored_run(FIXTURES / "result_v1_dof.npz", 4), "the 4 rows count from 0"),
        (lambda: stored_run(FIXTURES / "result_v1_dof.npz", -1), "from 0, got -1"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
