"""The crowded places of a network, where a bound for a few users is likely to be high."""

from collections.abc import Iterator

import numpy as np

from topocli.exact.problem import Problem

_OWN_WEIGHT = 1 / 24  # of a user's ties to everyone, beside those to the users already taken


def neighbourhoods(problem: Problem, size: int) -> Iterator[Problem]:
    """Parts that together cover all users. Each grows by the user most tied to those before it.

    Two users are tied by the share of each one's options that holds the other.
    """
    shares = (problem.owns / problem.owns.sum(axis=1, keepdims=True)).astype(np.float32)
    ties = shares @ problem.reach.astype(np.float32)
    # Rounded, so that the order in which the sums were taken decides nothing.
    ties = np.round((ties + ties.T) * 1024).astype(np.int32)
    np.fill_diagonal(ties, 0)
    crowding, covered = ties.sum(axis=1), np.zeros(len(ties), np.bool_)
    for seed in np.argsort(-crowding, kind="stable").tolist():
        if covered[seed]:
            continue
        users, pull = [seed], np.zeros(len(ties))
        while len(users) < min(size, len(ties)):
            pull += ties[users[-1]]
            pull[users[-1]] = -np.inf
            users.append(int((pull + _OWN_WEIGHT * crowding * (pull > 0)).argmax()))
        covered[users] = True
        yield problem.part(users)
