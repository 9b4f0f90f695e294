"""Compute the rows of a plan that its result file lacks."""

from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from topocli.core.errors import RunError
from topocli.running.compiling import compile_ahead
from topocli.running.completion import completed
from topocli.running.executors import Workers
from topocli.running.meter import Meter
from topocli.sweep.draw_once import ModelDraws
from topocli.sweep.journal import journal_path
from topocli.sweep.plan import Plan, Solve
from topocli.sweep.results import Results
from topocli.sweep.reuse import no_rows, reusable
from topocli.sweep.store import FileStore, MemoryStore, locked
from topocli.sweep.worker import VersionMismatch, measure

_LOOK_AHEAD = 1024  # solves that tell which solvers to compile


class FinishedSweep(NamedTuple):
    """All the rows that there are now, and what became of the plan's runs."""

    results: Results
    reused: int
    computed: int
    raised: int  # they ended in an error, and have no row


def run_sweep(plan: Plan, path: Path | None, workers: Workers, force: bool) -> FinishedSweep:
    """Compute the runs that the result file lacks, and store each as it finishes.

    Without a path, all runs are computed, and nothing touches the disk. The progress goes to
    standard error.
    """
    with closing(Meter(path.stem if path else "sweep")) as meter:
        if path is None:
            return _Computation(plan, MemoryStore(no_rows(plan)), meter).finish(workers)
        with locked(path):
            store = _opened(path, plan, force, meter)
            return _Computation(plan, store, meter).finish(workers)


def _opened(path: Path, plan: Plan, force: bool, meter: Meter) -> FileStore:
    """Bring the file to the plan's settings, so that a new journal belongs to it."""
    reuse = reusable(path, plan, force)
    for reason in reuse.stale:
        meter.say(f"replacing: {reason}")
    store = FileStore(path, reuse.kept)
    if not path.exists():
        journal_path(path).unlink(missing_ok=True)  # deleting the file means starting afresh
    if reuse.changed or journal_path(path).exists():
        store.write()
    return store


class _Computation:
    def __init__(self, plan: Plan, store: MemoryStore, meter: Meter) -> None:
        self._plan = plan
        self._store = store
        self._meter = meter
        self._raised = 0

    def finish(self, workers: Workers) -> FinishedSweep:
        plan = self._plan
        reused = int(plan.among(self._store.results).sum())
        solves = self._missing_solves(workers) if reused < plan.runs else ()
        self._meter.start(reused, plan.runs)
        try:
            self._solve_all(solves, workers)
        except CancelledError:
            raise RunError(
                "lost the cluster; finished runs are kept, and the same command resumes"
            ) from None
        finally:
            self._store.flush()
        computed = plan.runs - reused - self._raised
        return FinishedSweep(self._store.results, reused, computed, self._raised)

    def _missing_solves(self, workers: Workers) -> Iterable[Solve]:
        """Return the work that is left, once the solvers that it begins with are compiled."""
        kept = self._store.results
        later = self._plan.solves(tuple(kept.swept), set(kept.keys()))
        first = list(islice(later, _LOOK_AHEAD))
        methods = [(solve.run.method, solve.run.key.K) for solve in first]
        compile_ahead(methods, workers, self._meter.say)
        if self._plan.model:
            return self._with_networks(chain(first, later), ModelDraws(self._plan.model, kept))
        return chain(first, later)

    def _with_networks(self, solves: Iterable[Solve], draws: ModelDraws) -> Iterator[Solve]:
        told = None
        for solve in solves:
            try:
                attached = draws.attached(solve)
            except RunError as error:
                if error is not told:  # once for each network, however many runs it has
                    self._meter.say(f"failed: {error}")
                told = error
                self._count_as_raised(solve)
            else:
                yield attached

    def _solve_all(self, solves: Iterable[Solve], workers: Workers) -> None:
        calls = ((solve, solve.run) for solve in solves)
        say = self._meter.say
        for solve, future in completed(measure, calls, workers, say, tick=self._store.flush_if_due):
            error = future.exception()
            if isinstance(error, VersionMismatch):
                raise error
            if error:
                kind = "" if isinstance(error, RunError) else f"{type(error).__name__}: "
                say(f"failed: {solve.run.key}: {kind}{error}")
                self._count_as_raised(solve)
                continue
            for row in solve.rows(future.result()):
                self._store.add(row)
                self._meter.advance()

    def _count_as_raised(self, solve: Solve) -> None:
        for _ in solve.keys:
            self._raised += 1
            self._meter.advance()
