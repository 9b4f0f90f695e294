"""What a search is asked, and what it returns: decoders for a rank, or a proof against it."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Ints
from topocli.exact.problem import Problem


class Design(NamedTuple):
    """Decoders, r × m, twice over with the same dependencies: exact, and well conditioned."""

    certificate: Ints
    decoders: Complexes

    @classmethod
    def from_integers(cls, certificate: Ints) -> "Design":
        return cls(certificate, (certificate / np.linalg.norm(certificate, axis=0)).astype(complex))

    @classmethod
    def from_colours(cls, colours: Sequence[int] | Ints) -> "Design":
        """A schedule: the streams of each colour have one channel use."""
        return cls.from_integers((np.unique(colours)[:, None] == colours).astype(np.int64))

    @property
    def rank(self) -> int:
        return len(self.certificate)

    @property
    def is_schedule(self) -> bool:
        return bool((np.count_nonzero(self.decoders, axis=0) == 1).all())

    def of_streams(self, streams: Ints) -> "Design":
        return Design(self.certificate[:, streams], self.decoders[:, streams])


class Bound(NamedTuple):
    """Users are numbered as in the network."""

    rank: int  # no scheme has a smaller one
    kind: str
    users: tuple[int, ...]  # all that the argument speaks of; for a "chain", in its order
    argument: Callable[[], Iterable[str]]  # the lines of the proof, after its claim


class Goal(NamedTuple):
    """A rank to reach, or to rule out."""

    problem: Problem
    rank: int
    chain: list[int]  # streams whose decoders are independent in every scheme
    best: Design | None  # one of a higher rank, to start from
    rng: np.random.Generator
    traced: bool  # whether a refutation by SAT will be asked for its argument
    deadline: float  # by `time.monotonic`, for work that cannot be done in slices
