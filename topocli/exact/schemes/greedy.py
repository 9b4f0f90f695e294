"""A schedule at once, for the searches to improve on."""

from dataclasses import dataclass, field

import numpy as np

from topocli.exact.findings import Design
from topocli.exact.problem import Problem
from topocli.exact.sets import is_subset, lowest_member, sets_of


def greedy_schedule(problem: Problem) -> Design:
    """Return the better of two rules' schedules. The first suits few options, the second many."""
    colours = min(_with_fixed_options(problem), _with_open_options(problem), key=max)
    return Design.schedule(problem.all_streams, colours)


def _with_fixed_options(problem: Problem) -> list[int]:
    """Give each stream its smallest option and colour the conflicts, the most constrained first."""
    streams = len(problem.owner)
    reached = problem.reach[problem.owns.argmax(axis=1)]
    conflict = (reached | reached.T)[problem.owner].take(problem.owner, axis=1)
    np.fill_diagonal(conflict, False)
    degrees = conflict.sum(axis=1)
    urgency = degrees / streams  # each barred colour adds 1, so the degree only breaks ties
    barred = np.zeros((int(degrees.max()) + 1, streams), dtype=np.bool_)
    colours = [0] * streams
    for _ in range(streams):
        s = int(urgency.argmax())
        colour = int(barred[:, s].argmin())
        colours[s] = colour
        urgency[s] = -np.inf
        urgency += conflict[s] & ~barred[colour]
        barred[colour] |= conflict[s]
    return colours


@dataclass
class _Colour:
    """The users of one channel use. An option is clear for one of them if it holds no other."""

    users: int = 0
    untouched: int = -1  # the options that hold none of them
    clear: dict[int, int] = field(default_factory=dict)  # for each user, its own that are clear
    any_clear: int = 0  # those of all users

    def disturbed_by(self, holding: int, options: list[int]) -> list[int] | None:
        """Return the users who lose some clear options to a newcomer, or None if one loses all.

        `holding` is the set of the options that hold the newcomer.
        """
        disturbed = []
        lost = self.any_clear & holding
        while lost:
            user = lowest_member(options[lowest_member(lost)] & self.users)
            if is_subset(self.clear[user], holding):
                return None
            disturbed.append(user)
            lost &= ~self.clear[user]
        return disturbed

    def add(self, user: int, own: int, holding: int, disturbed: list[int]) -> None:
        """Take in a user, whose own options and those that hold it are given."""
        for other in disturbed:
            self.clear[other] &= ~holding
        self.clear[user] = own & self.untouched
        self.any_clear = (self.any_clear & ~holding) | self.clear[user]
        self.untouched &= ~holding
        self.users |= 1 << user


def _with_open_options(problem: Problem) -> list[int]:
    """Put each stream in the first colour where it, and all that are there, keep a clear option."""
    owns = sets_of(problem.owns)
    holding = sets_of(problem.reach.T)
    colours: list[_Colour] = []
    colours_of: list[list[int]] = [[] for _ in owns]
    for user in sorted(range(len(owns)), key=lambda k: owns[k].bit_count()):
        number = 0
        while len(colours_of[user]) < problem.streams[user]:
            number, disturbed = _first_open(colours, number, owns[user], holding[user], problem)
            colours[number].add(user, owns[user], holding[user], disturbed)
            colours_of[user].append(number)
    return [number for numbers in colours_of for number in numbers]


def _first_open(
    colours: list[_Colour], start: int, own: int, holding: int, problem: Problem
) -> tuple[int, list[int]]:
    """Return the first colour from `start` on that takes a user, with those whom it disturbs."""
    for number in range(start, len(colours)):
        if own & colours[number].untouched:
            disturbed = colours[number].disturbed_by(holding, problem.options)
            if disturbed is not None:
                return number, disturbed
    colours.append(_Colour())
    return len(colours) - 1, []
