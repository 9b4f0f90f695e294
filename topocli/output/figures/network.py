"""`topocli.draw`: a graph and its matrix X if the network is small, else a map of its links."""

from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from topocli.core.array_types import Bools, Floats, Ints
from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.output.figures import style
from topocli.output.figures.rates import draw_rates
from topocli.output.figures.region import draw_region
from topocli.questions.rates.result import Comparison
from topocli.questions.region.answer import RegionAnswer
from topocli.questions.solution import Solution
from topocli.scheme.model import Scheme, require_fit

_MOST_NODES, _MOST_STREAMS, _MOST_COLUMNS = 12, 24, 40  # for the graph, and for its matrix
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#000000"]
_GREY, _MARKER = "0.65", "#FFF08A"
_STAR: dict[str, Any] = {"marker": "*", "mfc": "white", "mec": "black", "mew": 0.7, "ls": "none"}


class _Picture(NamedTuple):
    """Each precoder has a sender, a user, a colour, and a place from 0 to 1 among that user's."""

    network: Network
    sender: Ints
    user: Ints
    colours: list[str]
    place: Floats
    bottleneck: Bools  # by user
    argued: Bools  # links: those from the transmitters able to serve the bottleneck, into it
    shared: tuple[tuple[int, int], ...]


def draw(
    network: Network | Comparison | RegionAnswer, scheme: Scheme | Solution | None = None
) -> Figure:
    """A matplotlib figure of the links and, if one is given, of who sends what in a scheme.

    Args:
        network: a `Network`. Or else, alone, a `Region` of two or three users, or the result of
            `compare_rates`, which gives each method's rate against the SNR.
        scheme: a `Scheme`, or a `Solution`, which also gives the title, and marks its bottleneck
            and the messages that it shares.

    >>> ring = Network(["110", "011", "101"])
    >>> len(draw(ring, solve(ring)).axes)
    2
    """
    if isinstance(network, Comparison) and scheme is None:
        return draw_rates(network)
    if isinstance(network, RegionAnswer) and scheme is None:
        return draw_region(network)
    if not isinstance(network, Network) or not isinstance(scheme, Scheme | Solution | None):
        raise InputError(
            "draw needs a topocli.Network and, if anything, a Scheme or a Solution; "
            "or else a Region, or the result of compare_rates, alone"
        )
    solution = scheme if isinstance(scheme, Solution) else None
    scheme = scheme.scheme if isinstance(scheme, Solution) else scheme
    if solution:
        network = Network(network.links, network.sharing, solution.network.streams)
    picture, entries = _picture(network, scheme, solution)
    side = max(network.links.shape)
    with style.house_style(), matplotlib.rc_context({"axes.grid": False}):
        if side > _MOST_NODES:
            figure = style.HouseFigure((6, 6.4))
            _link_map(figure.subplots(), picture)
        elif scheme and len(network.owner) <= _MOST_STREAMS and len(picture.user) <= _MOST_COLUMNS:
            figure = style.HouseFigure((2 * style.COLUMN, 1.9 + 0.36 * side))
            left, right = figure.subplots(1, 2)
            _graph(left, picture)
            _matrix(right, network, scheme, picture.colours)
        else:
            figure = style.HouseFigure((1.6 * style.COLUMN, 1.4 + 0.36 * side))
            _graph(figure.subplots(), picture)
        if solution:
            title = f"Rank {solution.rank}, {solution.achieved}: {solution.status}"
            figure.suptitle(style.literal(title.replace("; gap", ";\ngap")), fontsize=9.5)
        columns = 3 if figure.get_figwidth() > 6 else 2
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=columns,
            borderaxespad=0.8,
            borderpad=0.8,
        )
        return style.finished(figure)


def _picture(
    network: Network, scheme: Scheme | None, solution: Solution | None
) -> tuple[_Picture, dict[str, Line2D]]:
    """With the entries of its legend."""
    sender = stream = direction = np.zeros(0, np.int64)
    names: list[str] = []
    if scheme:
        require_fit(network, scheme)
        sender, stream = scheme.precoder_transmitter, scheme.precoder_stream
        direction, names = _directions(scheme)
    entries = {
        name: Line2D([], [], color=c, linewidth=3) for name, c in zip(names, _COLOURS, strict=False)
    }
    dashes: Any = style.DASHES[4] if max(network.links.shape) <= _MOST_NODES else "-"
    entries["Link"] = Line2D([], [], color=_GREY, linewidth=1.5, linestyle=dashes)

    user = network.owner[stream]
    place = (stream - np.searchsorted(network.owner, user) + 0.5) / network.streams[user]
    bottleneck = np.isin(np.arange(network.users), solution.bottleneck if solution else ())
    able = (network.links & network.sharing.T)[bottleneck].any(axis=0)
    if solution and bottleneck.any():
        need = solution.account().bottleneck_role
        entries[f"Users and links that {need}"] = Line2D(
            [], [], color=_MARKER, linewidth=6, solid_capstyle="butt"
        )
    shared = solution.account().marked if solution else ()
    if shared:
        entries["Shared message"] = Line2D([], [], markersize=9, **_STAR)
    colours = [_COLOURS[i] for i in direction[stream]]
    argued = network.links & bottleneck[:, None] & able
    return _Picture(network, sender, user, colours, place, bottleneck, argued, shared), entries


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


def _graph(axes: Axes, picture: _Picture) -> None:
    network, most = picture.network, max(picture.network.links.shape)
    rx, tx = (np.arange(count) + (most - count) / 2 for count in network.links.shape)
    for k, j in np.argwhere(picture.argued):
        axes.plot([0, 1], [tx[j], rx[k]], color=_MARKER, linewidth=5, zorder=0)
    for k, j in np.argwhere(network.links):
        axes.plot([0, 1], [tx[j], rx[k]], color=_GREY, linewidth=0.8, linestyle=style.DASHES[4])
    for j, k, colour, place in zip(*picture[1:5], strict=True):
        shift = min(0.12 * network.streams[k], 0.4) * (place - 0.5)
        if network.links[k, j]:
            axes.plot([0, 1], [tx[j] + shift, rx[k] + shift], color=colour, linewidth=1.8)
    for j, k in picture.shared:
        axes.plot(0.2, 0.8 * tx[j] + 0.2 * rx[k], markersize=11, **_STAR)
    for x, places, name, box in ((0, tx, "Tx", "square"), (1, rx, "Rx", "round")):
        for i, y in enumerate(places):
            face = _MARKER if x and picture.bottleneck[i] else "white"
            frame = {"boxstyle": box, "facecolor": face, "linewidth": 0.7}
            axes.text(x, y, f"{name} {i + 1}", ha="center", va="center", bbox=frame)
    for j, y in enumerate(tx if len(picture.user) else ()):
        sent = sorted(set(picture.user[picture.sender == j] + 1))
        words = (
            ", ".join(f"$W_{{{k}}}$" for k in sent) if len(sent) <= 4 else f"{len(sent)} messages"
        )
        axes.text(-0.14, y, words or "silent", ha="right", va="center")
    title = "Who sends which message $W$" if len(picture.user) else "Who hears whom"
    axes.set(
        xlim=(-0.6 if len(picture.user) else -0.15, 1.15), ylim=(most - 0.5, -0.5), title=title
    )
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


def _link_map(axes: Axes, picture: _Picture) -> None:
    K, T = picture.network.links.shape
    side = max(0.5, 300 / max(K, T))  # of a cell, in points
    for row in np.flatnonzero(picture.bottleneck):
        axes.axhspan(row + 0.5, row + 1.5, color=_MARKER, linewidth=0, zorder=0)
    k, j = np.nonzero(picture.network.links)
    axes.scatter(j + 1, k + 1, side**2, _GREY, marker="s", linewidths=0, rasterized=len(k) > 5000)
    # A user's later streams are drawn smaller, inside the earlier ones.
    later = picture.place - 0.5 / picture.network.streams[picture.user]
    if len(set(picture.colours)) <= 1:
        later = np.zeros_like(later)
    sizes = (max(side, 3) * (1 - later)) ** 2
    axes.scatter(
        picture.sender + 1,
        picture.user + 1,
        sizes,
        picture.colours or None,
        marker="s",
        linewidths=0,
    )
    for sender, user in picture.shared:
        axes.plot(sender + 1, user + 1, markersize=max(0.8 * side, 5), **_STAR)
    axes.set(xlim=(0.5, T + 0.5), ylim=(K + 0.5, 0.5), aspect="equal")
    axes.set(xlabel="Transmitter", ylabel="Receiver")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
