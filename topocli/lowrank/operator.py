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
    """Return the constraints of problem (13), without the columns that no receiver wants."""
    owner = network.owner
    m = len(owner)

    # The links from transmitters to streams, sorted by transmitter. Some are columns of X.
    sender, user = np.nonzero(network.links.T)
    first_streams = np.cumsum(network.streams) - network.streams
    link, hearer = _ranges(first_streams[user], network.streams[user])
    sender = sender[link]
    is_column = network.sharing[sender, owner[hearer]]
    transmitter = sender[is_column]
    stream = hearer[is_column]

    # A column has an entry for each stream that hears its transmitter.
    hearers = np.bincount(sender, minlength=network.transmitters)
    first_links = np.cumsum(hearers) - hearers
    column, link = _ranges(first_links[transmitter], hearers[transmitter])
    row = hearer[link]
    is_interference = owner[row] != owner[stream[column]]
    signals_first = np.argsort(is_interference, kind="stable")
    row = row[signals_first]
    column = column[signals_first]

    signals = len(row) - int(is_interference.sum())
    pairs, constraint = np.unique(row[:signals] * m + stream[column[:signals]], return_inverse=True)
    heard_stream, sent_stream = np.divmod(pairs, m)

    active, first_columns = np.unique(transmitter, return_index=True)
    has_block = np.bincount(active, minlength=network.transmitters)[sender] > 0
    sender_block = m + np.searchsorted(active, sender[has_block])
    neighbour_starts, neighbours = _adjacency(hearer[has_block], sender_block)
    return Operator(
        m=m,
        full_n=int(network.sharing.sum(axis=0) @ network.streams),
        transmitter=transmitter,
        stream=stream,
        rows=row,
        columns=m + column,
        constraint=constraint,
        b=(heard_stream == sent_stream).astype(np.complex128),
        blocks=np.concatenate([np.arange(m), m + first_columns, [m + len(stream)]]),
        neighbour_starts=neighbour_starts,
        neighbours=neighbours,
    )


def _ranges(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Lay ranges end to end, and return for each place the number of its range and its value."""
    number = np.repeat(np.arange(len(starts)), lengths)
    first_places = np.cumsum(lengths) - lengths
    return number, starts[number] + np.arange(len(number)) - first_places[number]


def _adjacency(ends: Ints, other_ends: Ints) -> tuple[Ints, Ints]:
    """Return where each vertex's neighbours start, and all the neighbours, for a list of edges."""
    vertex = np.concatenate([ends, other_ends])
    neighbour = np.concatenate([other_ends, ends])
    starts = np.concatenate([[0], np.cumsum(np.bincount(vertex))])
    return starts, neighbour[np.argsort(vertex, kind="stable")]


@compiled
def sum_signals(constraint: Ints, entries: Complexes, sums: Complexes) -> None:
    """Apply A: add each signal entry to its sum (14). On the other entries A is the identity."""
    for i in range(len(constraint)):
        sums[np.uint64(constraint[i])] += entries[i]


@compiled
def spread_signals(constraint: Ints, sums: Complexes, entries: Complexes) -> None:
    """Apply A*: copy each sum back to its signal entries. Elsewhere it too is the identity."""
    for i in range(len(constraint)):
        entries[i] = sums[np.uint64(constraint[i])]
