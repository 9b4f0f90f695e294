"""The best symmetric DoF at any number of streams, and a ceiling on it.

Throughout, a *ratio* is r / d: channel uses for each stream of a user, or one over the DoF.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.exact.bounds.ceiling import Ceiling, ceiling_of, of_chain, places
from topocli.exact.bounds.chains import chain_bound, forced_chain
from topocli.exact.budget import Attempt, Found, Purse
from topocli.exact.design import Bound, Design
from topocli.exact.portfolio import Job
from topocli.exact.problem import Problem
from topocli.exact.schemes import slots, timetable
from topocli.exact.schemes.greedy import greedy_schedule
from topocli.exact.schemes.timetable import NOISE, Mix
from topocli.exact.search import best_checked, decide, narrow
from topocli.exact.transceivers import Checked, checked_scheme
from topocli.network.model import Network

# The most that each stage may spend, as shares of the budget for one solve.
_CEILING, _TIME_SHARING, _ALIGNMENT, _ROUNDING, _SINGLE_PROOFS = 0.2, 0.5, 0.08, 0.1, 0.06
_FEW_STREAMS_LISTED, _FEW_STREAMS_UNLISTED, _FEW_STREAMS_SMALL = 0.03, 0.35, 0.2
_FEW_STREAMS_SCHEMES = 0.8  # of that stage's share
_SMALL = 12  # users
_FEW_STREAMS = (2, 3, 4, 5)  # for which the ordinary searches try to do better
_MOST_STREAMS = 2_000  # in all, so that the scheme is quick to check
_TOLERANCE = 0.005  # of the DoF, given up for a simpler scheme
_TRIES = 4  # stream counts, before the tolerance is dropped


class AnyStreams(NamedTuple):
    network: Network  # with the streams chosen
    checked: Checked
    bound: Bound  # on the rank, at those streams
    ceiling: Ceiling  # for one stream each, so its rank is the least ratio


def best_dof(network: Network, job: Job) -> AnyStreams:
    return _Search(Network(network.links, network.sharing), job).run()


def least_ratio(problem: Problem, job: Job, enough: float = math.inf) -> Ceiling:
    """The best of the ceilings that the budget reaches. None is sought above `enough`."""
    best = of_chain(problem, forced_chain(problem, greedy_schedule(problem).rank))
    purse = Purse(_CEILING * job.budget.total)
    for part in places(problem):
        if best.rank > enough - NOISE or purse.conflicts <= 0:
            break
        found = job.budget.finish(ceiling_of(part, job.budget.deadline), purse)
        best = found if found and found.rank > best.rank else best
    return best


class _Search:
    def __init__(self, single: Network, job: Job) -> None:
        self.single, self.job, self.problem = single, job, Problem(single)
        self.total, self.rng = job.budget.total, np.random.default_rng(job.seed)
        self.designs = [greedy_schedule(self.problem)]  # each is better than the one before
        self.chain = forced_chain(self.problem, self.designs[0].rank)
        self.ceiling = of_chain(self.problem, self.chain)
        self.single_bound = chain_bound(self.problem, self.chain)

    def run(self) -> AnyStreams:
        if not self.closed():
            self.search()
        for design in reversed(self.designs[1:]):
            if checked := checked_scheme(network := self.network(self.streams(design)), design):
                break
        else:
            network, checked = self.single, best_checked(self.single, self.designs[:1])
        d = int(network.streams[0])
        bounds = [chain_bound(Problem(network), self.chain), *[self.single_bound] * (d == 1)]
        bound = max([*bounds, self.ceiling.bound(d)], key=lambda each: each.rank)
        return AnyStreams(network, checked, bound, self.ceiling)

    def search(self) -> None:
        problem, job = self.problem, self.job
        listed = self.finish(slots.all_slots(problem), _TIME_SHARING)
        mixes: list[Mix] = []
        if listed is not None:
            source = slots.Listed(problem, listed, timetable.everyone(problem))
            self.finish(timetable.time_sharing(problem, source, mixes), _TIME_SHARING)
        promised = min([float(self.ratio()), *(mix.rank for mix in mixes)])
        job.announce("looking for a ceiling")
        self.ceiling = least_ratio(problem, job, promised)
        if math.ceil(self.ceiling.rank) < promised + NOISE:
            self.one_stream()
        if listed is not None:
            self.round(mixes)
            self.align(listed)
            self.few_streams(
                _FEW_STREAMS_SMALL if self.single.users <= _SMALL else _FEW_STREAMS_LISTED
            )
        else:
            self.few_streams(_FEW_STREAMS_UNLISTED)
            self.sample()

    def one_stream(self) -> None:
        """The very search for schemes that `solve` makes, so that this never does worse."""
        budget = self.job.budget.fresh(self.total)
        budget.bounds.conflicts = _SINGLE_PROOFS * self.total
        gap = narrow(self.single, replace(self.job, budget=budget), self.ceiling.bound())
        self.single_bound = gap.bound
        for design in gap.designs:
            self.offer(design)

    def align(self, listed: slots.Sets) -> None:
        """Time sharing is simpler to build, so alignment must gain a little, or close the gap."""
        if self.closed():
            return
        self.announce()
        mixes: list[Mix] = []
        least = float(self.ceiling.rank)
        self.finish(timetable.alignment(self.problem, listed, least, mixes), _ALIGNMENT)
        worthwhile = max(least + NOISE, self.ratio() * (1 - 2 * _TOLERANCE))
        self.round([mix for mix in mixes if mix.rank < worthwhile])

    def sample(self) -> None:
        """Column generation without a list, from the slots of the schedules found so far."""
        if self.closed() or self.job.budget.stopped() or not self.total:
            return
        from topocli.exact.schemes.annealing import must_wait  # numba is slow to import

        if must_wait(self.job.budget.deadline):
            return
        self.announce()
        start = [
            design.certificate.reshape(design.rank, self.single.users, -1).any(axis=2)
            for design in self.designs
            if design.is_schedule
        ]
        mixes: list[Mix] = []
        source = slots.Sampled(self.problem, self.rng)
        self.finish(
            timetable.time_sharing(self.problem, source, mixes, np.vstack(start)), _TIME_SHARING
        )
        self.round(mixes)

    def round(self, mixes: list[Mix]) -> None:
        for mix in mixes:
            purse, streams = Purse(_ROUNDING * self.total), np.ones(self.single.users, np.int64)
            for d, most in self.roundings(mix):
                attempt = timetable.rounded(
                    mix, d * streams, most, self.rng, self.job.budget.deadline
                )
                if design := self.job.budget.finish(attempt, purse):
                    self.offer(design)
                    break

    def roundings(self, mix: Mix) -> Iterator[tuple[int, int]]:
        """Stream counts and ranks to try, the simplest first. Each would be an improvement."""
        counts = range(1, self.most_streams() + 1)
        tolerances = [0.0] * (mix.rank < self.ceiling.rank + NOISE) + [_TOLERANCE]
        for tolerance in tolerances if isinstance(mix.source, slots.Listed) else []:
            most = {
                d: min(self.better(d), int(d * mix.rank * (1 + tolerance) + NOISE)) for d in counts
            }
            yield from islice(
                (pair for pair in most.items() if pair[1] > pair[0] * mix.rank - NOISE), _TRIES
            )
        if mix.rank < self.ratio() * (1 - _TOLERANCE):
            yield counts[-1], self.better(counts[-1])

    def few_streams(self, share: float) -> None:
        """The ordinary searches know designs that no mix of slots holds."""
        wanted = [self.ceiling.rank.denominator] * (self.single.users <= _SMALL)
        counts = [d for d in sorted({*_FEW_STREAMS, *wanted}) if d <= self.most_streams()]
        left = share * self.total
        for i, d in enumerate(counts):
            hopeful = [each for each in counts[i:] if self.better(each) >= each * self.ceiling.rank]
            if d not in hopeful or self.job.budget.stopped():
                continue
            self.announce()
            budget = self.job.budget.fresh(left / len(hopeful), _FEW_STREAMS_SCHEMES)
            job, problem = replace(self.job, budget=budget, traced=False), Problem(self.network(d))
            while self.better(d) >= d * self.ceiling.rank:
                if not isinstance(found := decide(problem, self.better(d), job), Design):
                    break
                self.offer(found)
            left -= budget.spent

    def offer(self, design: Design) -> None:
        if design.rank <= self.better(self.streams(design)):
            self.designs.append(design)

    def better(self, d: int) -> int:
        """The largest rank at d streams that has a higher DoF, or the same with fewer streams."""
        fewer = d < self.streams(self.designs[-1])
        return math.floor(d * self.ratio()) if fewer else math.ceil(d * self.ratio()) - 1

    def streams(self, design: Design) -> int:
        return int(design.certificate.shape[1]) // self.single.users

    def most_streams(self) -> int:
        return max(2, min(limits.STREAMS_PER_USER.most, _MOST_STREAMS // self.single.users))

    def ratio(self) -> Fraction:
        return Fraction(self.designs[-1].rank, self.streams(self.designs[-1]))

    def closed(self) -> bool:
        return self.ratio() == self.ceiling.rank

    def network(self, d: int) -> Network:
        return Network(self.single.links, self.single.sharing, d)

    def finish(self, attempt: Attempt[Found], share: float) -> Found | None:
        return self.job.budget.finish(attempt, Purse(share * self.total))

    def announce(self) -> None:
        dof, ceiling = 1 / self.ratio(), 1 / self.ceiling.rank
        self.job.announce(
            f"DoF {dof} = {float(dof):.4f} reached, at most {float(ceiling):.4f} possible"
        )
