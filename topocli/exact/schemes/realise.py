"""Integer decoders and precoders with a given pattern of orthogonality."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats, Ints
from topocli.exact.findings import Search
from topocli.exact.transceivers import tightened

_TRIES = 12
_FIRST_SIZE = 2  # of the random weights; each try allows larger ones
_CONFLICTS_PER_PAIR = 0.3  # of streams, in one try
_LARGEST = 2**50  # exact as a double, so that MATLAB can read a certificate
_LEAST_GAIN = 1e-2
_PARALLEL = 1 - 1e-9  # a cosine, in the numerical solution
_ORTHOGONAL = 1e-5
_DEPENDENT = 1e-9  # singular values, relative to the largest
_CANDIDATES = 8  # random vectors, of which the one with the fewest accidents is placed


class _Pattern(NamedTuple):
    """How the distinct directions of the decoders and precoders lie to each other."""

    of_decoder: Ints  # the direction of each stream's decoder
    opposite: Bools  # one is a decoder and the other a precoder
    needed: Bools  # they must be orthogonal
    observed: Bools  # they are orthogonal in the numerical solution, needed or not
    apart: Bools  # they serve one stream, so they must not be


def price_of_realising(streams: int) -> float:
    """Return the work of all tries together, in conflicts."""
    return _TRIES * _CONFLICTS_PER_PAIR * streams**2


def realise(streams: Ints, U: Floats, V: Floats, nulled: Bools, rng: np.random.Generator) -> Search:
    """Seek a design like a numerical solution, in rows, whose precoder s nulls `nulled[s]`.

    Every other try keeps the observed orthogonalities too, since the needed ones may imply them.
    """
    pattern = _pattern(U, V, nulled)
    for attempt in range(_TRIES):
        yield price_of_realising(len(U)) / _TRIES
        ties = pattern.observed | pattern.needed if attempt % 2 else pattern.needed
        placed = _place(pattern, ties, U.shape[1], _FIRST_SIZE + attempt, rng)
        if placed is None:
            continue
        design = tightened(streams, np.transpose([placed[i] for i in pattern.of_decoder]))
        if _least_gain(design.decoders, nulled) > _LEAST_GAIN:
            yield design
            return


def _pattern(U: Floats, V: Floats, nulled: Bools) -> _Pattern:
    """Merge the decoders that are parallel, and likewise the precoders."""
    unit = np.vstack([U, V])
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    cosine = abs(unit @ unit.T)
    is_precoder = np.arange(len(unit)) >= len(U)
    opposite = is_precoder[:, None] != is_precoder
    first_parallel = ((cosine > _PARALLEL) & ~opposite).argmax(axis=1)
    leaders, direction = np.unique(first_parallel, return_inverse=True)
    of_decoder, of_precoder = np.split(direction, 2)

    among_leaders = np.ix_(leaders, leaders)
    opposite = opposite[among_leaders]
    observed = opposite & (cosine[among_leaders] < _ORTHOGONAL)
    sent, hit = np.nonzero(nulled)
    needed = np.zeros_like(opposite)
    needed[of_precoder[sent], of_decoder[hit]] = True
    apart = np.zeros_like(opposite)
    apart[of_precoder, of_decoder] = True
    return _Pattern(of_decoder, opposite, needed | needed.T, observed, apart | apart.T)


def _place(
    pattern: _Pattern, ties: Bools, rank: int, size: int, rng: np.random.Generator
) -> dict[int, list[int]] | None:
    """Put each direction at random among the integer vectors orthogonal to its ties before it.

    That fails if the pattern needs a coincidence.
    """
    placed: dict[int, list[int]] = {}
    for i in _order(ties, rank, rng):
        basis = _orthogonal_to([placed[k] for k in placed if ties[i, k]], rank)
        others = [placed[k] for k in placed if pattern.opposite[i, k] and not ties[i, k]]
        vector = _generic_in(basis, others, size, rng)
        if not vector or max(map(abs, vector)) >= _LARGEST:
            return None
        placed[i] = vector
        if not all(_dot(vector, placed[k]) for k in placed if pattern.apart[i, k]):
            return None
    return placed


def _order(ties: Bools, rank: int, rng: np.random.Generator) -> list[int]:
    """A vector with fewer than r ties can always come last. The rest go most constrained first."""
    left = np.ones(len(ties), dtype=np.bool_)
    last: list[int] = []
    while True:
        loose = np.flatnonzero(left & (ties[:, left].sum(axis=1) < rank))
        if not len(loose):
            break
        chosen = int(rng.choice(loose))
        last.insert(0, chosen)
        left[chosen] = False
    first = []
    urgency = np.where(left, rng.random(len(ties)), -np.inf)
    for _ in range(left.sum()):
        chosen = int(urgency.argmax())
        first.append(chosen)
        urgency += ties[chosen]
        urgency[chosen] = -np.inf
    return first + last


def _least_gain(U: Complexes, nulled: Bools) -> float:
    """Return the least distance of a decoder from the span of those that its precoder nulls."""
    distances = []
    for decoder, its_nulled in zip(U.T, nulled, strict=True):
        others = U[:, its_nulled]
        nearest = others @ np.linalg.lstsq(others, decoder, _DEPENDENT)[0]
        distances.append(float(np.linalg.norm(decoder - nearest)))
    return min(distances)


def _orthogonal_to(vectors: list[list[int]], rank: int) -> list[list[int]]:
    """Return an integer basis of all that is orthogonal to the vectors."""
    basis: list[list[int]] = np.eye(rank, dtype=int).tolist()
    for vector in vectors:
        pivot = next((b for b in basis if _dot(b, vector)), None)
        if pivot is not None:
            basis.remove(pivot)
            along = _dot(pivot, vector)
            basis = [_combination((along, -_dot(b, vector)), [b, pivot]) for b in basis]
    return basis


def _generic_in(
    basis: list[list[int]], others: list[list[int]], size: int, rng: np.random.Generator
) -> list[int]:
    """Return a small combination of the basis that is orthogonal to few of the others, or []."""
    weights = rng.integers(-size, size + 1, (_CANDIDATES, len(basis))).tolist()
    candidates = [_combination(each, basis) for each in weights if any(each)]
    return min(candidates, key=lambda v: sum(not _dot(v, other) for other in others), default=[])


def _combination(weights: Sequence[int], vectors: list[list[int]]) -> list[int]:
    total = [_dot(weights, entries) for entries in zip(*vectors, strict=True)]
    divisor = math.gcd(*total)
    return [entry // divisor for entry in total]


def _dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(x * y for x, y in zip(a, b, strict=False))
