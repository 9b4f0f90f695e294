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
Answer = TypeVar("Answer")

_IN_FLIGHT_PER_WORKER = 3
_TICK = 0.5  # seconds between looks at the clock and the workers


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
