"""Sum rate against transmit power, as in Fig. 7(b), or against a swept key."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from topocli.output.figures import style
from topocli.output.figures.across import Across, panel_grid, setting
from topocli.output.figures.grouping import by_other_keys, families, grouped, pages
from topocli.output.tables.summary import Estimate, Summary, describe, varying
from topocli.sweep.config import CHANNELS

Rule = Callable[[Summary], dict[float, Estimate]]
Page = tuple[str, Figure, str]  # the ending of its name, and an addition to its caption

_RATE = "Sum rate (bit/s/Hz)"
_MARKERS = "os^D"  # one for each point of a page
_ROWS_PER_PAGE = 4


def sum_rate_figures(summaries: list[Summary], x: str | None) -> Iterator[tuple[str, Figure]]:
    """The paper's rule for power on the left, and equal total power on the right."""
    channels = grouped(summaries, lambda s: s.channel)
    for channel, members in channels.items():
        prefix = f"_{channel}" if len(channels) > 1 else ""
        caption = f"{setting(members)} Channel: {CHANNELS[channel].replace('-', '−')}."
        if not all(s.equal_power_rates for s in members):
            caption += " Schemes differ in total power, which rows of format 1 do not record."
        for ending, figure, note in _against_key(members, x) if x else _against_power(members):
            figure.axes[0].set_ylim(bottom=0)
            style.caption(figure, caption + note)
            yield prefix + ending, figure


def _rules(summaries: Sequence[Summary]) -> dict[str, Rule]:
    rules: dict[str, Rule] = {"The busiest transmitter has $P$": lambda s: s.rates}
    if any(s.equal_power_rates for s in summaries):
        rules["All together have $P$ per channel use"] = lambda s: s.equal_power_rates
    return rules


def _against_power(summaries: list[Summary]) -> Iterator[Page]:
    """Colour and dashes tell the algorithm, and the marker the point of the grid."""
    named, rules = varying(s.key for s in summaries), _rules(summaries)
    points = list(grouped(summaries, lambda s: s.point).values())
    for ending, page in pages(points, len(_MARKERS)).items():
        (figure, grid), entries = panel_grid(list(rules), _RATE), dict[str, Any]()
        shown = [s for point in page for s in point]
        by_algorithm = grouped(shown, lambda s: s.key.algorithm)
        for algorithm, series in by_algorithm.items():
            look = style.look(algorithm)
            look = look._replace(marker="none") if len(points) > 1 else look
            entries[style.label(series)] = Line2D([], [], **look._asdict())
        for marker, point in zip(_MARKERS, page, strict=False):
            if len(points) > 1:
                entries[style.typeset(describe(point[0].key, named))] = style.key(marker, "0.3", 4)
            for s in point:
                look = style.look(s.key.algorithm)
                look = look._replace(marker=marker) if len(points) > 1 else look
                for axes, rule in zip(grid, rules.values(), strict=True):
                    axes.set_xlabel("Transmit power $P$ (dB)")
                    if rates := rule(s):
                        style.curve(axes, [*rates], [*rates.values()], look)
        if any(rate.published for s in shown for rate in s.rates.values()):
            entries["Published"] = style.published_key()
        style.legend(figure, entries, most_columns=len(entries))
        yield ending, figure, _radiated(by_algorithm.values())


def _radiated(all_series: Iterable[list[Summary]]) -> str:
    """A sentence on the total power that the paper's rule allows each algorithm."""
    totals = []
    for series in all_series:
        if powers := [s.radiated_power for s in series if s.radiated_power]:
            ends = dict.fromkeys(f"{power:.1f}$P$" for power in (min(powers), max(powers)))
            totals.append(f"{style.label(series)} {' to '.join(ends)}")
    return f" Radiated in all on the left: {', '.join(totals)}." if totals else ""


def _against_key(summaries: list[Summary], x: str) -> Iterator[Page]:
    """A row of panels for each power, and for each setting of the other keys."""
    rules = _rules(summaries)
    having = [s for s in summaries if getattr(s.key, x) is not None]
    for prefix, members in families(having).items():
        across, settings = Across.of(x, members), by_other_keys(members, x)
        for ending, rows in pages([*product(settings, members[0].rates)], _ROWS_PER_PAGE).items():
            panels = list(product(rows, rules))
            titles = [
                _joined(at, f"$P$ = {power:g} dB") + f"\n{rule}" for (at, power), rule in panels
            ]
            (figure, grid), entries = panel_grid(titles, _RATE, len(rules)), dict[str, Any]()
            for axes, ((at, power), rule) in zip(grid, panels, strict=True):
                entries |= _curves_at(axes, across, settings[at], rules[rule], power)
            style.legend(figure, entries)
            yield prefix + ending, figure, ""


def _curves_at(
    axes: Axes, across: Across, summaries: list[Summary], rule: Rule, power: float
) -> dict[str, Any]:
    across.label(axes)
    entries, known = {}, sorted(filter(rule, summaries), key=across.place)
    for algorithm, series in grouped(known, lambda s: s.key.algorithm).items():
        x, y = list(map(across.place, series)), [rule(s)[power] for s in series]
        entries[style.label(series)] = style.curve(axes, x, y, style.look(algorithm))
        if any(rate.published for rate in y):
            entries["Published"] = style.published_key()
    return entries


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
