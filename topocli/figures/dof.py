"""DoF against whatever was swept: Figs. 6 and 7(a), and any other grid."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from topocli.figures import style
from topocli.figures.grouping import grouped, pages
from topocli.report.summary import Summary, describe, varying
from topocli.sweep.config import TOPOLOGY_KEYS

_AXIS_LABELS = {
    "K": "Users $K$",
    "p": "Link probability $p$",
    "q": "Cooperation level $q$",
    "d_k": "Streams per user $d_k$",
    "radius": "Link radius",
    "neighbours": "Neighbours heard",
}
_DOF = "DoF per user"
_PANELS_PER_PAGE = 12
_MOST_OVERLAID = 4  # curves that differ only in their dashes
_SHADING: dict[str, Any] = {"fc": "0.94", "ec": "0.72", "hatch": "////", "lw": 0.5, "zorder": 0.4}


def dof_figures(summaries: list[Summary]) -> Iterator[tuple[str, Figure]]:
    families = grouped(summaries, _family)
    for family, members in families.items():
        prefix = f"_{family}" if len(families) > 1 else ""
        swept = varying(s.key for s in members)
        if family == "networks" or not swept:
            points = list(grouped(members, lambda s: s.point).values())
            yield from (
                (prefix + ending, _dots(page)) for ending, page in pages(points, 30).items()
            )
        else:
            yield from ((prefix + ending, figure) for ending, figure in _curves(members, swept))


def _family(summary: Summary) -> str:
    """The topology, told by its parameter, so that no text from a file reaches a file name."""
    names = (name for name, key in TOPOLOGY_KEYS.items() if getattr(summary.key, key) is not None)
    return next(names, "networks")


def _curves(summaries: list[Summary], swept: list[str]) -> Iterator[tuple[str, Figure]]:
    """The key with the most values goes across; the others make panels, or curves if few."""
    key = max(swept, key=lambda name: len({getattr(s.key, name) for s in summaries}))
    across = _Across(key, list(dict.fromkeys(getattr(s.key, key) for s in summaries)))
    panels = grouped(summaries, lambda s: describe(s.key, (n for n in swept if n != key)))
    if len({s.key.algorithm for s in summaries}) == 1 and 1 < len(panels) <= _MOST_OVERLAID:
        yield "", _overlaid(panels, across)
    else:
        for ending, titles in pages(list(panels), _PANELS_PER_PAGE).items():
            yield ending, _side_by_side({title: panels[title] for title in titles}, across)


class _Across(NamedTuple):
    """The horizontal axis. Lists of stream counts are no numbers, so they stand evenly spaced."""

    key: str
    values: list[Any]

    @property
    def numeric(self) -> bool:
        return not any("," in str(value) for value in self.values)

    def place(self, summary: Summary) -> float:
        value = getattr(summary.key, self.key)
        return float(value) if self.numeric else self.values.index(value)

    def draw(self, axes: Axes, series: list[Summary], look: style.Look) -> Any:
        axes.set_xlabel(_AXIS_LABELS[self.key])
        if not self.numeric:
            axes.set_xticks(range(len(self.values)), self.values)
        elif self.key in ("K", "d_k", "neighbours"):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        series = sorted(series, key=self.place)
        return style.curve(axes, list(map(self.place, series)), [s.dof for s in series], look)


def _overlaid(curves: dict[str, list[Summary]], across: _Across) -> Figure:
    figure, entries = Figure((style.COLUMN, 2.9)), dict[str, Any]()
    axes = figure.add_subplot(ylabel=_DOF)
    for dashes, (title, series) in zip(style.DASHES, curves.items(), strict=False):
        look = style.look(series[0].key.algorithm)._replace(linestyle=dashes)
        entries[f"{style.label(series)}, {style.typeset(title)}"] = across.draw(axes, series, look)
    _mark_published(chain(*curves.values()), entries)
    style.legend(figure, entries)
    return figure


def _side_by_side(panels: dict[str, list[Summary]], across: _Across) -> Figure:
    columns = 1 if len(panels) == 1 else 2 if len(panels) in (2, 4) else 3
    rows = math.ceil(len(panels) / columns)
    figure, entries = Figure((style.COLUMN * min(columns, 2), 0.7 + 2.2 * rows)), dict[str, Any]()
    grid = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
    for axes, (title, panel) in zip(grid, panels.items(), strict=False):
        axes.set_title(style.typeset(title))
        for name, series in grouped(panel, lambda s: s.key.algorithm).items():
            entries[style.label(series)] = across.draw(axes, series, style.look(name))
    _mark_published(chain(*panels.values()), entries)
    for axes, panel in zip(grid, panels.values(), strict=False):  # last: it fixes the shared range
        if ceiling := sorted((across.place(s), s.ceiling) for s in panel if s.ceiling):
            entries["Proved impossible"] = _shade_above(axes, ceiling)
    for axes in grid[::columns]:
        axes.set_ylabel(_DOF)
    for axes in grid[len(panels) :]:
        axes.remove()
    style.legend(figure, entries)
    return figure


def _shade_above(axes: Axes, ceiling: list[tuple[float, float]]) -> Any:
    x, y = zip(*ceiling, strict=True)
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, max(top, max(y) + 0.12 * (max(y) - bottom)))
    return axes.fill_between(x, y, 2, **_SHADING)  # no DoF is above 1


def _dots(points: Sequence[list[Summary]]) -> Figure:
    """Given networks, or a single point: one line each, with a dot for each algorithm."""
    summaries = [s for point in points for s in point]
    line = {point[0].point: i for i, point in enumerate(points)}
    figure = Figure((style.COLUMN, 1.2 + 0.28 * len(points)))
    axes, entries = figure.subplots(), dict[str, Any]()
    algorithms = grouped(summaries, lambda s: s.key.algorithm)
    for i, (name, series) in enumerate(algorithms.items()):
        look = style.look(name)._replace(linestyle="none")
        y = [line[s.point] + 0.6 * ((i + 0.5) / len(algorithms) - 0.5) for s in series]
        entries[style.label(series)] = style.curve(
            axes, y, [s.dof for s in series], look, sideways=True
        )
    _mark_published(summaries, entries)
    right = 1.15 * max(max(s.dof.mean, s.ceiling or 0) for s in summaries)
    for s in summaries:
        if s.ceiling:
            span = line[s.point] - 0.45, line[s.point] + 0.45
            entries["Proved impossible"] = axes.fill_betweenx(span, s.ceiling, 2, **_SHADING)
    names = (
        ("network", "d_k")
        if summaries[0].key.q is None
        else ("K", "p", "radius", "neighbours", "q")
    )
    labels = (describe(point, names) for point in line)
    axes.set_yticks(
        list(line.values()),
        [style.typeset(text if len(text) < 44 else f"{text[:24]}…{text[-16:]}") for text in labels],
        fontsize=7.5,
    )
    axes.set(xlabel=_DOF, xlim=(0, right), ylim=(len(line) - 0.5, -0.5))
    style.legend(figure, entries)
    return figure


def _mark_published(summaries: Iterable[Summary], entries: dict[str, Any]) -> None:
    if any(s.dof.published for s in summaries):
        entries["Published"] = style.published_key()
