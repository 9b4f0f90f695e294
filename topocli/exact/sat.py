"""CaDiCaL, fed and run in short slices, since it cannot be interrupted."""

from collections import defaultdict
from collections.abc import Generator, Hashable, Iterable, Iterator
from itertools import count, islice

import pysolvers
from pysat.solvers import Cadical195

from topocli.exact.budget import Work
from topocli.exact.choices import Choices, members

Clause = list[int]

_CLAUSES_PER_SLICE = 2000
_CONFLICTS_PER_SLICE = 1000
# So that the budget follows time: writing clauses counts too, and a large formula's conflicts
# count several times.
_CLAUSES_PER_CONFLICT = 12
_SMALL_FORMULA = 30_000


class Formula:
    """`formula[name]` is the variable of that name, made when it is first asked for."""

    def __init__(self) -> None:
        self._variables: dict[Hashable, int] = defaultdict(count(1).__next__)
        self._solver, self._clauses, self._true = Cadical195(), 0, set[int]()
        # Simplifying these formulas takes longer than it saves.
        self._solver.configure({"inprocessing": 0, "lucky": 0, "walk": 0})

    def __getitem__(self, name: Hashable) -> int:
        return self._variables[name]

    def holds(self, *name: Hashable) -> bool:
        """A variable's value in the last solution."""
        return self._variables.get(name) in self._true

    def satisfy(self, clauses: Iterable[Clause]) -> Generator[Work, None, bool]:
        """Add the clauses, and decide whether all that were ever added can hold together."""
        remaining = iter(clauses)
        while batch := list(islice(remaining, _CLAUSES_PER_SLICE)):
            self._solver.append_formula(batch)
            self._clauses += len(batch)
            yield Work(len(batch) / _CLAUSES_PER_CONFLICT)
        weight = max(1.0, self._clauses / _SMALL_FORMULA)
        while True:
            before = self._solver.accum_stats()["conflicts"]
            self._solver.conf_budget(max(50, round(_CONFLICTS_PER_SLICE / weight)))
            # This is `solve_limited` without python-sat's Ctrl-C handler, which jumps out of the
            # solver and leaves it unusable. 1 is satisfiable, −1 is not, and 0 means only that
            # the slice ran out.
            answer: int = pysolvers.cadical195_solve_lim(self._solver.cadical, [], 0)
            if answer > 0:
                self._true = set(pysolvers.cadical195_model(self._solver.cadical) or ())
            conflicts = self._solver.accum_stats()["conflicts"] - before
            yield Work(weight * conflicts + len(self._variables) / 100)
            if answer:
                return answer > 0

    def choose(self, choices: Choices) -> Iterator[Clause]:
        """Each stream s takes an option; ("meets", s, t) follows for every other t in it."""
        for s, options in enumerate(choices):
            yield [self["takes", s, option] for option in options]
            for option in options:
                for t in members(option ^ 1 << s):
                    yield [-self["takes", s, option], self["meets", s, t]]

    def at_most(self, most: int, literals: list[int], condition: int) -> Iterator[Clause]:
        """If `condition`, no more than `most` of the literals hold: a sequential counter."""
        for i, literal in enumerate(literals):
            now, before = (
                [self["count", condition, at, n] for n in range(most)] for at in (i, i - 1)
            )
            yield [-literal, now[0]]
            if i:
                yield from ([-old, new] for old, new in zip(before, now, strict=True))
                yield from (
                    [-literal, -old, new] for old, new in zip(before, now[1:], strict=False)
                )
                yield [-condition, -literal, -before[-1]]
