"""The searches, and how they take turns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from topocli.exact.bounds.ceiling import refute_by_inequalities
from topocli.exact.bounds.chains import refute_by_chains, refute_by_replies
from topocli.exact.bounds.matroids import refute_by_matroids, refute_by_streams
from topocli.exact.budget import Attempt, Budget, Purse
from topocli.exact.design import Bound, Design, Goal
from topocli.exact.problem import Problem
from topocli.exact.schemes.alignment import align_any, align_few
from topocli.exact.schemes.numerical import search_numerically
from topocli.exact.schemes.palette import from_palette
from topocli.exact.schemes.schedule import schedule
from topocli.exact.schemes.timetable import timetable
from topocli.exact.transceivers import checked_scheme

ANY = math.inf
_FEW_STREAMS = 40


class Pace(NamedTuple):
    share: float  # of the work, against the other searches' shares; 0 is none
    delay: float = 0  # it starts once the others have had this much work for each unit of share


class Search(NamedTuple):
    name: str
    attempt: Callable[[Goal], Attempt[Any]]
    with_few_streams: Pace
    with_many: Pace
    most_streams: float = ANY
    most_rank: float = ANY
    users_streams: str = "any"  # or only where each user has "one", or some have "several"
    counts_messages: bool = True
    purse: str = "conflicts"


def _annealing(palette: str) -> Callable[[Goal], Attempt[Design]]:
    def attempt(goal: Goal) -> Attempt[Design]:
        from topocli.exact.schemes import annealing  # numba is slow to import

        return (yield from annealing.anneal(goal, getattr(annealing, palette)))

    return attempt


_ONE: dict[str, Any] = {"users_streams": "one", "counts_messages": False}
_SEVERAL: dict[str, Any] = {"users_streams": "several", "counts_messages": False}
# fmt: off
# `make bench-exact` shows what each contributes. With few streams, the searches that need no
# compiler and give the best conditioned schemes go first.
SCHEMES = [
    #       name          attempt                    few streams     many streams    most m, r
    Search("schedule",    schedule,                  Pace(6),        Pace(0.3)),
    Search("timetable",   timetable,                 Pace(6, 300),   Pace(6),        **_SEVERAL),
    Search("few colours", align_few,                 Pace(1, 200),   Pace(0)),
    Search("any colours", align_any,                 Pace(1.5, 500), Pace(0)),
    Search("palette",     from_palette,              Pace(4, 500),   Pace(0),        ANY, 6),
    Search("units",       _annealing("units"),       Pace(1, 2500),  Pace(2, 1000)),
    Search("sums",        _annealing("sums"),        Pace(6, 2500),  Pace(12, 2500), ANY, 10),
    Search("differences", _annealing("differences"), Pace(3, 2500),  Pace(1, 2500),  ANY, 10),
    Search("numerical",   search_numerically,        Pace(2, 3000),  Pace(1, 3000),  100,
           counts_messages=False, purse="iterations"),
]
BOUNDS = [
    Search("replies",      refute_by_replies,        Pace(1),        Pace(3),        **_ONE),
    Search("chains",       refute_by_chains,         Pace(0.2),      Pace(3), users_streams="one"),
    Search("matroids",     refute_by_matroids,       Pace(12, 60),   Pace(3, 300)),
    Search("by stream",    refute_by_streams,        Pace(4, 1500),  Pace(0), 24,    **_SEVERAL),
    Search("inequalities", refute_by_inequalities,   Pace(12, 3000), Pace(3, 1000),  **_ONE),
    Search("inequalities", refute_by_inequalities,   Pace(12, 200),  Pace(12),       **_SEVERAL),
]
# fmt: on


@dataclass(frozen=True)
class Job:
    """What all the searches of one solve have in common."""

    budget: Budget
    seed: int
    announce: Callable[[str], None] = lambda stage: None
    traced: bool = False


@dataclass
class _Turn:
    search: Search
    attempt: Attempt[Any]
    share: float
    due: float  # the turn that is due soonest goes next


@dataclass
class _Side:
    searches: list[Search]
    purse: Purse
    aim: tuple[Problem, int] | None = None
    turns: list[_Turn] = field(default_factory=list)


class Race:
    """Schemes against bounds. A side whose goal has not changed goes on where it stopped."""

    def __init__(
        self, job: Job, schemes: list[Search] = SCHEMES, bounds: list[Search] = BOUNDS
    ) -> None:
        self._job = job
        self._sides = _Side(schemes, job.budget.schemes), _Side(bounds, job.budget.bounds)

    def run(
        self, problem: Problem, reach: int, refute: int, chain: list[int], best: Design | None
    ) -> Design | Bound | None:
        """The first to succeed: a design of rank `reach`, or a proof against rank `refute`."""
        for side, rank in zip(self._sides, (reach, refute), strict=True):
            if side.aim != (problem, rank):
                side.aim, side.turns = (
                    (problem, rank),
                    self._turns(side, problem, rank, chain, best),
                )
        while not self._job.budget.stopped() and (ready := self._ready()):
            turn, side = min(ready, key=lambda pair: pair[0].due)
            try:
                work = next(turn.attempt)
            except StopIteration as end:
                side.turns.remove(turn)
                found: Design | Bound | None = end.value
                if isinstance(found, Bound) or (found and _passes(problem, found)):
                    return found
            else:
                side.purse.conflicts -= work.conflicts
                side.purse.iterations -= work.iterations
                turn.due += sum(work) / turn.share
        return None

    def _ready(self) -> list[tuple[_Turn, _Side]]:
        pairs = ((turn, side) for side in self._sides for turn in side.turns)
        return [(turn, side) for turn, side in pairs if getattr(side.purse, turn.search.purse) > 0]

    def _turns(
        self, side: _Side, problem: Problem, rank: int, chain: list[int], best: Design | None
    ) -> list[_Turn]:
        job, m, turns = self._job, len(problem.owner), []
        for number, search in enumerate(side.searches):
            pace = search.with_few_streams if m <= _FEW_STREAMS else search.with_many
            if pace.share and _suits(search, problem, rank):
                rng = np.random.default_rng([job.seed, rank, number])
                goal = Goal(problem, rank, chain, best, rng, job.traced, job.budget.deadline)
                turns.append(_Turn(search, search.attempt(goal), *pace))
        return turns


def _suits(search: Search, problem: Problem, rank: int) -> bool:
    return (
        len(problem.owner) <= search.most_streams
        and rank <= search.most_rank
        and search.users_streams in ("any", "one" if problem.single_stream else "several")
        and (search.counts_messages or problem.allowance is None)
    )


def _passes(problem: Problem, design: Design) -> bool:
    """A schedule involves no rounding, so its check, which is slow on a large one, can wait."""
    return design.is_schedule or checked_scheme(problem.alone(), design) is not None
