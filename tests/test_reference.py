"""The committed results belong to today's configs and today's code."""

import dataclasses

import numpy as np
import pytest
from commands import ROOT, topocli

from topocli.sweep.config_to_plan import load_plan
from topocli.sweep.provenance import provenance
from topocli.sweep.result_file import read_results
from topocli.sweep.worker import measure

REFERENCE = ROOT / "results" / "reference"


def stored_and_tasks(name):
    results = read_results(REFERENCE / f"{name}.npz")
    row_of = {key: row for row, key in enumerate(results.keys())}
    tasks = load_plan(ROOT / "configs" / f"{name}.yaml", [("trials=1", "")]).tasks()
    return results, [(task, row_of[task.key]) for task in tasks]


@pytest.mark.parametrize(
    "name", ["examples", *(path.stem for path in sorted((ROOT / "configs").glob("fig_*.yaml")))]
)
def test_it_is_complete(name):
    config = ROOT / "configs" / f"{name}.yaml"
    assert ", 0 left" in topocli("run", config, "--out", REFERENCE, "--dry-run").stdout


def test_every_published_point_agrees_as_its_report_says(monkeypatch):
    monkeypatch.chdir(ROOT)
    report = topocli("report", "results/reference", "--check").stdout
    assert "57 of 57 published points agree" in report
    assert report == (REFERENCE / "report.txt").read_text()


@pytest.mark.parametrize("name", ["fig_dof_q", "fig_verified_q", "fig_sum_rate"])
def test_stored_rows_come_out_again(name):
    results, tasks = stored_and_tasks(name)
    # On other processors or libraries rounding differs, and long solves drift apart.
    same_arithmetic = all(results.meta[key] == value for key, value in provenance().items())
    moved = 0
    for task, stored in (each for each in tasks if each[0].key.q in (0, 1)):
        row = measure(task)
        moved += row["rank"] != results["rank"][stored]
        assert row["lower_bound"] == results["lower_bound"][stored]
        if same_arithmetic:
            assert row["iterations"] == results["iterations"][stored]
            for column in row.keys() & {"rank", "residual", "sum_rate"}:
                assert row[column] == pytest.approx(results[column][stored], rel=1e-6, abs=1e-12)
    assert moved <= 1


def test_the_first_iterations_come_out_again_on_any_machine():
    results, tasks = stored_and_tasks("fig_convergence")
    for task, stored in tasks:
        short = (
            {"max_rounds": 1, "max_steps": 6}
            if task.key.algorithm == "altmin"
            else {"max_iterations": 6}
        )
        method = dataclasses.replace(task.method, options=task.method.options | short)
        row = measure(task._replace(method=method))
        for name in ("trace_cost", "trace_leakage"):
            np.testing.assert_allclose(row[name][:7], results[name][stored][:7], rtol=1e-6)


@pytest.mark.parametrize("path", sorted(REFERENCE.glob("*.npz")), ids=lambda path: path.stem)
def test_every_stored_bound_was_checked(path):
    results = read_results(path)
    assert results["proof_checked"].tolist() == (results["algorithm"] == "exact").tolist()


@pytest.mark.parametrize("name", ["fig_verified_q", "fig_verified_p"])
def test_no_verified_rank_is_below_a_proved_bound(name):
    results = read_results(REFERENCE / f"{name}.npz")
    assert results["verified"].all()
    bounds = results["lower_bound"][results["algorithm"] == "exact"]
    for algorithm in ("altmin", "rcg", "rtr", "varpro"):
        assert (results["rank"][results["algorithm"] == algorithm] >= bounds).all()
