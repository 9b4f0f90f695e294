"""Compute the rows of a plan that its result file lacks."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from itertools import chain, islice
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import NamedTuple, Protocol, TypeVar

from topocli.core.errors import RunError
from topocli.sweep.compiling import compile_ahead
from topocli.sweep.executors import Workers
from topocli.sweep.journal import journal_path
from topocli.sweep.plan import Plan
from topocli.sweep.results import Results
from topocli.sweep.reuse import reusable
from topocli.sweep.store import Store, locked
from topocli.sweep.trial import VersionMismatch, run_task

Label = TypeVar("Label")
Argument = TypeVar("Argument")
Answer = TypeVar("Answer")

_IN_FLIGHT_PER_WORKER = 3
_LOOK_AHEAD = 1024  # tasks that tell which solvers to compile
_TICK = 0.5  # seconds between looks at the clock and the workers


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


def completed(
    work: Callable[[Argument], Answer],
    tasks: Iterator[tuple[Label, Argument]],
    workers: Workers,
    say: Callable[[str], None],
    *,
    tick: Callable[[], object] = lambda: None,
    stopped: Callable[[], bool] = lambda: False,
) -> Iterator[tuple[Label, Future[Answer]]]:
    """Each task's label as its work ends, with only a few in flight for each worker.

    `tick` is called about twice a second. Once `stopped`, only the tasks that have ended are given.
    """
    running: dict[Future[Answer], Label] = {}
    ended: SimpleQueue[Future[Answer]] = SimpleQueue()
    count, next_tick = -1, 0.0
    while not stopped():
        if time.monotonic() >= next_tick:
            tick()
            before, count = count, workers.capacity()
            if before and not count:
                say("waiting for a worker to join")
            next_tick = time.monotonic() + _TICK
        room = _IN_FLIGHT_PER_WORKER * max(1, count) - len(running)
        for label, argument in islice(tasks, max(0, room)):
            future = workers.executor.submit(work, argument)
            running[future] = label
            future.add_done_callback(ended.put)
        if not running:
            return
        try:
            future = ended.get(timeout=_TICK)
        except Empty:
            continue
        yield running.pop(future), future
    yield from [(label, future) for future, label in running.items() if future.done()]
