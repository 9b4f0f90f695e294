"""DoF against whatever was swept: Figs. 6 and 7(a), and any other grid."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from topocli.figures import style
from topocli.figures.grouping import grouped, pages
from topocli.report.summary import Summary, describe, varying

_AXIS_LABELS = {
    "K": "Users $K$",
    "p": "Link probability $p$",
    "q": "Cooperation level $q$",
    "d_k": "Streams per user $d_k$",
    "radius": "Link radius",
    "neighbours": "Neighbours heard",
}
_PANELS_PER_PAGE = 12
_SHADING: dict[str, Any] = {"fc": "0.94", "ec": "0.72", "hatch": "////", "lw": 0.5, "zorder": 0.4}


def dof_figures(summaries: list[Summary]) -> Iterator[tuple[str, Figure]]:
    families = grouped(summaries, lambda s: "networks" if s.key.q is None else s.key.network)
    for family, members in families.items():
        prefix = f"_{family}" if len(families) > 1 else ""
        swept = varying(s.key for s in members)
        if family == "networks" or not swept:
            points = list(grouped(members, lambda s: s.point).values())
            drawn = {ending: _dots(page) for ending, page in pages(points, 30).items()}
            yield from ((prefix + ending, figure) for ending, figure in drawn.items())
        else:
            yield from ((prefix + ending, figure) for ending, figure in _curves(members, swept))


def _curves(summaries: list[Summary], swept: list[str]) -> Iterator[tuple[str, Figure]]:
    """The key with the most values goes across; the others make panels, or curves if few."""
    across = max(swept, key=lambda name: len({getattr(s.key, name) for s in summaries}))
    panels = grouped(summaries, lambda s: describe(s.key, (n for n in swept if n != across)))
    overlaid = len({s.key.algorithm for s in summaries}) == 1 and 1 < len(panels) <= 6
    names = list(dict.fromkeys(str(getattr(s.key, across)) for s in summaries))
    numeric = not any("," in name for name in names)
    place = {name: float(name) if numeric else float(i) for i, name in enumerate(names)}

    for ending, titles in pages(list(panels), _PANELS_PER_PAGE).items():
        count = 1 if overlaid else len(titles)
        columns = 1 if count == 1 else 2 if count in (2, 4) else 3
        rows = math.ceil(count / columns)
        figure = Figure((style.COLUMN * min(columns, 2), 0.7 + 2.2 * rows))
        grid = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
        entries: dict[str, Any] = {}
        for i, title in enumerate(titles):
            axes = grid[0 if overlaid else i]
            for series in grouped(panels[title], lambda s: s.key.algorithm).values():
                series.sort(key=lambda s: place[str(getattr(s.key, across))])
                x = [place[str(getattr(s.key, across))] for s in series]
                look, name = style.look(series[0].key.algorithm), style.label(series)
                if overlaid:
                    look, name = (
                        look._replace(linestyle=style.DASHES[i]),
                        f"{name}, {style.typeset(title)}",
                    )
                entries[name] = style.curve(axes, x, [s.dof for s in series], look)
            axes.set_title("" if overlaid else style.typeset(title))
            axes.set_xlabel(_AXIS_LABELS[across])
            if not numeric:
                axes.set_xticks(list(place.values()), list(place))
            elif across in ("K", "d_k", "neighbours"):
                axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        _mark_published(summaries, entries)
        if not overlaid:
            for axes, title in zip(grid, titles, strict=False):
                bounded = sorted(
                    (place[str(getattr(s.key, across))], s.ceiling)
                    for s in panels[title]
                    if s.ceiling
                )
                if bounded:
                    entries["Proved impossible"] = _shade_above(axes, bounded)
        for axes in grid[::columns]:
            axes.set_ylabel("DoF per user")
        for axes in grid[count:]:
            axes.remove()
        style.legend(figure, entries)
        yield ending, figure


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
        list(line.values()), [style.typeset(text[-44:]) for text in labels], fontsize=7.5
    )
    axes.set(xlabel="DoF per user", xlim=(0, right), ylim=(len(line) - 0.5, -0.5))
    style.legend(figure, entries)
    return figure


def _mark_published(summaries: list[Summary], entries: dict[str, Any]) -> None:
    if any(s.dof.published for s in summaries):
        entries["Published"] = style.published_key()
