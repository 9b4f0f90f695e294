"""One look for all figures: an IEEE column wide, legible in grey, and the same bytes every time."""

import base64
import io
import textwrap
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from topocli.algorithms.registry import BUILT_IN
from topocli.output.figures import fonts
from topocli.output.tables.summary import Estimate, Summary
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
_MOST_COLUMNS = 4
_CAPTION_LETTERS_PER_INCH = 21
_SCREEN_DPI = 130

_RC = {
    "font.family": fonts.FAMILIES,
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.5,
    "legend.handlelength": 2.2,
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
    """How one curve is told from the others, as matplotlib's keywords."""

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
ANY_STREAMS_LOOK = Look("#7B3294", "s", DASHES[0])
_SPARE_COLOURS, _SPARE_MARKERS = ("#CC79A7", "#E69F00", "#56B4E9", "#7B3294"), "PX*<>ph"


def look(algorithm: str) -> Look:
    """Fixed for each algorithm; a plug-in's follows from its name."""
    code = zlib.crc32(algorithm.encode())
    spare = Look(_SPARE_COLOURS[code % 4], _SPARE_MARKERS[code % 7], DASHES[5])
    return _LOOKS.get(algorithm, spare)


def label(summaries: Sequence[Summary]) -> str:
    """The legend's name for these runs' algorithm. A plug-in's says if a scheme failed."""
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
    text = ", ".join(
        (f"${name}$" if equals and name in ("K", "p", "q", "d_k") else name) + equals + value
        for name, equals, value in parts
    )
    return fonts.drawable(text)


def curve(
    axes: Axes,
    x: Sequence[float],
    y: Sequence[Estimate],
    style: Look,
    unproved: Sequence[bool] = (),
    sideways: bool = False,
) -> Line2D:
    """Means with their intervals. Published values are hollow, and unproved ones half-filled."""

    def plot(positions: Any, values: Any, look: dict[str, Any]) -> Line2D:
        across, up = (values, positions) if sideways else (positions, values)
        return axes.plot(across, up, **look)[0]

    bars = axes.hlines if sideways else axes.vlines
    bars(x, [v.low for v in y], [v.high for v in y], color=style.color, linewidth=0.7)
    for position, value in zip(x, y, strict=True):
        if value.published is not None:
            plot(position, value.published, _hollow(style.marker, style.color))
    for position, value in compress(zip(x, y, strict=True), unproved):
        plot(position, value.mean, _half_filled(style.marker, style.color))
    return plot(x, [value.mean for value in y], style._asdict())


def published_curve(axes: Axes, points: Sequence[tuple[float, float]], algorithm: str) -> Line2D:
    """The paper's points on their own, where no run of that algorithm is drawn."""
    color, marker, dashes = look(algorithm)
    line: dict[str, Any] = _hollow(marker, color) | {"linestyle": dashes, "linewidth": 0.7}
    return axes.plot(*zip(*points, strict=True), **line)[0]


def published_key(style: Look | None = None) -> Line2D:
    """The legend's hollow marker for the paper's values; grey unless a look is given."""
    return Line2D([], [], **(_hollow(style.marker, style.color) if style else _hollow("o", "0.3")))


def unproved_key() -> Line2D:
    """The legend's half-filled marker for means that include unproved runs."""
    return Line2D([], [], **_half_filled("D", "0.3"))


def key(marker: str, color: str, markersize: float) -> Line2D:
    """A legend's marker with no line through it."""
    return Line2D([], [], marker=marker, color=color, markersize=markersize, linestyle="none")


def legend(figure: Figure, entries: dict[str, Any], most_columns: int = _MOST_COLUMNS) -> None:
    """Above the panels, in as many columns as fit. The figure grows to make room."""
    for columns in range(min(len(entries), most_columns), 0, -1):
        drawn = figure.legend(entries.values(), entries, loc="outside upper center", ncols=columns)
        fonts.add_fallbacks(drawn)
        if columns == 1 or drawn.get_window_extent().width < 0.98 * figure.bbox.width:
            _make_room(figure, drawn)
            return
        drawn.remove()


def caption(figure: Figure, text: str) -> None:
    """A note under the panels."""
    width = int(_CAPTION_LETTERS_PER_INCH * figure.get_figwidth())
    _make_room(figure, figure.supxlabel(textwrap.fill(text, width), fontsize=7.5, color="0.25"))


def _make_room(figure: Figure, part: Artist) -> None:
    fonts.add_fallbacks(part)
    figure.set_figheight(figure.get_figheight() + part.get_window_extent().height / figure.dpi)


@contextmanager
def house_style() -> Iterator[None]:
    """Wrap both drawing and saving. The user's own matplotlibrc has no effect inside."""
    with matplotlib.style.context(["default", _RC]), warnings.catch_warnings():
        # `fonts.add_fallbacks` says this once, and plainly.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


class HouseFigure(Figure):
    """A figure that keeps its look when a user saves it, and shows in a notebook without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with house_style():
            super().savefig(*args, **kwargs)

    def _repr_html_(self) -> str:
        return as_html(self)


def as_html(figure: Figure) -> str:
    """The picture at twice a screen's resolution."""
    figure.savefig(picture := io.BytesIO(), format="png", dpi=2 * _SCREEN_DPI)
    data, width = base64.b64encode(picture.getvalue()).decode(), _SCREEN_DPI * figure.get_figwidth()
    return f'<img width="{width:.0f}" src="data:image/png;base64,{data}">'


def finished(figure: Figure) -> Figure:
    """With the fonts that its texts need, and laid out once, so no format depends on another."""
    fonts.add_fallbacks(figure)
    if figure.get_constrained_layout():
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    return figure


def save(figure: Figure, path: Path) -> None:
    """Write a figure whole or not at all, in the format of its ending and with no date inside."""
    kind = path.suffix[1:].lower()
    with replacing(path) as file:
        finished(figure).savefig(file, format=kind, metadata=_NO_DATES[kind])


def _half_filled(marker: str, color: str) -> dict[str, Any]:
    return _hollow(marker, color) | {
        "markersize": 5,
        "fillstyle": "bottom",
        "markerfacecolor": color,
        "markerfacecoloralt": "white",
        "zorder": 3,
    }


def _hollow(marker: str, color: str) -> dict[str, Any]:
    return {"marker": marker, "color": color, "linestyle": "none", "markersize": 7.5} | {
        "markerfacecolor": "none",
        "markeredgewidth": 0.7,
    }
