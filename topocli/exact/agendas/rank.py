"""The least rank at given stream counts."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from topocli.core.array_types import Ints
from topocli.exact import portfolio
from topocli.exact.findings import Mix, Search
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.portfolio import PROOFS, SCHEMES
from topocli.exact.scheduler import Task
from topocli.exact.schemes.fractional import rounded

ROUNDING_WEIGHT = 20  # a mix is of no use until it is rounded

_INEQUALITIES_WEIGHT = 1.5  # for each stream of a user, as the other bounds weaken with them
_LEAST_GAIN = 1e-6  # of the rank, for alignment to count as better than time sharing


def agenda(known: Knowledge, streams: Ints) -> Iterator[Task]:
    """Seek a scheme of one rank less than the best so far, and a proof against the lowest open."""
    return deciding(known, streams, int(known.rank(streams)) - 1, known.bound(streams).rank)


def deciding(known: Knowledge, streams: Ints, reach: int, refute: int) -> Iterator[Task]:
    """Yield the tasks for a scheme of rank `reach`, and for a proof against rank `refute`."""
    if reach < refute:
        return
    demand = Objective.of(streams.tolist())
    most_streams = int(streams.max())
    yield from portfolio.tasks(known, SCHEMES, streams, reach)
    yield from portfolio.tasks(known, PROOFS, streams, refute)
    yield portfolio.outer_bound_task(known, demand, _INEQUALITIES_WEIGHT * most_streams)
    if most_streams == 1:
        return
    yield from portfolio.fractional_tasks(known, demand)
    for mix in mixes_for(known, demand):
        key = ("rounding", mix.name, mix.rank, streams.tobytes())
        yield Task(key, partial(_round, known, mix, streams), ROUNDING_WEIGHT)
    # Copies of a design for one stream each may do.
    one_each = np.minimum(streams, 1)
    rank_of_a_copy = reach // most_streams
    if rank_of_a_copy >= known.bound(one_each).rank:
        yield from portfolio.tasks(known, SCHEMES, one_each, rank_of_a_copy, 1 / most_streams)


def mixes_for(known: Knowledge, objective: Objective) -> list[Mix]:
    """Return the latest of time sharing, and of alignment if it gains: that is harder to build."""
    time_sharing = known.mixes.get((objective, "time sharing"))
    alignment = known.mixes.get((objective, "alignment"))
    if time_sharing and alignment and time_sharing.rank < alignment.rank * (1 + _LEAST_GAIN):
        return [time_sharing]
    return [mix for mix in (time_sharing, alignment) if mix]


def _round(known: Knowledge, mix: Mix, streams: Ints) -> Search:
    most_rank = int(known.rank(streams)) - 1
    rng = portfolio.generator(known, "rounding")
    design = yield from rounded(known, mix, streams, most_rank, rng)
    if design is not None:
        yield design
