"""All that is known about one network, at any stream counts. Every question reads and adds."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.context import Context
from topocli.exact.findings import Bound, Design, Finding, Mix, OuterBound
from topocli.exact.problem import Problem
from topocli.exact.transceivers import offers_for
from topocli.exact.writing import rank_bound
from topocli.network.model import Network


@dataclass
class Knowledge:
    """The findings so far, and the settings that all searches have in common."""

    network: Network  # its own stream counts play no part
    seed: int = 0
    context: Context = field(default_factory=Context)
    traced: bool = True  # whether refutations by SAT will be asked for their arguments
    iterations: float = 0  # that the numerical search has left
    designs: list[Design] = field(default_factory=list)
    refutations: list[Bound] = field(default_factory=list)
    outer_bounds: list[OuterBound] = field(default_factory=list)
    mixes: dict[Hashable, Mix] = field(default_factory=dict)
    exhausted: set[Hashable] = field(default_factory=set)  # the keys of tasks that have ended
    _problems: dict[Hashable, Problem] = field(default_factory=dict)

    def learn(self, finding: Finding) -> None:
        """Keep a finding, unless it is a design that rounding errors have spoilt."""
        match finding:
            case Design():
                if finding.is_schedule or all(offers_for(self.network, finding)):
                    self.designs.append(finding)
            case Bound():
                self.refutations.append(finding)
            case OuterBound():
                self.outer_bounds.append(finding)
            case Mix():
                self.mixes[finding.name] = finding

    def problem(self, streams: Ints, allowance: int | None = None) -> Problem:
        """Return the reduction for these stream counts, made once."""
        key = streams.tobytes(), allowance
        if key not in self._problems:
            self._problems[key] = Problem(self.network, streams, allowance=allowance)
        return self._problems[key]

    def rank(self, streams: Ints) -> float:
        """Return the least rank that any design, or copies of it, reaches for these streams."""
        return min((d.rank * d.copies_for(streams) for d in self.designs), default=np.inf)

    def designs_for(self, streams: Ints) -> Iterator[Design]:
        """Yield the designs for these streams by rank, and of equals the earliest first."""
        able = (design for design in self.designs if design.copies_for(streams) < np.inf)
        by_rank = sorted(able, key=lambda design: design.rank * design.copies_for(streams))
        return (design.carrying(streams) for design in by_rank)

    def bound(self, streams: Ints, allowance: int | None = None) -> Bound:
        """Return the highest bound on the rank, and of equals the easiest to explain."""
        bounds = [rank_bound(self.network, outer, streams) for outer in self.outer_bounds]
        for bound in self.refutations:
            users = list(bound.users)
            allowed = bound.allowance is None or allowance in range(bound.allowance + 1)
            if allowed and (bound.streams[users] == streams[users]).all():
                bounds.append(bound)
        return max(bounds, key=_merit)

    def difficulty(self, problem: Problem) -> Floats:
        """Return, for each of its users, the highest rank that an outer bound on it asks for."""
        ranks = np.zeros(self.network.users)
        for outer in self.outer_bounds:
            users = list(outer.weights)
            ranks[users] = np.maximum(ranks[users], outer.load(problem.all_streams) / outer.limit)
        return ranks[problem.users]


def _merit(bound: Bound) -> tuple[int, bool, bool, int]:
    return bound.rank, bound.allowance is None, bound.kind == "chain", -len(bound.users)


class Goal(NamedTuple):
    """A rank for a search to reach, or to rule out."""

    problem: Problem
    rank: int
    known: Knowledge
    rng: np.random.Generator
