"""The affine constraint A(X) = b of problem (13), as index structure.

X = L Rᴴ has a row for each stream and a column for each stream that a transmitter holds. Columns
whose own receiver does not hear the transmitter are best left zero, so they are dropped. Rows and
columns are both numbered as rows of Y = [L; R].

An *entry* is a place in X that some constraint reads. *Signal* entries join a receiver to its own
message; they come first, and are summed over the transmitters (14). The other entries are
interference, and each is a constraint by itself (15).
"""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Ints
from topocli.core.jit import compiled
from topocli.network.model import Network


class Operator(NamedTuple):
    """The entries of X that A(X) = b constrains: first the signals, then the interference."""

    m: int  # rows of X
    full_n: int  # columns of X before any is dropped
    transmitter: Ints  # of each column that is kept
    stream: Ints  # likewise
    rows: Ints  # of each entry
    columns: Ints  # likewise
    constraint: Ints  # the sum (14) that each signal entry belongs to
    b: Complexes  # right-hand side of the sums (14); the rest of b is zero
    # Y in blocks: each row of L alone, then the rows of R by transmitter. A row of L and a
    # transmitter are neighbours if that stream's receiver hears the transmitter.
    blocks: Ints
    neighbour_starts: Ints
    neighbours: Ints


def build_operator(network: Network) -> Operator:
    """The constraints of problem (13) for a network, without the columns that no receiver wants."""
    owner, d = network.owner, network.streams
    m = len(owner)
    hears = network.links[owner].T
    transmitter, stream = np.nonzero(hears & network.sharing[:, owner])
    column, row = np.nonzero(hears[transmitter])
    interference = owner[row] != owner[stream[column]]
    order = np.argsort(interference, kind="stable")
    row, column = row[order], column[order]

    signals = len(row) - int(interference.sum())
    pairs, constraint = np.unique(row[:signals] * m + stream[column[:signals]], return_inverse=True)

    active, first_column = np.unique(transmitter, return_index=True)
    of_stream, of_transmitter = np.nonzero(hears[active].T), np.nonzero(hears[active])
    degrees = np.bincount(np.concatenate([of_stream[0], m + of_transmitter[0]]))
    return Operator(
        m=m,
        full_n=int(network.sharing.sum(axis=0) @ d),
        transmitter=np.ascontiguousarray(transmitter),
        stream=np.ascontiguousarray(stream),
        rows=row,
        columns=m + column,
        constraint=constraint,
        b=(pairs // m == pairs % m).astype(np.complex128),
        blocks=np.concatenate([np.arange(m), m + first_column, [m + len(stream)]]),
        neighbour_starts=np.concatenate([[0], np.cumsum(degrees)]),
        neighbours=np.concatenate([m + of_stream[1], of_transmitter[1]]),
    )


@compiled
def sum_signals(constraint: Ints, entries: Complexes, sums: Complexes) -> None:
    """A: add each signal entry to its sum (14). On interference entries A is the identity."""
    for i in range(len(constraint)):
        sums[np.uint64(constraint[i])] += entries[i]


@compiled
def spread_signals(constraint: Ints, sums: Complexes, entries: Complexes) -> None:
    """A*: copy each sum back to its signal entries. Elsewhere it too is the identity."""
    for i in range(len(constraint)):
        entries[i] = sums[np.uint64(constraint[i])]
