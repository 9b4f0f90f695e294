"""`experiment: fixed_rank`, and ranks as a key of the grid."""

from pathlib import Path

import numpy as np
import pytest
from commands import arrays, same_rows, topocli, write_config

from topocli import run
from topocli.questions.question import ask
from topocli.sweep import computing
from topocli.sweep.replay import stored_run

pytestmark = pytest.mark.usefixtures("without_workers")
GRID = {"K": 6, "p": 0.4, "q": 1, "trials": 3, "seed": 1}
FIXED = GRID | {"experiment": "fixed_rank"}


def test_exact_draws_the_true_transition_from_one_search_for_each_network(monkeypatch):
    least = run(GRID, algorithm="exact")["rank"]
    solved = []
    measure = computing.measure
    monkeypatch.setattr(computing, "measure", lambda one: solved.append(one) or measure(one))
    results = run(FIXED, algorithm="exact", rank="1:6")
    assert len(solved) == 3
    assert results["rank"].tolist() == [1, 2, 3, 4, 5, 6] * 3
    assert results["dof"].tolist() == (1 / results["rank"]).tolist()
    assert results["least_rank"].tolist() == np.repeat(least, 6).tolist()
    reached = results["rank"] >= results["least_rank"]
    assert 0 < reached.sum() < len(results)
    assert results["success"].tolist() == results["verified"].tolist() == reached.tolist()
    assert results.proved.all()

    results["lower_bound"][:] = 1  # as if the search had left a gap
    assert results.proved.tolist() == reached.tolist()


def test_a_solve_is_that_of_a_convergence_run_without_its_trace_and_can_be_replayed():
    fixed = run(FIXED, "fixed.npz", algorithm="rtr", rank=[1, 5])
    traced = run(GRID, experiment="convergence", algorithm="rtr", rank=[1, 5])
    assert fixed["success"].tolist() == [False, True] * 3
    assert fixed["residual"] == pytest.approx(traced["residual"])
    assert "trace_cost" not in fixed.arrays
    assert not fixed.proved.any()
    for row in (0, 1):
        stored = stored_run(Path("fixed.npz"), row)
        solution = ask(stored.question, stored.network, stored.request)
        assert (solution.rank, solution.effort.residual) == (
            fixed["rank"][row],
            fixed["residual"][row],
        )


def test_only_a_new_rank_is_computed():
    keys = {"experiment": "fixed_rank", "algorithm": "[rcg, exact]", "q": 1}
    topocli("run", write_config(**keys, rank=2))
    done = topocli("run", write_config(**keys, rank="1:3"))
    assert (done.stdout, done.stderr) == ("results/sweep.npz: 8 runs computed, 4 reused\n", "")
    topocli("run", "sweep.yaml", "--out", "straight")
    assert same_rows("results/sweep.npz", "straight/sweep.npz")


def test_a_rank_above_a_models_own_streams_stays_the_rank_of_its_row():
    config = {"experiment": "fixed_rank", "K": 2, "topology": lambda K, rng: np.eye(K), "rank": 3}
    for _ in ("computed", "reused"):
        assert run(config, "out.npz", algorithm="rcg")["rank"].tolist() == [3]


def test_one_rank_of_a_convergence_run_is_a_setting_until_it_is_a_list():
    keys = {"experiment": "convergence", "algorithm": "rcg", "q": 1}
    topocli("run", write_config(**keys, rank=4))
    assert "rank 4, but it is now 5" in topocli("run", write_config(**keys, rank=5), code=2).stderr
    assert "2 runs computed, 2 reused" in topocli("run", write_config(**keys, rank="4:5")).stdout
    assert arrays()["rank"].tolist() == [4, 5, 4, 5]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "rank is missing"),
        ({"rank": "4:6"}, "at most the number of streams, 5, got 6"),
        ({"rank": 2, "d_k": "any"}, "cannot be any at a fixed rank"),
        ({"rank": 2, "experiment": "dof"}, "set experiment: fixed_rank"),
    ],
)
def test_refused(keys, words):
    config = write_config(**{"experiment": "fixed_rank"} | keys)
    assert words in topocli("run", config, code=2).stderr
