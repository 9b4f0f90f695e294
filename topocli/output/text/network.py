"""A network as it was read, in a line and as a matrix."""

import numpy as np

from topocli.core.array_types import Bools
from topocli.core.phrases import plural
from topocli.network.model import Network

_MOST_SHOWN = 24  # rows and columns of a matrix that is printed


def size_words(users: int, transmitters: int) -> str:
    """Return words such as "3 users, 1 transmitter"."""
    return f"{users} {plural('user', users)}, {transmitters} {plural('transmitter', transmitters)}"


def network_line(network: Network) -> str:
    """Return the network's sizes and its sharing, in one line."""
    held = network.sharing
    if held.all():
        sharing = "full"
    elif np.array_equal(held, np.eye(network.users, dtype=bool)):
        sharing = "none"
    else:
        sharing = f"partial, {held.sum(axis=1).mean():.3g} messages per transmitter"
    links = int(network.links.sum())
    kind = "symmetric" if np.array_equal(network.links, network.links.T) else "directed"
    size = size_words(network.users, network.transmitters)
    return f"Network: {size}, {links} {plural('link', links)} ({kind}); sharing: {sharing}"


def as_read_lines(network: Network, with_sharing: bool) -> list[str]:
    """Return the links of a small network, perhaps its sharing, and then its line."""
    lines = _matrix_lines("Links as read (rows: receivers; columns: transmitters)", network.links)
    if with_sharing:
        title = "Sharing as read (rows: transmitters; columns: messages)"
        lines += _matrix_lines(title, network.sharing)
    return [*lines, network_line(network)]


def _matrix_lines(title: str, matrix: Bools) -> list[str]:
    """Return a matrix of 0 and 1 with row numbers, or nothing if it is too large to read."""
    if max(matrix.shape) > _MOST_SHOWN:
        return []
    rows = (" ".join(str(int(entry)) for entry in row) for row in matrix)
    return [f"{title}:", *(f"  {number:2} | {row}" for number, row in enumerate(rows, 1))]
