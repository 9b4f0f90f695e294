"""Bounds → the text of a proof, as docs/proofs.md describes it."""

from collections.abc import Iterator

import numpy as np

from topocli.exact.bounds.ceiling import Ceiling
from topocli.exact.bounds.record import from_one, line
from topocli.exact.design import Bound
from topocli.network.model import Network


def on_rank(bound: Bound) -> Iterator[str]:
    yield line("rank", [bound.rank])
    yield from bound.argument()


def on_dof(ceiling: Ceiling) -> Iterator[str]:
    yield line("ceiling", ceiling.dof.as_integer_ratio())
    yield from ceiling.argument()


def on_sharing(allowed: Network, bound: Bound, allowance: int) -> Iterator[str]:
    """The bound holds for schemes with at most `allowance` shared messages."""
    yield line("sharing", [bound.rank - 1, allowance + 1])
    for k, holders in enumerate(allowed.sharing.T):
        yield line("allow", [k + 1], from_one(np.flatnonzero(holders).tolist()))
    yield from bound.argument()
