"""Subspace alignment: decoders and precoders with entries 0 and ±1."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from topocli.core.array_types import Ints
from topocli.exact.budget import Attempt
from topocli.exact.choosing import choose_by_stream
from topocli.exact.design import Design, Goal
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import members, union
from topocli.exact.transceivers import tightened


def from_palette(goal: Goal) -> Attempt[Design]:
    """("null", s, b) says that the decoder of stream s is orthogonal to vector b."""
    choices, f, palette = goal.problem.by_stream, Formula(), _palette(goal.rank)
    orthogonal, streams, vectors = (
        (palette @ palette.T == 0).tolist(),
        range(len(choices)),
        range(len(palette)),
    )

    def clauses() -> Iterator[Clause]:
        yield from choose_by_stream(f, goal.problem)
        # Independent decoders can be made unit vectors, which the palette lists first.
        yield from ([f["decoder", s, a]] for a, s in enumerate(goal.chain[: goal.rank]))
        for s, options in enumerate(choices):
            u, v, null = (
                [f[name, s, a] for a in vectors] for name in ("decoder", "precoder", "null")
            )
            yield from (u, v)
            for b, row in enumerate(orthogonal):
                yield [-v[b], -null[b]]
                yield from ([-u[a], null[b] if row[a] else -null[b]] for a in vectors)
                yield [-null[b], *(u[a] for a in vectors if row[a])]
            for t in members(union(options) ^ 1 << s):
                yield from ([-f["meets", s, t], -v[b], f["null", t, b]] for b in vectors)

    if not (yield from f.satisfy(clauses())):
        return None
    found = [next(a for a in vectors if f.holds("decoder", s, a)) for s in streams]
    design = Design.from_integers(palette[found].T)
    return design._replace(decoders=tightened(design.decoders))


def _palette(rank: int) -> Ints:
    """One of each pair ±v, the sparsest first."""
    vectors = [v for v in product((1, 0, -1), repeat=rank) if v > (0,) * rank]
    return np.array(sorted(vectors, key=np.count_nonzero))
