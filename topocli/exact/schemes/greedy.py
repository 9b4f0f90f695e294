"""A schedule at once, for the searches to improve on."""

import numpy as np

from topocli.exact.findings import Design
from topocli.exact.problem import Problem
from topocli.exact.sets import sets_of


def greedy_schedule(problem: Problem) -> Design:
    """The better of two rules: the first suits few options, and the second many."""
    colours = _with_fixed_options(problem), _with_open_options(problem)
    return Design.schedule(problem.all_streams, min(colours, key=max))


def _with_fixed_options(problem: Problem) -> list[int]:
    """Give each stream its smallest option and colour the conflicts, the most constrained first."""
    m, taken = len(problem.owner), problem.owns.argmax(axis=1)
    conflict = problem.reach[taken[problem.owner]][:, problem.owner] & ~np.eye(m, dtype=np.bool_)
    conflict |= conflict.T
    urgency, colours = conflict.sum(axis=1) / m, [0] * m
    barred = np.zeros((int(conflict.sum(axis=1).max()) + 1, m), dtype=np.bool_)
    for _ in range(m):
        s = int(urgency.argmax())
        colours[s], urgency[s] = int(barred[:, s].argmin()), -np.inf
        urgency += conflict[s] & ~barred[colours[s]]
        barred[colours[s]] |= conflict[s]
    return colours


def _with_open_options(problem: Problem) -> list[int]:
    """Put each stream in the first colour where it, and all that are there, keep a clear option."""
    owner, owns, holding = problem.owner.tolist(), sets_of(problem.owns), sets_of(problem.reach.T)
    colours = [0] * len(owner)
    crossed, clear = [0] * len(owner), [list[int]() for _ in owner]  # by colour
    for s in sorted(range(len(owner)), key=lambda s: owns[owner[s]].bit_count()):
        own, inside = owns[owner[s]], holding[owner[s]]
        for c in range(len(owner)):
            if own & ~crossed[c] and all(options & ~inside for options in clear[c]):
                break
        clear[c] = [*(options & ~inside for options in clear[c]), own & ~crossed[c]]
        colours[s], crossed[c] = c, crossed[c] | inside
    return colours
