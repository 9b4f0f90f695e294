"""`plot` and `report`, on rows made up here so that every number is known."""

import csv
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from commands import FIXTURES, arrays, topocli
from made_up import PAPER, RESULT, figures, legend, made_up


def records():
    topocli("report", RESULT, "--csv", "out.csv")
    return list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))


def test_the_dof_is_one_over_the_mean_rank_with_a_student_interval():
    made_up(**PAPER | {"trials": 4})
    (record,) = records()
    half = 3.1824 * np.std([3, 4, 3, 4], ddof=1) / 2
    found = [float(record[name]) for name in ("dof", "dof_low", "dof_high", "published")]
    assert found == pytest.approx([1 / 3.5, 1 / (3.5 + half), 1 / (3.5 - half), 0.2725], rel=1e-4)


@pytest.mark.parametrize(("fours", "code"), [(45, 1), (46, 0), (88, 0), (89, 1)])
def test_the_rule_for_ranks_at_its_edges(fours, code):
    """1 / 0.2725 = 3.670, and 0.05 + 3 · 0.5 · √(1/100 + 1/500) = 0.214."""
    made_up(lambda key: {"rank": 3 + (key.trial < fours)}, **PAPER)
    assert f"{1 - code} of 1 published" in topocli("report", RESULT, "--check", code=code).stdout


@pytest.mark.parametrize(("rate", "code"), [(14.7 * 1.049, 0), (14.7 * 1.051, 1)])
def test_the_rule_for_rates_at_its_edge(rate, code):
    made_up(lambda key: {"sum_rate": [rate]}, **PAPER, experiment="sum_rate", power_db=0)
    assert "14.7" in topocli("report", RESULT, "--check", code=code).stdout


@pytest.mark.parametrize(
    "other", [{"K": 19}, {"d_k": 2}, {"tolerance": 0.01}, {"options": "{rtr: {starts: 2}}"}]
)
def test_another_setting_is_not_compared_and_fails_the_check(other):
    made_up(**PAPER | other)
    assert "nothing could be compared" in topocli("report", RESULT, "--check", code=1).stderr


def test_a_point_in_two_figures_takes_the_one_that_is_swept():
    assert made_up(**PAPER | {"q": 1, "p": "[0.2, 0.3]"})["published"][0] == 0.3472
    assert made_up(**PAPER | {"q": "[1, 0]"})["published"][1] == 0.3484


def beside_exact(key):
    exact = {"rank": 4, "lower_bound": [4, 4, 4, 2][key.trial], "certified": True}
    return exact if key.algorithm == "exact" else {"rank": [3, 4, 6, 3][key.trial]}


def test_the_truth_beside_the_paper_on_the_same_networks():
    made_up(beside_exact, q=0, algorithm="[rtr, exact]", trials=4)
    rtr, exact = records()
    assert (float(exact["share_optimal"]), float(exact["dof_ceiling"])) == (0.75, 1 / 3.5)
    assert (float(rtr["share_below_bound"]), float(rtr["distance_from_optimum"])) == (0.25, 1 / 3)


def test_the_dof_figure_shows_curves_published_points_and_the_impossible():
    made_up(beside_exact, **PAPER | {"q": "[0, 1]", "algorithm": "[rtr, exact]", "trials": 4})
    (figure,) = figures()
    (axes,) = figure.axes
    hollow = [line.get_ydata()[0] for line in axes.lines if line.get_markerfacecolor() == "none"]
    assert hollow == [0.2725, 0.3484]
    assert axes.lines[-1].get_xydata().tolist() == [[0, 0.25], [1, 0.25]]
    assert axes.collections[-1].get_paths()[0].vertices[:, 1].min() == 1 / 3.5
    marks = ["Published", "Half filled: not always proved", "Proved impossible at this $d_k$"]
    assert legend(figure) == ["RTR", "Exact", *marks]


@pytest.mark.parametrize(
    ("keys", "across", "panels"),
    [
        ({"K": "4:7", "algorithm": "[rtr, rcg]"}, "Users", 2),
        ({"K": "4:7"}, "Users", 1),
        ({"d_k": "[1, 2, [1, 2, 1, 1, 1]]", "q": 0}, "Streams", 1),
        ({"topology": "ring", "p": None, "neighbours": "1:3"}, "Neighbours", 1),
        ({"q": 0, "trials": 1}, "DoF", 1),
    ],
)
def test_any_other_sweep_gets_a_figure(keys, across, panels):
    made_up(**keys)
    (figure,) = figures()
    assert figure.axes[0].get_xlabel().startswith(across)
    assert len(figure.axes) == panels
    assert topocli("plot", RESULT, "--format", "csv").stdout == "results/sweep.csv\n"


def test_figures_mirror_folders_repeat_exactly_and_have_no_type_3_font(monkeypatch):
    Path("results/deep").mkdir(parents=True)
    shutil.copy(FIXTURES / "result_v1_sum_rate.npz", "results/deep/a.b.npz")
    topocli("plot", "results", "--format", "pdf,png,svg,eps")
    monkeypatch.setitem(matplotlib.rcParams, "lines.linewidth", 9)
    topocli("plot", "results", "--out", "again", "--format", "SVG, png, pdf, eps")
    for kind in ("pdf", "png", "svg", "eps"):
        assert (
            Path(f"results/deep/a.b.{kind}").read_bytes()
            == Path(f"again/deep/a.b.{kind}").read_bytes()
        )
    assert b"Date" not in Path("again/deep/a.b.eps").read_bytes()[:1000]
    pdf = Path("again/deep/a.b.pdf").read_bytes()
    assert (b"/Type3" in pdf, b"/FontFile2" in pdf, b"Date" in pdf) == (False, True, False)


def test_a_convergence_result_gives_four_panels():
    output = topocli(
        "plot", FIXTURES / "result_v1_convergence.npz", "--out", ".", "--format", "svg"
    )
    endings = [name.removeprefix("result_v1_convergence_") for name in output.stdout.split()]
    assert endings == [
        f"{y}_{x}.svg" for y in ("cost", "leakage") for x in ("iterations", "seconds")
    ]
    assert len({path.read_bytes() for path in Path().glob("*.svg")}) == 4


@pytest.mark.parametrize("command", [["plot", "--format", "svg"], ["report"]])
def test_bad_files_are_named_and_skipped(command):
    made_up()
    Path("results/cut.npz").write_bytes(RESULT.read_bytes()[:500])
    np.savez("results/foreign.npz", x=1)
    np.savez("results/newer.npz", **arrays() | {"format_version": 99})
    np.savez("results/uneven.npz", **arrays() | {"rank": [3]})
    result = topocli(*command, "results", code=2)
    assert [line.split()[1] for line in result.stderr.splitlines()] == [
        f"results/{name}.npz:" for name in ("cut", "foreign", "newer", "uneven")
    ]
    assert "upgrade topocli" in result.stderr
    assert "results/sweep." in result.stdout


def test_odd_names_stay_text_and_inside_the_folder():
    names = ["$\\bad{$", "_a_b", "=1+1", "../../x/y"]
    entries = ", ".join(f"{{name: '{name}', links: [1]}}" for name in names)
    made_up(K=None, p=None, q=None, networks=f"[{entries}]")
    assert {record["network"] for record in records()} == {*names, "'=1+1"} - {"=1+1"}
    topocli("plot", "results", "--format", "svg")
    assert {path.name for path in Path("results").iterdir()} == {"sweep.npz", "sweep.svg"}
    assert "../../x/y" in Path("results/sweep.svg").read_text()


def test_bad_arguments():
    Path("empty").mkdir()
    assert "no .npz" in topocli("plot", "empty", code=2).stderr
    assert "*.npz does not exist" in topocli("report", "*.npz", code=2).stderr
    made_up()
    assert "results/sweep.npz: dof" in topocli("report", "*/*.npz").stdout
    assert "did you mean png" in topocli("plot", "empty", "--format", "pngg", code=2).stderr


def test_any_streams_are_averaged_per_stream_and_proved_only_at_the_ceiling():
    def values(key):
        dof, rank = [(2 / 5, 5), (1 / 3, 3)][key.trial]
        return {
            "dof": dof,
            "rank": rank,
            "lower_bound": rank,
            "dof_ceiling": 2 / 5,
            "certified": True,
        }

    made_up(values, **PAPER | {"algorithm": "exact", "d_k": "any", "trials": 2})
    (record,) = records()
    names = ("mean_rank", "dof", "dof_ceiling", "share_optimal", "published_rtr")
    assert [float(record[n]) for n in names] == pytest.approx([2.75, 1 / 2.75, 0.4, 0.5, 0.2725])
    assert "nothing could be compared" in topocli("report", RESULT, "--check", code=1).stderr


def test_reports_and_figures_say_proved_only_of_checked_rows():
    def unchecked(key):
        return beside_exact(key) | {"proof_checked": False}

    made_up(unchecked, **PAPER | {"q": "[0, 1]", "algorithm": "exact", "trials": 4})
    report = topocli("report", RESULT).stdout
    assert "The proofs of 8 runs were NOT checked" in report
    assert "proved optimal" not in report
    assert not [entry for entry in legend(*figures()) if "Proved" in entry]


def test_the_rows_worth_a_look():
    def values(key):
        usual = {"rank": 4, "status": "converged", "certified": True, "verified": True}
        odd = {
            ("1", "rtr", 0): {"rank": 3},
            ("1", "rtr", 1): {"status": "stalled", "success": False},
            ("1", "nuclear", 1): {"verified": False, "success": False},
            ("1", "exact", 2): {"lower_bound": 3},
        }
        bound = {"lower_bound": 4 * (key.algorithm == "exact")}
        return usual | bound | odd.get((key.d_k, key.algorithm, key.trial), {})

    made_up(values, q=0, algorithm="[rtr, nuclear, exact]", trials=4)
    output = topocli("report", RESULT, "--rows").stdout
    assert [" ".join(line.split()) for line in output.split("why\n")[1].splitlines()] == [
        "0 rtr 0 below the bound: rank 3, bound 4",
        "3 rtr 1 failed: stalled at residual 0.0e+00",
        "4 nuclear 1 failed: its scheme is not verified",
        "8 exact 2 unproved: rank 4, bound 3",
        "To solve one again: topocli solve results/sweep.npz --row 0",
    ]
    assert "why" not in topocli("report", RESULT).stdout


@pytest.mark.parametrize(("name", "marked"), [("Lodz", False), ("Łódź 北京", True)])
def test_only_a_csv_that_is_not_ascii_has_a_byte_order_mark(name, marked):
    made_up(K=None, p=None, q=None, networks=f"[{{name: {name}, links: [1]}}]")
    assert records()[0]["network"] == name
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbffile,") == marked
