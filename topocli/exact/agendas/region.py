"""Closing in on the region. Each best corner of the outer side is a demand.

Its search ends with a scheme that meets the demand, or with an inequality that cuts the corner
off. The region is exact once every corner that is left has a scheme.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from topocli.core.array_types import Ints
from topocli.exact import portfolio, scheduler
from topocli.exact.agendas.dof import BestDof
from topocli.exact.bounds.inequalities import each_at_most_one, outer_bound
from topocli.exact.findings import Design, OuterBound, Search
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.polytope import Polytope, ScaledVector
from topocli.exact.scheduler import Task
from topocli.network.model import Network

_SETTING_UP, _CORNERS_PER_CONFLICT = 100, 2  # the price of a task, and of cutting the polytope
_OUTSIDE = 10  # the weight of the search for inequalities, against that for one corner's scheme


def usual_conflicts(network: Network, axes: int) -> int:
    """The work grows with the sets of users, up to that of any other question."""
    return min(scheduler.default_conflicts(network), 20_000 + 1_500 * (1 << axes))


class RegionSearch:
    """The agenda, and both sides so far. Points and inequalities have an entry for each axis.

    Attributes:
        outer: what the inequalities found so far leave.
        proofs: of each of those inequalities.
        designs: for each point that one reaches.
    """

    def __init__(self, known: Knowledge, axes: tuple[int, ...]) -> None:
        self._known, self._axes = known, list(axes)
        self.outer = Polytope(len(axes))
        self.proofs: dict[ScaledVector, OuterBound] = {}
        self.designs: dict[ScaledVector, Design] = {}
        self._bounds_read = self._designs_read = 0
        for k, alone in zip(axes, np.eye(len(axes), dtype=np.int64), strict=True):
            known.learn(each_at_most_one(known.network, {k: 1}))
            known.learn(Design.schedule(self.streams_of(ScaledVector.of(alone, 1)), [0]))
        portfolio.start(known, self.streams_of(ScaledVector((1,) * len(axes), 1)))

    def streams_of(self, point: ScaledVector) -> Ints:
        """For every user of the network."""
        streams = np.zeros(self._known.network.users, np.int64)
        streams[self._axes] = point.numbers
        return streams

    def unreached(self) -> list[ScaledVector]:
        """The best corners of the outer side that have no scheme, after all that was found."""
        for outer in self._known.outer_bounds[self._bounds_read :]:
            inequality = ScaledVector.of((outer.weights.get(k, 0) for k in self._axes), outer.limit)
            if self.proofs.setdefault(inequality, outer) is outer:
                self.outer.cut(inequality)
        for design in self._known.designs[self._designs_read :]:
            self.designs.setdefault(ScaledVector.of(design.streams[self._axes], design.rank), design)
        self._bounds_read = len(self._known.outer_bounds)
        self._designs_read = len(self._known.designs)
        return [corner for corner in self.outer.best_corners() if corner not in self.designs]

    def agenda(self) -> Iterator[Task]:
        """Schemes for the corners that no inequality cuts off, and inequalities for the others.

        Those are taken one at a time, as a cut removes many corners. The one with the least
        denominator goes first: it is the likeliest to stay, or to give a plain inequality.
        """
        corners, done = self.unreached(), self._known.exhausted
        untried = [corner for corner in corners if ("outside", corner) not in done]
        if untried:
            corner = min(untried, key=lambda each: (each.scale, -sum(each.numbers)))
            users = ScaledVector.of((number > 0 for number in corner.numbers), 1)
            if ("start", users) in done:
                yield Task(("outside", corner), partial(self._from_outside, corner), _OUTSIDE)
            else:
                yield Task(("start", users), partial(self._start, users), _OUTSIDE)
        for corner in (each for each in corners if ("outside", each) in done):
            yield Task(("inside", corner), partial(self._from_inside, corner), 1)

    def _start(self, users: ScaledVector) -> Search:
        """A schedule or an acyclic set settles most corners."""
        yield _SETTING_UP
        portfolio.start(self._known, self.streams_of(users))

    def _from_outside(self, corner: ScaledVector) -> Search:
        """With all the inequalities on its users, so that no other program can show more."""
        demand = Objective.of(self.streams_of(corner).tolist())
        yield _SETTING_UP + len(self.outer) / _CORNERS_PER_CONFLICT
        problem = self._known.problem(demand.support)
        yield from outer_bound(problem, demand, math.inf, self._known.context)
        self._known.exhausted.add(portfolio.outer_bound_task(self._known, demand, 1).key)

    def _from_inside(self, corner: ScaledVector) -> Search:
        best = BestDof(self._known, Objective.of(self.streams_of(corner).tolist()))
        yield _SETTING_UP
        yield from scheduler.interleaved(best.agenda, self._known)
