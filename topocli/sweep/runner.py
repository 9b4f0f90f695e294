"""Compute the rows of a plan that its result file lacks."""

from concurrent.futures import CancelledError
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, Protocol

from topocli.core.errors import RunError
from topocli.running.compiling import compile_ahead
from topocli.running.completion import completed
from topocli.running.executors import Workers
from topocli.sweep.journal import journal_path
from topocli.sweep.plan import Plan
from topocli.sweep.results import Results
from topocli.sweep.reuse import reusable
from topocli.sweep.store import Store, locked
from topocli.sweep.trial import VersionMismatch, run_task

_LOOK_AHEAD = 1024  # tasks that tell which solvers to compile


class Watcher(Protocol):
    def start(self, stored: int, total: int) -> None: ...
    def advance(self) -> None: ...
    def say(self, message: str) -> None: ...


class Tally(NamedTuple):
    """How many of a sweep's runs were already stored, were computed now, and failed."""

    reused: int
    computed: int
    failed: int


def count_stored(plan: Plan, results: Results) -> int:
    """How many of the plan's runs are among the rows."""
    config, points = plan.config, set(plan.points()) if len(results) else set()
    return sum(
        key.trial < config.trials
        and key.algorithm in config.algorithm
        and key._replace(algorithm="", trial=0) in points
        for key in set(results.keys())
    )


def run_sweep(plan: Plan, path: Path, workers: Workers, force: bool, watcher: Watcher) -> Tally:
    """Compute the runs that the result file lacks, and store each as it finishes."""
    with locked(path):
        kept, stale, changed = reusable(path, plan, force)
        for reason in stale:
            watcher.say(f"replacing: {reason}")
        store = Store(path, kept)
        if not path.exists():
            journal_path(path).unlink(missing_ok=True)  # deleting the file means starting afresh
        if changed or journal_path(path).exists():
            store.write()
        stored, reused, failed = set(kept.keys()), count_stored(plan, kept), 0
        tasks = (task for task in plan.tasks() if task.key not in stored)
        first = list(islice(tasks, _LOOK_AHEAD))
        compile_ahead([(task.method.name, task.key.K) for task in first], workers, watcher.say)
        missing = ((task.key, task) for task in chain(first, tasks))
        watcher.start(reused, plan.runs)
        try:
            for key, future in completed(
                run_task, missing, workers, watcher.say, tick=store.flush_if_due
            ):
                if error := future.exception():
                    if isinstance(error, VersionMismatch):
                        raise error
                    failed += 1
                    kind = "" if isinstance(error, RunError) else f"{type(error).__name__}: "
                    watcher.say(f"failed: {key}: {kind}{error}")
                else:
                    store.add(future.result())
                watcher.advance()
        except CancelledError:
            raise RunError(
                "lost the cluster; finished runs are kept, and the same command resumes"
            ) from None
        finally:
            store.flush()
    return Tally(reused, plan.runs - reused - failed, failed)
