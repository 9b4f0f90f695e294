"""The clauses that every formula opens with: streams take options, and may pay for them.

("sent", s, F, n) says that n or more streams of s take an option in F, a set of positions in the
list of its options. s is a user in the formulas for bounds, and a stream in those for schemes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from topocli.exact.problem import Choices, Problem
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import as_set, members, without


def takes(f: Formula, s: int, position: int) -> int:
    """Return the variable for s taking the option at this position."""
    return f["sent", s, 1 << position, 1]


def choose(f: Formula, choices: Choices) -> Iterator[Clause]:
    """Each s takes an option; ("meets", s, t) follows for every other t in it."""
    for s, options in enumerate(choices):
        yield [takes(f, s, i) for i in range(len(options))]
        for i, option in enumerate(options):
            taken = takes(f, s, i)
            for t in members(without(option, s)):
                yield [-taken, f["meets", s, t]]


def choose_by_stream(f: Formula, problem: Problem) -> Iterator[Clause]:
    """Each stream takes an option, within the allowance of shared messages."""
    yield from choose(f, problem.by_stream)
    yield from within_allowance(f, problem, problem.owner.tolist())


def paid_messages(problem: Problem) -> list[tuple[int, int]]:
    """Return each shared message that might be used, as a user and positions of its options.

    A user with one stream needs one message at most, whichever of its options it takes.
    """
    messages = []
    for k, own in enumerate(problem.owns):
        options = np.flatnonzero(own)
        paid = np.flatnonzero(options != problem.free[k]).tolist()
        if problem.streams[k] > 1:
            messages += [(k, 1 << position) for position in paid]
        elif paid:
            messages.append((k, as_set(paid)))
    return messages


def within_allowance(f: Formula, problem: Problem, user_of: Sequence[int]) -> Iterator[Clause]:
    """("shared", a, b, n) says that n or more of the paid messages a to b − 1 are used.

    The counter is written out, as each of its clauses must be a rule that the checker knows.
    """
    if problem.allowance is None:
        return
    streams_of: dict[int, list[int]] = defaultdict(list)
    for s, user in enumerate(user_of):
        streams_of[user].append(s)
    for i, (k, positions) in enumerate(paid_messages(problem)):
        used = f["shared", i, i + 1, 1]
        for s in streams_of[k]:
            for position in members(positions):
                yield [-takes(f, s, position), used]
        yield [-used, f["shared", 0, i + 1, 1]]
        for n in range(1, min(i, problem.allowance) + 1):
            yield [-f["shared", 0, i, n], f["shared", 0, i + 1, n]]
            yield [-f["shared", 0, i, n], -used, f["shared", 0, i + 1, n + 1]]
        yield [-f["shared", 0, i + 1, problem.allowance + 1]]
