"""Column generation: mix the known transmissions, and seek new ones at the mix's weights."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.scheduling.mixing import mix, with_few_parts
from topocli.scheduling.objectives import ROUNDING, Goal, score
from topocli.scheduling.pool import Kind, Pool
from topocli.scheduling.stage import Stage
from topocli.scheduling.transmission import Transmission

_ROUGH, _FINE = 1e-4, 1e-10  # tolerances of the mix, while searching and at the end
_LEAST_SHARE = 1e-4  # of some user's rate, for a transmission to stay in a rough mix
_LEAST_NEW = 100  # a mix takes in so many transmissions at once, or one for each user
_PROGRESS = 1e-4  # a relative gain that is worth further rounds
_PATIENCE = 8  # rounds without it
_ALIKE = 0.25  # a relative difference in power, of about 1 dB


class Plan(NamedTuple):
    """Time sharing between transmissions, with the rates that each gives, in bit/s/Hz."""

    parts: list[Transmission]
    times: Floats  # they add up to 1
    part_rates: Floats  # parts × users

    @classmethod
    def in_equal_turns(cls, parts: list[Transmission], snr: Floats) -> "Plan":
        rates = np.array([part.rates(snr) for part in parts])
        return cls(parts, np.full(len(parts), 1 / len(parts)), rates)

    @property
    def rates(self) -> Floats:
        return np.asarray(self.times @ self.part_rates)


class Search(NamedTuple):
    """How a method finds transmissions, from weights and from the known ones, best first."""

    kind: Kind
    propose: Callable[[Floats, list[Transmission]], Iterable[Transmission]]
    rounds: int
    exhaustive: bool = False  # the proposals always include the largest weighted sum rate


class Planner:
    """One method's best plan for one goal. The pool must begin with the slots of TDMA.

    Under a floor it first raises the worst rate. If that stays short, so does its plan.
    """

    def __init__(self, pool: Pool, goal: Goal, search: Search) -> None:
        self._pool, self._goal, self._search = pool, goal, search
        first = Goal("worst") if goal.floor else goal
        self._mixture = _Mixture(pool, search.kind, first, np.arange(len(pool.snr)))
        self._seeks_floor = goal.floor > 0 and goal.objective != "worst"
        self._first_above_floor: Plan | None = None  # in case rounding takes a later mix below it

    def improve(self, stage: Stage) -> None:
        """Search until the rounds are used up or the gains have ended."""
        if self._seeks_floor:
            self._rounds(stage, enough=(1 + 10 * _ROUGH) * self._goal.floor)
            if not stage.over():
                self._pass_floor(stage)
        if not self._seeks_floor:
            self._rounds(stage, enough=np.inf)

    def plan(self, stage: Stage) -> Plan:
        """The best mix of all that the pool now holds for this method."""
        if self._seeks_floor:
            self._pass_floor(stage)
        self._mixture.settle(stage)
        plan, first = self._mixture.plan(), self._first_above_floor
        return first if first and self._goal.beats(first.rates, plan.rates) else plan

    def proves(self, plan: Plan) -> bool:
        """Whether duality shows that no plan of this method beats this one."""
        value = score(self._mixture.goal.objective, plan.rates)
        return bool(self._mixture.bound <= (1 + 10 * ROUNDING) * value)

    def _rounds(self, stage: Stage, enough: float) -> None:
        search, mixture, best, idle = self._search, self._mixture, 0.0, 0
        for number in range(1, search.rounds + 1):
            if stage.over():
                return
            value = mixture.remix(_FINE if search.exhaustive else _ROUGH)
            stage.announce(f"round {number}: {mixture.goal.objective} rate {value:.4g}")
            best, idle = (value, 0) if value > (1 + _PROGRESS) * best else (best, idle + 1)
            if value >= enough or (idle >= _PATIENCE and not search.exhaustive):
                return
            known = [self._pool.transmissions[at] for at in mixture.ranked()]
            self._pool.add(search.propose(mixture.weights, known), search.kind == Kind.FPLINQ)
            if search.exhaustive:
                mixture.bound = min(mixture.bound, mixture.bound_within_pool())
                if mixture.bound <= (1 + ROUNDING) * value or not len(mixture.newcomers()):
                    return

    def _pass_floor(self, stage: Stage) -> None:
        """If the floor is reached, go on to the objective, and keep what reached it at hand."""
        reached = self._mixture.settle(stage, enough=(1 + _ROUGH) * self._goal.floor)
        if reached >= (1 - ROUNDING / 2) * self._goal.floor:
            # An interior-point method needs a little room above the floor.
            goal = self._goal._replace(floor=min(self._goal.floor, (1 - ROUNDING / 10) * reached))
            kept, self._first_above_floor = self._mixture.in_use(_FINE), self._mixture.plan()
            self._mixture = _Mixture(self._pool, self._search.kind, goal, kept)
            self._seeks_floor = False


def with_alike_parts_merged(plan: Plan, goal: Goal, pool: Pool, stage: Stage) -> Plan:
    """A mix nears the best powers of a slot by several close ones. Their mean is simpler to run."""
    groups: list[list[int]] = []
    for at, part in enumerate(plan.parts):
        group = next((each for each in groups if _alike(plan.parts[each[0]], part)), None)
        if group is None:
            groups.append([at])
        else:
            group.append(at)
    if len(groups) == len(plan.parts):
        return plan
    powers, few = np.array([part.powers for part in plan.parts]), Pool(pool.snr)
    few.add(pool.transmissions[: len(pool.snr)])
    for group in groups:
        mean = np.average(powers[group], axis=0, weights=plan.times[group])
        few.add([plan.parts[group[0]]._replace(powers=mean.clip(max=1))])
    merged = Planner(few, goal, Search(Kind.SCHEME, lambda weights, known: [], 0)).plan(stage)
    return merged if _as_good(merged, plan, goal) else plan


def without_crumbs(plan: Plan, goal: Goal) -> Plan:
    """Leave out the parts that give no user a noticeable share of its rate."""
    given = plan.times[:, None] * plan.part_rates
    kept = np.flatnonzero((given > _LEAST_SHARE * plan.rates).any(axis=1))
    times = plan.times[kept] / plan.times[kept].sum()
    shorter = Plan([plan.parts[at] for at in kept], times, plan.part_rates[kept])
    return shorter if _as_good(shorter, plan, goal) else plan


def _as_good(simpler: Plan, plan: Plan, goal: Goal) -> bool:
    before, after = (score(goal.objective, each.rates) for each in (plan, simpler))
    return goal.met(simpler.rates) and bool(after >= (1 - _PROGRESS) * before)


def _alike(first: Transmission, second: Transmission) -> bool:
    same = first.beams is second.beams and np.array_equal(first.senders, second.senders)
    return same and np.allclose(first.powers, second.powers, rtol=_ALIKE, atol=0)


class _Mixture:
    """The few transmissions of the pool that are being mixed, with their times and the weights."""

    def __init__(self, pool: Pool, kind: Kind, goal: Goal, places: Ints) -> None:
        self._pool, self._kind, self.goal = pool, kind, goal
        self._places, self._times = places, np.full(len(places), 1 / len(places))
        self._always = places if goal.floor else places[:0]
        served = self._times @ pool.rates[places]
        self.weights = 1 / served if goal.needs_mixing else np.ones(len(served))
        self.bound = np.inf  # on the score of every plan of this kind, if one is proved

    def remix(self, tolerance: float) -> float:
        """Drop idle transmissions, take in promising ones, and return the new mix's score."""
        kept = self.in_use(_LEAST_SHARE) if tolerance == _ROUGH else self._places
        self._places = np.unique(np.concatenate([kept, self._always, self.newcomers()]))
        rates = self._pool.rates[self._places]
        self._times, self.weights = mix(rates, self.goal, tolerance)
        return float(score(self.goal.objective, self._times @ rates))

    def settle(self, stage: Stage, enough: float = np.inf) -> float:
        """Mix until nothing in the pool would add to the score, and return that."""
        value = self.remix(_FINE)
        while value < enough and len(self.newcomers()) and not stage.over():
            value = self.remix(_FINE)
        return value

    def plan(self) -> Plan:
        places = self.in_use(100 * _FINE)
        times, rates = self._times[np.isin(self._places, places)], self._pool.rates[places]
        times = with_few_parts(rates, self.goal, times / times.sum())
        order = np.argsort(-times, kind="stable")[: np.count_nonzero(times)]
        parts = [self._pool.transmissions[at] for at in places[order]]
        return Plan(parts, times[order], rates[order])

    def in_use(self, least_share: float) -> Ints:
        """The transmissions that give some user more than this share of its rate."""
        given = self._times[:, None] * self._pool.rates[self._places]
        return np.extract((given > least_share * given.sum(axis=0)).any(axis=1), self._places)

    def ranked(self) -> Ints:
        return self._pool.ranked(self._kind, self.weights)

    def newcomers(self) -> Ints:
        """The transmissions outside the mix that would improve it at the present weights."""
        values, ranked = self._pool.rates @ self.weights, self.ranked()
        better = ranked[values[ranked] > (1 + 10 * _FINE) * (self._times @ values[self._places])]
        outside = np.setdiff1d(better, self._places, assume_unique=True)
        return outside[: max(len(self.weights), _LEAST_NEW)]

    def bound_within_pool(self) -> float:
        most = self._pool.rates[self.ranked()[0]] @ self.weights
        return self.goal.upper_bound(self.weights, float(most))
