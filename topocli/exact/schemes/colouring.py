"""Colouring by SAT: schedules, and one-to-one alignment as a local colouring.

Streams of one colour share a decoder, and any r colours are independent. A stream can then use an
option that shows at most r colours, its own only once. With r colours in all, that is a schedule.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from pysat.card import CardEnc

from topocli.core.array_types import Complexes, Ints
from topocli.exact.choosing import choose_by_stream, takes
from topocli.exact.findings import Design, Search
from topocli.exact.knowledge import Goal
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import members, union

_ORDERED_PER_COLOUR = 3  # streams. Ordering the colours on more of them gains nothing
_SPREADING_STEPS, _SPREADING_STRIDE = 100, 0.3


def colour(goal: Goal, spare: float) -> Search:
    """With so many colours beyond the rank. The fewer, the better conditioned is the scheme."""
    f, streams = Formula(), range(len(goal.problem.owner))
    colours = range(int(min(goal.rank + spare, len(streams))))
    yield from f.satisfy(_proper(f, goal, colours), patience=0)
    if (yield from f.satisfy(_local(f, goal, colours) if spare else [])):
        found = [next(c for c in colours if f.holds("colour", s, c)) for s in streams]
        yield aligned(goal.problem.all_streams, found, goal.rank, goal.rng)


def _proper(f: Formula, goal: Goal, colours: range) -> Iterator[Clause]:
    """Every stream has a colour that nothing else in its option has.

    Colours are interchangeable, so each may first appear only after the one before it. The hardest
    users come first in that order, since their colours must mostly differ anyway.
    """
    problem, choices = goal.problem, goal.problem.by_stream
    yield from choose_by_stream(f, problem)
    for s, options in enumerate(choices):
        yield [f["colour", s, c] for c in colours]
        for t in members(union(options) ^ 1 << s):
            yield from (
                [-f["meets", s, t], -f["colour", s, c], -f["colour", t, c]] for c in colours
            )
    hard = goal.known.difficulty(problem)[problem.owner]
    order = sorted(range(len(choices)), key=lambda s: (-hard[s], -choices[s][0].bit_count()))
    for i, s in enumerate(order[: _ORDERED_PER_COLOUR * goal.rank]):
        for c in colours[1:]:
            yield [-f["colour", s, c], *(f["colour", t, c - 1] for t in order[:i])]


def _local(f: Formula, goal: Goal, colours: range) -> Iterator[Clause]:
    """An option that is used shows at most r colours. The counter's first variables say which."""
    counter = CardEnc.atmost([c + 1 for c in colours], goal.rank).clauses
    choices = goal.problem.by_stream
    for s, options in enumerate(choices):
        yield from ([-takes(f, s, i), f["used", option]] for i, option in enumerate(options))
    for option in sorted({o for options in choices for o in options if o.bit_count() > goal.rank}):
        for t in members(option):
            yield from ([-f["colour", t, c], f["count", option, c + 1]] for c in colours)
        for clause in counter:
            own = (f["count", option, x] if x > 0 else -f["count", option, -x] for x in clause)
            yield [-f["used", option], *own]


def aligned(streams: Ints, colours: list[int], rank: int, rng: np.random.Generator) -> Design:
    """Exact: unit vectors, then a Cauchy matrix modulo a prime, of which no minor is zero."""
    names, colour = np.unique(colours, return_inverse=True)
    if len(names) <= rank:
        return Design.schedule(streams, colours)
    prime = next(
        n for n in count(len(names) + 1) if all(n % d for d in range(2, math.isqrt(n) + 1))
    )
    cauchy = [[pow(x - i, -1, prime) for x in range(rank, len(names))] for i in range(rank)]
    exact = np.hstack([np.eye(rank, dtype=np.int64), cauchy])
    return Design(streams, exact[:, colour], _spread_vectors(rank, len(names), rng)[:, colour])


def _spread_vectors(rank: int, number: int, rng: np.random.Generator) -> Complexes:
    """Unit vectors of which any r are independent, as far apart as is easily had."""
    if number == rank + 1:  # a regular simplex cannot be bettered
        angles = np.eye(number) - (1 - np.eye(number)) / rank
        corners = np.linalg.solve(np.linalg.cholesky(angles[:rank, :rank]), angles[:rank])
        return corners.astype(np.complex128)
    vectors = rng.standard_normal((rank, 2 * number)).view(np.complex128)
    for _ in range(_SPREADING_STEPS):
        vectors /= np.linalg.norm(vectors, axis=0)
        gram = vectors.conj().T @ vectors - np.eye(number)
        vectors -= _SPREADING_STRIDE * rank / number * vectors @ (gram * abs(gram) ** 2)
    return np.asarray(vectors / np.linalg.norm(vectors, axis=0))
