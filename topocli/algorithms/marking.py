"""`topocli.fixed_rank_solver`. It is apart, so that a user's file loads without any solver."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

Generator = TypeVar("Generator", bound=Callable[..., Iterable[Any]])

_MARK = "is_fixed_rank_solver"


def fixed_rank_solver(generator: Generator) -> Generator:
    """Mark a generator of iterates as a solver, to be used wherever an algorithm is.

    topocli does the rest, as for its own solvers: the random start, the stop at the tolerance,
    traces, timing, rank growth and acceptance.

    Args:
        generator: takes a `FixedRank`, a start, a random generator and any options of its own, and
            yields its iterates Y.

    >>> @fixed_rank_solver
    ... def descend(problem, start, rng, step: float = 0.1, steps: int = 2000):
    ...     Y = start
    ...     for _ in range(steps):
    ...         Y = Y - step * problem.gradient(Y)
    ...         yield Y
    >>> fit(Network(["110", "011", "101"]), 2, descend).success
    True
    """
    setattr(generator, _MARK, True)
    return generator


def is_fixed_rank_solver(function: Callable[..., Any]) -> bool:
    """Say whether a function, or the one that a `partial` of it calls, has been marked."""
    if isinstance(function, partial) and is_fixed_rank_solver(function.func):
        return True
    return hasattr(function, _MARK)
