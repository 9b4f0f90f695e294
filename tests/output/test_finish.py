"""What the author decides: labels, size, names of files, own axes, and the figures of a config."""

from itertools import pairwise
from pathlib import Path

import matplotlib
import pytest
from commands import topocli
from made_up import RESULT, figures, legend, made_up
from matplotlib.figure import Figure

import topocli as package
from topocli.output.figures.curve_markers import looks_of
from topocli.output.tables.points import RunTable
from topocli.output.tables.rows_to_curves import tabulate
from topocli.sweep.figure_settings import figure_settings


def written(*flags, code=0):
    output = topocli("plot", "results", "--format", "csv", *flags, code=code).stdout
    return [Path(line).stem for line in output.splitlines()]


def test_labels_size_curves_and_no_caption():
    made_up(K=[4, 5, 6], algorithm="[rtr, {name: b, use: rcg, label: '$b_1$'}]")
    labels = {"rtr": "Ours", "rtr_q=1": "Shared, 5 $", "K": "Pairs"}
    (figure,) = figures(curves="q", labels=labels, size=(3, 2.5), caption=False)
    (axes,) = figure.axes
    assert legend(figure) == ["$b_1$, $q$ = 0", "$b_1$, $q$ = 1", "Ours, $q$ = 0", r"Shared, 5 \$"]
    assert [line.get_label() for line in axes.lines] == legend(figure)
    assert (axes.get_xlabel(), figure.get_supxlabel()) == ("Pairs", "")
    assert figure.get_size_inches().tolist() == [3, 2.5]


def test_a_label_on_the_command_line_may_have_equals_signs_and_be_for_one_file_only():
    made_up(K=[4, 5, 6], algorithm="rtr")
    made_up(path="results/other.npz")
    labels = ["--label", "rtr=RTR, a=b", "--label", "rtr_q=1=All, $q=1$"]
    output = topocli("plot", "results", "--format", "tex", *labels).stdout
    table = Path(output.splitlines()[1]).read_text()
    assert r"RTR, a=b, $q$ = 0 & All, $q=1$ \\" in table


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--size", "3.5"], "--size must be a width and a height"),
        (["--name", "../up"], "--name must be a plain file name"),
        (["--label", "rtr"], "write NAME=TEXT"),
        (["--label", "rt=x"], "choose from rtr"),
        (["--label", r"rtr=$\nonsense$"], "matplotlib cannot draw"),
        (["--curves", "q", "--x", "q"], "--curves cannot be q"),
        (["--versus", "rtr"], "needs another algorithm"),
    ],
)
def test_a_bad_choice_is_refused_and_nothing_is_written(flags, words):
    made_up(algorithm="rtr")
    assert words in topocli("plot", RESULT, *flags, code=2).stderr
    assert list(RESULT.parent.iterdir()) == [RESULT]


def test_each_choice_of_flags_has_files_of_its_own():
    made_up()
    choices = [
        [],
        ["--only", "q=1"],
        ["--only", "q=0"],
        ["--y", "rank"],
        ["--no-caption"],
        ["--size", "3x2"],
        ["--label", "exact=a"],
        ["--label", "exact=b"],
        ["--name", "mine"],
    ]
    stems = [stem for flags in choices for stem in written(*flags)]
    assert (stems[0], stems[1], stems[-1]) == ("sweep", "sweep_only-q-1", "mine")
    assert len(set(stems)) == len(choices)


def test_a_plain_plot_draws_the_figures_of_the_config():
    listed = "[{name: ranks, y: rank, only: {q: 1}}, {name: usual, size: 3x2, caption: no}]"
    made_up(figures=listed)
    assert written() == ["ranks", "usual"]
    assert "3.5" in Path("results/ranks.csv").read_text()
    assert written("--y", "rank") == ["sweep_y-rank"]
    assert figures()[1].get_size_inches().tolist() == [3, 2]
    made_up(figures=listed, path="results/twin.npz")
    assert written(code=2) == ["ranks", "usual"]


@pytest.mark.parametrize(
    "view", [{}, {"curves": "q"}, {"x": "network"}, {"y": "sum_rate", "curves": "q"}]
)
def test_no_two_curves_share_marker_and_dashes(view):
    def rates(key):
        return {"sum_rate": [1, 2], "sum_rate_equal_power": [1, 2], "radiated_power": 1}

    Path("mine.py").write_text("def own(network, rng): ...")
    uses = ["rtr", "mine.py:own"] * 7
    variants = ", ".join(f"{{name: v{n}, use: '{use}'}}" for n, use in enumerate(uses))
    keys = {"experiment": "sum_rate", "power_db": [0, 10], "trials": 1, "q": "0:0.125:1"}
    made_up(rates, **keys, algorithm=f"[rtr, varpro, exact, {variants}]")
    settings = figure_settings(**{"y": "dof"} | view)
    (table,) = tabulate([RunTable(package.load_results(RESULT))], settings)
    looks = looks_of(table).values()
    assert len({(look.marker, look.linestyle) for look in looks}) == len(looks) >= 17


def test_tick_labels_never_overlap():
    counts = [[1 + (n >> user & 1) for user in range(5)] for n in range(1, 25)]
    made_up(d_k=counts, q=0, trials=1)
    (figure,) = figures(size="2.5x2.5")
    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(boxes) > 5
    assert not any(left.overlaps(right) for left, right in pairwise(boxes))


def test_long_names_are_cut_and_fit_a_low_figure():
    entries = ", ".join(f"{{name: {'a long name ' * 9}{n}, links: [1]}}" for n in range(20))
    made_up(K=None, p=None, q=None, networks=f"[{entries}]", trials=1)
    (figure,) = figures(size=(3.5, 2))
    labels = figure.axes[0].get_yticklabels()
    assert labels[0].get_text() == "a long name a long name …me a long name 0, $d_k$ = 1"
    boxes = [label.get_window_extent() for label in labels]
    assert not any(upper.overlaps(lower) for upper, lower in pairwise(boxes))


def test_own_axes_get_every_curve_under_the_users_rcparams():
    made_up(K=[4, 5, 6], algorithm="[rtr, exact]")
    with matplotlib.rc_context({"lines.linewidth": 4, "font.size": 14}):
        figure = Figure((5, 4))
        axes = figure.subplots()
        assert figures(ax=axes) == [figure]
        figures(ax=axes, only={"q": 0, "algorithm": "rtr"}, labels={"rtr": "Again"})
    labels = ["RTR, $q$ = 0", "RTR, $q$ = 1", "Exact, $q$ = 0", "Exact, $q$ = 1", "Again"]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == labels
    assert {line.get_linewidth() for line in axes.lines} == {4}
    assert axes.xaxis.label.get_fontsize() == 14
    assert axes.lines[-1].get_marker() not in [line.get_marker() for line in axes.lines[:-1]]
    assert (figure.get_size_inches().tolist(), figure.legends, figure.texts) == ([5, 4], [], [])
    with pytest.raises(package.InputError, match="one matplotlib Axes"):
        figures(ax=[axes])
