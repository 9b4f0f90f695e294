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


def agenda(known: Knowledge, streams: Ints) -> Iterator[Task]:
    """Schemes of one rank less than the best so far, and proofs against the lowest still open."""
    return deciding(known, streams, int(known.rank(streams)) - 1, known.bound(streams).rank)


def deciding(known: Knowledge, streams: Ints, reach: int, refute: int) -> Iterator[Task]:
    """The tasks for a scheme of rank `reach`, and for a proof against rank `refute`."""
    if reach < refute:
        return
    demand, most = Objective.of(streams.tolist()), int(streams.max())
    yield from portfolio.tasks(known, SCHEMES, streams, reach)
    yield from portfolio.tasks(known, PROOFS, streams, refute)
    yield portfolio.outer_bound_task(known, demand, 1.5 * most)
    if most == 1:
        return
    yield from portfolio.fractional_tasks(known, demand)
    for mix in mixes_for(known, demand):
        key = "rounding", mix.name, mix.rank, streams.tobytes()
        yield Task(key, partial(_round, known, mix, streams), ROUNDING_WEIGHT)
    single = np.minimum(streams, 1)  # copies of a design for one stream each may do
    if reach // most >= known.bound(single).rank:
        yield from portfolio.tasks(known, SCHEMES, single, reach // most, 1 / most)


def mixes_for(known: Knowledge, objective: Objective) -> list[Mix]:
    """The latest of time sharing, and of alignment where that gains: it is harder to build."""
    mixes = [known.mixes.get((objective, name)) for name in ("time sharing", "alignment")]
    if mixes[0] and mixes[1] and mixes[0].rank < mixes[1].rank * (1 + 1e-6):
        return [mixes[0]]
    return [mix for mix in mixes if mix]


def _round(known: Knowledge, mix: Mix, streams: Ints) -> Search:
    most, rng = int(known.rank(streams)) - 1, portfolio.generator(known, "rounding")
    if design := (yield from rounded(known, mix, streams, most, rng)):
        yield design
