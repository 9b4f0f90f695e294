"""One look for all figures: an IEEE column wide, legible in grey, and the same bytes every time."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from topocli.algorithms.registry import BUILT_IN
from topocli.report.summary import Estimate, Summary
from topocli.storage.atomic import replacing

COLUMN = 3.5  # inches
DASHES: list[Any] = [
    "-",
    (0, (5, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (2.5, 2.5)),
    (0, (9, 2)),
]

_RC = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with matplotlib
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 2.4,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.4,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # TrueType: IEEE refuses Type 3
    "svg.hashsalt": "topocli",
}
_NO_DATES: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
}


class Look(NamedTuple):
    color: str
    marker: str
    linestyle: Any


# Okabe and Ito's colours, which stay apart for colour-blind readers.
_LOOKS = {
    "altmin": Look("#009E73", "^", DASHES[2]),
    "rcg": Look("#0072B2", "s", DASHES[1]),
    "rtr": Look("#D55E00", "o", DASHES[3]),
    "nuclear": Look("#999999", "v", DASHES[4]),
    "exact": Look("#000000", "D", DASHES[0]),
}
_SPARE_COLOURS, _SPARE_MARKERS = ("#CC79A7", "#E69F00", "#56B4E9", "#7B3294"), "PX*<>ph"


def look(algorithm: str) -> Look:
    """Fixed for each algorithm; a plug-in's follows from its name."""
    code = zlib.crc32(algorithm.encode())
    spare = Look(_SPARE_COLOURS[code % 4], _SPARE_MARKERS[code % 7], DASHES[5])
    return _LOOKS.get(algorithm, spare)


def label(summaries: Sequence[Summary]) -> str:
    name = summaries[0].key.algorithm
    if name in BUILT_IN:
        return BUILT_IN[name].label
    verified = all(s.rows["verified"].all() for s in summaries)
    return literal(name) + ("" if verified else " (not verified)")


def literal(text: str) -> str:
    """Text that matplotlib shows as it is: no mathematics, and not hidden from a legend."""
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def typeset(setting: str) -> str:
    """`p = 0.2, d_k = 1` with its symbols in italics."""
    parts = (part.partition(" = ") for part in literal(setting).split(", "))
    return ", ".join(
        (f"${name}$" if equals and name in ("K", "p", "q", "d_k") else name) + equals + value
        for name, equals, value in parts
    )


def curve(
    axes: Axes, x: Sequence[float], y: Sequence[Estimate], style: Look, sideways: bool = False
) -> Line2D:
    """Means with their intervals, and a hollow marker for each published value."""
    bars, order = (axes.hlines, -1) if sideways else (axes.vlines, 1)
    bars(x, [v.low for v in y], [v.high for v in y], color=style.color, linewidth=0.7)
    for position, value in zip(x, y, strict=True):
        if value.published is not None:
            axes.plot(*(position, value.published)[::order], **_hollow(style.marker, style.color))
    return axes.plot(*(x, [value.mean for value in y])[::order], **style._asdict())[0]


def published_key() -> Line2D:
    return Line2D([], [], **_hollow("o", "0.3"))


def legend(figure: Figure, entries: dict[str, Any]) -> None:
    fitting = figure.get_figwidth() // (0.45 + 0.04 * max(map(len, entries)))
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=max(1, int(fitting)))


@contextmanager
def house_style() -> Iterator[None]:
    """Wrap both drawing and saving. The user's own matplotlibrc has no effect inside."""
    with matplotlib.style.context(["default", _RC]):
        yield


def save(figure: Figure, path: Path) -> None:
    kind = path.suffix[1:].lower()
    if figure.get_constrained_layout():  # lay out once, so that no format depends on another
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    with replacing(path) as file:
        figure.savefig(file, format=kind, metadata=_NO_DATES[kind])


def _hollow(marker: str, color: str) -> dict[str, Any]:
    return {"marker": marker, "color": color, "linestyle": "none", "markersize": 7.5} | {
        "markerfacecolor": "none",
        "markeredgewidth": 0.7,
    }
