"""The searches as tasks, with the share of the work that each asks for."""

import math
import zlib
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Ints
from topocli.exact.bounds import splitting
from topocli.exact.bounds.acyclic import acyclic_bound, refute_by_branching
from topocli.exact.bounds.inequalities import outer_bounds
from topocli.exact.bounds.matroids import SAT_SIZE, refute_by_matroids
from topocli.exact.findings import Search
from topocli.exact.knowledge import Goal, Knowledge
from topocli.exact.objective import Objective
from topocli.exact.scheduler import Task
from topocli.exact.schemes import alignment_turns, fractional
from topocli.exact.schemes.colouring import colour
from topocli.exact.schemes.greedy import greedy_schedule
from topocli.exact.schemes.numerical import search_numerically

# A schedule is found early or hardly ever, so that search goes first. The searches that need no
# compiler, and give the best conditioned schemes, have a head start on those that do.
_ALIGNMENT_DELAY = 200
_SAT_DELAY = 600
HEAD_START = 800
# The price of setting up a search's tables, which have a cell for each user and stream
_SETTING_UP = 20
_CELLS_PER_CONFLICT = 1000
_GROWTH_PER_USER = 4  # of the price of a program that has all sets of users


class Entry(NamedTuple):
    """A search for one goal. `weight` and `delay` are those of its tasks."""

    name: str
    search: Callable[[Goal], Search]
    weight: float
    delay: float = 0
    by_sat: bool = False  # then its weight falls as the streams outgrow `SAT_SIZE`
    most_rank: float = math.inf  # the codebooks have 2^r vectors, or more
    counts_messages: bool = True


def local_search(function: str, *arguments: object) -> Callable[[Goal], Search]:
    """Return a search of that module. It is imported on first use, as numba is slow to load."""

    def search(goal: Goal) -> Search:
        from topocli.exact.schemes import local_search

        yield from getattr(local_search, function)(goal, *arguments)

    return search


# `make bench-exact` shows what each contributes.
SCHEMES = [
    Entry("schedule", partial(colour, spare=0), 0.5, by_sat=True),
    Entry("one spare colour", partial(colour, spare=1), 0.15, _SAT_DELAY, by_sat=True),
    Entry("any colours", partial(colour, spare=math.inf), 0.15, _SAT_DELAY, by_sat=True),
    Entry("units", local_search("serve_all", "units"), 0.3, HEAD_START),
    Entry("sums", local_search("serve_all", "sums"), 2, HEAD_START, most_rank=10),
    Entry("differences", local_search("serve_all", "differences"), 0.2, HEAD_START, most_rank=10),
    Entry("signs", local_search("serve_all", "signs"), 1, HEAD_START, most_rank=4),
    Entry("numerical", search_numerically, 0.5, 2 * HEAD_START, counts_messages=False),
]
PROOFS = [
    Entry("branching", refute_by_branching, 1, counts_messages=False),
    Entry("matroids", refute_by_matroids, 14, _SAT_DELAY, by_sat=True),
]


def start(known: Knowledge, streams: Ints) -> None:
    """Find a greedy schedule and an acyclic set, outside the budget: there is always an answer."""
    problem = known.problem(streams)
    design = greedy_schedule(problem)
    if design.rank < known.rank(streams):
        known.learn(design)
    known.learn(acyclic_bound(problem, known.rank(streams)))


def tasks(
    known: Knowledge,
    entries: list[Entry],
    streams: Ints,
    rank: int,
    share: float = 1,
    allowance: int | None = None,
) -> Iterator[Task]:
    """Yield a task for each entry that suits this goal, with its weight times `share`."""
    for entry in entries:
        if rank <= entry.most_rank and (entry.counts_messages or allowance is None):
            key = entry.name, streams.tobytes(), rank, allowance
            begin = partial(_begun, known, entry, streams, rank, allowance)
            oversize = max(1, streams.sum() / SAT_SIZE) if entry.by_sat else 1
            yield Task(key, begin, share * entry.weight / oversize**0.5, entry.delay, oversize)


def outer_bound_task(known: Knowledge, objective: Objective, weight: float) -> Task:
    """Return the task of the plain linear programs for a ceiling on this objective."""
    search = partial(outer_bounds, known, objective)
    return Task(("inequalities", objective), search, weight, _SAT_DELAY)


def split_task(known: Knowledge, objective: Objective) -> Task:
    """Return the task of the split bound, for a gap that the plain programs have left."""
    search = partial(splitting.split_bounds, known, objective)
    return Task(("splitting", objective), search, _weight_by_size(objective), _SAT_DELAY)


def turns_task(known: Knowledge, demand: Objective) -> Task:
    """Return the task of time sharing between alignments, for a gap that one alone has left."""
    search = partial(alignment_turns.alignment_in_turns, known, demand)
    return Task((alignment_turns.NAME, demand), search, _weight_by_size(demand), _SAT_DELAY)


def _weight_by_size(objective: Objective) -> float:
    """Let a program on all sets of users go first while it is cheap, and wait once it is dear."""
    fewer_users = max(0, splitting.MOST_USERS - int(objective.support.sum()))
    return float(_GROWTH_PER_USER ** (1 + fewer_users))


def fractional_tasks(known: Knowledge, objective: Objective) -> Iterator[Task]:
    """Yield the linear programs for schemes. They give mixes, which the agenda then rounds."""
    time_sharing = partial(fractional.time_sharing, objective=objective)
    alignment = partial(fractional.alignment, objective=objective)
    entries = [Entry("time sharing", time_sharing, 6)] if objective.is_demand else []
    entries.append(Entry("alignment", alignment, 3, _ALIGNMENT_DELAY))
    for entry in entries:
        begin = partial(_begun, known, entry, objective.support, 0, None)
        yield Task((entry.name, objective), begin, entry.weight, entry.delay)


def generator(known: Knowledge, *name: Hashable) -> np.random.Generator:
    """Return random numbers from a search's name, so that adding another changes nothing."""
    return np.random.default_rng([known.seed, zlib.crc32(repr(name).encode())])


def _begun(
    known: Knowledge, entry: Entry, streams: Ints, rank: int, allowance: int | None
) -> Search:
    total = int(streams.sum())
    yield _SETTING_UP + known.network.users * total / _CELLS_PER_CONFLICT
    rng = generator(known, entry.name, total, rank, allowance)
    yield from entry.search(Goal(known.problem(streams, allowance), rank, known, rng))
