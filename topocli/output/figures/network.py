"""A network and its scheme: a graph and the matrix X if it is small, else a map of its links."""

from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from topocli.core.array_types import Bools, Floats, Ints
from topocli.network.model import Network
from topocli.output.figures import style
from topocli.questions.scheme_answer import Solution
from topocli.scheme.model import Scheme, require_fit

_MOST_NODES = 12  # on one side of a graph
_MOST_STREAMS = 24  # rows of a matrix
_MOST_COLUMNS = 40
_MOST_MESSAGES = 4  # that are named beside a transmitter
_MOST_VECTOR_LINKS = 5000  # more would swell a PDF
_ROUNDING = 1e-9
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#000000"]
_GREY = "0.65"
_HIGHLIGHT = "#FFF08A"
_LINK_DASHES: Any = style.DASHES[4]
_STAR: dict[str, Any] = {"marker": "*", "mfc": "white", "mec": "black", "mew": 0.7, "ls": "none"}


class _Precoders(NamedTuple):
    """Each precoder has a sender, a user, a colour, and a place from 0 to 1 among that user's."""

    sender: Ints
    user: Ints
    colours: list[str]
    place: Floats
    meanings: list[str]  # of the first few of `_COLOURS`


class _Marks(NamedTuple):
    """The users, links and messages that a solution highlights."""

    bottleneck: Bools  # by user
    argued: Bools  # links: those from the transmitters able to serve the bottleneck, into it
    role: str  # completes "users and links that ..."
    shared: tuple[tuple[int, int], ...]


def draw_network(
    network: Network, scheme: Scheme | None = None, solution: Solution | None = None
) -> Figure:
    """Draw the links and who sends what. A solution adds the title, and marks its bottleneck."""
    precoders = _precoders(network, scheme)
    marks = _marks(network, solution)
    side = max(network.links.shape)
    matrix_fits = len(network.owner) <= _MOST_STREAMS and len(precoders.user) <= _MOST_COLUMNS
    with style.house_style(), matplotlib.rc_context({"axes.grid": False}):
        if side > _MOST_NODES:
            figure = style.HouseFigure((6, 6.4))
            _link_map(figure.subplots(), network, precoders, marks)
        elif scheme and matrix_fits:
            figure = style.HouseFigure((2 * style.COLUMN, 1.9 + 0.36 * side))
            left, right = figure.subplots(1, 2)
            _graph(left, network, precoders, marks)
            _matrix(right, network, scheme, precoders.colours)
        else:
            figure = style.HouseFigure((1.6 * style.COLUMN, 1.4 + 0.36 * side))
            _graph(figure.subplots(), network, precoders, marks)
        if solution:
            figure.suptitle(style.literal(_title(solution)), fontsize=9.5)
        _legend(figure, precoders, marks, is_graph=side <= _MOST_NODES)
        return style.finished(figure)


def _title(solution: Solution) -> str:
    if not solution.standing.found:
        return "The search FAILED: this is its last attempt, and no result"
    title = f"Rank {solution.rank}, {solution.achieved}: {solution.status}"
    return title if solution.optimal else title.replace("; ", ";\n", 1)


def _precoders(network: Network, scheme: Scheme | None) -> _Precoders:
    if scheme is None:
        nobody = np.zeros(0, np.int64)
        return _Precoders(nobody, nobody, [], np.zeros(0), [])
    require_fit(network, scheme)
    stream = scheme.precoder_stream
    user = network.owner[stream]
    first_stream = np.searchsorted(network.owner, user)
    place = (stream - first_stream + 0.5) / network.streams[user]
    direction, meanings = _directions(scheme)
    colours = [_COLOURS[i] for i in direction[stream]]
    return _Precoders(scheme.precoder_transmitter, user, colours, place, meanings)


def _directions(scheme: Scheme) -> tuple[Ints, list[str]]:
    """Return a colour number for each stream, equal where decoders are aligned, and its meaning."""
    U = scheme.decoders
    if (np.count_nonzero(U, axis=0) == 1).all():
        direction = abs(U).argmax(axis=0)
        words = "Served in channel use"
    else:
        unit = U / np.maximum(np.linalg.norm(U, axis=0), np.finfo(float).tiny)
        first_aligned = (abs(unit.conj().T @ unit) > 1 - _ROUNDING).argmax(axis=0)
        _, direction = np.unique(first_aligned, return_inverse=True)
        words = "Served along direction"
    if direction.max() >= len(_COLOURS):
        return np.zeros_like(direction), ["Link that serves a message"]
    return direction, [f"{words} {i + 1}" for i in range(direction.max() + 1)]


def _marks(network: Network, solution: Solution | None) -> _Marks:
    bottleneck = np.isin(np.arange(network.users), solution.bottleneck if solution else ())
    able = (network.links & network.sharing.T)[bottleneck].any(axis=0)
    argued = network.links & bottleneck[:, None] & able
    if solution is None:
        return _Marks(bottleneck, argued, "", ())
    account = solution.account()
    return _Marks(bottleneck, argued, account.bottleneck_role, account.marked)


def _legend(figure: Figure, precoders: _Precoders, marks: _Marks, is_graph: bool) -> None:
    entries = {}
    for meaning, colour in zip(precoders.meanings, _COLOURS, strict=False):
        entries[meaning] = Line2D([], [], color=colour, linewidth=3)
    dashes: Any = _LINK_DASHES if is_graph else "-"
    entries["Link"] = Line2D([], [], color=_GREY, linewidth=1.5, linestyle=dashes)
    if marks.bottleneck.any():
        band = Line2D([], [], color=_HIGHLIGHT, linewidth=6, solid_capstyle="butt")
        entries[f"Users and links that {marks.role}"] = band
    if marks.shared:
        entries["Shared message"] = Line2D([], [], markersize=9, **_STAR)
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=3 if figure.get_figwidth() > 6 else 2,
        borderaxespad=0.8,
        borderpad=0.8,
    )


def _graph(axes: Axes, network: Network, precoders: _Precoders, marks: _Marks) -> None:
    """Draw the transmitters at x = 0 and the receivers at x = 1, each side centred."""
    most = max(network.links.shape)
    rx = np.arange(network.users) + (most - network.users) / 2
    tx = np.arange(network.transmitters) + (most - network.transmitters) / 2
    for k, j in np.argwhere(marks.argued):
        axes.plot([0, 1], [tx[j], rx[k]], color=_HIGHLIGHT, linewidth=5, zorder=0)
    for k, j in np.argwhere(network.links):
        axes.plot([0, 1], [tx[j], rx[k]], color=_GREY, linewidth=0.8, linestyle=_LINK_DASHES)
    for j, k, colour, place in zip(
        precoders.sender, precoders.user, precoders.colours, precoders.place, strict=True
    ):
        shift = min(0.12 * network.streams[k], 0.4) * (place - 0.5)
        if network.links[k, j]:
            axes.plot([0, 1], [tx[j] + shift, rx[k] + shift], color=colour, linewidth=1.8)
    for j, k in marks.shared:
        axes.plot(0.2, 0.8 * tx[j] + 0.2 * rx[k], markersize=11, **_STAR)
    for j, y in enumerate(tx):
        _node(axes, (0, y), f"Tx {j + 1}", "square", "white")
    for k, y in enumerate(rx):
        _node(axes, (1, y), f"Rx {k + 1}", "round", _HIGHLIGHT if marks.bottleneck[k] else "white")
    if len(precoders.user):
        for j, y in enumerate(tx):
            axes.text(-0.14, y, _messages(precoders, j), ha="right", va="center")
        axes.set(xlim=(-0.6, 1.15), title="Who sends which message $W$")
    else:
        axes.set(xlim=(-0.15, 1.15), title="Who hears whom")
    axes.set_ylim(most - 0.5, -0.5)
    axes.set_axis_off()


def _node(axes: Axes, place: tuple[float, float], name: str, shape: str, colour: str) -> None:
    frame = {"boxstyle": shape, "facecolor": colour, "linewidth": 0.7}
    axes.text(*place, name, ha="center", va="center", bbox=frame)


def _messages(precoders: _Precoders, transmitter: int) -> str:
    users = sorted(set(precoders.user[precoders.sender == transmitter]))
    if len(users) > _MOST_MESSAGES:
        return f"{len(users)} messages"
    return ", ".join(f"$W_{{{k + 1}}}$" for k in users) or "silent"


def _matrix(axes: Axes, network: Network, scheme: Scheme, colours: list[str]) -> None:
    owner = network.owner
    sender = scheme.precoder_transmitter
    X = abs(scheme.decoders.conj().T @ scheme.precoders)
    is_nulled = X <= _ROUNDING * X.max()  # noqa: SIM300
    fitting = 150 / len(sender)  # the size of a font that fits a cell, in points
    for s, c in np.ndindex(X.shape):
        ink = "black"
        if not network.links[owner[s], sender[c]]:
            colour = "white"
            mark = r"$\ast$"
        elif s == scheme.precoder_stream[c]:
            colour = colours[c]
            mark = "1"
            ink = "white"
        else:
            colour = "0.85"
            mark = "0" if is_nulled[s, c] else r"$\epsilon$"
        across = [c - 0.5, c + 0.5, c + 0.5, c - 0.5]
        down = [s - 0.5, s - 0.5, s + 0.5, s + 0.5]
        axes.fill(across, down, facecolor=colour, edgecolor="0.6", linewidth=0.4)
        axes.text(c, s, mark, ha="center", va="center", color=ink, fontsize=min(9, fitting))
    axes.set_xticks(range(len(sender)), map(str, sender + 1), fontsize=min(8, fitting))
    axes.set_yticks(range(len(owner)), map(str, owner + 1), fontsize=min(8, fitting))
    axes.set(xlim=(-0.5, len(sender) - 0.5), ylim=(len(owner) - 0.5, -0.5), aspect="equal")
    axes.set(xlabel="Transmitter of each precoder", ylabel="Receiver")
    axes.set_title(r"$X = U^{\mathsf{H}} V$: 1 wanted, 0 nulled, $\ast$ not heard")


def _link_map(axes: Axes, network: Network, precoders: _Precoders, marks: _Marks) -> None:
    K, T = network.links.shape
    side = max(0.5, 300 / max(K, T))  # of a cell, in points
    square: dict[str, Any] = {"marker": "s", "linewidths": 0}
    for row in np.flatnonzero(marks.bottleneck):
        axes.axhspan(row + 0.5, row + 1.5, color=_HIGHLIGHT, linewidth=0, zorder=0)
    k, j = np.nonzero(network.links)
    axes.scatter(j + 1, k + 1, side**2, _GREY, rasterized=len(k) > _MOST_VECTOR_LINKS, **square)
    # A user's later streams are drawn smaller, inside the earlier ones.
    later = precoders.place - 0.5 / network.streams[precoders.user]
    if len(set(precoders.colours)) <= 1:
        later = np.zeros_like(later)
    sizes = (max(side, 3) * (1 - later)) ** 2
    axes.scatter(
        precoders.sender + 1, precoders.user + 1, sizes, precoders.colours or None, **square
    )
    for sender, user in marks.shared:
        axes.plot(sender + 1, user + 1, markersize=max(0.8 * side, 5), **_STAR)
    axes.set(xlim=(0.5, T + 0.5), ylim=(K + 0.5, 0.5), aspect="equal")
    axes.set(xlabel="Transmitter", ylabel="Receiver")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
