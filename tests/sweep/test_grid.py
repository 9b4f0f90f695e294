"""Settings and options as keys of the grid, and named variants."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from commands import arrays, same_rows, topocli, write_config

from topocli import load_results, run
from topocli.questions.question import ask
from topocli.sweep.config_to_plan import load_plan
from topocli.sweep.picking import picked
from topocli.sweep.replay import stored_run

pytestmark = pytest.mark.usefixtures("without_workers")
RESULT = Path("results/sweep.npz")
TURNS = """
import numpy as np, topocli

def turns(network, rng, rank: int = 0, mode: str = "a", on: bool = True, scales: list[int] = [1]):
    m = len(network.owner)
    vectors = np.eye(m + rank + len(scales) - 1, m) * rng.uniform(1, 2, m)
    return topocli.Scheme(vectors, vectors, network.owner, np.arange(m))
"""


def sweep(*flags, code=0, **keys):
    return topocli("run", write_config(**{"q": 1} | keys), *flags, code=code)


def variants(**keys):
    tasks = load_plan(Path(write_config(q=1, trials=1, **keys))).tasks()
    return [(task.key.algorithm, task.method) for task in tasks]


def test_an_algorithm_is_multiplied_only_by_the_settings_that_it_uses():
    keys = {"tolerance": "[1e-2, 1e-4]", "options": "{rtr: {max_iterations: '1:2'}}"}
    shown = sweep("--dry-run", algorithm="[rtr, rcg, exact]", **keys).stdout
    assert "tolerance of rcg: 0.01, 0.0001\n" in shown
    assert "max_iterations of rtr: 1, 2\n" in shown
    sweep(algorithm="[rtr, rcg, exact]", **keys)
    rows = arrays()
    assert Counter(rows["algorithm"].tolist()) == {"rtr": 8, "rcg": 4, "exact": 2}
    assert np.isnan(rows["tolerance"]).tolist() == (rows["algorithm"] == "exact").tolist()
    assert set(rows["max_iterations"][rows["algorithm"] == "rcg"]) == {2000}
    assert "accept" not in rows
    results = load_results(RESULT)
    assert results.setting_names == ["tolerance", "max_iterations"]
    assert results["options.max_iterations"] is results["max_iterations"]
    assert len(picked(results, {"Options.Max-Iterations": 2, "tolerance": "1e-4"})) == 2 + 2


def test_each_variant_gives_the_rows_that_it_would_give_alone_and_can_be_replayed():
    grid = {"K": 6, "p": 0.4, "q": 1, "trials": 2, "algorithm": "rcg"}
    tests = ["residual", "verified"]
    swept = run(grid, "swept.npz", accept=tests, options={"rcg": {"max_iterations": [3, 300]}})
    assert swept["success"].tolist() == [False, True] * 4
    for accept, iterations in ((tests[0], 3), (tests[1], 300)):
        alone = run(grid, accept=accept, options={"rcg": {"max_iterations": iterations}})
        part = picked(swept, {"accept": accept, "max_iterations": iterations})
        for column in ("rank", "residual", "iterations", "verified"):
            assert part[column].tolist() == alone[column].tolist()
    for row in range(len(swept)):
        stored = stored_run(Path("swept.npz"), row)
        solution = ask(stored.question, stored.network, stored.request)
        assert solution.effort.residual == swept["residual"][row]


def test_a_setting_that_differs_between_entries_is_a_column_but_still_makes_rows_stale():
    def entries(accept):
        return [
            "rcg",
            {"name": "other", "use": "rcg", "accept": accept},
            {"use": "varpro", "accept": "verified"},
        ]

    grid = {"K": [3, 4], "p": 0.4, "q": 1, "trials": 1}
    results = run(grid, "two.npz", algorithm=entries("verified"), jobs=1)
    pairs = set(zip(results["algorithm"], results["accept"], strict=True))
    assert pairs == {("rcg", "residual"), ("other", "verified"), ("varpro", "")}
    topocli("plot", "two.npz", "--format", "csv")
    assert Path("two.csv").read_text().split()[0].split(",")[1::3] == ["rcg", "other", "varpro"]
    with pytest.raises(ValueError, match="other rows have accept verified, but it is now residual"):
        run(grid, "two.npz", algorithm=entries("residual"), jobs=1)


def test_the_later_of_an_entrys_settings_wins():
    methods = variants(
        tolerance=0.1,
        options="{rtr: {max_iterations: [50, 500], starts: 2}, sound: {gradient_tolerance: 3}}",
        algorithm="[rtr, {name: Sound, use: RTR, accept: verified, tolerance: 0.01,"
        " options: {starts: 4, gradient_tolerance: 5}}]",
    )
    assert [(name, m.tolerance, m.accept, *m.options.values()) for name, m in methods] == [
        ("rtr", 0.1, "residual", 50, 1e-6, 2),
        ("rtr", 0.1, "residual", 500, 1e-6, 2),
        ("Sound", 0.01, "verified", 50, 3, 4),
        ("Sound", 0.01, "verified", 500, 3, 4),
    ]
    plan = load_plan(Path("sweep.yaml"), [("options.sound.starts=3", "")])
    assert [each.method.options["starts"] for each in plan.variants] == [2, 3]
    for name, accept in (("rtr", "residual"), ("sound", "verified")):
        (chosen,) = load_plan(Path("sweep.yaml"), [(f"algorithm={name}", "")]).variants
        assert chosen.method.accept == accept


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("{max_iterations: [1, 2]}", "put it under an algorithm"),
        ("{suond: {starts: 2}}", "did you mean sound"),
        ("{rtr: {tolerance: 0.1}}", "is no option; set it in the config itself"),
    ],
)
@pytest.mark.parametrize("flags", [[], ["--set", "algorithm=rtr"]])
def test_options_that_would_reach_nothing_are_refused(options, words, flags):
    message = sweep(*flags, algorithm="{name: sound, use: rtr}", options=options, code=2).stderr
    assert words in message
    assert "sweep.yaml:7:" in message


def test_a_list_extends_a_file_and_another_single_value_is_stale():
    both = "[rcg, exact]"
    sweep(algorithm=both)
    message = sweep(algorithm=both, tolerance=0.01, code=2).stderr
    assert "2 stored rcg rows have tolerance 0.001" in message
    assert "write [0.001, 0.01]" in message
    assert "2 runs computed, 4 reused" in sweep(algorithm=both, tolerance="[0.01, 1e-3]").stdout
    assert "0 runs computed, 2 reused" in sweep(algorithm="rcg", tolerance=0.01).stdout
    keys = {"algorithm": both, "tolerance": "[1e-3, 0.01]", "accept": "[residual, verified]"}
    keys["options"] = "{exact: {check: [yes, no]}}"
    assert "12 runs: 6 stored, 6 left" in sweep("--dry-run", **keys).stdout
    assert "6 runs computed, 6 reused" in sweep(**keys).stdout
    sweep("--out", "straight", **keys)
    assert same_rows(RESULT, "straight/sweep.npz")
    assert set(arrays()["check"]) == {"true", "false", ""}


def test_force_drops_a_stale_entry_with_the_column_that_only_it_swept():
    sweep(algorithm="[rcg, exact]", options="{rcg: {starts: [1, 2]}}")
    done = sweep("--force", algorithm="[rcg, exact]", options="{rcg: {max_iterations: 7}}")
    assert "2 runs computed, 2 reused" in done.stdout
    assert "starts" not in arrays()


def test_a_label_is_no_setting_but_the_algorithm_behind_a_name_is():
    sweep(algorithm="{name: a, use: rcg}")
    assert "0 runs computed" in sweep(algorithm="{name: a, use: rcg, label: $x$}").stdout
    (entry,) = load_results(RESULT).entries.values()
    assert (entry.use, entry.label, entry.is_labelled, entry.iterative) == (
        "rcg",
        "$x$",
        True,
        True,
    )
    changed = "{name: a, use: rtr, options: {max_iterations: 2000}}"
    assert "use rcg, but it is now rtr" in sweep(algorithm=changed, code=2).stderr


def test_own_options_sweep_if_they_are_scalars_and_avoid_the_names_of_columns():
    Path("mine.py").write_text(TURNS)
    options = "{turns: {rank: '0:1', mode: ['1:2', '07'], scales: [1, 1]}}"
    done = sweep(algorithm="[mine.py:turns, exact]", options=options, trials=1)
    assert "runs the Python file mine.py" in done.stderr
    rows = arrays()
    own = rows["algorithm"] == "turns"
    assert rows["mode"][own].tolist() == ["07", "07", "1:2", "1:2"]
    assert (rows["rank"][own] == 6 + rows["options.rank"][own]).all()
    assert "scales" not in rows

    row = int(np.flatnonzero(own)[1])
    Path("mine.py").write_text(f"{TURNS}\nopen('was run', 'w')")
    assert "--algorithm mine.py:turns" in topocli("solve", RESULT, "--row", row, code=2).stderr
    topocli("report", RESULT)
    assert not Path("was run").exists()
    again = topocli("solve", RESULT, "--row", row, "--algorithm", "mine.py:turns", "--json")
    assert json.loads(again.stdout)["rank"] == 7
    assert "turns rows have revision" in topocli("run", "sweep.yaml", code=2).stderr


def test_a_column_of_numbers_becomes_text_when_it_must():
    Path("mine.py").write_text(TURNS)
    sweep(algorithm="mine.py:turns", options="{turns: {mode: [1, 2]}}", trials=1)
    assert arrays()["mode"].tolist() == [1, 2]
    done = sweep(algorithm="mine.py:turns", options="{turns: {mode: [2, b]}}", trials=1)
    assert "1 runs computed, 1 reused" in done.stdout
    assert arrays()["mode"].tolist() == ["1", "2", "b"]


def test_failed_searches_are_stored_and_explained_with_exit_0():
    for _ in ("computed", "reused"):
        done = sweep(K=10, p=0.3, algorithm="[rtr, exact]", tolerance=1e-13)
        assert "2 of 2 runs of rtr failed" in done.stderr
        assert "gradient_tolerance" in done.stderr
    assert arrays()["success"].tolist() == (arrays()["algorithm"] == "exact").tolist()
    assert sweep(K=10, p=0.3, algorithm="exact").stderr == ""


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{use: rcg, name: RTR}", "two entries with the name RTR"),
        ("{use: rtr, tolerance: 0.1}", "two entries with the name rtr"),
        ("{use: rcg, name: exact}", "the built-in name exact for rcg"),
        ("{name: a}", "algorithm.use is missing"),
        ("{use: rcg, lable: a}", "did you mean label"),
        ("{use: rcg, options: {max_iteration: 3}}", "did you mean max_iterations"),
        ("{use: rcg, options: {starts: [1, 0]}}", "options.starts must be a whole number"),
        ("{use: rcg, options: {starts: []}}", "empty list"),
        ("{use: rcg, options: {starts: '1:1e9'}}", "max_config_values"),
        ("{use: rcg, accept: [residual, verify]}", "did you mean verified"),
        ("{use: exact, tolerance: 0.1}", "has no meaning for exact"),
        ("mine:warm", "FILE.py:FUNCTION"),
        ("none.py:warm", "none.py"),
        ("mine.py:turn", "did you mean turns"),
        ("{use: 'mine.py:turns', options: {mode: [a, '']}}", "empty value"),
    ],
)
def test_a_bad_entry_is_refused_with_its_line(entry, words):
    Path("mine.py").write_text(TURNS)
    message = sweep(algorithm=f"\n  - rtr\n  - {entry}", code=2).stderr
    assert words in message
    assert "sweep.yaml:6:" in message
    assert not RESULT.parent.exists()


def test_swept_options_count_towards_the_limit_on_runs():
    options = "{rtr: {starts: '1:200', max_iterations: '1:200'}}"
    assert "max_runs" in sweep(algorithm="rtr", options=options, trials=200, code=2).stderr


def test_figures_are_kept_and_make_no_row_stale():
    sweep(K="[4, 5]")
    figure = "[{name: a, x: k, y: Seconds, only: {K: 4}, labels: {exact: Best}, size: 3x2}]"
    assert "0 runs computed" in sweep(K="[4, 5]", figures=figure).stdout
    (kept,) = load_results(RESULT).figures
    assert (kept.y, kept.labels, kept.size) == ("seconds", {"exact": "Best"}, (3, 2))
    assert "no run has K = 4" in sweep("--set", "K=5", K="[4, 5]", figures=figure).stderr
    sweep()
    assert load_results(RESULT).figures == []


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ("{x: K}", "name is missing"),
        ("{name: A}", "A is taken"),
        ("{name: ../b}", "plain file name"),
        ("{name: b, y: sum_rate}", "figures.y cannot be 'sum_rate'"),
        ("{name: b, x: tolerance}", "figures.x cannot be 'tolerance'"),
        ("{name: b, curves: start}", "choose from network, K, p, q, d_k, algorithm, starts"),
        ("{name: b, only: {starts: 3}}", "no run has starts = 3; choose from 1, 2"),
        ("{name: b, versus: rcg}", "choose from rtr"),
        ("{name: b, labels: {rcg: Ours}}", "figures.labels cannot be 'rcg'"),
        ("{name: b, captoin: no}", "did you mean caption"),
    ],
)
def test_a_bad_figure_is_refused_with_its_line(figure, words):
    figures = f"\n  - {{name: a, x: options.starts}}\n  - {figure}"
    done = sweep(algorithm="rtr", figures=figures, options="{rtr: {starts: [1, 2]}}", code=2)
    assert words in done.stderr
    assert "sweep.yaml:9:" in done.stderr
