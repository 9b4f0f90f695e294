"""How much work the search may do, counted so that results do not depend on the machine."""

import math
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from topocli.network.model import Network

Found = TypeVar("Found")

_USUAL = 300_000  # conflicts: about 12 s, and enough to settle most small networks
_LARGE = 100  # streams. Above this a gap seldom closes, so a sparse network answers promptly
_LEAST, _PER_LINK, _PER_STREAM = 25_000, 25, 125
_PROVABLE = 30  # users. Up to here most gaps are closed by a proof, and beyond it by a scheme
_MINOR_SHARE = 0.15
# Added to the default where a little more often narrows a gap. With one stream each, proofs get it
# on a network that is small or shares nothing; with several, schemes get it on a small one.
_MORE_FOR_PROOFS, _MORE_FOR_SCHEMES = 200_000, 100_000


class Work(NamedTuple):
    conflicts: float = 0  # of the SAT solver, or other discrete work of the same length
    iterations: int = 0  # of the numerical search


# An attempt works in short slices and yields the cost of each. It returns what it found, or None
# once it knows that it cannot succeed. Dropping an unfinished attempt concludes nothing.
Attempt = Generator[Work, None, Found | None]


@dataclass
class Purse:
    conflicts: float
    iterations: float = 0


@dataclass
class Budget:
    """Schemes and bounds pay apart, so that the scheme found never depends on the proofs tried."""

    total: float  # conflicts, at the start
    iterations: float
    for_schemes: float  # their share of the conflicts
    deadline: float  # by `time.monotonic`
    interrupted: Callable[[], bool]
    schemes: Purse = field(init=False)
    bounds: Purse = field(init=False)

    def __post_init__(self) -> None:
        self.schemes = Purse(self.total * self.for_schemes, self.iterations)
        self.bounds = Purse(self.total - self.schemes.conflicts)

    @classmethod
    def of(
        cls,
        network: Network,
        conflicts: int | None,
        iterations: int,
        time_limit: float | None,
        interrupted: Callable[[], bool] = bool,
    ) -> "Budget":
        total = default_conflicts(network) if conflicts is None else conflicts
        for_schemes = _MINOR_SHARE if network.users <= _PROVABLE else 1 - _MINOR_SHARE
        deadline = time.monotonic() + (time_limit or math.inf)
        return cls(total, iterations, for_schemes, deadline, interrupted)

    def fresh(self, conflicts: float, for_schemes: float | None = None) -> "Budget":
        """Another budget, under the same time limit, with iterations in proportion."""
        iterations = self.iterations * (min(1, conflicts / self.total) if self.total else 1)
        share = self.for_schemes if for_schemes is None else for_schemes
        return replace(self, total=conflicts, iterations=iterations, for_schemes=share)

    def for_least_rank(self, network: Network) -> "Budget":
        """The default budget for that question alone; the others divide theirs among stages."""
        single = len(network.owner) == network.users
        unshared = network.sharing.sum() == network.users
        if len(network.owner) > _LARGE or (network.users > _PROVABLE and not (single and unshared)):
            return self
        total = self.total + (_MORE_FOR_PROOFS if single else _MORE_FOR_SCHEMES)
        return self.fresh(
            total, (self.schemes.conflicts + _MORE_FOR_SCHEMES * (not single)) / total
        )

    @property
    def spent(self) -> float:
        return self.total - self.schemes.conflicts - self.bounds.conflicts

    def stopped(self) -> bool:
        return time.monotonic() > self.deadline or self.interrupted()

    def finish(self, attempt: Attempt[Found], purse: Purse) -> Found | None:
        """Run one attempt alone, for as long as the purse lasts."""
        try:
            while purse.conflicts > 0 and not self.stopped():
                purse.conflicts -= next(attempt).conflicts
        except StopIteration as end:
            found: Found | None = end.value
            return found
        return None


def highs_options(deadline: float) -> dict[str, float]:
    """HiGHS cannot be run in slices, so it is told the time limit."""
    left = deadline - time.monotonic()
    return {"time_limit": max(left, 0.01)} if left < math.inf else {}


def default_conflicts(network: Network) -> int:
    streams = len(network.owner)
    if streams <= _LARGE:
        return _USUAL
    by_density = min(_USUAL, _PER_LINK * int((network.streams @ network.links).sum()))
    return max(_LEAST, by_density, _PER_STREAM * streams)
