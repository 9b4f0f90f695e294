"""The rates of many networks: the users' distribution, and the means against SNR."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from topocli.output.figures import style
from topocli.output.figures.rates import HEIGHT, LOOKS, curve
from topocli.output.text.rates import QUANTITIES
from topocli.questions.rates.answer import LABELS
from topocli.questions.rates.means import ROWS, Means

_MOST_STEPS = 1000  # of one distribution; more would not show, but would swell a PDF


def draw_distribution(means: Means, noun: str = "slice", caption: str = "") -> Figure:
    """Draw the distribution at the last SNR. With several SNRs, the means stand to its left."""
    panels = 2 if len(means.asked.snr_db) > 1 else 1
    if panels > 1 and means.count > 1:
        caption += " Bars are 95 % intervals."
    if panels > 1 and means.misses.any():
        floor = means.asked.goal.floor
        caption += f" A mean is left out if a user of any {noun} has under {floor:g}."
    if means.stopped:
        caption += " Some searches were stopped early."
    with style.house_style():
        figure = style.HouseFigure((style.COLUMN * panels, HEIGHT))
        grid = figure.subplots(1, panels, squeeze=False)[0]
        _distribution(grid[-1], means)
        if panels > 1:
            _against_snr(grid[0], means)
        labels = [LABELS[name] for name in LOOKS]
        style.legend(figure, dict(zip(labels, grid[0].lines, strict=True)))
        style.caption(figure, style.literal(caption.strip()))
        return style.finished(figure)


def _distribution(axes: Axes, means: Means) -> None:
    rates = means.user_rates
    for name, look in LOOKS.items():
        ordered = np.sort(rates[name])
        steps = np.linspace(0, len(ordered) - 1, min(len(ordered), _MOST_STEPS)).round().astype(int)
        x = [ordered[0], *ordered[steps]]
        y = [0, *(steps + 1) / len(ordered)]
        (line,) = axes.plot(x, y, drawstyle="steps-post", clip_on=False, **look)
        line.set_marker("none")
    axes.set_xlabel(f"A user's rate (bit/s/Hz) at {means.asked.snr_db[-1]:g} dB")
    axes.set(ylabel="Share of users with at most that rate", ylim=(0, 1))


def _against_snr(axes: Axes, means: Means) -> None:
    snrs = list(means.asked.snr_db)
    shown = np.where(means.misses, np.nan, 1)
    scores = means.scores.value * shown
    intervals = means.scores.interval * shown[..., None]
    for name, look in LOOKS.items():
        row = ROWS[name]
        curve(axes, name, snrs, scores[row])
        axes.vlines(snrs, *intervals[row].T, color=look["color"], linewidth=0.7)
    axes.set_xlabel("Transmit power over noise, $P$ (dB)")
    axes.set(ylabel=f"{QUANTITIES[means.asked.goal.objective]} (bit/s/Hz)", ylim=(0, None))
