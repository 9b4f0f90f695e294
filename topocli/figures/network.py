"""A network with a scheme on it: a graph and its matrix X if it is small, else a map of links."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from topocli.core.array_types import Ints
from topocli.figures import style
from topocli.network.model import Network
from topocli.scheme.model import Scheme

_MOST_NODES, _MOST_STREAMS, _MOST_COLUMNS = 12, 24, 40  # for the graph
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#000000"]


def draw_network(network: Network, scheme: Scheme, title: str, path: Path) -> None:
    direction, names = _directions(scheme)
    colours = [_COLOURS[i % len(_COLOURS)] for i in direction[scheme.precoder_stream]]
    entries: dict[str, Any] = {
        name: Line2D([], [], color=colour, linewidth=3)
        for name, colour in zip(names, _COLOURS, strict=False)
    }
    entries["Link that only interferes"] = Line2D([], [], color="0.7", linewidth=3)
    small = (
        max(network.links.shape) <= _MOST_NODES
        and len(network.owner) <= _MOST_STREAMS
        and len(colours) <= _MOST_COLUMNS
    )
    with style.house_style(), matplotlib.rc_context({"axes.grid": False}):
        if small:
            figure = Figure((2 * style.COLUMN, 1.6 + 0.36 * max(network.links.shape)))
            left, right = figure.subplots(1, 2)
            _graph(left, network, scheme, colours)
            _matrix(right, network, scheme, colours)
        else:
            figure = Figure((6, 6.4))
            _link_map(figure.subplots(), network, scheme, colours)
        figure.suptitle(style.literal(title))
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=4 if small else 3
        )
        style.save(figure, path)


def _directions(scheme: Scheme) -> tuple[Ints, list[str]]:
    """A colour number for each stream, equal where decoders are aligned, and their meanings."""
    U, alike = scheme.decoders, np.zeros(scheme.decoders.shape[1], dtype=np.int64)
    if (np.count_nonzero(U, axis=0) == 1).all():
        direction, word = abs(U).argmax(axis=0), "Served in channel use"
    else:
        unit = U / np.maximum(np.linalg.norm(U, axis=0), 1e-300)
        first = (abs(unit.conj().T @ unit) > 1 - 1e-9).argmax(axis=0)
        direction, word = np.unique(first, return_inverse=True)[1], "Served along direction"
    if direction.max() >= len(_COLOURS):
        return alike, ["Link that serves a message"]
    return direction, [f"{word} {i + 1}" for i in range(direction.max() + 1)]


def _graph(axes: Axes, network: Network, scheme: Scheme, colours: list[str]) -> None:
    owner, most = network.owner[scheme.precoder_stream], max(network.links.shape)
    rx, tx = (np.arange(count) + (most - count) / 2 for count in network.links.shape)
    for k, j in np.argwhere(network.links):
        axes.plot([0, 1], [tx[j], rx[k]], color="0.7", linewidth=0.8, linestyle=style.DASHES[4])
    for j, k, s, colour in zip(
        scheme.precoder_transmitter, owner, scheme.precoder_stream, colours, strict=True
    ):
        own = network.streams_of(k)
        shift = 0.12 * (s - (own.start + own.stop - 1) / 2)
        if network.links[k, j]:
            axes.plot([0, 1], [tx[j] + shift, rx[k] + shift], color=colour, linewidth=1.8)
    for x, places, name, box in ((0, tx, "Tx", "square"), (1, rx, "Rx", "round")):
        for i, y in enumerate(places):
            frame = {"boxstyle": box, "facecolor": "white", "linewidth": 0.7}
            axes.text(x, y, f"{name} {i + 1}", ha="center", va="center", bbox=frame)
    for j, y in enumerate(tx):
        sent = sorted(set(owner[scheme.precoder_transmitter == j] + 1))
        words = (
            ", ".join(f"$W_{{{k}}}$" for k in sent) if len(sent) <= 4 else f"{len(sent)} messages"
        )
        axes.text(-0.14, y, words or "silent", ha="right", va="center")
    axes.set(xlim=(-0.6, 1.15), ylim=(most - 0.5, -0.5), title="Who sends which message")
    axes.set_axis_off()


def _matrix(axes: Axes, network: Network, scheme: Scheme, colours: list[str]) -> None:
    owner, sender, stream = network.owner, scheme.precoder_transmitter, scheme.precoder_stream
    X = abs(scheme.decoders.conj().T @ scheme.precoders)
    X /= np.maximum(X.max(), 1e-300)
    for s, c in np.ndindex(X.shape):
        heard, wanted = network.links[owner[s], sender[c]], s == stream[c]
        colour = "white" if not heard else colours[c] if wanted else "0.85"
        axes.fill(
            [c - 0.5, c + 0.5, c + 0.5, c - 0.5],
            [s - 0.5] * 2 + [s + 0.5] * 2,
            fc=colour,
            ec="0.6",
            lw=0.4,
        )
        mark = (
            r"$\ast$" if not heard else "1" if wanted else "0" if X[s, c] < 1e-9 else r"$\epsilon$"
        )
        ink = "white" if heard and wanted else "black"
        axes.text(
            c, s, mark, ha="center", va="center", color=ink, fontsize=min(9, 150 / len(sender))
        )
    size = min(8, 150 / len(sender))
    axes.set_xticks(range(len(sender)), map(str, sender + 1), fontsize=size)
    axes.set_yticks(range(len(owner)), map(str, owner + 1), fontsize=size)
    axes.set(xlim=(-0.5, len(sender) - 0.5), ylim=(len(owner) - 0.5, -0.5), aspect="equal")
    axes.set(xlabel="Transmitter of each precoder", ylabel="Receiver")
    axes.set_title(r"$X = U^{\mathsf{H}} V$: 1 wanted, 0 nulled, $\ast$ not heard")


def _link_map(axes: Axes, network: Network, scheme: Scheme, colours: list[str]) -> None:
    K, T = network.links.shape
    side = max(0.5, 330 / max(K, T))  # of a cell, in points
    k, j = np.nonzero(network.links)
    axes.scatter(j + 1, k + 1, side**2, "0.7", marker="s", linewidths=0, rasterized=len(k) > 5000)
    user = network.owner[scheme.precoder_stream]
    # A user's later streams are drawn smaller, inside the earlier ones.
    later = scheme.precoder_stream - np.searchsorted(network.owner, user)
    sizes = max(side, 3) ** 2 * (1 - later / network.streams[user]) ** 2
    axes.scatter(
        scheme.precoder_transmitter + 1, user + 1, sizes, colours, marker="s", linewidths=0
    )
    axes.set(xlim=(0.5, T + 0.5), ylim=(K + 0.5, 0.5), aspect="equal")
    axes.set(xlabel="Transmitter", ylabel="Receiver")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
