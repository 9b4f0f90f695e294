"""The numbers of a figure, read from its CSV: measures, intervals, pairs, traces and sets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import topocli
from made_up import PAPER, RESULT, made_up
from scipy import stats

from topocli.output.tables.intervals import RECIPROCAL_OF_MEAN, SHARE


def numbers(*flags, files=(RESULT,)):
    (path,) = topocli("plot", *files, *flags, "--format", "csv").stdout.splitlines()
    return pd.read_csv(path, index_col=0)


def curves(table):
    return list(table.columns[::3])


def test_each_measure_has_the_interval_that_suits_it():
    def values(key):
        return {"verified": key.trial < 3, "seconds": 1 + key.trial, "iterations": 7}

    made_up(values, algorithm="[rtr, nuclear]", trials=10)
    wilson = stats.binomtest(3, 10).proportion_ci(method="wilson")
    assert list(numbers("--y", "verified").loc[1])[:3] == pytest.approx([0.3, *wilson])
    student = stats.ttest_1samp(np.arange(1, 11), 0).confidence_interval()
    assert list(numbers("--y", "seconds").loc[1])[:3] == pytest.approx([5.5, *student])
    assert numbers("--y", "rank")["rtr"].tolist() == [3.5, 3.5]
    assert curves(numbers("--y", "iterations")) == ["rtr"]
    said = topocli("plot", RESULT, "--y", "optimal", code=2).stderr
    assert "choose from dof, rank, success, verified, seconds, iterations" in said


def test_any_swept_setting_goes_across_or_makes_curves():
    def values(key):
        return {"rank": 6 - int(key.values().get("options.starts", 4))}

    made_up(values, algorithm="[rtr, exact]", options="{rtr: {starts: [1, 2, 3]}}")
    across = numbers("--only", "q=1")
    assert across.index.name == "starts"
    assert across["rtr"].tolist() == pytest.approx([1 / 5, 1 / 4, 1 / 3])
    assert across["exact"].tolist() == [0.5] * 3
    assert curves(numbers("--x", "q")) == ["rtr_starts=1", "rtr_starts=2", "rtr_starts=3", "exact"]
    assert curves(numbers("--x", "options.starts"))[:2] == ["rtr_q=0", "exact_q=0"]
    assert "network, K, p, q, d_k, starts" in topocli("plot", RESULT, "--x", "start", code=2).stderr


def test_the_report_has_a_column_for_any_swept_key():
    columns = made_up(q=0, algorithm="[rtr, exact]", accept="[residual, verified]")
    assert columns["accept"] == ["residual", "verified", ""]
    assert "\naccept    algorithm" in topocli("report", RESULT).stdout


def test_only_rows_at_the_papers_settings_are_compared_with_it():
    entries = (
        "[{name: mine, use: rtr}, {name: sound, use: rtr, accept: verified},"
        " {name: more, use: rtr, options: {starts: [1, 2]}}]"
    )
    columns = made_up(**PAPER | {"algorithm": entries, "trials": 2})
    assert np.isfinite(columns["published"]).tolist() == [True, False, True, False]
    columns = made_up(**PAPER | {"q": None, "cache": 0, "trials": 2})
    assert np.isnan(columns["published"]).all()


def test_differences_are_paired_trial_by_trial():
    """The networks differ much, and RTR is one rank ahead on each."""

    def values(key):
        return {"rank": 2 + 3 * key.trial + (key.algorithm == "rcg")}

    columns = made_up(values, algorithm="[rcg, rtr]", trials=5)
    assert list(numbers("--versus", "RCG", "--y", "rank").loc[0]) == [-1, -1, -1]
    mean, low, high = numbers("--versus", "rcg").loc[0]
    assert mean == pytest.approx(columns["dof"][1] - columns["dof"][0])
    assert high - low < (columns["dof_high"][1] - columns["dof_low"][1]) / 4
    assert "choose from rcg, rtr" in topocli("plot", RESULT, "--versus", "x", code=2).stderr


@pytest.mark.parametrize("average", [RECIPROCAL_OF_MEAN, SHARE])
def test_a_paired_interval_holds_the_truth_about_95_times_in_100(average):
    rng = np.random.default_rng(0)
    hardness = rng.random((1000, 60))
    ours = hardness + 0.3 * rng.random(hardness.shape) < 0.7
    theirs = hardness + 0.3 * rng.random(hardness.shape) < 0.6
    offset, truth = (0.0, 0.1) if average is SHARE else (3.0, 1 / 3.55 - 1 / 3.45)
    estimates = map(average.difference, ours + offset, theirs + offset)
    assert 930 < sum(low <= truth <= high for _, low, high in estimates) < 985


def test_a_setting_that_both_sweep_is_paired_and_one_of_the_rival_is_named():
    def values(key):
        return {"rank": 3 + int(key.values().get("options.starts", 0)) + (key.algorithm == "rcg")}

    options = "{rtr: {starts: [1, 2]}, rcg: {starts: [1, 2]}}"
    made_up(values, algorithm="[rcg, rtr, exact]", options=options)
    table = numbers("--versus", "rtr", "--y", "rank", "--x", "q")
    assert table.iloc[0, ::3].to_dict() == {
        "rcg_starts=1": 1,
        "rcg_starts=2": 1,
        "exact_rtr.starts=1": -1,
        "exact_rtr.starts=2": -2,
    }


def test_files_together_are_told_apart_and_paired_only_on_the_same_networks():
    made_up(path="a.npz", algorithm="[rtr, exact]")
    made_up(path="b.npz", algorithm="rtr", tolerance=0.01, q=[0.5])
    made_up(lambda key: {"rank": 5}, path="c.npz", algorithm="rcg")
    made_up(path="d.npz", algorithm="rcg", seed=2)
    both = numbers("--together", files=["a.npz", "b.npz"])
    assert curves(both) == ["rtr_file=a", "rtr_file=b", "exact"]
    assert both["rtr_file=b"].notna().tolist() == [False, True, False]
    chosen = numbers("--together", "--only", "q=0,0.5", files=["a.npz", "b.npz"])
    assert (list(chosen.index), curves(chosen)) == ([0, 0.5], curves(both))
    versus = ["--together", "--versus", "rtr", "--y", "rank"]
    assert numbers(*versus, files=["a.npz", "c.npz"])["rcg"].tolist() == [1.5, 1.5]
    assert curves(numbers(*versus, files=["a.npz", "d.npz"])) == ["exact"]
    made_up(path="e.npz", experiment="fixed_rank", rank=3)
    assert "different experiments" in topocli("plot", "a.npz", "e.npz", *versus, code=2).stderr


def test_many_traces_give_a_median_and_a_band_in_which_finished_runs_keep_their_value():
    def values(key):
        cost = [[9, 1], [9, 5, 4, 3], [9, 8, 7]][key.trial]
        seconds = np.arange(len(cost)) * (key.trial + 1.0)
        return {"trace_cost": cost, "trace_leakage": cost, "trace_seconds": seconds}

    made_up(values, experiment="convergence", rank=3, q=0, algorithm="rtr", trials=3)
    table = numbers("--y", "cost", "--x", "iterations")
    assert table.to_numpy().tolist() == [[9, 9, 9], [5, 3, 6.5], [4, 2.5, 5.5], [3, 2, 5]]
    by_time = numbers("--y", "cost", "--x", "seconds")["rtr"]
    assert by_time[[0.5, 1.5, 2.5, 4.5, 6]].tolist() == [9, 9, 5, 4, 3]
    assert curves(numbers("--y", "iterations")) == ["rtr"]


def test_sets_of_given_networks_make_curves():
    for folder in ("few", "many"):
        Path(folder).mkdir()
        for number, users in enumerate([4, 4, 6]):
            np.savetxt(f"{folder}/{number}.txt", np.ones((users, users)), "%d")

    def values(key):
        return {"rank": 2 + int(Path(key.network).stem) + key.network.startswith("many")}

    entries = "[{name: few, file: few}, {name: many, file: many}]"
    made_up(values, K=None, p=None, q=None, networks=entries, trials=1)
    table = numbers("--y", "rank")
    assert (table.index.name, list(table.index)) == ("K", [4, 6])
    assert table.iloc[:, ::3].to_dict("list") == {
        "exact_network=few": [2.5, 4],
        "exact_network=many": [3.5, 5],
    }
    assert len(numbers("--x", "network")) == 6


def test_a_csv_has_nothing_that_tex_would_act_on_and_a_table_keeps_names_as_text():
    entries = r"[{name: '$a_b$ 5%, #1', links: [1]}, {name: '=\x{', links: [1]}]"
    made_up(K=None, p=None, q=None, networks=entries)
    assert list(numbers().index) == ["$a_b$ 5_; _1", "'=_x_"]
    topocli("plot", RESULT, "--format", "tex", "--name", "t", "--label", r"exact=$\ell_1$ & co")
    table = Path("results/t.tex").read_text()
    assert r"Network & $\ell_1$ \& co \\" in table
    assert r"\$a\_b\$ 5\%, \#1, $d_k$ = 1 & $0.286$" in table
    assert r"=\textbackslash{}x\{" in table
