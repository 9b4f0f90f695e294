"""CaDiCaL, fed and run in short slices, since it cannot be interrupted."""

import math
import tempfile
from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count, islice

# python-sat's own methods give no LRAT, and their Ctrl-C handler jumps out of the solver and leaves
# it unusable. Hence its private module, and the cap on its version.
import pysolvers
from pysat.solvers import Cadical195

from topocli.exact.findings import Slices

Clause = list[int]

_CLAUSES_PER_SLICE, _CONFLICTS_PER_SLICE = 2000, 1000
# So that the budget follows time: writing clauses counts too, and a large formula's conflicts
# count several times.
_CLAUSES_PER_CONFLICT, _VARIABLES_PER_CONFLICT, _SMALL_FORMULA = 12, 100, 40_000
# Simplifying these formulas takes longer than it saves.
_SETTINGS = {"inprocessing": 0, "lucky": 0, "walk": 0}


class TraceLost(Exception):
    """The solver's reasons could not be written down. The message says why."""


class Formula:
    """`formula[name]` is the variable of that name, made when it is first asked for."""

    def __init__(self, traced: bool = False, **settings: int) -> None:
        self.variables: dict[Hashable, int] = defaultdict(count(1).__next__)
        self.clause_cost = 1 / _CLAUSES_PER_CONFLICT
        self.kept: list[Clause] | None = [] if traced else None
        self._solver, self._clauses, self._true = Cadical195(), 0, set[int]()
        self._solver.configure(_SETTINGS | settings)
        self._fault: OSError | None = None
        if traced:
            self._solver.configure({"lrat": 1, "binary": 0})
            try:
                file = self._solver.prfile = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                self._trace = pysolvers.cadical195_tracepr(self._solver.cadical, file)
            except OSError as error:
                self._fault = error

    def __getitem__(self, name: Hashable) -> int:
        return self.variables[name]

    def holds(self, *name: Hashable) -> bool:
        """A variable's value in the last solution."""
        return self.variables.get(name) in self._true

    def satisfy(self, clauses: Iterable[Clause], patience: float = math.inf) -> Slices[bool]:
        """Add the clauses. False means that all that were ever added cannot hold together.

        True means that they can, or that `patience` conflicts did not settle it.
        """
        remaining = iter(clauses)
        while batch := list(islice(remaining, _CLAUSES_PER_SLICE)):
            self._solver.append_formula(batch)
            self._clauses += len(batch)
            if self.kept is not None:
                self.kept += batch
            yield len(batch) * self.clause_cost
        weight, answer = max(1.0, self._clauses / _SMALL_FORMULA), 0  # 1: satisfiable; −1: not
        while not answer and patience > 0:
            before = self._solver.accum_stats()["conflicts"]
            self._solver.conf_budget(round(min(patience, max(50, _CONFLICTS_PER_SLICE / weight))))
            answer = pysolvers.cadical195_solve_lim(self._solver.cadical, [], 0)
            if answer > 0:
                self._true = set(pysolvers.cadical195_model(self._solver.cadical) or ())
            conflicts = self._solver.accum_stats()["conflicts"] - before
            patience -= conflicts
            yield weight * conflicts + len(self.variables) / _VARIABLES_PER_CONFLICT
        return answer >= 0

    def derived(self) -> dict[int, bytes]:
        """The steps of a traced refutation by number, as LRAT, up to the empty clause."""
        steps = {}
        if self._fault is None:
            pysolvers.flushpr(self._trace)
            with open(self._solver.prfile.fileno(), "rb", closefd=False) as file:
                file.seek(0)
                for text in file:
                    number, _, rest = text.partition(b" ")
                    if rest.endswith(b" 0\n") and not rest.startswith(b"d"):
                        steps[int(number)] = rest
                        if rest.startswith(b"0"):
                            return steps
            try:  # the solver ignores errors, so the cause has to be met again
                self._solver.prfile.write(bytes(2**16))
            except OSError as error:
                self._fault = error
        cause = self._fault.strerror if self._fault else "the file was cut short"
        raise TraceLost(
            f"CaDiCaL's trace could not be written to the temporary folder ({cause}); "
            "make room there, or set TMPDIR to another"
        )
