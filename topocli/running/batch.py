"""The sweep's runner without a result file: one piece of work for each network, in order."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from topocli.core.errors import InputError, RunError
from topocli.reading.many import Found
from topocli.running.completion import completed
from topocli.running.executors import Workers
from topocli.running.meter import Meter

Value = TypeVar("Value")
Answer = TypeVar("Answer")
Kept = TypeVar("Kept")
Fault = InputError | RunError


def run_batch(
    work: Callable[[Value], Answer],
    networks: Iterable[Found[Value]],
    keep: Callable[[Found[Value], Answer | Fault], Kept],
    workers: Workers,
    meter: Meter,
    stopped: Callable[[], bool],
) -> Iterator[Kept]:
    """What `keep` makes of each answer, in the order of the networks.

    `work` runs on a worker, so it must pickle. `keep` runs here as soon as an answer comes, and
    should let go of all that is large, since its result waits for those before it. A fault names
    its network. Once `stopped`, the work in flight is dropped, and all that is done is still given.
    """
    waiting: dict[int, Kept] = {}
    due, calls = 0, _calls(work, networks, meter, stopped)
    for (place, found), future in completed(_tried, calls, workers, meter.say, stopped=stopped):
        answer: Answer | Fault
        if error := future.exception():
            if stopped():  # a signal to the whole process group has ended its worker
                continue
            answer = RunError(found.named(error))
        elif isinstance(answer := future.result(), InputError):
            answer = InputError(found.named(answer))
        waiting[place] = keep(found, answer)
        meter.advance()
        while due in waiting:
            yield waiting.pop(due)
            due += 1
    yield from (waiting[place] for place in sorted(waiting))


def _calls(
    work: Callable[[Value], Answer],
    networks: Iterable[Found[Value]],
    meter: Meter,
    stopped: Callable[[], bool],
) -> Iterator[tuple[tuple[int, Found[Value]], Any]]:
    for place, found in enumerate(networks):
        if (
            stopped()
        ):  # Ctrl-C also ends the process that reads a .mat file, which is no fault of it
            return
        if found.slice == 1:
            meter.expect(found.slices - 1)
        yield (place, found), (work, found.value)


def _tried(call: tuple[Callable[[Value], Answer], Value | InputError]) -> Answer | InputError:
    """Bad input is an answer, to tell it from work that failed."""
    work, value = call
    if isinstance(value, InputError):
        return value
    try:
        return work(value)
    except InputError as error:
        return InputError(str(error))
