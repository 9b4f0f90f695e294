"""A few users that alone already need the rank, and of which none can be spared."""

from collections.abc import Iterator

import numpy as np

from topocli.core.array_types import Ints
from topocli.exact import portfolio
from topocli.exact.agendas.rank import deciding
from topocli.exact.bounds.neighbourhoods import neighbourhoods
from topocli.exact.knowledge import Knowledge
from topocli.exact.problem import Problem
from topocli.exact.scheduler import Task

_FIRST_BLOCKS = 4  # into which the users are divided at first


class Bottleneck:
    """The least tied users are left out first, in blocks that shrink when one proves too large.

    Attributes:
        bound: the answer's bound on the rank, from the fewest users so far.
    """

    def __init__(self, known: Knowledge, streams: Ints) -> None:
        self.bound = known.bound(streams)
        self._known = known
        self._streams = streams
        self._untried = list(self.bound.users)  # the least tied come last
        if not (self.minimal or known.context.stopped()):
            whole = Problem(known.network, streams, sorted(self._untried))
            self._untried = next(neighbourhoods(whole, len(whole.users), known.context)).users
        self._block = max(1, len(self._untried) // _FIRST_BLOCKS)
        self._started: set[bytes] = set()

    @property
    def minimal(self) -> bool:
        """Say whether each of the users of `bound` is known to be needed."""
        return self.bound.kind == "chain" or not self._untried

    def agenda(self) -> Iterator[Task]:
        """Decide whether the users outside the next block have a scheme of one rank less."""
        known = self._known
        needed = self.bound.rank
        while not self.minimal and not known.context.stopped():
            rest = self._without_next_block()
            if not rest.any():
                self._keep_block()
                continue
            if rest.tobytes() not in self._started:
                self._started.add(rest.tobytes())
                portfolio.start(known, rest)
            bound = known.bound(rest)
            if bound.rank >= needed:
                self.bound = bound._replace(rank=needed)  # explaining must not change the answer
                self._untried = [k for k in self._untried if k in bound.users]
            elif known.rank(rest) < needed:
                self._keep_block()
            else:
                yield from deciding(known, rest, reach=needed - 1, refute=needed - 1)
                return

    def _without_next_block(self) -> Ints:
        """Return the stream counts of the bound's users outside the next block, and else 0."""
        users = list(self.bound.users)
        rest = np.zeros_like(self._streams)
        rest[users] = self._streams[users]
        rest[self._untried[-self._block :]] = 0
        return rest

    def _keep_block(self) -> None:
        """The block cannot be spared: try half of it, or keep its one user for good."""
        if self._block > 1:
            self._block //= 2
        else:
            self._untried.pop()
