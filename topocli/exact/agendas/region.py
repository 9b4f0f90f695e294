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
from topocli.exact.bounds import splitting
from topocli.exact.bounds.inequalities import each_at_most_one, outer_bound
from topocli.exact.findings import Design, OuterBound, Search
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.polytope import Polytope, ScaledVector
from topocli.exact.scheduler import Task
from topocli.network.model import Network

_SETTING_UP = 100  # the price of a task
_CORNERS_PER_CONFLICT = 2  # the price of cutting the polytope
_OUTSIDE = 10  # the weight of the search for inequalities, against that for one corner's scheme
_SPLIT_DELAY = 3_000  # the work on each corner's scheme before users are split: most need less
_BASE_CONFLICTS = 20_000
_CONFLICTS_PER_SET = 1_500


def usual_conflicts(network: Network, axes: int) -> int:
    """Return the default budget. It grows with the sets of users, up to any other question's."""
    usual = _BASE_CONFLICTS + _CONFLICTS_PER_SET * (1 << axes)
    usual += splitting.usual_conflicts(network, axes)
    return min(scheduler.default_conflicts(network), usual)


class RegionSearch:
    """The agenda, and both sides so far. Points and inequalities have an entry for each axis.

    Attributes:
        outer: what the inequalities found so far leave.
        proofs: of each of those inequalities.
        designs: for each point that one reaches.
    """

    def __init__(self, known: Knowledge, axes: tuple[int, ...]) -> None:
        self._known = known
        self._axes = list(axes)
        self.outer = Polytope(len(axes))
        self.proofs: dict[ScaledVector, OuterBound] = {}
        self.designs: dict[ScaledVector, Design] = {}
        self._bounds_read = 0
        self._designs_read = 0
        for k, alone in zip(axes, np.eye(len(axes), dtype=np.int64), strict=True):
            known.learn(each_at_most_one(known.network, {k: 1}))
            known.learn(Design.schedule(self._streams_of(ScaledVector.of(alone, 1)), [0]))
        portfolio.start(known, self._streams_of(ScaledVector((1,) * len(axes), 1)))

    def unreached(self) -> list[ScaledVector]:
        """Return the best corners of the outer side that have no scheme so far."""
        known = self._known
        for outer in known.outer_bounds[self._bounds_read :]:
            weights = [outer.weights.get(k, 0) for k in self._axes]
            inequality = ScaledVector.of(weights, outer.limit)
            if inequality not in self.proofs:
                self.proofs[inequality] = outer
                self.outer.cut(inequality)
        for design in known.designs[self._designs_read :]:
            point = ScaledVector.of(design.streams[self._axes], design.rank)
            self.designs.setdefault(point, design)
        self._bounds_read = len(known.outer_bounds)
        self._designs_read = len(known.designs)
        return [corner for corner in self.outer.best_corners() if corner not in self.designs]

    def agenda(self) -> Iterator[Task]:
        """Seek schemes for the corners that no inequality cuts off, and inequalities for the rest.

        Inequalities are sought for one corner at a time, as a cut removes many corners. The one
        with the least denominator goes first: it is the likeliest to stay, or to give a plain
        inequality. Users are split only once the plain program has been tried at every corner.
        """
        corners = self.unreached()
        done = self._known.exhausted
        untried = [corner for corner in corners if ("outside", corner) not in done]
        unsplit = [corner for corner in corners if ("split", corner) not in done]
        if untried:
            corner = min(untried, key=_simplest_first)
            users = ScaledVector.of((number > 0 for number in corner.numbers), 1)
            if ("start", users) in done:
                yield Task(("outside", corner), partial(self._from_outside, corner), _OUTSIDE)
            else:
                yield Task(("start", users), partial(self._start, users), _OUTSIDE)
        elif unsplit:
            corner = min(unsplit, key=_simplest_first)
            task = portfolio.split_task(self._known, self._demand(corner))
            yield task._replace(key=("split", corner), delay=_SPLIT_DELAY)
        for corner in corners:
            if ("outside", corner) in done:
                yield Task(("inside", corner), partial(self._from_inside, corner), 1)

    def _streams_of(self, point: ScaledVector) -> Ints:
        """Return a count for every user of the network."""
        streams = np.zeros(self._known.network.users, np.int64)
        streams[self._axes] = point.numbers
        return streams

    def _demand(self, corner: ScaledVector) -> Objective:
        return Objective.of(self._streams_of(corner).tolist())

    def _start(self, users: ScaledVector) -> Search:
        """A schedule or an acyclic set settles most corners."""
        yield _SETTING_UP
        portfolio.start(self._known, self._streams_of(users))

    def _from_outside(self, corner: ScaledVector) -> Search:
        """Use all the inequalities on its users, so that no other plain program can show more."""
        demand = self._demand(corner)
        yield _SETTING_UP + len(self.outer) / _CORNERS_PER_CONFLICT
        problem = self._known.problem(demand.support)
        yield from outer_bound(problem, demand, math.inf, self._known.context)

    def _from_inside(self, corner: ScaledVector) -> Search:
        best = BestDof(self._known, self._demand(corner))
        yield _SETTING_UP
        yield from scheduler.interleaved(best.scheme_tasks, self._known)


def _simplest_first(corner: ScaledVector) -> tuple[int, int]:
    return corner.scale, -sum(corner.numbers)
