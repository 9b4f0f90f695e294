"""Column generation: mix the known transmissions, and seek new ones at the mix's weights."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.context import Context
from topocli.scheduling.candidates import Candidates, Repertoire
from topocli.scheduling.goal import ROUNDING, RateGoal, score
from topocli.scheduling.mixing import mix, with_few_parts
from topocli.scheduling.plan import TimePlan
from topocli.scheduling.transmission import Transmission

LEAST_SHARE = 1e-4  # of some user's rate, for a transmission to be worth keeping
PROGRESS = 1e-4  # a relative gain that is worth further rounds

_ROUGH = 1e-4  # the tolerance of a mix while searching
_FINE = 1e-10  # and at the end
_LEAST_NEW = 100  # a mix takes in so many transmissions at once, or one for each user
_PATIENCE = 8  # rounds without progress


class Proposer(NamedTuple):
    """How a method finds transmissions, from weights and from the known ones, best first."""

    repertoire: Repertoire
    propose: Callable[[Floats, list[Transmission]], Iterable[Transmission]]
    rounds: int
    exhaustive: bool = False  # the proposals always include the largest weighted sum rate


class Planner:
    """One method's best plan for one goal. The candidates must begin with the slots of TDMA.

    Under a floor it first raises the worst rate. If that stays short, so does its plan.

    Attributes:
        cut_short: a context has stopped it with work left to do.
    """

    def __init__(self, candidates: Candidates, goal: RateGoal, proposer: Proposer) -> None:
        self.cut_short = False
        self._candidates = candidates
        self._goal = goal
        self._proposer = proposer
        first_goal = RateGoal("worst") if goal.floor else goal
        tdma = np.arange(len(candidates.snr))
        self._mixture = _Mixture(candidates, proposer.repertoire, first_goal, tdma)
        self._seeks_floor = goal.floor > 0 and goal.objective != "worst"
        # It is kept in case rounding or a stop leaves a later mix below the floor.
        self._first_above_floor: TimePlan | None = None

    def improve(self, context: Context) -> None:
        """Search until the rounds are used up or the gains have ended."""
        if self._seeks_floor:
            self._rounds(context, enough=(1 + 10 * _ROUGH) * self._goal.floor)
            if not self._stops(context):
                self._pass_floor(context)
        if not self._seeks_floor:
            self._rounds(context, enough=np.inf)

    def plan(self, context: Context) -> TimePlan:
        """Return the best mix of the candidates for this method, or at a stop the last mix."""
        if self._seeks_floor:
            self._pass_floor(context)
        self._settle(context, enough=np.inf)
        plan = self._mixture.plan(context)
        first = self._first_above_floor
        if first and self._goal.beats(first.rates, plan.rates):
            return first
        return plan

    def proves(self, plan: TimePlan) -> bool:
        """Say whether duality shows that no plan of this method beats this one."""
        value = score(self._mixture.goal.objective, plan.rates)
        return bool(self._mixture.bound <= (1 + 10 * ROUNDING) * value)

    def _stops(self, context: Context) -> bool:
        stopped = context.stopped()
        self.cut_short |= stopped
        return stopped

    def _remix(self, tolerance: float, context: Context) -> bool:
        finished = self._mixture.remix(tolerance, context)
        self.cut_short |= not finished
        return finished

    def _rounds(self, context: Context, enough: float) -> None:
        mixture = self._mixture
        exhaustive = self._proposer.exhaustive
        best = 0.0
        idle_rounds = 0
        for number in range(1, self._proposer.rounds + 1):
            if self._stops(context) or not self._remix(_FINE if exhaustive else _ROUGH, context):
                return
            value = mixture.value()
            context.announce(f"round {number}: {mixture.goal.objective} rate {value:.4g}")
            idle_rounds += 1
            if value > (1 + PROGRESS) * best:
                best = value
                idle_rounds = 0
            is_stuck = idle_rounds >= _PATIENCE and not exhaustive
            if value >= enough or is_stuck or not self._add_proposals(context):
                return
            if exhaustive:
                mixture.bound = min(mixture.bound, mixture.bound_among_candidates())
                is_proved = mixture.bound <= (1 + ROUNDING) * value
                if is_proved or not len(mixture.newcomers()):
                    return

    def _add_proposals(self, context: Context) -> bool:
        """Say whether all of one round's proposals were made before a stop."""
        known = [self._candidates.transmissions[place] for place in self._mixture.ranked()]
        proposals = []
        for proposal in self._proposer.propose(self._mixture.weights, known):
            proposals.append(proposal)
            if context.stopped():
                break
        self._candidates.add(proposals, self._proposer.repertoire == Repertoire.FPLINQ)
        return not self._stops(context)

    def _settle(self, context: Context, enough: float) -> None:
        """Mix until no candidate would add to the score, or that is enough."""
        mixture = self._mixture
        while self._remix(_FINE, context):
            if mixture.value() >= enough or not len(mixture.newcomers()):
                return

    def _pass_floor(self, context: Context) -> None:
        """If the floor is reached, go on to the objective, and keep what reached it at hand."""
        floor = self._goal.floor
        self._settle(context, enough=(1 + _ROUGH) * floor)
        reached = self._mixture.value()
        if reached < (1 - ROUNDING / 2) * floor:
            return
        # An interior-point method needs a little room above the floor.
        goal = self._goal._replace(floor=min(floor, (1 - ROUNDING / 10) * reached))
        kept = self._mixture.in_use(_FINE)
        self._first_above_floor = self._mixture.plan(context)
        self._mixture = _Mixture(self._candidates, self._proposer.repertoire, goal, kept)
        self._seeks_floor = False


class _Mixture:
    """The few candidates that are being mixed, with their times and the users' weights.

    Attributes:
        bound: on the score of every plan of this repertoire, if one is proved.
    """

    def __init__(
        self, candidates: Candidates, repertoire: Repertoire, goal: RateGoal, places: Ints
    ) -> None:
        self.goal = goal
        self.bound = np.inf
        self._candidates = candidates
        self._repertoire = repertoire
        self._places = places
        self._times = np.full(len(places), 1 / len(places))
        self._always = places if goal.floor else places[:0]  # some mix of these meets the floor
        served = self._times @ candidates.rates[places]
        self.weights = 1 / served if goal.needs_mixing else np.ones(len(served))

    def remix(self, tolerance: float, context: Context) -> bool:
        """Drop idle transmissions and take in promising ones. At a stop, return False instead."""
        if self.goal.needs_mixing and context.stopped():
            return False
        kept = self.in_use(LEAST_SHARE) if tolerance == _ROUGH else self._places
        places = np.unique(np.concatenate([kept, self._always, self.newcomers()]))
        shares = mix(self._candidates.rates[places], self.goal, tolerance, context)
        if shares is None:
            return False
        self._places = places
        self._times = shares.times
        self.weights = shares.weights
        return True

    def value(self) -> float:
        """Return the score of the present mix."""
        rates = self._times @ self._candidates.rates[self._places]
        return float(score(self.goal.objective, rates))

    def plan(self, context: Context) -> TimePlan:
        """Return the present mix with few parts, the longest first."""
        places = self.in_use(100 * _FINE)
        times = self._times[np.isin(self._places, places)]
        rates = self._candidates.rates[places]
        times = with_few_parts(rates, self.goal, times / times.sum(), context)
        order = np.argsort(-times, kind="stable")[: np.count_nonzero(times)]
        parts = [self._candidates.transmissions[place] for place in places[order]]
        return TimePlan(parts, times[order], rates[order])

    def in_use(self, least_share: float) -> Ints:
        """Return the places of those that give some user more than this share of its rate."""
        given = self._times[:, None] * self._candidates.rates[self._places]
        matters = (given > least_share * given.sum(axis=0)).any(axis=1)
        return np.extract(matters, self._places)

    def ranked(self) -> Ints:
        """Return the places of the whole repertoire, the best at the present weights first."""
        return self._candidates.ranked(self._repertoire, self.weights)

    def newcomers(self) -> Ints:
        """Return the places outside the mix that would improve it at the present weights."""
        values = self._candidates.rates @ self.weights
        present = self._times @ values[self._places]
        ranked = self.ranked()
        better = ranked[values[ranked] > (1 + 10 * _FINE) * present]
        outside = np.setdiff1d(better, self._places, assume_unique=True)
        return outside[: max(len(self.weights), _LEAST_NEW)]

    def bound_among_candidates(self) -> float:
        """Return the bound that holds if the best transmission at these weights is a candidate."""
        most = self._candidates.rates[self.ranked()[0]] @ self.weights
        return self.goal.upper_bound(self.weights, float(most))
