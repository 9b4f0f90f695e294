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


class Bottleneck:
    """The least tied users are left out first, in blocks that shrink when one proves too large."""

    def __init__(self, known: Knowledge, streams: Ints) -> None:
        self._known, self._streams, self.bound = known, streams, known.bound(streams)
        self._untried = list(self.bound.users)
        if not self.minimal:
            whole = Problem(known.network, streams, sorted(self._untried))
            self._untried = next(neighbourhoods(whole, len(whole.users))).users
        self._block, self._started = max(1, len(self._untried) // 4), set[bytes]()

    @property
    def minimal(self) -> bool:
        """Whether the users of `bound` are known to be needed, each of them."""
        return self.bound.kind == "chain" or not self._untried

    def agenda(self) -> Iterator[Task]:
        """Whether the users outside the next block have a scheme of one rank less."""
        known, rank = self._known, self.bound.rank - 1
        while not self.minimal and not known.context.stopped():
            rest = np.zeros_like(self._streams)
            users = [k for k in self.bound.users if k not in self._untried[-self._block :]]
            rest[users] = self._streams[users]
            if users and rest.tobytes() not in self._started:
                self._started.add(rest.tobytes())
                portfolio.start(known, rest)
            if users and (bound := known.bound(rest)).rank > rank:
                self.bound = bound._replace(rank=rank + 1)  # explaining must not change the answer
                self._untried = [k for k in self._untried if k in bound.users]
            elif users and known.rank(rest) > rank:
                yield from deciding(known, rest, rank, rank)
                return
            elif self._block > 1:
                self._block //= 2
            else:
                self._untried.pop()
