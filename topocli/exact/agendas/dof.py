"""The best value of an objective over all stream counts: equal DoF, a demand or a weighted sum."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import islice

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Floats, Ints
from topocli.core.highs import NOISE
from topocli.exact import portfolio, scheduler
from topocli.exact.agendas.rank import ROUNDING_WEIGHT, mixes_for
from topocli.exact.bounds import splitting
from topocli.exact.bounds.inequalities import each_at_most_one
from topocli.exact.findings import Design, Mix, OuterBound, Search
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.portfolio import HEAD_START, SCHEMES, Entry
from topocli.exact.scheduler import Task
from topocli.exact.schemes import alignment_turns
from topocli.exact.schemes.fractional import rounded
from topocli.exact.schemes.independent_sets import heaviest
from topocli.network.model import Network

_FEW = 5  # streams for a user, up to which the searches for one rank take part
_MOST_STREAMS = 2_000  # in all, so that the scheme is quick to check
_TOLERANCE = 0.005  # of the value, given up for a simpler scheme unless that leaves a gap
_CEILING_WEIGHT = 24  # its programs are few and long, and every answer needs them
_HEAVIEST_WEIGHT = 12  # one independent set is quickly found, and often the best for a sum
_TRIES = 4  # stream counts that are rounded to, before the tolerance is dropped
_SMALL_SHARE = 1e-3  # below this, the allowance for rounding errors shrinks with the share


def usual_conflicts(network: Network) -> int:
    """Return the default budget, which on a small network has room for the split bound."""
    usual = scheduler.default_conflicts(network, every_stream_count=True)
    usual += splitting.usual_conflicts(network, network.users)
    return min(scheduler.default_conflicts(network), usual)


class BestDof:
    """An objective's agenda, and its answer so far."""

    def __init__(self, known: Knowledge, objective: Objective) -> None:
        self.known = known
        self.objective = objective
        self._support = objective.support
        self._value = cache(lambda design: objective.worth(design.streams) / design.rank)
        self._ceiling = cache(lambda i: objective.ceiling(known.outer_bounds[i]))
        fair_share = _MOST_STREAMS // int(self._support.sum())
        self._most = max(2, min(limits.STREAMS_PER_USER.most, fair_share))  # streams for a user

    def start(self) -> None:
        """Make sure of a scheme and a ceiling."""
        known = self.known
        objective = self.objective
        portfolio.start(known, self._support)
        if objective.is_demand:
            top = min(max(objective.amounts), _FEW, self._most)
            if top > 1:
                portfolio.start(known, _scaled(objective.shares, top))
            return
        weights = {k: amount for k, amount in enumerate(objective.amounts) if amount}
        known.learn(each_at_most_one(known.network, weights))
        for channel_use in next(known.designs_for(self._support)).certificate:
            streams = self._support.copy()
            streams[self._support > 0] = channel_use
            known.learn(Design.schedule(streams, channel_use[channel_use > 0]))

    def designs(self) -> Iterator[Design]:
        """Yield the best design first, and of equals the simplest. None has streams to spare."""
        for design in sorted(self.known.designs, key=lambda each: (-self._value(each), each.rank)):
            if self.objective.is_demand:
                worth = self.objective.worth(design.streams)
                needed = [math.ceil(worth * amount) for amount in self.objective.amounts]
                yield design.carrying(np.array(needed))
            else:
                yield design.carrying(design.streams * self._support)

    def outer_bound(self) -> OuterBound:
        """Return the outer bound that gives the lowest ceiling, and of equals the first."""
        return self.known.outer_bounds[min(range(len(self.known.outer_bounds)), key=self._ceiling)]

    def gap(self) -> tuple[Fraction, Fraction]:
        """Return the value reached, and the ceiling."""
        ceiling = self.objective.ceiling(self.outer_bound())
        return max(map(self._value, self.known.designs)), Fraction(ceiling)

    def agenda(self) -> Iterator[Task]:
        """Yield the searches for a lower ceiling and for a better scheme, while a gap is left."""
        value, ceiling = self.gap()
        if value == ceiling:
            return
        plain = portfolio.outer_bound_task(self.known, self.objective, _CEILING_WEIGHT)
        yield plain
        only_rounding_is_left = any(self._meets(mix, ceiling) for mix in self._mixes())
        if plain.key in self.known.exhausted and not only_rounding_is_left:
            yield portfolio.split_task(self.known, self.objective)
            if self.objective.is_demand:
                yield portfolio.turns_task(self.known, self.objective)
        yield from self.scheme_tasks()

    def scheme_tasks(self) -> Iterator[Task]:
        """Yield the linear programs for schemes, and the searches for a few stream counts."""
        value, ceiling = self.gap()
        if value == ceiling:
            return
        yield from portfolio.fractional_tasks(self.known, self.objective)
        for mix in self._mixes():
            closes = self._meets(mix, ceiling)
            key = "rounding", mix.name, mix.rank, closes
            yield Task(key, partial(self._round, mix, closes), ROUNDING_WEIGHT)
        if self.objective.is_demand:
            yield from self._for_a_demand(value, ceiling)
        else:
            yield from self._for_a_sum(value, ceiling)

    def _for_a_demand(self, value: Fraction, ceiling: Fraction) -> Iterator[Task]:
        """Seek a better rank for a few streams, and for the fewest that could meet the ceiling."""
        top = max(self.objective.amounts)
        closing = (top * ceiling).numerator
        for n in sorted({*range(1, _FEW + 1), closing}):
            if n <= self._most:
                streams = _scaled(self.objective.shares, n)
                rank = math.ceil(self.objective.worth(streams) / value) - 1
                if rank >= self.known.bound(streams).rank:
                    yield from portfolio.tasks(self.known, SCHEMES, streams, rank, 1 / n)

    def _for_a_sum(self, value: Fraction, ceiling: Fraction) -> Iterator[Task]:
        """Seek which streams to serve at a small rank. The names tell objectives apart."""
        known = self.known
        objective = self.objective
        one_set = partial(heaviest, objective=objective)
        entry = Entry(f"heaviest {objective}", one_set, _HEAVIEST_WEIGHT)
        yield from portfolio.tasks(known, [entry], self._support, 1)
        search = portfolio.local_search("serve_best", objective)
        for rank in range(1, min(_FEW - 1, self._most) + 1):
            entry = Entry(f"best {objective}", search, 1, HEAD_START * rank)
            yield from portfolio.tasks(known, [entry], rank * self._support, rank)
        # Floating point cannot choose between points whose sums differ only in late digits. The
        # program for the ceiling can, so its own best point is sought as a demand.
        corner = self.outer_bound().corner
        if corner and any(corner) and ceiling < value * (1 + _TOLERANCE):
            yield from BestDof(known, Objective.of(corner)).scheme_tasks()

    def _mixes(self) -> list[Mix]:
        """Return the mixes to round. Alignments in turns count only if they beat the others."""
        mixes = mixes_for(self.known, self.objective)
        in_turns = self.known.mixes.get((self.objective, alignment_turns.NAME))
        if in_turns and all(in_turns.rank < mix.rank * (1 - NOISE) for mix in mixes):
            return [*mixes, in_turns]
        return mixes

    def _value_of(self, mix: Mix) -> float:
        top = max(self.objective.amounts)
        return (1 / top if self.objective.is_demand else top) / mix.rank

    def _meets(self, mix: Mix, ceiling: Fraction) -> bool:
        return self._value_of(mix) > ceiling * (1 - NOISE)

    def _round(self, mix: Mix, closes: bool) -> Search:
        """Take the fewest streams that close the gap, or else come near, or else the most."""
        aim = self._value_of(mix)
        value, _ = self.gap()
        if aim <= value:
            return
        counts = range(1, self._most + 1)
        attempts: list[tuple[float, range]] = []  # a tolerance, and the counts to try
        if closes:
            attempts.append((0.0, counts))
        if mix.optimal:
            attempts.append((_TOLERANCE, counts))
        if aim > value * (1 + _TOLERANCE):
            attempts.append((1.0, counts[-1:]))
        made_whole = rounded if mix.turns is None else alignment_turns.rounded_turns
        for tolerance, among in attempts:
            for streams, rank in islice(self._promising(mix, value, tolerance, among), _TRIES):
                rng = portfolio.generator(self.known, "rounding")
                design = yield from made_whole(self.known, mix, streams, rank, rng)
                if design:
                    yield design
                    return

    def _promising(
        self, mix: Mix, value: Fraction, tolerance: float, counts: range
    ) -> Iterator[tuple[Ints, int]]:
        """Yield stream counts, each with a rank that would beat `value` and that the mix allows."""
        aim = self._value_of(mix)
        shares = np.zeros(self.known.network.users)
        shares[mix.users] = mix.demand / mix.demand.max()
        for n in counts:
            streams = _scaled(shares, n)
            worth = self.objective.worth(streams)
            beats_value = math.ceil(worth / value) - 1
            near_aim = int(worth / aim * (1 + tolerance) + NOISE)
            rank = min(beats_value, near_aim)
            if rank > mix.duals @ streams[mix.users] - NOISE:
                yield streams, rank


def _scaled(shares: Floats, most: int) -> Ints:
    """Return stream counts in about these proportions and never less, with `most` the largest."""
    allowance = NOISE * np.minimum(1, shares / _SMALL_SHARE)
    return np.asarray(np.ceil(most * shares - allowance), np.int64)
