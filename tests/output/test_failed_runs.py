"""A run without success is counted, explained and marked, and never shown as a result."""

import math
from pathlib import Path

import numpy as np
import pytest
from commands import FIXTURES, topocli
from made_up import RESULT, figures, legend, made_up

import topocli as package


def some_fail(key):
    """All runs fail at q = 0, and the first of two at q = 0.5. Each claims rank 1."""
    if key.q == 0 or (key.q == 0.5 and key.trial == 0):
        return {"success": False, "status": "small_gradient", "rank": 1}
    return {"rank": 3}


def test_a_failed_run_counts_at_full_rank_and_a_point_with_no_success_has_no_result():
    columns = made_up(some_fail, q=[0, 0.5, 1], algorithm="rtr")
    assert columns["dof"] == pytest.approx([math.nan, 1 / 4, 1 / 3], nan_ok=True)
    assert (columns["failed"], columns["share_success"]) == ([2, 1, 0], [0, 0.5, 1])

    (figure,) = figures()
    cross, line = figure.axes[0].lines
    assert (cross.get_marker(), cross.get_xydata().tolist()) == ("x", [[0.5, 0.25]])
    np.testing.assert_allclose(line.get_ydata(), columns["dof"])
    assert legend(figure) == ["RTR", "Crossed: some runs failed"]
    assert "3 of 6 runs failed" in figure.get_supxlabel().replace("\n", " ")

    said = topocli("plot", RESULT, "--format", "tex").stderr
    table = Path("results/sweep.tex").read_text()
    assert r"$0$ & -- \\" in table
    assert r"$0.250$$^{\dagger}$" in table
    report = topocli("report", RESULT).stdout
    assert report.splitlines()[3].split()[:5] == ["0", "rtr", "2", "2", "none"]
    for text in (said, report):
        assert "3 of 6 runs of rtr failed: it stopped on its gradient" in text
        assert "a smaller options.rtr.gradient_tolerance" in text


def test_a_real_search_that_runs_out_of_ranks_draws_no_curve():
    config = {"K": 4, "p": 0.5, "q": [0, 1], "algorithm": "rcg", "tolerance": 1e-13}
    results = package.run(config, jobs=1)
    assert np.isnan(package.report(results)["dof"]).all()
    (figure,) = package.plot(results)
    assert np.isnan(figure.axes[0].lines[0].get_ydata()).all()
    assert legend(figure) == ["RCG (no success)"]


def test_a_failed_scheme_is_not_below_the_bound():
    def values(key):
        if key.algorithm == "exact":
            return {"rank": 3, "lower_bound": 3, "certified": True}
        return {"rank": 1, "success": False} if key.trial else {"rank": 3}

    columns = made_up(values, q=0, algorithm="[nuclear, exact]")
    assert (columns["share_below_bound"][0], columns["distance_from_optimum"][0]) == (0, 1)
    assert "nuclear failed: it returned a scheme that is not" in topocli("report", RESULT).stdout


def test_a_convergence_report_has_the_share_that_converged_and_no_dof_that_was_not_reached():
    results = package.load_results(FIXTURES / "result_v1_convergence.npz")
    results.arrays["success"] = results["algorithm"] == "rtr"
    columns = package.report(results)
    converged = [name == "rtr" for name in columns["algorithm"]]
    assert columns["share_success"] == converged
    assert np.isfinite(columns["dof"]).tolist() == converged
    assert "converged" in topocli("report", FIXTURES / "result_v1_convergence.npz").stdout


def test_no_legend_calls_one_algorithm_unverified_and_not_another():
    Path("mine.py").write_text(
        "import topocli\n@topocli.fixed_rank_solver\ndef own(problem, start, rng):\n    yield start"
    )
    made_up(algorithm="[rtr, 'mine.py:own']")
    assert legend(*figures()) == ["RTR", "own"]


def test_at_a_fixed_rank_no_success_is_the_measurement_and_gaps_are_marked():
    def values(key):
        rank = key.values()["rank"]
        if key.algorithm == "rtr":
            return {"success": rank > 2, "status": "stalled"}
        return {"success": rank > 3, "certified": rank > 3, "lower_bound": 3, "least_rank": 4}

    keys = {"experiment": "fixed_rank", "rank": "2:4", "q": 0, "algorithm": "[rtr, exact]"}
    columns = made_up(values, **keys, p=[0.1, 0.2, 0.3, 0.4])
    assert columns["rank"][:6] == [2, 2, 3, 3, 4, 4]
    assert np.isfinite(columns["dof"][:6]).tolist() == [0, 0, 1, 0, 1, 1]
    (figure,) = figures(only={"p": 0.1})
    drawn = [(line.get_fillstyle(), line.get_xydata().tolist()) for line in figure.axes[0].lines]
    assert drawn == [
        ("full", [[2, 0], [3, 1], [4, 1]]),
        ("bottom", [[3, 0]]),
        ("full", [[2, 0], [3, 0], [4, 1]]),
    ]
    assert topocli("plot", RESULT, "--format", "csv").stderr == ""
    assert Path("results/sweep.csv").read_text().startswith("rank,rtr_p=0.1,")
    report = topocli("report", RESULT, "--rows").stdout
    assert "2 stalled" in report
    assert report.count("unproved: rank 4, bound 3") == 8
    assert "failed" not in report


def test_a_note_says_at_which_swept_values_runs_failed():
    def note(fails):
        made_up(lambda key: {"success": not fails(key)}, K=[4, 5], algorithm="rtr", trials=5)
        return topocli("report", RESULT).stdout

    assert "only at K = 5 and at q = 0." in note(lambda key: key.K == 5 and key.q == 0)
    assert "mostly at K = 5." in note(lambda key: key.K == 5 or key.trial == 0)
    assert "This happened" not in note(lambda key: key.trial == 0)


def test_at_a_fixed_rank_a_stop_on_the_gradient_near_a_solution_names_the_option():
    def values(key):
        residual = 2e-7 if key.values()["rank"] == 3 else 0.3
        return {"success": False, "status": "small_gradient", "residual": residual}

    made_up(values, experiment="fixed_rank", rank=[2, 3], algorithm="rcg", tolerance=1e-8)
    for text in (
        topocli("report", RESULT).stdout,
        topocli("plot", RESULT, "--format", "csv").stderr,
    ):
        assert (
            "4 of 8 runs of rcg stopped on the gradient with a residual of at most 2.0e-07" in text
        )
        assert "only at rank = 3. Try a smaller options.rcg.gradient_tolerance" in text
        assert "full rank" not in text
    assert topocli("plot", RESULT, "--only", "rank=2", "--format", "csv").stderr == ""
