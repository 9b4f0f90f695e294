"""What is reused, what is refused, and what the result file holds."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from commands import arrays, same_rows, topocli, write_config

from topocli.algorithms.registry import BUILT_IN
from topocli.sweep import journal
from topocli.sweep.config_to_plan import load_plan
from topocli.sweep.replay import stored_run
from topocli.sweep.result_file import read_results

RESULT = Path("results/sweep.npz")


def run(*arguments, code=0, **keys):
    return topocli("run", write_config(**keys), "--jobs", 1, *arguments, code=code)


@pytest.fixture(scope="module")
def _first_run(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("stored"))
        run(algorithm="[exact, rcg]")
        return RESULT.resolve()


@pytest.fixture
def stored(_first_run):
    """Eight rows: two values of q, exact and rcg, two trials."""
    RESULT.parent.mkdir()
    shutil.copy(_first_run, RESULT)
    return RESULT.read_bytes()


def test_the_file_follows_the_contract(stored):
    rows = arrays()
    names = (
        "network K p q d_k algorithm trial rank dof residual lower_bound seconds hessian_products"
    )
    assert {rows[name].shape for name in names.split()} == {(8,)}
    assert (rows["format_version"], set(rows["d_k"]), set(rows["network"])) == (
        4,
        {"1"},
        {"random"},
    )
    assert np.array_equal(rows["dof"], 1 / rows["rank"])
    assert np.array_equal(rows["lower_bound"], rows["rank"] * (rows["algorithm"] == "exact"))
    assert rows["residual"].max() < 1e-3
    meta = json.loads(rows["meta"].item())
    assert meta["config"]["options"]["rcg"]["max_iterations"] == 2000
    assert meta["versions"]["numpy"] == np.__version__
    assert meta["machine"]["cpu"]


def test_only_missing_runs_are_computed_and_any_jobs_give_the_same_rows(stored):
    before = arrays()
    keys = {"algorithm": "[rcg, exact]", "q": "[1, 0.5, 0]", "trials": 3}
    assert "18 runs: 8 stored, 10 left" in run("--dry-run", **keys).stdout
    assert RESULT.read_bytes() == stored
    assert "10 runs computed, 8 reused" in run(**keys).stdout
    assert np.isin(before["seconds"], arrays()["seconds"]).all()
    topocli("run", "sweep.yaml", "--jobs", 3, "--out", "fresh")
    assert same_rows(RESULT, "fresh/sweep.npz")
    assert [path.name for path in RESULT.parent.iterdir()] == [RESULT.name]


@pytest.mark.parametrize(
    "keys",
    [
        {"trials": 1, "q": 1},
        {"tolerance": 1e-9},  # which exact does not use
        {"algorithm": "rcg", "options": "{rcg: {max_iterations: 2e3}}"},
    ],
)
def test_a_smaller_or_equivalent_sweep_changes_nothing(stored, keys):
    assert ": 0 runs computed" in run(**keys).stdout
    assert RESULT.read_bytes() == stored


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"seed": 2}, "8 stored rows have seed 1, but it is now 2"),
        ({"algorithm": "rcg", "tolerance": 0.01}, "4 stored rcg rows have tolerance 0.001"),
        ({"options": "{exact: {conflicts: 5}}"}, "exact rows have conflicts"),
        ({"experiment": "sum_rate", "power_db": 0}, "experiment dof, but it is now sum_rate"),
    ],
)
@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_stale_rows_are_named_and_kept(stored, keys, words, flags):
    message = run(*flags, code=2, **keys).stderr
    assert all(part in message for part in (words, "--force", "--out"))
    assert RESULT.read_bytes() == stored


def test_a_new_revision_makes_rows_stale(stored, monkeypatch):
    raised = BUILT_IN["exact"]._replace(revision=99, closes_gaps_of=None)
    monkeypatch.setitem(BUILT_IN, "exact", raised)
    assert "but it is now 99" in run(code=2).stderr


@pytest.mark.usefixtures("without_workers")
def test_a_revision_that_only_closes_gaps_makes_only_open_rows_stale(monkeypatch):
    run(d_k="[1, any]")
    rows = arrays()
    rows["status"][0] = "gap"
    rows["proof_checked"][1] = False
    np.savez(RESULT, **rows)
    rates = {"experiment": "sum_rate", "power_db": 0}
    run("--out", "rates", **rates)
    exact = BUILT_IN["exact"]
    closing = exact._replace(revision=99, closes_gaps_of=exact.revision)
    monkeypatch.setitem(BUILT_IN, "exact", closing)
    assert [len(stored_run(RESULT, row).notes) for row in range(4)] == [2, 2, 1, 1]
    assert "2 stored exact rows have revision" in run(d_k="[1, any]", code=2).stderr
    assert "4 stored exact rows" in run("--out", "rates", code=2, **rates).stderr
    assert "2 runs computed, 6 reused" in run("--force", d_k="[1, any]").stdout
    assert read_results(RESULT).entries["exact"].fixed["revision"] == 99


@pytest.mark.usefixtures("without_workers")
def test_force_replaces_only_the_stale_rows(stored):
    keys = {"options": "{exact: {conflicts: 5}}", "trials": 1}
    assert "would replace" in run("--force", "--dry-run", **keys).stdout
    assert RESULT.read_bytes() == stored
    run("--force", **keys)
    assert sorted(arrays()["algorithm"]) == ["exact"] * 2 + ["rcg"] * 4
    run(algorithm="rcg", tolerance=0.01, code=2)  # the kept rows keep their settings


@pytest.mark.usefixtures("without_workers")
def test_a_foreign_file_is_replaced_only_by_force():
    RESULT.parent.mkdir()
    np.savez(RESULT, precious=[1, 2])
    assert "not a topocli result file" in run(code=2).stderr
    assert "precious" in arrays()
    run("--force")
    assert len(arrays()["rank"]) == 4


def test_a_dry_run_writes_nothing():
    assert "4 runs: 0 stored, 4 left" in run("--dry-run").stdout
    assert not RESULT.parent.exists()


def test_two_configs_of_one_name_are_refused():
    Path("other").mkdir()
    message = topocli("run", write_config(), write_config("other/sweep.yaml"), code=2).stderr
    assert "two configs would write" in message


def test_trials_run_in_order_across_the_grid():
    tasks = load_plan(Path(write_config(algorithm="[exact, rtr]", trials=3))).tasks()
    assert [task.key.trial for task in tasks] == [0] * 4 + [1] * 4 + [2] * 4


@pytest.mark.parametrize("foreign", [False, True])
@pytest.mark.usefixtures("without_workers")
def test_a_journal_counts_up_to_its_torn_line_and_only_for_its_own_file(stored, foreign):
    results = read_results(RESULT)
    row = {name: column[0].item() for name, column in results.columns.items()}
    row |= next(results.keys())._asdict()
    for trial in (0, 2):  # the first is in the file already
        journal.append(
            journal.journal_path(RESULT),
            {} if foreign else results.settings,
            row | {"trial": trial},
        )
    with journal.journal_path(RESULT).open("a") as file:
        file.write('{"network": "ran')
    assert len(journal.load_results(RESULT)) == 9 - foreign
    run()
    assert len(arrays()["rank"]) == 9 - foreign
    assert not journal.journal_path(RESULT).exists()


@pytest.mark.usefixtures("without_workers")
def test_sum_rates():
    run(experiment="sum_rate", power_db="[20, -10:10:10]", algorithm="[exact, nuclear]")
    rows = arrays()
    assert rows["power_db"].tolist() == [-10, 0, 10, 20]
    assert rows["sum_rate"].shape == (8, 4)
    assert (np.diff(rows["sum_rate"]) > 0).all()


@pytest.mark.usefixtures("without_workers")
def test_traces_start_together_and_survive_an_extension():
    keys = {"experiment": "convergence", "rank": 4, "q": 1, "algorithm": "[rtr, rcg, altmin]"}
    run(**keys | {"trials": 1})
    run(**keys)
    rows = arrays()
    offsets = rows["trace_offsets"]
    assert np.array_equal(np.diff(offsets), rows["iterations"] + 1)
    assert (
        offsets[-1]
        == len(rows["trace_cost"])
        == len(rows["trace_leakage"])
        == len(rows["trace_seconds"])
    )
    assert np.ptp(rows["trace_cost"][offsets[:3]]) == 0
    assert rows["trace_cost"][offsets[1:] - 1] == pytest.approx(2.5 * rows["residual"] ** 2)


@pytest.mark.usefixtures("without_workers")
def test_any_streams_share_a_file_with_the_papers_solvers_but_not_a_config(stored):
    assert "only for the algorithm exact" in run(d_k="any", algorithm="[exact, rcg]", code=2).stderr
    assert "4 runs computed, 4 reused" in run(d_k="[1, any]").stdout
    rows = arrays()
    one, best = ((rows["algorithm"] == "exact") & (rows["d_k"] == d_k) for d_k in ("1", "any"))
    assert (rows["dof"][one] <= rows["dof"][best]).all()
    assert (rows["dof"][best] <= rows["dof_ceiling"][best]).all()
    assert np.isnan(rows["dof_ceiling"][~best]).all()
