"""Scheduling: each stream gets one channel use, which nothing else in its option shares."""

from collections.abc import Iterator

from topocli.exact.budget import Attempt
from topocli.exact.choosing import choose_by_stream
from topocli.exact.design import Design, Goal
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import members, union

_ORDERED_PER_COLOUR = 3  # streams. Ordering the colours on more of them gains nothing


def schedule(goal: Goal) -> Attempt[Design]:
    f = Formula()
    if not (yield from f.satisfy(colouring(f, goal, goal.rank))):
        return None
    return Design.from_colours(colours_in(f, goal, goal.rank))


def colouring(f: Formula, goal: Goal, colours: int) -> Iterator[Clause]:
    """Every stream has a colour that nothing else in its option has.

    Colours are interchangeable, so each may first appear only after the one before it. The chain
    comes first in that order, since its colours must differ anyway.
    """
    choices = goal.problem.by_stream
    yield from choose_by_stream(f, goal.problem)
    for s, options in enumerate(choices):
        yield [f["colour", s, c] for c in range(colours)]
        for t in members(union(options) ^ 1 << s):
            for c in range(colours):
                yield [-f["meets", s, t], -f["colour", s, c], -f["colour", t, c]]
    crowded = sorted(range(len(choices)), key=lambda s: -choices[s][0].bit_count())
    order = list(dict.fromkeys([*goal.chain, *crowded]))[: _ORDERED_PER_COLOUR * colours]
    for i, s in enumerate(order):
        for c in range(1, colours):
            yield [-f["colour", s, c], *(f["colour", t, c - 1] for t in order[:i])]


def colours_in(f: Formula, goal: Goal, colours: int) -> list[int]:
    streams = range(len(goal.problem.owner))
    return [next(c for c in range(colours) if f.holds("colour", s, c)) for s in streams]
