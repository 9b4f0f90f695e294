"""What `plot` puts across, which runs it keeps, and what its marks and names show."""

import logging
import warnings
from pathlib import Path

import pytest
from commands import FIXTURES, topocli
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from made_up import PAPER, RESULT, figures, legend, made_up
from matplotlib import font_manager

from topocli.output.figures import fonts

GRID = {"K": [4, 6], "q": [0, 0.5, 1], "algorithm": "[rtr, rcg]"}
RATES = {"experiment": "sum_rate", "power_db": [0, 10]}


def by_size(key):
    return {"rank": key.K - int(2 * key.q)}


def rates(key):
    return {"sum_rate": [8, 9], "sum_rate_equal_power": [4, 5], "radiated_power": 6}


def test_x_and_only_choose_the_axis_and_the_runs():
    made_up(by_size, **GRID)
    (figure,) = figures(x="k")
    assert [axes.get_title() for axes in figure.axes] == ["$q$ = 0", "$q$ = 0.5", "$q$ = 1"]
    (figure,) = figures(x="K", only={"q": 1, "algorithm": ["RCG"]})
    assert [line.get_xydata().tolist() for line in figure.axes[0].lines] == [[[4, 0.5], [6, 0.25]]]
    assert "$q$ = 1" in figure.get_supxlabel()
    assert "<img" in figure._repr_html_()
    assert sorted(path.name for path in Path().rglob("*.*")) == ["sweep.npz", "sweep.yaml"]

    topocli("plot", RESULT, "--x", "K", "--only", "q=0,.5", "--only", "q=0", "--format", "svg")
    svg = Path("results/sweep_x-K_only-q-0+.5+0.svg").read_text()
    assert [f"<!-- $q$ = {q} -->" in svg for q in (0, 0.5, 1)] == [True, True, False]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--x", "radius"], "x cannot be radius"),
        (["--only", "q=0.7"], "choose from 0, 0.5, 1"),
        (["--only", "algorithms=rtr"], "choose from network, K, p, q, d_k, algorithm"),
        (["--only", "K=many"], "K: must be a finite number"),
        (["--only", "q"], "write KEY=VALUE"),
    ],
)
def test_a_view_that_the_runs_lack_is_refused(flags, words):
    made_up(**GRID)
    assert words in topocli("plot", RESULT, *flags, code=2).stderr
    assert list(RESULT.parent.iterdir()) == [RESULT]


def test_any_streams_share_a_panel_with_one_stream_the_paper_and_their_ceiling():
    def values(key):
        if key.d_k == "1":
            return {"rank": 4, "lower_bound": 4, "certified": True}
        ceiling = 0.5 if key.q else 0.4
        return {"dof": 0.4, "dof_ceiling": ceiling, "lower_bound": 1, "certified": True}

    made_up(values, **PAPER | {"q": [0, 1], "d_k": "[1, any]", "algorithm": "exact", "trials": 2})
    ((axes,),) = (figure.axes for figure in figures())
    drawn = [(line.get_fillstyle(), line.get_xydata().tolist()) for line in axes.lines]
    assert drawn == [
        ("full", [[0, 0.25], [1, 0.25]]),
        ("bottom", [[1, 0.4]]),
        ("full", [[0, 0.4], [1, 0.4]]),
        ("full", [[0, 0.2725], [1, 0.3484]]),
    ]
    assert {(0, 0.4), (1, 0.5)} < set(map(tuple, axes.collections[-1].get_paths()[0].vertices))


def test_a_sum_rate_figure_has_both_rules_and_one_key_for_each_colour_and_marker():
    made_up(rates, **PAPER | RATES | {"q": [0, 1], "trials": 2})
    (figure,) = figures()
    assert [list(axes.lines[-1].get_ydata()) for axes in figure.axes] == [[8, 9], [4, 5]]
    assert legend(figure) == ["RTR", "$q$ = 0", "$q$ = 1", "Published"]
    keys = [handle.get_marker() for handle in figure.legends[0].legend_handles[1:3]]
    assert [line.get_marker() for line in figure.axes[1].lines] == keys == ["o", "s"]
    assert "RTR 6.0$P$" in figure.get_supxlabel().replace("\n", " ")
    assert "random path loss" in figure.get_supxlabel()
    (figure,) = figures(x="q", only={"power_db": 10})
    assert [list(axes.lines[-1].get_ydata()) for axes in figure.axes] == [[9, 9], [5, 5]]


def test_rates_on_given_gains_say_so():
    topocli("plot", FIXTURES / "result_v2_sum_rate.npz", "--out", ".", "--format", "svg")
    assert "the given gains" in Path("result_v2_sum_rate.svg").read_text()


def font_with(characters):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "mark"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "mark"))
    builder.setupGlyf(dict.fromkeys([".notdef", "mark"], pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys([".notdef", "mark"], (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Sample", "styleName": "Regular", "psName": "Sample"})
    builder.setupOS2()
    builder.setupPost()
    builder.save("sample.ttf")
    return [str(Path("sample.ttf").resolve())]


@pytest.mark.parametrize("installed", [True, False])
def test_chinese_names_use_an_installed_font_or_say_once_that_there_is_none(
    installed, monkeypatch, caplog
):
    manager = font_manager.fontManager
    usual = [font for font in manager.ttflist if font.name in fonts.FAMILIES or "STIX" in font.name]
    monkeypatch.setattr(manager, "ttflist", usual)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: font_with("北京") * installed)
    monkeypatch.setattr(fonts, "_undrawable", set())
    fonts._covering.cache_clear()
    entries = "[{name: 北, links: [1]}, {name: 京, links: [1]}]"
    made_up(rates, K=None, p=None, q=None, networks=entries, **RATES)
    with warnings.catch_warnings(), caplog.at_level(logging.WARNING):
        warnings.filterwarnings("error", "Glyph .* missing")
        topocli("plot", RESULT, "--format", "pdf")
        made_up(K=None, p=None, q=None, networks=entries)
        figures(only={"network": "京"})
    fonts._covering.cache_clear()
    assert (b"+Sample" in Path("results/sweep.pdf").read_bytes()) == installed
    said = [text[:24] for _, _, text in caplog.record_tuples if "deprecated" not in text]
    assert said == ([] if installed else ["no installed font has 京北"])
