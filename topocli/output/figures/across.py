"""What a figure has across, what it holds fixed, and its panels."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from topocli.output.figures import style
from topocli.output.tables.summary import POINT_KEYS, Summary, describe, varying

AXIS_LABELS = {
    "K": "Users $K$",
    "p": "Link probability $p$",
    "q": "Cooperation level $q$",
    "d_k": "Streams per user $d_k$",
    "radius": "Link radius",
    "neighbours": "Neighbours heard",
}
PANELS_PER_PAGE = 12
_MOST_TICKS = 8


class Across(NamedTuple):
    """The horizontal axis. Values that are no numbers, such as d_k = 1,2,1, are evenly spaced."""

    key: str
    values: list[Any]

    @classmethod
    def of(cls, key: str, summaries: Sequence[Summary]) -> "Across":
        return cls(key, list(dict.fromkeys(getattr(s.key, key) for s in summaries)))

    @property
    def numeric(self) -> bool:
        return all(not isinstance(value, str) or value.isdigit() for value in self.values)

    def place(self, summary: Summary) -> float:
        value = getattr(summary.key, self.key)
        return float(value) if self.numeric else self.values.index(value)

    def label(self, axes: Axes) -> None:
        axes.set_xlabel(AXIS_LABELS[self.key])
        if not self.numeric:
            axes.set_xticks(range(len(self.values)), self.values)
        elif self.key in ("K", "d_k", "neighbours"):
            axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS, integer=True, min_n_ticks=1))


def setting(summaries: Sequence[Summary]) -> str:
    """What all the points have in common, for a caption."""
    first, swept = summaries[0].key, varying(s.key for s in summaries)
    fixed = style.typeset(describe(first, (name for name in POINT_KEYS if name not in swept)))
    counts = [len(s.rows) for s in summaries]
    trials = " to ".join(map(str, sorted({min(counts), max(counts)})))
    words = [fixed, "1 trial" if trials == "1" else f"{trials} trials"]
    return ("Networks: " if first.q is not None else "") + "; ".join(filter(None, words)) + "."


def panel_grid(titles: Sequence[str], y_label: str, columns: int = 0) -> tuple[Figure, list[Axes]]:
    """A panel for each title, all on one vertical scale."""
    columns = columns or (1 if len(titles) == 1 else 2 if len(titles) in (2, 4) else 3)
    rows = math.ceil(len(titles) / columns)
    figure = style.HouseFigure((style.COLUMN * min(columns, 2), 0.2 + 2.3 * rows))
    grid = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
    for axes, title in zip(grid, titles, strict=False):
        axes.set_title(title)
    for axes in grid[::columns]:
        axes.set_ylabel(y_label)
    for axes in grid[len(titles) :]:
        axes.remove()
    return figure, grid[: len(titles)]
