"""A refuted formula → the lines of a proof, with only the clauses that the refutation uses."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from itertools import count
from typing import Any

from topocli.exact.choosing import paid_messages
from topocli.exact.problem import Problem
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import as_set, members


def line(word: str, *groups: Iterable[int]) -> str:
    return f"{word} {' : '.join(' '.join(map(str, group)) for group in groups)}".rstrip()


def from_one(numbers: Iterable[int]) -> list[int]:
    return sorted(number + 1 for number in numbers)


def evident(problem: Problem, clauses: Callable[[Formula], Iterable[Clause]]) -> Iterator[str]:
    """For clauses whose contradiction needs no search."""
    f = Formula(traced=True)
    for _ in f.satisfy(clauses(f)):
        pass
    return refutation(problem, f)


def refutation(problem: Problem, f: Formula) -> Iterator[str]:
    premises, steps = _used(f)
    variables = sorted({abs(literal) for clause in premises.values() for literal in clause})
    names = {variable: name for name, variable in f.variables.items()}
    statement = _translator(problem)
    yield from (statement(names[variable]) for variable in variables)

    renamed = {sign * old: sign * new for new, old in enumerate(variables, 1) for sign in (1, -1)}
    number = {old: new for new, old in enumerate([*premises, *steps], 1)}
    for clause in premises.values():
        yield line("premise", [renamed[literal] for literal in clause])
    for clause, reasons in steps.values():
        literals = [renamed[literal] for literal in clause if literal in renamed]
        yield line("step", literals, [number[reason] for reason in reasons])


def _used(f: Formula) -> tuple[dict[int, Clause], dict[int, tuple[Clause, list[int]]]]:
    """The premises and the steps that lead to the empty clause, by the solver's numbers.

    It numbers both as they come, but writes only the steps. So the premises fill the gaps.
    """
    assert f.kept is not None
    if [] in f.kept:
        return {0: []}, {}
    derived = {}
    for text in f.trace():
        number, rest = text.split(b" ", 1)
        if not rest.startswith(b"d"):
            derived[int(number)] = rest
            if rest.startswith(b"0"):
                break
    steps, needed = {}, {max(derived)}
    for step in reversed(derived):
        if step in needed:
            *numbers, _ = map(int, derived[step].split())
            end = numbers.index(0)
            steps[step] = numbers[:end], numbers[end + 1 :]
            needed.update(numbers[end + 1 :])
    given = zip((n for n in count(1) if n not in derived), f.kept, strict=False)
    return {n: clause for n, clause in given if n in needed}, dict(reversed(steps.items()))


def _translator(problem: Problem) -> Callable[[Hashable], str]:
    """From the name of a variable to its statement, in the network's own numbers."""
    senders, messages = cache(problem.senders), cache(lambda: paid_messages(problem))

    def transmitters(k: int, positions: int) -> list[int]:
        return [j for position in members(positions) for j in senders(k)[position]]

    def statement(name: Any) -> str:
        match name:
            case int(users):
                return statement(("span", users, users.bit_count() - 1))
            case "span", users, n:
                return line("span", [n], from_one(problem.users[k] for k in members(users)))
            case "meets", k, t:
                holding = (i for i, option in enumerate(problem.by_user[k]) if option >> t & 1)
                return statement(("sent", k, as_set(holding), 1))
            case "sent", k, positions, n:
                return line("sent", [problem.users[k] + 1, n], from_one(transmitters(k, positions)))
        _, first, end, n = name
        pairs = (
            problem.users[k] * problem.network.transmitters + j
            for k, positions in messages()[first:end]
            for j in transmitters(k, positions)
        )
        return line("shared", [n], from_one(pairs))

    return statement
