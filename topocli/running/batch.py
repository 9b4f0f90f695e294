"""One question for many networks: answered on the workers, and handed back in order."""

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from itertools import chain, islice
from typing import TypeVar

from topocli.core import limits
from topocli.core.errors import InputError, RunError
from topocli.questions.question import AnswerT, Question, Request, Subject, ask
from topocli.reading.loader import Found
from topocli.running.compiling import compile_ahead, prepare
from topocli.running.completion import completed
from topocli.running.executors import Workers
from topocli.running.meter import Meter

Kept = TypeVar("Kept")
Fault = InputError | RunError

_LOOK_AHEAD = 16  # networks that tell whether a solver must be compiled


def answer_each(
    question: Question[Subject, AnswerT],
    request: Request,
    networks: Iterator[Found[Subject]],
    keep: Callable[[int, Found[Subject], AnswerT | Fault], Kept],
    workers: Workers,
    meter: Meter,
    stopped: Callable[[], bool],
) -> Generator[Kept, None, None]:
    """Yield what `keep` makes of each answer, in the order of the networks.

    `keep` is called with a network's number, from 1, as soon as its answer comes. It should let go
    of all that is large, since its result waits for those before it. Once `stopped`, the work in
    flight is dropped, and all that is done is still given.
    """
    pickle.dumps(request.method)  # refuses a user's function that cannot reach a worker
    first = list(islice(_until(stopped, networks), _LOOK_AHEAD))
    _compile_for(first, request, workers, meter, stopped)
    tasks = _tasks(chain(first, _until(stopped, networks)), meter)
    del first
    work = partial(_answer_or_refusal, question, request)
    waiting: dict[int, Kept] = {}
    due = 1
    for (number, found), future in completed(work, tasks, workers, meter.say, stopped=stopped):
        if future.exception() and stopped():
            continue  # a signal to the whole process group has ended its worker
        waiting[number] = keep(number, found, _result_of(future))
        meter.advance()
        while due in waiting:
            yield waiting.pop(due)
            due += 1
    for number in sorted(waiting):
        yield waiting[number]


def _until(
    stopped: Callable[[], bool], networks: Iterator[Found[Subject]]
) -> Iterator[Found[Subject]]:
    for found in networks:
        if stopped():  # Ctrl-C also ends the process that reads a .mat file, which is no fault
            return
        yield found


def _compile_for(
    first: Iterable[Found[Subject]],
    request: Request,
    workers: Workers,
    meter: Meter,
    stopped: Callable[[], bool],
) -> None:
    sizes = [found.value.users for found in first if not isinstance(found.value, InputError)]
    if request.time_limit:  # compiling would use it up, at any size
        sizes = [limits.USERS.most] * len(sizes)
    compile_ahead([(request.method, users) for users in sizes], workers, meter.say, stopped)


def _tasks(
    networks: Iterable[Found[Subject]], meter: Meter
) -> Iterator[tuple[tuple[int, Found[Subject]], Subject | InputError]]:
    for number, found in enumerate(networks, 1):
        if found.slice == 1:
            meter.expect(found.slices - 1)
        yield (number, found), found.value


def _answer_or_refusal(
    question: Question[Subject, AnswerT], request: Request, subject: Subject | InputError
) -> AnswerT | InputError:
    """This runs on a worker. Bad input is returned, to tell it from work that failed."""
    if isinstance(subject, InputError):
        return subject
    try:
        prepare(request.method)
        return ask(question, subject, request)
    except InputError as error:
        return InputError(error.message)


def _result_of(future: Future[AnswerT | InputError]) -> AnswerT | Fault:
    error = future.exception()
    return RunError(str(error)) if error else future.result()
