"""Cost and leakage against iterations and against time: Figs. 4 and 5."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from topocli.output.figures import style
from topocli.output.figures.grouping import grouped, pages
from topocli.output.tables.summary import POINT_KEYS, Summary, describe

_QUANTITIES = {"cost": "Cost $f$", "leakage": "Interference leakage"}
_AXES = {"iterations": ("Iteration", 3000), "seconds": ("Time (s)", 100)}  # the paper's ranges
_MUCH_DEARER = 10


def convergence_figures(summaries: list[Summary]) -> Iterator[tuple[str, Figure]]:
    """Cost and leakage against iterations and time, each with the ending of its file name."""
    points = pages(list(grouped(summaries, lambda s: s.point).values()), 1)
    for (ending, (point,)), quantity, across in product(points.items(), _QUANTITIES, _AXES):
        figure = style.HouseFigure((style.COLUMN, 2.5))
        axes, entries, (x_label, end) = figure.subplots(), dict[str, Any](), _AXES[across]
        for s in point:
            for y, seconds in zip(
                s.rows[f"trace_{quantity}"], s.rows["trace_seconds"], strict=True
            ):
                x = seconds if across == "seconds" else np.arange(len(y))
                shown, look = (x <= end) & (y > 0), style.look(s.key.algorithm)
                line = axes.plot(x[shown], y[shown], markevery=0.15, **look._asdict())
                entries[style.label([s])] = line[0]
        # With no interference, none leaks.
        if any(np.size(line.get_xydata()) for line in axes.lines):
            axes.set_yscale("log")
        axes.set(xlabel=x_label, ylabel=_QUANTITIES[quantity])
        axes.set_title(style.typeset(describe(point[0].key, POINT_KEYS)))
        style.legend(figure, entries)
        if across == "seconds" and (note := _why_rtr_slows(point)):
            style.caption(figure, note)
        yield f"{ending}_{quantity}_{across}", figure


def _why_rtr_slows(point: list[Summary]) -> str | None:
    """With the times of the first trial drawn, if its iterations did grow much dearer."""
    for s in point:
        times = np.diff(s.rows["trace_seconds"][0])
        if s.key.algorithm == "rtr" and len(times) and times.max() > _MUCH_DEARER * times[0] > 0:
            return (
                "Each RTR iteration solves a linear system step by step. Near a solution that "
                "system is ill-conditioned and is solved more precisely, so an iteration grows "
                f"from {1000 * times[0]:.2g} ms to as much as {times.max():.2g} s."
            )
    return None
