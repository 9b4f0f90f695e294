"""Sum rate against transmit power: Fig. 7(b)."""

from collections.abc import Iterator
from typing import Any

from matplotlib.figure import Figure

from topocli.figures import style
from topocli.figures.grouping import grouped, pages
from topocli.report.summary import Summary, describe, varying


def sum_rate_figures(summaries: list[Summary]) -> Iterator[tuple[str, Figure]]:
    """Colour and marker tell the algorithm, and the dashes the point of the grid."""
    swept = varying(s.key for s in summaries)
    for ending, points in pages(list(grouped(summaries, lambda s: s.point).values()), 4).items():
        figure = Figure((style.COLUMN, 3.2))
        axes, entries = figure.subplots(), dict[str, Any]()
        for dashes, point in zip(style.DASHES, points, strict=False):
            for s in point:
                look = style.look(s.key.algorithm)
                look = look._replace(linestyle=dashes) if swept else look
                name = ", ".join(
                    filter(None, [style.label([s]), style.typeset(describe(s.key, swept))])
                )
                entries[name] = style.curve(axes, list(s.rates), list(s.rates.values()), look)
        if any(rate.published for point in points for s in point for rate in s.rates.values()):
            entries["Published"] = style.published_key()
        axes.set(xlabel="Transmit power $P$ (dB)", ylabel="Sum rate (bit/s/Hz)")
        highest = max(rate.mean for point in points for s in point for rate in s.rates.values())
        axes.set_ylim(0, 1.12 * highest or 1)
        if len(entries) <= 8:
            axes.legend(entries.values(), entries, loc="upper left")
        else:
            style.legend(figure, entries)
        yield ending, figure
