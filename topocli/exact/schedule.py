"""Scheduling: each stream gets one channel use, which nothing else in its option shares."""

from collections.abc import Iterator

import numpy as np

from topocli.exact.budget import Attempt
from topocli.exact.choices import Choices, members, option_sets, rivals
from topocli.exact.design import Design
from topocli.exact.sat import Clause, Formula


def greedy_schedule(choices: Choices) -> Design:
    """The better of two rules: the first suits few options, and the second many."""
    return _design(min(_with_fixed_options(choices), _with_open_options(choices), key=max))


def _with_fixed_options(choices: Choices) -> list[int]:
    """Give each stream its smallest option and colour the conflicts, the most constrained first."""
    m = len(choices)
    conflict = np.zeros((m, m), dtype=np.bool_)
    for s, options in enumerate(choices):
        conflict[s, list(members(options[0] ^ 1 << s))] = True
    conflict |= conflict.T
    urgency, colours = conflict.sum(axis=1) / m, [0] * m
    barred = np.zeros((int(conflict.sum(axis=1).max()) + 1, m), dtype=np.bool_)
    for _ in range(m):
        s = int(urgency.argmax())
        colours[s], urgency[s] = int(barred[:, s].argmin()), -np.inf
        urgency += conflict[s] & ~barred[colours[s]]
        barred[colours[s]] |= conflict[s]
    return colours


def _with_open_options(choices: Choices) -> list[int]:
    """Put each stream in the first colour where it, and all that are there, keep a clear option."""
    (own, inside), colours = option_sets(choices), [0] * len(choices)
    crossed, clear = [0] * len(choices), [list[int]() for _ in choices]  # by colour
    for s in sorted(range(len(choices)), key=lambda s: len(choices[s])):
        for c in range(len(choices)):
            if own[s] & ~crossed[c] and all(options & ~inside[s] for options in clear[c]):
                break
        clear[c] = [*(options & ~inside[s] for options in clear[c]), own[s] & ~crossed[c]]
        colours[s], crossed[c] = c, crossed[c] | inside[s]
    return colours


def schedule(choices: Choices, rank: int, chain: list[int]) -> Attempt[Design]:
    f = Formula()
    found = yield from f.satisfy(colouring(f, choices, rank, chain))
    return _design(colours_in(f, len(choices), rank)) if found else None


def colouring(f: Formula, choices: Choices, colours: int, chain: list[int]) -> Iterator[Clause]:
    """Every stream has a colour that nothing else in its option has.

    Colours are interchangeable, so each may first appear only after the one before it. The chain
    comes first in that order, since its colours must differ anyway.
    """
    yield from f.choose(choices)
    for s, options in enumerate(choices):
        yield [f["colour", s, c] for c in range(colours)]
        for t in members(rivals(options) ^ 1 << s):
            for c in range(colours):
                yield [-f["meets", s, t], -f["colour", s, c], -f["colour", t, c]]
    crowded = sorted(range(len(choices)), key=lambda s: -choices[s][0].bit_count())
    order = list(dict.fromkeys([*chain, *crowded]))[: 3 * colours]
    for i, s in enumerate(order):
        for c in range(1, colours):
            yield [-f["colour", s, c], *(f["colour", t, c - 1] for t in order[:i])]


def colours_in(f: Formula, streams: int, colours: int) -> list[int]:
    return [next(c for c in range(colours) if f.holds("colour", s, c)) for s in range(streams)]


def _design(colours: list[int]) -> Design:
    return Design.from_integers((np.unique(colours)[:, None] == colours).astype(np.int64))
