"""CaDiCaL, fed and run in short slices, since it cannot be interrupted."""

import math
import weakref
from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count, islice

# python-sat's own methods give no LRAT, and their Ctrl-C handler jumps out of the solver and leaves
# it unusable. Hence its private module, and the cap on its version.
import pysolvers
from pysat.solvers import Cadical195

from topocli.exact.findings import Slices
from topocli.exact.trace import TraceFile

Clause = list[int]

_CLAUSES_PER_SLICE = 2000
_CONFLICTS_PER_SLICE = 1000
_LEAST_CONFLICTS_PER_SLICE = 50
# So that the budget follows time, writing clauses counts too, and a large formula's conflicts
# count several times.
_CLAUSES_PER_CONFLICT = 12
_VARIABLES_PER_CONFLICT = 100
_SMALL_FORMULA = 40_000  # clauses
# Simplifying these formulas takes longer than it saves.
_SETTINGS = {"inprocessing": 0, "lucky": 0, "walk": 0}

# The answers of the solver
_SATISFIABLE = 1
_UNDECIDED = 0
_UNSATISFIABLE = -1


class Formula:
    """`formula[name]` is the variable of that name, made when it is first asked for.

    Attributes:
        variables: the number of each name.
        clause_cost: the price of adding a clause, in conflicts.
        kept: all clauses so far, if the formula is traced.
    """

    def __init__(self, traced: bool = False, **settings: int) -> None:
        self.variables: dict[Hashable, int] = defaultdict(count(1).__next__)
        self.clause_cost = 1 / _CLAUSES_PER_CONFLICT
        self.kept: list[Clause] | None = [] if traced else None
        self._clauses = 0
        self._true_literals: set[int] = set()
        self._solver = Cadical195()
        self._solver.configure(_SETTINGS | settings)
        self._trace = TraceFile(self._solver) if traced else None
        if self._trace is not None:
            weakref.finalize(self, _abandon, self._solver, self._trace).atexit = False

    def __getitem__(self, name: Hashable) -> int:
        return self.variables[name]

    def holds(self, *name: Hashable) -> bool:
        """Return a variable's value in the last solution."""
        return self.variables.get(name) in self._true_literals

    def satisfy(self, clauses: Iterable[Clause], patience: float = math.inf) -> Slices[bool]:
        """Add the clauses. False means that all that were ever added cannot hold together.

        That ends the solver, so no clause may follow. True means that they can, or that `patience`
        conflicts did not settle it.
        """
        yield from self._add(clauses)
        weight = max(1.0, self._clauses / _SMALL_FORMULA)
        per_slice = max(_LEAST_CONFLICTS_PER_SLICE, _CONFLICTS_PER_SLICE / weight)
        answer = _UNDECIDED
        while answer == _UNDECIDED and patience > 0:
            answer, conflicts = self._search(round(min(patience, per_slice)))
            patience -= conflicts
            yield weight * conflicts + len(self.variables) / _VARIABLES_PER_CONFLICT
        return answer != _UNSATISFIABLE

    def derived(self) -> dict[int, bytes]:
        """Return the steps of a traced refutation by number, as LRAT, up to the empty clause."""
        assert self._trace is not None
        return self._trace.steps()

    def _add(self, clauses: Iterable[Clause]) -> Slices[None]:
        remaining = iter(clauses)
        while batch := list(islice(remaining, _CLAUSES_PER_SLICE)):
            self._solver.append_formula(batch)
            self._clauses += len(batch)
            if self.kept is not None:
                self.kept += batch
            yield len(batch) * self.clause_cost

    def _search(self, most_conflicts: int) -> tuple[int, int]:
        """Return the solver's answer, and the conflicts that it took."""
        solver = self._solver
        before = solver.accum_stats()["conflicts"]
        solver.conf_budget(most_conflicts)
        answer = pysolvers.cadical195_solve_lim(solver.cadical, [], 0)
        conflicts = solver.accum_stats()["conflicts"] - before
        if answer == _SATISFIABLE:
            self._true_literals = set(pysolvers.cadical195_model(solver.cadical) or ())
        elif answer == _UNSATISFIABLE:
            solver.delete()
            if self._trace is not None:
                self._trace.close_stream()
        return answer, conflicts


def _abandon(solver: Cadical195, trace: TraceFile) -> None:
    """Delete the solver first, since it may still write."""
    solver.delete()
    trace.close()
