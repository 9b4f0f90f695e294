"""One look for all figures: an IEEE column wide, legible in grey, and the same bytes every time."""

import base64
import io
import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from topocli.output.figures import fonts
from topocli.output.tables import markup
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
_WIDEST_LEGEND = 0.98  # of the figure's width
_CAPTION_LETTERS_PER_INCH = 21
_CAPTION_SIZE = 7.5  # points
_COMPACT_CAPTION_LETTERS_PER_INCH = 26
_COMPACT_CAPTION_SIZE = 6.5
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
    "ps.fonttype": 42,
    "svg.hashsalt": "topocli",
}
# For a figure whose given size would leave its panels too little.
COMPACT: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlepad": 3,
    "axes.labelpad": 2,
    "legend.fontsize": 7,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0.4,
    "legend.labelspacing": 0.2,
    "legend.columnspacing": 0.7,
    "legend.handletextpad": 0.3,
    "figure.constrained_layout.h_pad": 0.02,
}
_NO_DATES: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "eps": {"Creator": "topocli"},
}
_EPS_DATE = re.compile(rb"^%%CreationDate:.*\n", re.MULTILINE)  # which no setting leaves out


class Look(NamedTuple):
    """How one curve is told from the others, as matplotlib's keywords."""

    color: str
    marker: str
    linestyle: Any


def literal(text: str) -> str:
    """Return text that matplotlib shows as it is: no mathematics, and not hidden from a legend."""
    return displayed(markup.from_name(text))


def displayed(text: str) -> str:
    """Return markup as matplotlib must be given it, under the current rcParams."""
    if matplotlib.rcParams["text.usetex"]:
        return "\n".join(map(markup.as_tex, text.split("\n")))
    return fonts.drawable(f" {text}" if text.startswith("_") else text)


def legend(
    figure: Figure,
    entries: Mapping[str, Any] | Iterable[tuple[str, Any]],
    most_columns: int = _MOST_COLUMNS,
) -> None:
    """Put labels and their artists above the panels, in as many columns as fit.

    The figure grows to make room.
    """
    pairs = list(entries.items() if isinstance(entries, Mapping) else entries)
    labels = [label for label, _ in pairs]
    artists = [artist for _, artist in pairs]
    for columns in range(min(len(pairs), most_columns), 0, -1):
        drawn = figure.legend(artists, labels, loc="outside upper center", ncols=columns)
        fonts.add_fallbacks(drawn)
        if columns == 1 or drawn.get_window_extent().width < _WIDEST_LEGEND * figure.bbox.width:
            _make_room(figure, drawn)
            return
        drawn.remove()


def caption(figure: Figure, text: str, is_compact: bool = False) -> None:
    """Put a note under the panels. The figure grows to make room."""
    per_inch = _COMPACT_CAPTION_LETTERS_PER_INCH if is_compact else _CAPTION_LETTERS_PER_INCH
    lines = markup.wrapped(" ".join(text.split()), int(per_inch * figure.get_figwidth()))
    note = figure.supxlabel(lines, fontsize=_CAPTION_SIZE, color="0.25")
    if is_compact:
        note.set(fontsize=_COMPACT_CAPTION_SIZE, linespacing=1.0)
    _make_room(figure, note)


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
        """Save the figure as matplotlib does, whatever the user's rcParams are."""
        postscript = logging.getLogger("matplotlib.backends.backend_ps")
        postscript.addFilter(_is_not_on_transparency)
        try:
            with house_style():
                super().savefig(*args, **kwargs)
        finally:
            postscript.removeFilter(_is_not_on_transparency)

    def _repr_html_(self) -> str:
        return as_html(self)


def _is_not_on_transparency(record: logging.LogRecord) -> bool:
    """Bands are pale enough to be opaque, so EPS need not warn of it."""
    return "transparency" not in record.getMessage()


def as_html(figure: Figure) -> str:
    """Return the picture as an HTML element, at twice a screen's resolution."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=2 * _SCREEN_DPI)
    data = base64.b64encode(picture.getvalue()).decode()
    width = _SCREEN_DPI * figure.get_figwidth()
    return f'<img width="{width:.0f}" src="data:image/png;base64,{data}">'


def finished(figure: Figure) -> Figure:
    """Give a figure its fonts and lay it out once, so no format depends on another."""
    fonts.add_fallbacks(figure)
    if figure.get_constrained_layout():
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    return figure


def save(figure: Figure, path: Path) -> None:
    """Write a figure whole or not at all, in the format of its ending and with no date inside."""
    kind = path.suffix[1:].lower()
    picture = io.BytesIO()
    finished(figure).savefig(picture, format=kind, metadata=_NO_DATES[kind])
    content = picture.getvalue()
    with replacing(path) as file:
        file.write(_EPS_DATE.sub(b"", content, count=1) if kind == "eps" else content)
