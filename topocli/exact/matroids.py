"""Matroids: the dependencies among any decoders obey rules that hold over every field."""

from collections.abc import Generator, Iterator
from itertools import combinations, islice

import numpy as np

from topocli.exact.budget import Attempt, Work
from topocli.exact.choices import Choices, members, option_sets, part, rivals
from topocli.exact.design import Bound, Hint
from topocli.exact.sat import Clause, Formula

FIRST_PART = 24  # streams

Ties = list[dict[int, float]]


def refute_by_matroids(choices: Choices, rank: int) -> Attempt[Bound | Hint]:
    """Rank r is impossible if no matroid of that rank lets every stream be served.

    What is impossible for a part is impossible for the whole. So crowded neighbourhoods are tried
    first, then ones twice as large, and last the whole. If that has a matroid, the options
    which it takes are a hint for the searches for a scheme.
    """
    m, size = len(choices), FIRST_PART
    ties = yield from _ties(choices)
    seeds = sorted(range(m), key=lambda s: -sum(ties[s].values()))
    while True:
        covered: set[int] = set()
        for seed in (seed for seed in seeds if seed not in covered):
            streams = list(islice(_neighbourhood(ties, seed), size))
            covered.update(streams)
            taken = yield from _options_in_a_matroid(part(choices, streams), rank)
            if taken is None:
                return Bound(rank + 1, "matroid")
            if len(streams) == m:
                return Hint(part([[option] for option in taken], np.argsort(streams).tolist()))
        if size >= m:
            return None
        size *= 2


def _options_in_a_matroid(choices: Choices, rank: int) -> Attempt[list[int]]:
    """The formula grows one stream at a time, since the first few are often enough to refute.

    The variable of a set of 1 to r streams says that their decoders are dependent.
    """
    f = Formula()
    yield from f.satisfy(f.choose(choices))
    for new in range(len(choices)):
        if not (yield from f.satisfy(_clauses_for(f, choices, rank, new))):
            return None
    return [next(o for o in own if f.holds("takes", s, o)) for s, own in enumerate(choices)]


def _clauses_for(f: Formula, choices: Choices, rank: int, new: int) -> Iterator[Clause]:
    """The rules that speak of `new` and otherwise only of earlier streams."""
    bits, bit = [1 << s for s in range(new)], 1 << new
    yield [-f[bit]]
    for size in range(1, rank + 1):
        for others in combinations(bits, size):
            group = (*others, bit)
            whole = sum(group)
            if size < rank:  # a set with a dependent subset is dependent
                yield from ([-f[whole ^ x], f[whole]] for x in group)
            if size > 1:
                # If T is independent while T + a and T + b are not, T − x + a + b is dependent.
                without = [f[whole ^ x] for x in group]
                for (i, a), (j, b) in combinations(enumerate(group), 2):
                    premise = [f[whole ^ a ^ b], -without[i], -without[j]]
                    yield from (
                        [*premise, without[k]] for k in range(size + 1) if k != i and k != j
                    )

    # An independent set T inside s's option stays independent with s; r + 1 streams never are.
    present = sum(bits) | bit
    for s in range(new + 1):
        for option in choices[s]:
            if option & bit:
                pool = [1 << t for t in members(option & present & ~bit & ~(1 << s))]
                fixed = 0 if s == new else bit
                for size in range(1, rank + 1):
                    for others in combinations(pool, size - (s != new)):
                        T = sum(others) | fixed
                        grown = [-f[T | 1 << s]] if size < rank else []
                        yield [-f["takes", s, option], f[T], *grown]


def _ties(choices: Choices) -> Generator[Work, None, Ties]:
    """How often two streams meet: the share of each one's options that holds the other."""
    own, inside = option_sets(choices)
    ties: Ties = [{} for _ in choices]
    for s, options in enumerate(choices):
        for t in members(rivals(options) ^ 1 << s):
            share = (own[s] & inside[t]).bit_count() / len(options)
            ties[s][t] = ties[t][s] = ties[s].get(t, 0) + share
        yield Work(len(ties[s]) / 20)
    return ties


def _neighbourhood(ties: Ties, seed: int) -> Iterator[int]:
    """From the seed outwards, always the stream that is most tied to those before it."""
    pull, taken = {seed: 0.0}, set()
    while pull:
        s = max(pull, key=pull.__getitem__)
        del pull[s]
        taken.add(s)
        for t, tie in ties[s].items():
            if t not in taken:
                pull[t] = pull.get(t, sum(ties[t].values()) / FIRST_PART) + tie
        yield s
