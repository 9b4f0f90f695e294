"""The hard places of a network, where a bound for a few users is likely to be high."""

from collections.abc import Callable, Iterator

import numpy as np

from topocli.core.array_types import Floats
from topocli.exact.problem import Problem

_OWN_WEIGHT = 1 / 24  # of a user's ties to everyone, beside those to the users already taken


def neighbourhoods(
    problem: Problem, size: int, difficulty: Callable[[Problem], Floats] | None = None
) -> Iterator[Problem]:
    """Parts whose inner halves cover all users. Each grows by the user most tied to those before.

    Two users are tied by the share of each one's options that holds the other. A part starts from
    the user that is hardest by `difficulty`, which is asked afresh each time, or else most tied.
    """
    shares = (problem.owns / problem.owns.sum(axis=1, keepdims=True)).astype(np.float32)
    ties = shares @ problem.reach.astype(np.float32)
    # Rounded, so that the order in which the sums were taken decides nothing.
    ties = np.round((ties + ties.T) * 1024).astype(np.int32)
    np.fill_diagonal(ties, 0)
    crowding, left = ties.sum(axis=1), np.ones(len(ties), np.bool_)
    smallest_option = problem.reach.sum(axis=1)[problem.owns.argmax(axis=1)]
    while left.any():
        keys = (crowding, smallest_option, difficulty(problem)) if difficulty else (crowding,)
        users, pull = [int(np.lexsort([*keys, left])[-1])], np.zeros(len(ties))
        while len(users) < min(size, len(ties)):
            pull += ties[users[-1]]
            pull[users[-1]] = -np.inf
            users.append(int((pull + _OWN_WEIGHT * crowding * (pull > 0)).argmax()))
        left[users[: -(-size // 2)]] = False
        yield problem.part(users)
