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
from topocli.exact.sets import members, union, without

_ORDERED_PER_COLOUR = 3  # streams. Ordering the colours on more of them gains nothing
_SPREADING_STEPS = 100
_SPREADING_STRIDE = 0.3


def colour(goal: Goal, spare: float) -> Search:
    """Seek a colouring with so many colours beyond the rank. Fewer give a better condition."""
    f = Formula()
    streams = range(len(goal.problem.owner))
    colours = range(int(min(goal.rank + spare, len(streams))))
    yield from f.satisfy(_proper(f, goal, colours), patience=0)
    satisfiable = yield from f.satisfy(_local(f, goal, colours) if spare else [])
    if satisfiable:
        found = [next(c for c in colours if f.holds("colour", s, c)) for s in streams]
        yield aligned(goal.problem.all_streams, found, goal.rank, goal.rng)


def _proper(f: Formula, goal: Goal, colours: range) -> Iterator[Clause]:
    """Every stream has a colour that nothing else in its option has.

    Colours are interchangeable, so each may first appear only after the one before it. The hardest
    users come first in that order, since their colours must mostly differ anyway.
    """
    problem = goal.problem
    choices = problem.by_stream
    yield from choose_by_stream(f, problem)
    for s, options in enumerate(choices):
        yield [f["colour", s, c] for c in colours]
        for t in members(without(union(options), s)):
            for c in colours:
                yield [-f["meets", s, t], -f["colour", s, c], -f["colour", t, c]]
    difficulty = goal.known.difficulty(problem)[problem.owner]
    order = sorted(range(len(choices)), key=lambda s: (-difficulty[s], -choices[s][0].bit_count()))
    for i, s in enumerate(order[: _ORDERED_PER_COLOUR * goal.rank]):
        for c in colours[1:]:
            yield [-f["colour", s, c], *(f["colour", t, c - 1] for t in order[:i])]


def _local(f: Formula, goal: Goal, colours: range) -> Iterator[Clause]:
    """An option that is used shows at most r colours. The counter's first variables say which."""
    counter = CardEnc.atmost([c + 1 for c in colours], goal.rank).clauses
    crowded = set()
    for s, options in enumerate(goal.problem.by_stream):
        for i, option in enumerate(options):
            yield [-takes(f, s, i), f["used", option]]
            if option.bit_count() > goal.rank:
                crowded.add(option)
    for option in sorted(crowded):
        for t in members(option):
            for c in colours:
                yield [-f["colour", t, c], f["count", option, c + 1]]
        for clause in counter:
            own = (f["count", option, x] if x > 0 else -f["count", option, -x] for x in clause)
            yield [-f["used", option], *own]


def aligned(streams: Ints, colours: list[int], rank: int, rng: np.random.Generator) -> Design:
    """Return a design in which any `rank` of the colours are independent.

    Its certificate is the unit vectors and a Cauchy matrix modulo a prime, of which no minor is 0.
    """
    names, colour = np.unique(colours, return_inverse=True)
    number = len(names)
    if number <= rank:
        return Design.schedule(streams, colours)
    prime = _prime_above(number)
    cauchy = [[pow(x - i, -1, prime) for x in range(rank, number)] for i in range(rank)]
    certificate = np.hstack([np.eye(rank, dtype=np.int64), cauchy])
    spread = _spread_vectors(rank, number, rng)
    return Design(streams, certificate[:, colour], spread[:, colour])


def _prime_above(number: int) -> int:
    def is_prime(n: int) -> bool:
        return all(n % divisor for divisor in range(2, math.isqrt(n) + 1))

    return next(filter(is_prime, count(number + 1)))


def _spread_vectors(rank: int, number: int, rng: np.random.Generator) -> Complexes:
    """Return unit vectors of which any r are independent, as far apart as is easily had."""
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
