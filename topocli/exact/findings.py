"""What searches find: schemes, and bounds with their proofs. Users are the network's."""

from collections.abc import Callable, Generator, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats, Ints


@dataclass(frozen=True, eq=False)
class Design:
    """The decoders of a scheme, r × m, user by user. The precoders follow from them."""

    streams: Ints  # of each user; 0 is silent
    certificate: Ints
    spread: Complexes | None = None  # the same dependencies, better conditioned

    @classmethod
    def schedule(cls, streams: Ints, colours: Sequence[int] | Ints) -> Self:
        """Return the design in which the streams of each colour have one channel use."""
        has_colour = np.unique(colours)[:, None] == colours
        return cls(streams, has_colour.astype(np.int8))

    @property
    def decoders(self) -> Complexes:
        """Return the best conditioned decoders, each with unit norm."""
        U = self.certificate.astype(np.complex128) if self.spread is None else self.spread
        return np.asarray(U / np.linalg.norm(U, axis=0))

    @property
    def rank(self) -> int:
        """Return the number of channel uses."""
        return len(self.certificate)

    @property
    def is_schedule(self) -> bool:
        """Say whether each stream keeps to one channel use."""
        return self.spread is None and np.count_nonzero(self.certificate) == self.streams.sum()

    def copies_for(self, streams: Ints) -> float:
        """Return how often it must be repeated to carry these streams; infinity if it cannot."""
        if streams[self.streams == 0].any():
            return np.inf
        return int(np.ceil(streams / np.maximum(self.streams, 1)).max())

    def carrying(self, streams: Ints) -> "Design":
        """Return it repeated as often as these streams need, without the streams left over."""
        if np.array_equal(streams, self.streams):
            return self
        owner = np.repeat(np.arange(len(streams)), streams)
        number = np.arange(len(owner)) - _first_columns(streams)[owner]
        copy, place = np.divmod(number, self.streams[owner])
        columns = _first_columns(self.streams)[owner] + place
        in_copy = np.arange(copy.max() + 1)[:, None, None] == copy
        certificate = np.concatenate(in_copy * self.certificate[:, columns])
        if self.spread is None:
            return Design(streams, certificate)
        return Design(streams, certificate, np.concatenate(in_copy * self.spread[:, columns]))


def _first_columns(streams: Ints) -> Ints:
    return np.asarray(streams.cumsum() - streams)


class Bound(NamedTuple):
    """No scheme in which `users` have their `streams` has a rank below `rank`."""

    rank: int
    kind: str  # a result's `proof`
    users: tuple[int, ...]  # all that the argument speaks of; for a "chain", in its order
    streams: Ints  # of every user
    argument: Callable[[], Iterable[str]]  # the lines of the proof, after its claim
    allowance: int | None = None  # it holds with so many shared messages; None is any number


class Summand(NamedTuple):
    """An inequality of docs/proofs.md on the sets `a` and `b`, taken `weight` times."""

    kind: str  # "drop" or "union"
    weight: int
    a: int
    b: int


class UserPart(NamedTuple):
    """The streams of a user that these transmitters send, counted as a user of their own."""

    user: int
    transmitters: list[int]


class OuterBound(NamedTuple):
    """Σ weights[k] · d_k ≤ limit · r, for all stream counts: one face around the DoF region."""

    weights: dict[int, int]
    limit: int
    summands: list[Summand]  # which add up to it
    acyclic: bool = False  # then the users, in their order, are an acyclic set
    parts: tuple[UserPart, ...] = ()  # in the summands, they are numbered after the last user
    corner: tuple[int, ...] | None = None  # a demand at which the bound may be met, if known

    def load(self, streams: Ints) -> int:
        """Return the left side at these stream counts."""
        return sum(weight * int(streams[k]) for k, weight in self.weights.items())


class Mix(NamedTuple):
    """A fractional colouring, whose lengths still have to be made whole."""

    name: Hashable  # a mix replaces the one before it of the same name
    rank: float
    demand: Floats  # the streams that this rank carries. These and all below are by `users`
    users: list[int]
    sets: Bools  # independent sets in rows: those in use, and near misses
    groups: Bools  # the rank is the largest total length of the sets that meet one of these
    excess: Floats  # what a unit of each set adds to the rank, by the dual solution
    duals: Floats  # what a stream of each user adds
    optimal: bool  # no set is left that would lower the rank
    # If alignments take turns: for each set, the groups that count in its turn. The rank is then
    # the sum over the turns.
    turns: Ints | None = None


class Closer:
    """A search says that it has come closer to its goal than ever before."""


Finding = Design | Bound | OuterBound | Mix

# A search works in short slices. Before each it yields the price in conflicts or, where that is
# known only afterwards, the price of the slice before. It ends once it has nothing more to try.
Search = Generator[float | Closer | Finding, None, None]
Result = TypeVar("Result")
Slices = Generator[float, None, Result]  # a part of a search, which returns its result
