"""The sum rate and the worst user's rate against SNR, on a user's own gains."""

from pathlib import Path

from topocli.figures import style
from topocli.rates.comparison import Comparison
from topocli.rates.wording import LABELS

# A baseline often lies exactly on the topological curve, so that has the larger, hollow markers.
_LOOKS = {
    "topological": style.Look("#000000", "o", style.DASHES[0]),
    "tdma": style.Look("#0072B2", "s", style.DASHES[1]),
    "tin": style.Look("#D55E00", "^", style.DASHES[2]),
}
_RINGED = {"markersize": 6.5, "markerfacecolor": "white", "markeredgewidth": 0.8}
_MOST_MARKERS = 12


def draw_rates(comparison: Comparison, caption: str, path: Path) -> None:
    with style.house_style():
        figure = style.HouseFigure((style.COLUMN, 3.9))
        total, worst = figure.subplots(2, sharex=True, height_ratios=[3, 2])
        every, entries = -(-len(comparison.snr_db) // _MOST_MARKERS), {}
        for name, rates in comparison.rates.items():
            look = _LOOKS[name]._asdict() | (_RINGED if name == "topological" else {})
            for axes, values in ((total, rates.sum(axis=1)), (worst, rates.min(axis=1))):
                line = axes.plot(comparison.snr_db, values, markevery=every, clip_on=False, **look)
                entries[LABELS[name]] = line[0]
        total.set(ylabel="Sum rate (bit/s/Hz)", ylim=(0, None))
        worst.set(ylabel="Worst user (bit/s/Hz)", ylim=(0, None))
        worst.set_xlabel("Transmit power over noise, $P$ (dB)")
        figure.align_ylabels()
        style.legend(figure, entries)
        style.caption(figure, caption)
        style.save(figure, path)
