"""Feeding tasks to the workers, and collecting each as it ends."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TypeVar

from topocli.running.executors import Workers

Label = TypeVar("Label")
Argument = TypeVar("Argument")
Result = TypeVar("Result")

_IN_FLIGHT_PER_WORKER = 3
_TICK = 0.5  # seconds between looks at the clock and the workers


def completed(
    work: Callable[[Argument], Result],
    tasks: Iterator[tuple[Label, Argument]],
    workers: Workers,
    say: Callable[[str], None],
    *,
    tick: Callable[[], object] = lambda: None,
    stopped: Callable[[], bool] = lambda: False,
) -> Iterator[tuple[Label, Future[Result]]]:
    """Yield each task's label as its work ends, with only a few in flight for each worker.

    `tick` is called about twice a second. Once `stopped`, only the tasks that have ended are given.
    """
    running: dict[Future[Result], Label] = {}
    ended: SimpleQueue[Future[Result]] = SimpleQueue()
    capacity = -1  # not yet known
    next_tick = 0.0
    while not stopped():
        if time.monotonic() >= next_tick:
            tick()
            had_workers = capacity != 0
            capacity = workers.capacity()
            if had_workers and not capacity:
                say("waiting for a worker to join")
            next_tick = time.monotonic() + _TICK
        room = _IN_FLIGHT_PER_WORKER * max(1, capacity) - len(running)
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
