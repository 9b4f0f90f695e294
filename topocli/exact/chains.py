"""Chains: if each of t streams has all the later ones in its option, the rank is at least t."""

import operator
from collections.abc import Iterator
from functools import reduce

from topocli.exact.budget import Attempt
from topocli.exact.choices import Choices, members
from topocli.exact.design import Bound
from topocli.exact.sat import Clause, Formula

_MOST_TRIES = 30_000


def forced_chain(choices: Choices, enough: int) -> list[int]:
    """A long chain that holds whichever options are taken, by a bounded depth-first search."""
    forced = [reduce(operator.and_, options) ^ 1 << s for s, options in enumerate(choices)]
    best: list[int] = []
    stack, depth_of, tries = [(best, (1 << len(choices)) - 1)], dict[int, int](), 0
    while stack and len(best) < enough:
        chain, left = stack.pop()
        if len(chain) > len(best):
            best = chain
        elif tries > _MOST_TRIES + 10 * len(choices):
            break
        if len(chain) + left.bit_count() <= len(best):
            continue
        tries += left.bit_count()
        for s in sorted(members(left), key=lambda s: (left & forced[s]).bit_count()):
            if depth_of.get(left & forced[s], -1) < len(chain):
                depth_of[left & forced[s]] = len(chain)
                stack.append(([*chain, s], left & forced[s]))
    return best


def refute_by_chains(choices: Choices, rank: int) -> Attempt[Bound]:
    """Rank r is impossible if every way to take options has a chain of r + 1 streams.

    ("left", C, n) says that some chain lacks only n streams, and may take them from the set C.
    """
    f = Formula()

    def clauses() -> Iterator[Clause]:
        yield from f.choose(choices)
        level = {(1 << len(choices)) - 1: None}
        yield [f["left", *level, rank + 1]]
        for lacking in range(rank + 1, 1, -1):
            following: dict[int, None] = {}
            for left in level:
                here = f["left", left, lacking]
                for s in members(left):
                    if lacking == 2:
                        yield from ([-here, -f["meets", s, t]] for t in members(left ^ 1 << s))
                        continue
                    for option in choices[s]:
                        after = left & option ^ 1 << s
                        if after.bit_count() >= lacking - 1:
                            following[after] = None
                            yield [-here, -f["takes", s, option], f["left", after, lacking - 1]]
            level = following

    return None if (yield from f.satisfy(clauses())) else Bound(rank + 1, "chain in every choice")
