"""How much work the search may do, counted so that results do not depend on the machine."""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

Found = TypeVar("Found")


class Work(NamedTuple):
    conflicts: float = 0  # of the SAT solver, or other discrete work of the same length
    iterations: int = 0  # of the numerical search


# An attempt works in short slices and yields the cost of each. It returns what it found, or None
# once it knows that it cannot succeed. Dropping an unfinished attempt concludes nothing.
Attempt = Generator[Work, None, Found | None]


def default_conflicts(streams: int) -> int:
    """Enough to settle most small networks. Large ones rarely close, so they answer promptly."""
    return 250_000 if streams <= 100 else max(25_000, 125 * streams)


@dataclass
class Budget:
    conflicts: float
    iterations: int
    time_limit: float | None = None
    _began: float = field(default_factory=time.monotonic, init=False)

    def spend(self, work: Work) -> None:
        self.conflicts -= work.conflicts
        self.iterations -= work.iterations

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """For a while, hold back all but a fraction of what is left."""
        reserve = Work(self.conflicts * (1 - fraction), round(self.iterations * (1 - fraction)))
        self.spend(reserve)
        yield
        self.spend(Work(-reserve.conflicts, -reserve.iterations))

    def allows(self, numerical: bool) -> bool:
        in_time = time.monotonic() - self._began < (self.time_limit or math.inf)
        return in_time and (self.iterations if numerical else self.conflicts) > 0
