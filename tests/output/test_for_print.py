"""A study with ties, swept settings and little room still gives figures and tables fit to print."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from commands import topocli
from made_up import RESULT, figures, legend, made_up
from matplotlib.figure import Figure

from topocli.output.tables.intervals import MEAN, RECIPROCAL_OF_MEAN

ENTRIES = (
    "[rcg, varpro, exact, {name: mine, use: rcg, label: Mine, options: {starts: [1, 2]}},"
    " {name: other, use: rcg}]"
)
STUDY = {"q": [0, 0.5, 1], "algorithm": ENTRIES}


def looks(**view):
    (figure,) = figures(**view)
    keys = figure.legends[0].legend_handles
    return {
        key.get_label(): (key.get_color(), key.get_marker(), key._unscaled_dash_pattern)
        for key in keys
    }


@pytest.mark.parametrize("average", [MEAN, RECIPROCAL_OF_MEAN])
def test_a_tie_is_exactly_zero(average):
    sample = np.array([0.1, 0.2, 0.3, 0.7])
    assert average.difference(sample, sample[[2, 1, 0, 3]]).mean == 0
    assert average.difference(sample, sample * (1 + 1e-15)) == (0, 0, 0)
    assert average.difference(sample, sample * (1 + 1e-9)).mean != 0


def test_ties_have_a_sane_range_and_titles_name_the_rival():
    made_up(**STUDY)
    (figure,) = figures(versus="mine", labels={"starts": "$n$"})
    assert [axes.get_title() for axes in figure.axes] == ["$n$ of Mine = 1", "$n$ of Mine = 2"]
    assert figure.axes[0].get_ylim() == pytest.approx((-0.11, 0.11))
    (dots,) = figures(versus="rcg", x="network")
    assert dots.axes[0].get_xlim() == pytest.approx((-0.11, 0.11))


def test_an_entry_has_one_look_in_all_figures_of_its_file():
    made_up(**STUDY)
    usual = looks()
    for view in ({"versus": "rcg"}, {"y": "iterations"}, {"only": {"algorithm": "other"}}):
        assert looks(**view).items() < usual.items()
    assert looks(only={"starts": 2})["Mine"] == usual["Mine, starts = 2"]
    assert looks(x="starts", only={"q": 0})["other"] == usual["other"]


def test_curves_of_one_algorithm_differ_in_marker():
    made_up(K=[4, 5, 6], algorithm="[rcg, exact]")
    assert len({marker for _, marker, _ in looks(curves="q").values()}) == 4


def test_tied_curves_both_show_and_stay_in_their_places():
    def sizes(figure):
        (axes,) = figure.axes
        lines = [line for line in axes.lines if line.get_label() in legend(figure)]
        assert all(line.get_transform() is axes.transData for line in lines)
        return [line.get_markersize() for line in lines]

    made_up(algorithm="[rcg, rtr]")
    lower, upper = sizes(*figures())
    assert lower > 1.4 * upper
    made_up(
        lambda key: {"rank": 3 + (key.algorithm == "rcg" and key.q == 0)}, algorithm="[rcg, rtr]"
    )
    assert sizes(*figures()) == [upper, upper]


def test_a_small_figure_gives_its_panel_half_of_the_height_and_the_label_fits():
    made_up(lambda key: {"success": key.trial > 0 or key.algorithm != "mine"}, **STUDY)
    (figure,) = figures(versus="rcg", y="iterations", size="3.5x2.5")
    (axes,) = figure.axes
    assert axes.get_position().height > 0.5
    assert axes.yaxis.label.get_window_extent().height <= axes.bbox.height
    assert axes.get_ylabel().startswith("Iterations over all ranks tried")
    assert "Rejected ranks count too" in figure.get_supxlabel().replace("\n", " ")


def test_traces_state_their_rank_and_their_bands_have_no_outline(caplog):
    def values(key):
        cost = [9, 1 + key.trial]
        return {"trace_cost": cost, "trace_leakage": cost, "trace_seconds": [0, 1]}

    made_up(values, experiment="convergence", rank=3, q=0, algorithm="rtr")
    (figure,) = figures(y="cost", x="iterations")
    assert figure.axes[0].get_title().endswith("rank = 3")
    assert [list(band.get_linewidth()) for band in figure.axes[0].collections] == [[0]]
    figure.savefig("traces.eps")
    assert "transparency" not in caplog.text
    (figure,) = figures(y="seconds")
    assert figure.axes[0].get_xlabel() == "Seconds per run"
    assert "rank = 3" in figure.get_supxlabel()


def test_a_curve_keeps_its_name_for_a_label_whatever_is_filtered_out():
    made_up(K=[4, 5], **STUDY)
    labels = {"mine_starts=1": "Old", "mine_starts=2": "Proposed"}
    assert {"Old", "Proposed"} < set(legend(*figures(labels=labels)))
    assert "Proposed" in legend(*figures(labels=labels, only={"starts": 2}))
    axes = Figure().subplots()
    figures(ax=axes, labels={"mine_K=4_starts=2": "Small"}, only={"K": 4, "starts": 2})
    assert "Small" in [line.get_label() for line in axes.lines]
    for name in ("mine_starts=3", "mine_q=0", "exact_starts=1"):
        said = topocli("plot", RESULT, "--label", f"{name}=x", code=2).stderr
        assert "nothing in this figure is called" in said


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_tables_fit_a_column_and_hold_every_number_of_the_csv():
    def values(key):
        return {"rank": 3 + key.trial * len(key.algorithm) % 4, "iterations": 7000 + key.trial}

    made_up(values, K=[4, 5], **STUDY | {"q": "0:0.2:1"})
    views = [[], ["--versus", "mine"], ["--x", "K"], ["--y", "iterations", "--versus", "rcg"]]
    text = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}"
    for number, flags in enumerate(views):
        topocli("plot", RESULT, *flags, "--name", f"t{number}", "--format", "csv,tex")
        text += rf"\sbox0{{\input{{results/t{number}}}\unskip}}\typeout{{WIDTH \the\wd0}}"
    Path("paper.tex").write_text(text + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    log = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout
    widths = [float(width) for width in re.findall(r"WIDTH ([\d.]+)pt", log)]
    assert len(widths) == len(views)
    assert max(widths) <= 229.5

    numbers = np.loadtxt("results/t0.csv", delimiter=",", skiprows=1)[:, 1:]
    printed = re.findall(r"\$(\d\.\d{3})\$", Path("results/t0.tex").read_text())
    assert sorted(printed) == sorted(f"{number:.3f}" for number in numbers.flat)
