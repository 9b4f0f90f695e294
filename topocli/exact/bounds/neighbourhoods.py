"""The hard places of a network, where a bound for a few users is likely to be high."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Floats
from topocli.core.context import Context
from topocli.exact.problem import Problem

_OWN_WEIGHT = 1 / 24  # of a user's ties to everyone, beside those to the users already taken
_FULL_TIE = 1024  # ties are rounded, so that the order in which a sum was taken decides nothing
_FEW_OPTIONS = 16  # for each user, up to which a mean is quicker than a product of matrices
_USERS_AT_ONCE = 1024  # in that product, between two looks at the context


def neighbourhoods(
    problem: Problem,
    size: int,
    context: Context,
    difficulty: Callable[[Problem], Floats] | None = None,
) -> Iterator[Problem]:
    """Yield parts whose inner halves cover all users.

    A part starts from the user that is hardest by `difficulty`, which is asked afresh each time, or
    else most tied. It grows by the user most tied to those before. After a stop, the parts may
    be chosen less well.
    """
    K = len(problem.users)
    ties = _ties(problem, context)
    crowding = ties.sum(axis=1)
    smallest_option = problem.reach.sum(axis=1)[problem.owns.argmax(axis=1)]
    uncovered = np.ones(K, np.bool_)
    while uncovered.any():
        keys = (crowding, smallest_option, difficulty(problem)) if difficulty else (crowding,)
        users = [int(np.lexsort([*keys, uncovered])[-1])]  # the last key counts most
        pull = np.zeros(K)
        while len(users) < min(size, K):
            pull += ties[users[-1]]
            pull[users[-1]] = -np.inf
            attraction = pull + _OWN_WEIGHT * crowding * (pull > 0)
            users.append(int(attraction.argmax()))
        inner_half = users[: (size + 1) // 2]
        uncovered[inner_half] = False
        yield problem.part(users)


def _ties(problem: Problem, context: Context) -> NDArray[np.int32]:
    """Two users are tied by the share of each one's options that holds the other."""
    counts = problem.owns.sum(axis=1, keepdims=True)
    if counts.max() <= _FEW_OPTIONS:
        held = np.array([problem.reach[own].mean(axis=0, dtype=np.float32) for own in problem.owns])
    else:
        reach = problem.reach.astype(np.float32)
        held = np.zeros((len(counts), len(counts)), np.float32)
        for first in range(0, len(held), _USERS_AT_ONCE):
            if first and context.stopped():
                break
            users = slice(first, first + _USERS_AT_ONCE)
            held[users] = (problem.owns[users] / counts[users]).astype(np.float32) @ reach
    ties: NDArray[np.int32] = np.round((held + held.T) * _FULL_TIE).astype(np.int32)
    np.fill_diagonal(ties, 0)
    return ties
