"""DoF against whatever was swept: Figs. 6 and 7(a), and any other grid."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from topocli.output.figures import style
from topocli.output.figures.across import PANELS_PER_PAGE, Across, panel_grid, setting
from topocli.output.figures.grouping import by_other_keys, families, grouped, pages
from topocli.output.tables.summary import Summary, describe, varying
from topocli.sweep.config import ANY_STREAMS

_MOST_OVERLAID = 4  # curves that differ only in their dashes
_NETWORKS_PER_PAGE = 30
_SHADING: dict[str, Any] = {"fc": "0.94", "ec": "0.72", "hatch": "////", "lw": 0.5, "zorder": 0.4}
_CEILING_MARK: dict[str, Any] = {"color": "0.45", "linewidth": 1.0, "zorder": 1}


def dof_figures(summaries: list[Summary], x: str | None) -> Iterator[tuple[str, Figure]]:
    """Mean DoF as curves across a swept key, or else as dots; each with its file name's ending."""
    for prefix, members in families(summaries).items():
        if across := _across(members, x):
            figures = _curves(members, across)
        else:
            points = list(grouped(members, lambda s: s.point).values())
            figures = (
                (end, _dots(page)) for end, page in pages(points, _NETWORKS_PER_PAGE).items()
            )
        yield from ((prefix + ending, figure) for ending, figure in figures)


def _across(summaries: list[Summary], wanted: str | None) -> Across | None:
    """The key asked for, or else that with the most values. None: list the points one by one."""
    first, swept = summaries[0].key, varying(s.key for s in summaries)
    if wanted and getattr(first, wanted) is not None:
        return None if wanted == "network" else Across.of(wanted, summaries)
    if first.q is None or not swept:
        return None
    if len(swept) > 1 and any(s.any_streams for s in summaries):
        swept = [name for name in swept if name != "d_k"]
    return max((Across.of(name, summaries) for name in swept), key=lambda each: len(each.values))


def _curves(summaries: list[Summary], across: Across) -> Iterator[tuple[str, Figure]]:
    """The other keys make panels, or curves if they are few."""
    # Any streams are the yardstick for each fixed count, so those share a panel.
    by_streams = across.key != "d_k" and any(s.any_streams for s in summaries)
    within = (across.key, "d_k") if by_streams else (across.key,)
    panels = by_other_keys(summaries, *within)
    one_curve = len({s.key.algorithm for s in summaries}) == 1 and not by_streams
    for ending, titles in pages(list(panels), PANELS_PER_PAGE).items():
        if one_curve and 1 < len(panels) <= _MOST_OVERLAID:
            figure = _overlaid(panels, across)
        else:
            figure = _side_by_side({title: panels[title] for title in titles}, across, by_streams)
        style.caption(figure, setting(summaries))
        yield ending, figure


def _overlaid(curves: dict[str, list[Summary]], across: Across) -> Figure:
    (figure, (axes,)), entries = (
        panel_grid([""], _measure(chain(*curves.values()))),
        dict[str, Any](),
    )
    for dashes, (title, series) in zip(style.DASHES, curves.items(), strict=False):
        look = style.look(series[0].key.algorithm)._replace(linestyle=dashes)
        entries[f"{style.label(series)}, {title}"] = _curve(axes, across, series, look)
    style.legend(figure, entries | _marks(chain(*curves.values())))
    return figure


def _side_by_side(panels: dict[str, list[Summary]], across: Across, by_streams: bool) -> Figure:
    (figure, grid), entries = (
        panel_grid(list(panels), _measure(chain(*panels.values()))),
        dict[str, Any](),
    )
    summaries = list(chain(*panels.values()))
    fixed = list(dict.fromkeys(s.key.d_k for s in summaries if not s.any_streams))
    for axes, panel in zip(grid, panels.values(), strict=True):
        curves = grouped(panel, lambda s: (s.key.algorithm, by_streams and s.key.d_k))
        for series in curves.values():
            name, look = style.label(series), style.look(series[0].key.algorithm)
            if by_streams:
                name, look = _with_streams(name, look, series[0].key.d_k, fixed)
            entries[name] = _curve(axes, across, series, look)
        paper = sorted((across.place(s), s.published_rtr) for s in panel if s.published_rtr)
        drawn_already = any(s.key.algorithm == "rtr" and s.dof.published for s in panel)
        if paper and by_streams and not drawn_already:
            entries["Published RTR, one stream"] = style.published_curve(axes, paper, "rtr")
    entries |= _marks(summaries)
    for axes, panel in zip(grid, panels.values(), strict=True):  # last: it fixes the shared range
        ceiling = [
            (across.place(s), s.ceiling)
            for s in panel
            if s.ceiling and (s.any_streams or not by_streams)
        ]
        if len(ceiling) > 1 and across.numeric:
            streams = "with any streams" if by_streams else "at this $d_k$"
            entries[f"{_impossible(summaries)} {streams}"] = _shade_above(axes, sorted(ceiling))
        elif ceiling:
            (entries[_ceiling(summaries)],) = axes.plot(
                *zip(*ceiling, strict=True), "_", markersize=14, **_CEILING_MARK
            )
    style.legend(figure, entries)
    return figure


def _with_streams(
    name: str, look: style.Look, d_k: str, fixed: list[str]
) -> tuple[str, style.Look]:
    """Dashes tell the fixed counts apart, if there are several."""
    if d_k == ANY_STREAMS:
        look = style.ANY_STREAMS_LOOK
    elif len(fixed) > 1:
        look = look._replace(linestyle=style.DASHES[fixed.index(d_k) % len(style.DASHES)])
    return f"{name}, {'one stream' if d_k == '1' else f'{d_k} streams'}", look


def _curve(axes: Axes, across: Across, series: list[Summary], look: style.Look) -> Any:
    across.label(axes)
    series = sorted(series, key=across.place)
    x, y = list(map(across.place, series)), [s.dof for s in series]
    return style.curve(axes, x, y, look, unproved=list(map(_unproved, series)))


def _shade_above(axes: Axes, ceiling: list[tuple[float, float]]) -> Any:
    x, y = zip(*ceiling, strict=True)
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, max(top, max(y) + 0.12 * (max(y) - bottom)))
    return axes.fill_between(x, y, 2 * max(1, top, *y), **_SHADING)


def _dots(points: Sequence[list[Summary]]) -> Figure:
    """Given networks, or a single point: one line each, with a dot for each algorithm."""
    summaries = [s for point in points for s in point]
    line = {point[0].point: i for i, point in enumerate(points)}
    figure = style.HouseFigure((style.COLUMN, 0.9 + 0.28 * len(points)))
    axes, entries = figure.subplots(), dict[str, Any]()
    algorithms = grouped(summaries, lambda s: s.key.algorithm)
    for i, (name, series) in enumerate(algorithms.items()):
        look = style.look(name)._replace(linestyle="none")
        y = [line[s.point] + 0.6 * ((i + 0.5) / len(algorithms) - 0.5) for s in series]
        entries[style.label(series)] = style.curve(
            axes, y, [s.dof for s in series], look, list(map(_unproved, series)), sideways=True
        )
    entries |= _marks(summaries)
    for s in summaries:
        if s.ceiling:
            span = line[s.point] - 0.4, line[s.point] + 0.4
            axes.plot([s.ceiling] * 2, span, **_CEILING_MARK)
            entries[_ceiling(summaries)] = style.key("|", _CEILING_MARK["color"], markersize=10)
    generated = ("K", "p", "radius", "neighbours", "q")
    names: tuple[str, ...] = ("network",) if summaries[0].key.q is None else generated
    if len({(point.network, point.K) for point in line}) > len({point.network for point in line}):
        names = tuple(dict.fromkeys([*names, "K"]))  # a set of networks of several sizes
    labels = (describe(point, (*names, "d_k")) for point in line)
    axes.set_yticks(
        list(line.values()),
        [style.typeset(text if len(text) < 44 else f"{text[:24]}…{text[-16:]}") for text in labels],
        fontsize=7.5,
    )
    right = 1.15 * max(max(s.dof.mean, s.ceiling or 0) for s in summaries)
    axes.set(xlabel=_measure(summaries), xlim=(0, right), ylim=(len(line) - 0.5, -0.5))
    style.legend(figure, entries)
    return figure


def _measure(summaries: Iterable[Summary]) -> str:
    return "Sum DoF" if any(s.is_sum for s in summaries) else "DoF per user"


def _ceiling(summaries: Iterable[Summary]) -> str:
    return "Unchecked ceiling" if any(s.unchecked for s in summaries) else "Proved ceiling"


def _impossible(summaries: Iterable[Summary]) -> str:
    return "Unchecked: impossible" if any(s.unchecked for s in summaries) else "Proved impossible"


def _unproved(summary: Summary) -> bool:
    return summary.optimal is not None and summary.optimal < 1


def _marks(summaries: Iterable[Summary]) -> dict[str, Any]:
    """The legend's entries for the special markers that occur."""
    entries = {}
    for s in summaries:
        if s.dof.published:
            entries["Published"] = style.published_key()
        if _unproved(s):
            entries["Half filled: not always proved"] = style.unproved_key()
    return entries
