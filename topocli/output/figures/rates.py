"""Each method's score against SNR, on a user's own gains."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from topocli.core.array_types import Floats
from topocli.output.figures import style
from topocli.output.text.rates import QUANTITIES
from topocli.questions.rates.answer import LABELS, Comparison

# The best plan often lies exactly on another curve, so it is a broad, pale band beneath them.
LOOKS = {
    "best": {"color": "#F5C878", "linewidth": 4.5, "marker": "o", "markersize": 4.5},
    "power_control": style.Look("#D55E00", "o", style.DASHES[0])._asdict(),
    "scheduled": style.Look("#0072B2", "s", style.DASHES[1])._asdict(),
    "topological": style.Look("#000000", "D", style.DASHES[0])._asdict(),
    "fplinq": {"color": "#009E73", "linestyle": style.DASHES[3], "linewidth": 0.9},
    "tdma": {"color": "0.5", "linestyle": style.DASHES[4], "linewidth": 0.9},
    "tin": {"color": "0.5", "linestyle": style.DASHES[2], "linewidth": 0.9},
}
HEIGHT = 2.7  # inches
_MOST_MARKERS = 12
_LONE_MARKERS = {"fplinq": "^", "tdma": "x", "tin": "+"}  # for the curves that have no others


def draw_rates(result: Comparison, caption: str = "") -> Figure:
    """Draw curves or, at one SNR, bars. A method that misses the floor is left out there."""
    scores = {
        name: np.where(result.meets_floor[name], result.scores[name], np.nan) for name in LOOKS
    }
    quantity = f"{QUANTITIES[result.objective]} (bit/s/Hz)"
    if result.min_rate:
        caption += f" Only plans that give every user {result.min_rate:g} bit/s/Hz are shown."
    if result.stopped:
        caption += " The search was stopped early."
    with style.house_style():
        figure = style.HouseFigure((style.COLUMN, HEIGHT))
        axes = figure.subplots()
        if len(result.snr_db) == 1:
            _bars(axes, {name: float(each[0]) for name, each in scores.items()})
            axes.set_xlabel(f"{quantity} at {result.snr_db[0]:g} dB")
        else:
            order = np.argsort(result.snr_db)
            snrs = sorted(result.snr_db)
            entries = {LABELS[name]: curve(axes, name, snrs, scores[name][order]) for name in LOOKS}
            axes.set(xlabel="Transmit power over noise, $P$ (dB)", ylabel=quantity, ylim=(0, None))
            style.legend(figure, entries)
        if caption:
            style.caption(figure, style.literal(caption.strip()))
        return style.finished(figure)


def curve(axes: Axes, method: str, snrs: list[float], scores: Floats) -> Line2D:
    """Draw a method against SNR. NaN leaves a gap, and a point without a line gets a marker."""
    shown = np.pad(np.isfinite(scores), 1)
    marked = shown[1:-1] & ~shown[:-2] & ~shown[2:]
    look = LOOKS[method]
    if "marker" in look:
        spacing = math.ceil(len(snrs) / _MOST_MARKERS)
        marked[::spacing] = True
    elif marked.any():
        look = look | {"marker": _LONE_MARKERS[method]}
    return axes.plot(snrs, scores, markevery=marked.tolist(), clip_on=False, **look)[0]


def _bars(axes: Axes, scores: dict[str, float]) -> None:
    colours = [LOOKS[name]["color"] for name in scores]
    bars = axes.barh(
        [LABELS[name] for name in scores], np.nan_to_num([*scores.values()]), 0.6, color=colours
    )
    labels = ["misses the floor" if np.isnan(each) else f"{each:.4g}" for each in scores.values()]
    axes.bar_label(bars, labels, padding=2, fontsize=8)
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.grid(False, axis="y")
