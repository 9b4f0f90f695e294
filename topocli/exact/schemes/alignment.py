"""Alignment: streams of one colour share a decoder, and any r colours are independent.

A stream can then use an option that shows at most r colours, its own only once.
"""

import math
from collections.abc import Iterator
from itertools import combinations, count

import numpy as np

from topocli.core.array_types import Complexes
from topocli.exact.budget import Attempt
from topocli.exact.choosing import choose_by_stream, takes
from topocli.exact.design import Design, Goal
from topocli.exact.problem import Choices, distinct_options
from topocli.exact.sat import Clause, Formula
from topocli.exact.schemes.schedule import colouring, colours_in
from topocli.exact.sets import members, union

_SPREADING_STEPS, _SPREADING_STRIDE = 100, 0.3


def align_few(goal: Goal) -> Attempt[Design]:
    """With r + 1 colours, which is the best conditioned after a schedule, and cheap at any size."""
    choices, rank = goal.problem.by_stream, goal.rank
    f, colours = Formula(), range(rank + 1)

    def clauses() -> Iterator[Clause]:
        yield from colouring(f, goal, rank + 1)
        yield from _mark_used(f, choices)
        for option in _crowded(choices, rank):
            yield [-f["used", option], *(f["lacks", option, c] for c in colours)]
            for t in members(option):
                yield from ([-f["lacks", option, c], -f["colour", t, c]] for c in colours)

    if not (yield from f.satisfy(clauses())):
        return None
    return aligned(colours_in(f, goal, rank + 1), rank, goal.rng)


def align_any(goal: Goal) -> Attempt[Design]:
    """With any number of colours, as an equivalence between streams."""
    choices, rank = goal.problem.by_stream, goal.rank
    f, streams = Formula(), range(len(choices))

    def same(s: int, t: int) -> int:
        return f["same", min(s, t), max(s, t)]

    def clauses() -> Iterator[Clause]:
        yield from choose_by_stream(f, goal.problem)
        yield from _mark_used(f, choices)
        for s, options in enumerate(choices):
            yield from ([-f["meets", s, t], -same(s, t)] for t in members(union(options) ^ 1 << s))
        for s, t, u in combinations(streams, 3):
            a, b, c = same(s, t), same(s, u), same(t, u)
            yield from ([-a, -b, c], [-a, b, -c], [a, -b, -c])
        for option in _crowded(choices, rank):
            inside = list(members(option))
            for i, t in enumerate(inside):
                yield [f["first", option, t], *(same(s, t) for s in inside[:i])]
            yield from f.at_most(rank, [f["first", option, t] for t in inside], f["used", option])

    if not (yield from f.satisfy(clauses())):
        return None
    found = [next((s for s in range(t) if f.holds("same", s, t)), t) for t in streams]
    return aligned(found, rank, goal.rng)


def _mark_used(f: Formula, choices: Choices) -> Iterator[Clause]:
    for s, options in enumerate(choices):
        yield from ([-takes(f, s, i), f["used", option]] for i, option in enumerate(options))


def _crowded(choices: Choices, rank: int) -> list[int]:
    return [option for option in distinct_options(choices) if option.bit_count() > rank]


def aligned(colours: list[int], rank: int, rng: np.random.Generator) -> Design:
    """Exact: powers modulo a prime, whose Vandermonde minors are not zero even modulo it."""
    names, colour = np.unique(colours, return_inverse=True)
    if len(names) <= rank:
        return Design.from_colours(colours)
    prime = next(
        n for n in count(len(names) + 1) if all(n % d for d in range(2, math.isqrt(n) + 1))
    )
    powers = np.array([[pow(x, i, prime) for x in range(len(names))] for i in range(rank)])
    return Design(powers[:, colour], _spread_vectors(rank, len(names), rng)[:, colour])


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
