"""CaDiCaL, fed and run in short slices, since it cannot be interrupted."""

import math
import tempfile
from collections import defaultdict
from collections.abc import Generator, Hashable, Iterable, Iterator
from itertools import count, islice

import pysolvers
from pysat.solvers import Cadical195

from topocli.exact.budget import Work

Clause = list[int]

_CLAUSES_PER_SLICE = 2000
_CONFLICTS_PER_SLICE = 1000
# So that the budget follows time: writing clauses counts too, and a large formula's conflicts
# count several times.
_CLAUSES_PER_CONFLICT = 16
_VARIABLES_PER_CONFLICT = 100
_SMALL_FORMULA = 30_000
# Simplifying these formulas takes longer than it saves.
_SETTINGS = {"inprocessing": 0, "lucky": 0, "walk": 0}


class Formula:
    """`formula[name]` is the variable of that name, made when it is first asked for."""

    def __init__(self, traced: bool = False, **settings: int) -> None:
        self.variables: dict[Hashable, int] = defaultdict(count(1).__next__)
        self.clause_cost = 1 / _CLAUSES_PER_CONFLICT
        self.kept: list[Clause] | None = [] if traced else None
        self._solver, self._clauses, self._true = Cadical195(), 0, set[int]()
        self._solver.configure(_SETTINGS | settings)
        if traced:
            # `with_proof` would start a trace before the solver can be told to give its reasons.
            self._solver.configure({"lrat": 1, "binary": 0})
            self._solver.prfile = tempfile.TemporaryFile()  # noqa: SIM115 (the solver closes it)
            self._trace = pysolvers.cadical195_tracepr(self._solver.cadical, self._solver.prfile)

    def __getitem__(self, name: Hashable) -> int:
        return self.variables[name]

    def holds(self, *name: Hashable) -> bool:
        """A variable's value in the last solution."""
        return self.variables.get(name) in self._true

    def satisfy(
        self, clauses: Iterable[Clause], patience: float = math.inf
    ) -> Generator[Work, None, bool]:
        """Add the clauses. False means that all that were ever added cannot hold together.

        True means that they can, or that `patience` conflicts did not settle it.
        """
        remaining = iter(clauses)
        while batch := list(islice(remaining, _CLAUSES_PER_SLICE)):
            self._solver.append_formula(batch)
            self._clauses += len(batch)
            if self.kept is not None:
                self.kept += batch
            yield Work(len(batch) * self.clause_cost)
        weight, answer = max(1.0, self._clauses / _SMALL_FORMULA), 0
        while not answer and patience > 0:
            before = self._solver.accum_stats()["conflicts"]
            self._solver.conf_budget(round(min(patience, max(50, _CONFLICTS_PER_SLICE / weight))))
            # This is `solve_limited` without python-sat's Ctrl-C handler, which jumps out of the
            # solver and leaves it unusable. 1 is satisfiable, −1 is not, and 0 means only that
            # the slice ran out.
            answer = pysolvers.cadical195_solve_lim(self._solver.cadical, [], 0)
            if answer > 0:
                self._true = set(pysolvers.cadical195_model(self._solver.cadical) or ())
            conflicts = self._solver.accum_stats()["conflicts"] - before
            patience -= conflicts
            yield Work(weight * conflicts + len(self.variables) / _VARIABLES_PER_CONFLICT)
        return answer >= 0

    def trace(self) -> list[bytes]:
        """What a traced solver has derived, as lines of LRAT."""
        pysolvers.flushpr(self._trace)
        self._solver.prfile.seek(0)
        return list(self._solver.prfile)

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
