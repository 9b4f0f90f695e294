"""The best value of an objective over all stream counts: equal DoF, a demand or a weighted sum."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import islice

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Floats, Ints
from topocli.exact import portfolio
from topocli.exact.agendas.rank import ROUNDING_WEIGHT, mixes_for
from topocli.exact.bounds.inequalities import each_at_most_one
from topocli.exact.findings import Design, Mix, OuterBound, Search
from topocli.exact.highs import NOISE
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.portfolio import HEAD_START, SCHEMES, Entry
from topocli.exact.scheduler import Task
from topocli.exact.schemes.fractional import rounded
from topocli.exact.schemes.independent_sets import heaviest

_FEW = 5  # streams for a user, up to which the searches for one rank take part
_MOST_STREAMS = 2_000  # in all, so that the scheme is quick to check
_TOLERANCE = 0.005  # of the value, given up for a simpler scheme unless that leaves a gap
_CEILING_WEIGHT = 24  # its programs are few and long, and nothing else lowers the ceiling
_TRIES = 4  # stream counts that are rounded to, before the tolerance is dropped


class BestDof:
    """An objective's agenda, and its answer so far."""

    def __init__(self, known: Knowledge, objective: Objective) -> None:
        self.known, self.objective, self._support = known, objective, objective.support
        self.value = cache(lambda design: objective.worth(design.streams) / design.rank)
        self._ceiling = cache(lambda i: objective.ceiling(known.outer_bounds[i]))
        self._most = max(2, min(limits.STREAMS_PER_USER.most, _MOST_STREAMS // self._support.sum()))

    def start(self) -> None:
        """Make sure of a scheme and a ceiling."""
        known, objective = self.known, self.objective
        portfolio.start(known, self._support)
        if not objective.is_demand:
            weights = {k: amount for k, amount in enumerate(objective.amounts) if amount}
            known.learn(each_at_most_one(known.network, weights))
            for row in next(known.designs_for(self._support)).certificate:
                streams = self._support.copy()
                streams[self._support > 0] = row
                known.learn(Design.schedule(streams, row[row > 0]))
        elif (top := min(max(objective.amounts), _FEW, self._most)) > 1:
            portfolio.start(known, _scaled(objective.shares, top))

    def designs(self) -> Iterator[Design]:
        """The best first, and of equals the simplest. None has more streams than it needs."""
        for design in sorted(self.known.designs, key=lambda each: (-self.value(each), each.rank)):
            if self.objective.is_demand:
                worth = self.objective.worth(design.streams)
                needed = [math.ceil(worth * amount) for amount in self.objective.amounts]
                yield design.carrying(np.array(needed))
            else:
                yield design.carrying(design.streams * self._support)

    def outer_bound(self) -> OuterBound:
        """The one that gives the lowest ceiling; the first of equals."""
        return self.known.outer_bounds[min(range(len(self.known.outer_bounds)), key=self._ceiling)]

    def gap(self) -> tuple[Fraction, Fraction]:
        """The value reached, and the ceiling."""
        ceiling = self.objective.ceiling(self.outer_bound())
        return max(map(self.value, self.known.designs)), Fraction(ceiling)

    def agenda(self, share: float = 1) -> Iterator[Task]:
        """Linear programs from both sides, and the searches for one rank at a few stream counts."""
        known, objective, (value, ceiling) = self.known, self.objective, self.gap()
        if value == ceiling:
            return
        yield portfolio.outer_bound_task(known, objective, _CEILING_WEIGHT * share)
        yield from portfolio.fractional_tasks(known, objective, share)
        for mix in mixes_for(known, objective):
            closes = self._value_of(mix) > ceiling * (1 - NOISE)
            key = "rounding", mix.name, mix.rank, closes
            yield Task(key, partial(self._round, mix, closes), ROUNDING_WEIGHT * share)
        if not objective.is_demand:
            yield from self._for_a_sum()
            return
        top, shares = max(objective.amounts), objective.shares
        closing = top * ceiling.numerator  # the fewest streams that could meet the ceiling
        for n in sorted({*range(1, _FEW + 1), closing // math.gcd(top, ceiling.denominator)}):
            if n <= self._most:
                streams = _scaled(shares, n)
                rank = math.ceil(objective.worth(streams) / value) - 1
                if rank >= known.bound(streams).rank:
                    yield from portfolio.tasks(known, SCHEMES, streams, rank, share / n)

    def _for_a_sum(self) -> Iterator[Task]:
        """Which streams to serve at a small rank. The names tell objectives apart."""
        known, objective = self.known, self.objective
        entry = Entry(f"heaviest {objective}", partial(heaviest, objective=objective), 12)
        yield from portfolio.tasks(known, [entry], self._support, 1)
        search = portfolio.local_search("serve_best", objective)
        for rank in range(1, min(_FEW - 1, self._most) + 1):
            entry = Entry(f"best {objective}", search, 1, HEAD_START * rank)
            yield from portfolio.tasks(known, [entry], rank * self._support, rank)

    def _value_of(self, mix: Mix) -> float:
        top = max(self.objective.amounts)
        return (1 / top if self.objective.is_demand else top) / mix.rank

    def _round(self, mix: Mix, closes: bool) -> Search:
        """With the fewest streams that close the gap or else come near, or with the most."""
        known, objective, aim = self.known, self.objective, self._value_of(mix)
        shares, value = np.zeros(known.network.users), self.gap()[0]
        shares[mix.users] = mix.demand / mix.demand.max()

        def tries(tolerance: float, counts: range) -> Iterator[tuple[Ints, int]]:
            for streams in (_scaled(shares, n) for n in counts):
                worth = objective.worth(streams)
                better = math.ceil(worth / value) - 1
                most = min(better, int(worth / aim * (1 + tolerance) + NOISE))
                if most > mix.duals @ streams[mix.users] - NOISE:
                    yield streams, most

        counts = range(1, self._most + 1)
        plans = [(0.0, counts)] if closes else []
        plans += [(_TOLERANCE, counts)] if mix.optimal else []
        plans += [(1.0, counts[-1:])] if aim > value * (1 + _TOLERANCE) else []
        for tolerance, among in plans if aim > value else []:
            for streams, most in islice(tries(tolerance, among), _TRIES):
                rng = portfolio.generator(known, "rounding")
                if design := (yield from rounded(known, mix, streams, most, rng)):
                    yield design
                    return


def _scaled(shares: Floats, most: int) -> Ints:
    """Stream counts in about these proportions, and never less, with `most` for the largest."""
    return np.asarray(np.ceil(most * shares - NOISE * np.minimum(1, 1e3 * shares)), np.int64)
