"""Findings → the text of a proof, as docs/proofs.md describes it.

The variable ("span", S, n) says that the decoders of the users in S span at most n dimensions.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import count
from typing import Any

import numpy as np

from topocli.core.array_types import Ints
from topocli.exact.choosing import paid_messages
from topocli.exact.findings import Bound, OuterBound
from topocli.exact.problem import Problem
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import as_set, members
from topocli.network.model import Network

Names = dict[Hashable, int]  # variables, each made when it is first asked for


def line(word: str, *groups: Iterable[int]) -> str:
    """Return one line of a proof."""
    written = (" ".join(map(str, group)) for group in groups)
    return f"{word} {' : '.join(written)}".rstrip()


def rank_claim(allowed: Network, bound: Bound) -> Iterator[str]:
    """Yield a bound's claim and argument. One that counts messages says which were allowed."""
    if bound.allowance is None:
        yield line("rank", [bound.rank])
    else:
        yield line("sharing", [bound.rank - 1, bound.allowance + 1])
        for k, holders in enumerate(allowed.sharing.T):
            yield line("allow", [k + 1], _from_one(np.flatnonzero(holders).tolist()))
    yield from bound.argument()


def region_claim(network: Network, outer: OuterBound) -> Iterator[str]:
    """Yield the claim that no scheme exceeds an outer bound, and its argument."""
    yield line("region", (outer.weights.get(k, 0) for k in range(network.users)), [outer.limit])
    yield from summed(outer)


def ceiling_claim(dof: Fraction, outer: OuterBound) -> Iterator[str]:
    """Yield the claim that no equal number of streams exceeds this DoF, and its argument."""
    yield line("ceiling", [dof.numerator, dof.denominator])
    yield from summed(outer)


def summed(outer: OuterBound) -> Iterator[str]:
    """Yield the inequalities that add up to an outer bound, after the parts that they name."""
    for user, transmitters in outer.parts:
        yield line("part", [user + 1], _from_one(transmitters))
    for kind, weight, a, b in outer.summands:
        yield line(kind, [weight], _from_one(members(a)), _from_one(members(b)))


def rank_bound(network: Network, outer: OuterBound, streams: Ints) -> Bound:
    """Return what an outer bound says about the rank at these stream counts."""
    users = tuple(k for k in outer.weights if streams[k])
    rank = (outer.load(streams) + outer.limit - 1) // outer.limit  # rounded up
    if not outer.acyclic:
        return Bound(rank, "inequalities", users, streams, partial(summed, outer))
    return Bound(rank, "chain", users, streams, lambda: _acyclic(Problem(network, streams, users)))


def _acyclic(problem: Problem) -> Iterator[str]:
    """Its users, in their order, are an acyclic set."""

    def clauses(f: Names) -> Iterator[Clause]:
        left = (1 << len(problem.users)) - 1
        n = len(problem.owner) - 1
        yield [f["span", left, n]]
        for k, d in enumerate(problem.streams[:-1].tolist()):
            sent = sent_at_all(f, problem, k, d)
            later = left ^ (1 << k)
            yield [sent]
            yield [-sent, -f["span", left, n], f["span", later, n - d]]
            left = later
            n -= d
        yield [-f["span", left, n]]

    return evident(problem, clauses)


def sent_at_all(f: Names, problem: Problem, k: int, streams: int = 1) -> int:
    """Return the variable that says that so many of a user's streams take any of its options."""
    every_option = (1 << len(problem.by_user[k])) - 1
    return f["sent", k, every_option, streams]


def evident(problem: Problem, clauses: Callable[[Names], Iterable[Clause]]) -> Iterator[str]:
    """Write a refutation from clauses that each force one literal, until the last one fails."""
    names: Names = defaultdict(count(1).__next__)
    premises = dict(enumerate(clauses(names)))
    return _lines(problem, names, premises, {len(premises): ([], list(premises))})


def refutation(problem: Problem, f: Formula) -> Iterator[str]:
    """Write the premises and the steps that led the solver to the empty clause.

    It numbers both as they come, but writes only the steps. So the premises fill the gaps.
    """
    assert f.kept is not None
    if [] in f.kept:
        return _lines(problem, f.variables, {0: []}, {})
    derived = f.derived()
    steps = {}
    needed = {max(derived)}
    for step in reversed(derived):
        if step in needed:
            *numbers, _ = map(int, derived[step].split())
            end = numbers.index(0)
            reasons = numbers[end + 1 :]
            steps[step] = numbers[:end], reasons
            needed.update(reasons)
    gaps = (n for n in count(1) if n not in derived)
    given = zip(gaps, f.kept, strict=False)
    premises = {n: clause for n, clause in given if n in needed}
    return _lines(problem, f.variables, premises, dict(reversed(steps.items())))


def _lines(
    problem: Problem,
    names: Names,
    premises: dict[int, Clause],
    steps: dict[int, tuple[Clause, list[int]]],
) -> Iterator[str]:
    variables = sorted({abs(literal) for clause in premises.values() for literal in clause})
    statement = _translator(problem)
    name_of = {number: name for name, number in names.items()}
    yield from (statement(name_of[variable]) for variable in variables)

    renamed = {sign * old: sign * new for new, old in enumerate(variables, 1) for sign in (1, -1)}
    number = {old: new for new, old in enumerate([*premises, *steps], 1)}
    for clause in premises.values():
        yield line("premise", [renamed[literal] for literal in clause])
    for clause, reasons in steps.values():
        literals = [renamed[literal] for literal in clause if literal in renamed]
        yield line("step", literals, [number[reason] for reason in reasons])


def _from_one(numbers: Iterable[int]) -> list[int]:
    return sorted(number + 1 for number in numbers)


def _translator(problem: Problem) -> Callable[[Hashable], str]:
    """Return the map from a variable's name to its statement, in the network's own numbers."""
    senders = cache(problem.senders)
    messages = cache(lambda: paid_messages(problem))

    def transmitters(k: int, positions: int) -> list[int]:
        return [j for position in members(positions) for j in senders(k)[position]]

    def statement(name: Any) -> str:
        match name:
            case int(users):
                return statement(("span", users, users.bit_count() - 1))
            case "span", users, n:
                return line("span", [n], _from_one(problem.users[k] for k in members(users)))
            case "meets", k, t:
                holding = (i for i, option in enumerate(problem.by_user[k]) if option & (1 << t))
                return statement(("sent", k, as_set(holding), 1))
            case "sent", k, positions, n:
                user = problem.users[k] + 1
                return line("sent", [user, n], _from_one(transmitters(k, positions)))
        _, first, end, n = name  # at least n of this range of the messages are shared
        pairs = (
            problem.users[k] * problem.network.transmitters + j
            for k, positions in messages()[first:end]
            for j in transmitters(k, positions)
        )
        return line("shared", [n], _from_one(pairs))

    return statement
