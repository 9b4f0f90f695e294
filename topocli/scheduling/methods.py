"""The plans of all methods at one SNR: by search or, once time is up, from those that need none."""

from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats
from topocli.core.context import Context
from topocli.core.errors import RunError
from topocli.scheduling.candidates import Candidates
from topocli.scheduling.goal import RateGoal
from topocli.scheduling.plan import TimePlan
from topocli.scheduling.planning import Planner
from topocli.scheduling.proposers import Proposers
from topocli.scheduling.simplifying import simplified
from topocli.scheduling.transmission import Channels, Transmission, all_at_once, alone

# Pairs of a method and one that it contains, the simplest first.
_CONTAINED = [
    ("scheduled", "fplinq"),
    ("power_control", "scheduled"),
    ("best", "topological"),
    ("best", "power_control"),
]


class AtOneSnr(NamedTuple):
    """What the methods achieve at one SNR."""

    rates: dict[str, Floats]  # of each user, by method
    best: TimePlan
    cut_short: bool
    scheduled_optimal: bool = False
    matched_sum_rate: float | None = None  # of the best schedule with the topological worst rate


class Allowance(NamedTuple):
    """The time for one SNR."""

    searching: Context
    finishing: Context  # it goes on a little longer, for the shares of time
    rationed: bool  # if not, each method may take all the time that is left


class Methods:
    """The methods on one network. `topological` has its scheme at each SNR, with their rates."""

    def __init__(
        self,
        channels: Channels,
        goal: RateGoal,
        topological: list[Transmission],
        topological_rates: Floats,
    ) -> None:
        self._channels = channels
        self._goal = goal
        self._topological = topological
        self._topological_rates = topological_rates
        self._alone_slot = cache(partial(alone, channels.own))  # by user
        self._tin = all_at_once(channels.own)
        self._tin_is_a_schedule = bool((self._tin.powers == 1).all())

    def searched(self, at: int, aligned: list[Transmission], allowance: Allowance) -> AtOneSnr:
        """Search with all methods first and mix afterwards, so each gains by what others found.

        `aligned` are further schemes that the best plan may use.
        """
        channel = self._channels.at(at)
        goal = self._goal
        scheme = self._topological[at]
        candidates = Candidates(channel.snr)
        tdma = self._tdma
        # On thousands of users, each step of the preparation takes a while.
        if allowance.finishing.stopped():
            return self.unsearched(at)
        candidates.add(tdma, by_fplinq=True)  # its answers when one user has all the weight
        if allowance.finishing.stopped():
            return self.unsearched(at)
        plans = {
            "tdma": TimePlan.in_equal_turns(tdma, candidates.rates),
            "tin": _only(self._tin, self._tin.rates(channel.snr)),
            "topological": _only(scheme, scheme.rates(channel.snr)),
        }
        candidates.add([self._tin, *(scheme.as_slots() or [scheme]), *aligned])
        if allowance.finishing.stopped():
            return self.unsearched(at)

        proposers = Proposers(channel)
        matched = RateGoal("sum", float(plans["topological"].rates.min()))
        planners = {
            "fplinq": Planner(candidates, goal, proposers.fplinq(goal, allowance.searching)),
            "scheduled": Planner(candidates, goal, proposers.on_off()),
            "matched": Planner(candidates, matched, proposers.on_off()),
            "power_control": Planner(candidates, goal, proposers.power_control()),
            "best": Planner(candidates, goal, proposers.with_schemes()),
        }
        _improve_in_turn(planners, allowance)
        allowance.searching.announce("sharing time")
        for name, planner in planners.items():
            plans[name] = planner.plan(allowance.finishing)
        matched_rates = plans.pop("matched").rates

        self._nest(plans)
        for name in ("power_control", "best"):
            plans[name] = simplified(plans[name], goal, candidates, allowance.finishing)
        self._nest(plans)
        if not all(part.verified() for part in plans["best"].parts if part.beams):
            raise RunError("a scheme of the best plan failed its check")
        cut_short = any(planner.cut_short for planner in planners.values())
        return AtOneSnr(
            rates={name: plan.rates for name, plan in plans.items()},
            best=plans["best"],
            cut_short=cut_short or allowance.finishing.stopped(),
            scheduled_optimal=planners["scheduled"].proves(plans["scheduled"]),
            matched_sum_rate=float(matched_rates.sum()) if matched.met(matched_rates) else None,
        )

    def unsearched(self, at: int) -> AtOneSnr:
        """Give each method the best of the fixed plans that it contains. That takes no time."""
        rates = {name: each[at] for name, each in self._fixed.rates.items()}
        for method, chosen in self._fixed.chosen.items():
            rates[method] = rates[chosen[at]]
        strongest = rates.pop("strongest")
        match self._fixed.chosen["best"][at]:
            case "tdma":
                best = TimePlan.in_equal_turns(self._tdma, np.diag(self._alone[at]))
            case "strongest":
                best = _only(self._alone_slot(int(strongest.argmax())), strongest)
            case "tin":
                best = _only(self._tin, rates["tin"])
            case _:
                best = _only(self._topological[at], rates["topological"])
        return AtOneSnr(rates, best, cut_short=True)

    def _nest(self, plans: dict[str, TimePlan]) -> None:
        """A method takes the simpler plan of one that it contains, unless its own is better."""
        beats = self._goal.beats
        with_tin = "scheduled" if self._tin_is_a_schedule else "power_control"
        if beats(plans["tin"].rates, plans[with_tin].rates):  # a stop came before any mix
            plans[with_tin] = plans["tin"]
        best = plans["best"]
        if not best.has_schemes and beats(best.rates, plans["power_control"].rates):
            plans["power_control"] = best
        for name, contained in _CONTAINED:
            if not beats(plans[name].rates, plans[contained].rates):
                plans[name] = plans[contained]

    @cached_property
    def _tdma(self) -> list[Transmission]:
        """Return the slots of TDMA. They are large, so they are made on first use."""
        return [self._alone_slot(user) for user in range(len(self._channels.own))]

    @cached_property
    def _alone(self) -> Floats:
        """Return, for each SNR, the rate of each user while it has the channel to itself."""
        channels = self._channels
        direct = channels.gains[np.arange(len(channels.own)), channels.own]
        return np.asarray(np.log1p(np.outer(channels.transmit_powers, direct)) / np.log(2))

    @cached_property
    def _fixed(self) -> "_FixedPlans":
        alone = self._alone
        users = np.arange(alone.shape[1])
        rates = {
            "tdma": alone / len(users),
            "strongest": alone * (users == alone[0].argmax()),
            "tin": self._tin.rates_on(self._channels),
            "topological": self._topological_rates,
        }
        # What each method adds to the one before it
        added = {
            "fplinq": ["strongest"],
            "scheduled": ["tin"] if self._tin_is_a_schedule else [],
            "power_control": ["tin"],
            "best": ["topological"],
        }
        best_names = np.full(len(alone), "tdma")
        best_rates = rates["tdma"]
        chosen = {}
        for method, names in added.items():
            for name in names:
                better = self._goal.beats(rates[name], best_rates)
                best_names = np.where(better, name, best_names)
                best_rates = np.where(better[:, None], rates[name], best_rates)
            chosen[method] = best_names.tolist()
        return _FixedPlans(rates, chosen)


class _FixedPlans(NamedTuple):
    """The plans that need no search, at all SNRs. In `strongest`, that user has all the time."""

    rates: dict[str, Floats]  # SNRs × users, by plan
    chosen: dict[str, list[str]]  # by method, the name of its best plan at each SNR


def _only(transmission: Transmission, rates: Floats) -> TimePlan:
    return TimePlan([transmission], np.ones(1), rates[None])


def _improve_in_turn(planners: dict[str, Planner], allowance: Allowance) -> None:
    """Each gets an equal share of the time that is left, and one share is kept for mixing."""
    for done, (name, planner) in enumerate(planners.items()):
        share = 1 / (len(planners) + 1 - done) if allowance.rationed else 1
        planner.improve(allowance.searching.share(share).stage(name.replace("_", " ")))
