"""Integer decoders and precoders with a given pattern of orthogonality."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats, Ints
from topocli.exact.findings import Search
from topocli.exact.transceivers import tightened

_TRIES = 12
_LARGEST = 2**50  # exact as a double, so that MATLAB can read a certificate
_LEAST_GAIN = 1e-2
_PARALLEL, _ORTHOGONAL = 1 - 1e-9, 1e-5  # cosines, in the numerical solution
_DEPENDENT = 1e-9  # singular values, relative to the largest
_CANDIDATES = 8  # random vectors, of which the one with the fewest accidents is placed


class _Pattern(NamedTuple):
    """How the distinct directions of the decoders and precoders lie to each other."""

    of_decoder: Ints  # the direction of each stream's decoder
    opposite: Bools  # one is a decoder and the other a precoder
    needed: Bools  # they must be orthogonal
    observed: Bools  # they are orthogonal in the numerical solution, needed or not
    apart: Bools  # they serve one stream, so they must not be


def realise(streams: Ints, U: Floats, V: Floats, nulled: Bools, rng: np.random.Generator) -> Search:
    """From a numerical solution in rows, where precoder s must null decoder t if `nulled[s, t]`.

    Every other try keeps the observed orthogonalities too, since the needed ones may imply them.
    """
    (m, rank), pattern = U.shape, _pattern(U, V, nulled)
    for attempt in range(_TRIES):
        yield 4.0 * m
        ties = pattern.observed | pattern.needed if attempt % 2 else pattern.needed
        if placed := _place(pattern, ties, rank, 2 + attempt, rng):
            design = tightened(streams, np.transpose([placed[i] for i in pattern.of_decoder]))
            if _least_gain(design.decoders, nulled) > _LEAST_GAIN:
                yield design
                return


def _pattern(U: Floats, V: Floats, nulled: Bools) -> _Pattern:
    m, zero = len(U), np.zeros_like(nulled)
    unit = np.vstack([U, V])
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    cosine, opposite = abs(unit @ unit.T), np.block([[zero, ~zero], [~zero, zero]])
    first_parallel = ((cosine > _PARALLEL) & ~opposite).argmax(axis=1)
    leaders, direction = np.unique(first_parallel, return_inverse=True)
    opposite, cosine = (matrix[np.ix_(leaders, leaders)] for matrix in (opposite, cosine))
    needed, apart = np.zeros((2, *cosine.shape), dtype=np.bool_)
    s, t = np.nonzero(nulled)
    needed[direction[m + s], direction[t]] = apart[direction[m:], direction[:m]] = True
    observed = opposite & (cosine < _ORTHOGONAL)
    return _Pattern(direction[:m], opposite, needed | needed.T, observed, apart | apart.T)


def _place(
    pattern: _Pattern, ties: Bools, rank: int, size: int, rng: np.random.Generator
) -> dict[int, list[int]] | None:
    """Each direction at random among the integer vectors orthogonal to its ties before it.

    That fails if the pattern needs a coincidence.
    """
    placed: dict[int, list[int]] = {}
    for i in _order(ties, rank, rng):
        basis = _orthogonal_to([placed[k] for k in placed if ties[i, k]], rank)
        others = [placed[k] for k in placed if pattern.opposite[i, k] and not ties[i, k]]
        placed[i] = vector = _generic_in(basis, others, size, rng)
        if not 0 < max(map(abs, vector), default=0) < _LARGEST:
            return None
        if not all(_dot(vector, placed[k]) for k in placed if pattern.apart[i, k]):
            return None
    return placed


def _order(ties: Bools, rank: int, rng: np.random.Generator) -> list[int]:
    """A vector with fewer than r ties can always come last. The rest go most constrained first."""
    left, last = np.ones(len(ties), dtype=np.bool_), list[int]()
    while (loose := np.flatnonzero(left & (ties[:, left].sum(axis=1) < rank))).size:
        last.insert(0, int(rng.choice(loose)))
        left[last[0]] = False
    first, urgency = [], np.where(left, rng.random(len(ties)), -np.inf)
    for _ in range(left.sum()):
        first.append(int(urgency.argmax()))
        urgency += ties[first[-1]]
        urgency[first[-1]] = -np.inf
    return first + last


def _least_gain(U: Complexes, nulled: Bools) -> float:
    """The least distance of a decoder from the span of those that its precoder nulls."""
    pairs = ((U[:, row], u) for row, u in zip(nulled, U.T, strict=True))
    rests = (u - A @ np.linalg.lstsq(A, u, _DEPENDENT)[0] for A, u in pairs)
    return min(float(np.linalg.norm(rest)) for rest in rests)


def _orthogonal_to(vectors: list[list[int]], rank: int) -> list[list[int]]:
    """An integer basis of all that is orthogonal to the vectors."""
    basis: list[list[int]] = np.eye(rank, dtype=int).tolist()
    for vector in vectors:
        if pivot := next((b for b in basis if _dot(b, vector)), None):
            weights = [
                ((_dot(pivot, vector), -_dot(b, vector)), b) for b in basis if b is not pivot
            ]
            basis = [_combination(pair, [b, pivot]) for pair, b in weights]
    return basis


def _generic_in(
    basis: list[list[int]], others: list[list[int]], size: int, rng: np.random.Generator
) -> list[int]:
    """A small combination of the basis that is orthogonal to few of the others; [] if none."""
    weights = rng.integers(-size, size + 1, (_CANDIDATES, len(basis))).tolist()
    candidates = [_combination(each, basis) for each in weights if any(each)]
    return min(candidates, key=lambda v: sum(not _dot(v, other) for other in others), default=[])


def _combination(weights: Sequence[int], vectors: list[list[int]]) -> list[int]:
    total = [_dot(weights, entries) for entries in zip(*vectors, strict=True)]
    divisor = math.gcd(*total)
    return [entry // divisor for entry in total]


def _dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(x * y for x, y in zip(a, b, strict=False))
