"""Linear and integer programs, by HiGHS. Floating point only suggests; what counts is checked."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Floats, Ints
from topocli.core.context import Context
from topocli.core.errors import RunError

NOISE = 1e-7  # HiGHS's tolerance on a row

# The statuses of a model that is solved, shown to have no solution, or cut short on purpose. No
# program here is unbounded.
_ORDERLY_ENDS = {
    "kOptimal",
    "kInfeasible",
    "kUnboundedOrInfeasible",
    "kSolutionLimit",
    "kTimeLimit",
    "kInterrupt",
}
# Below this many entries the simplex method ends in a moment, and a call of Python at each of its
# steps would cost more than the step.
_ENTRIES_WORTH_WATCHING = 20_000
_SIGNALS = signal.valid_signals()


class HighsFailure(RunError):
    """HiGHS refused a program, or could not say whether it has a solution."""


class SparseMatrix(NamedTuple):
    """The entries of a matrix that are not zero. Entries in one place add up."""

    row: Ints
    column: Ints
    value: Floats

    @classmethod
    def of(cls, dense: NDArray[Any]) -> Self:
        """Return the sparse form of a dense matrix."""
        row, column = np.nonzero(dense)
        return cls(row, column, dense[row, column])


class Program:
    """Minimise cost · x for A x ≥ floor and x ≥ 0. Added columns start from the last solution.

    Attributes:
        x, duals, value: the solution, the dual values of its rows, and its cost.
    """

    x: Floats
    duals: Floats
    value: float

    def __init__(self, floor: Floats, context: Context, **options: str | float) -> None:
        import highspy  # most solves never come here

        self._highs: Any = highspy.Highs()
        self._context = context
        self._rows = len(floor)
        self._set(output_flag=False, threads=1, **options)
        ceiling = np.full(self._rows, np.inf)
        _require(self._highs.addRows(self._rows, floor, ceiling, 0, [], [], []), "adding rows")

    def add(self, A: SparseMatrix, cost: NDArray[Any], most: Floats | None = None) -> None:
        """Add columns. With `most`, their variables are whole numbers up to that."""
        places, place_of_entry = np.unique(A.column * self._rows + A.row, return_inverse=True)
        values = np.bincount(place_of_entry, A.value)
        columns, rows = np.divmod(places, self._rows)
        count = len(cost)
        starts = np.searchsorted(columns, np.arange(count))
        lower = np.zeros(count)
        upper = lower + (np.inf if most is None else most)
        added = self._highs.getNumCol() + np.arange(count)
        status = self._highs.addCols(count, cost, lower, upper, len(rows), starts, rows, values)
        _require(status, "adding columns")
        if most is not None:
            status = self._highs.changeColsIntegrality(count, added, np.ones(count, np.uint8))
            _require(status, "making columns whole")

    def change_cost(self, cost: Floats) -> None:
        """Replace the cost of every column. The simplex method then goes on from the last basis."""
        status = self._highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        _require(status, "changing the cost")
        self._set(solver="simplex")

    def solve(self) -> bool:
        """Say whether a solution was found. One that a limit cut short need not be the best.

        Raises:
            HighsFailure: if HiGHS fails, and does so again from the start without its presolve.
        """
        if self._context.stopped():
            return False
        if not self._run():
            self._highs.clearSolver()
            self._set(presolve="off")
            if not self._run():
                status = self._highs.modelStatusToString(self._highs.getModelStatus())
                raise _failure(f"status: {status}")
        solution = self._highs.getSolution()
        self.x = np.array(solution.col_value)
        self.duals = np.maximum(solution.row_dual, 0)
        self.value = self._highs.getInfo().objective_function_value
        return self._has_solution()

    def _set(self, **options: str | float) -> None:
        for name, value in options.items():
            _require(self._highs.setOptionValue(name, value), f"setting {name}")

    def _has_solution(self) -> bool:
        import highspy

        feasible = int(highspy.SolutionStatus.kSolutionStatusFeasible)
        return bool(self._highs.getInfo().primal_solution_status == feasible)

    def _run(self) -> bool:
        """Say whether HiGHS came to an answer, or to a limit."""
        seconds = self._context.left()
        if seconds < math.inf:  # its presolve heeds only its own clock, which adds up all runs
            self._set(time_limit=self._highs.getRunTime() + max(seconds, 0.0))
        with _own_threads(self._highs), _stoppable(self._highs, self._context):
            status = self._highs.run()
        if status.name == "kError":
            return False
        return self._highs.getModelStatus().name in _ORDERLY_ENDS or self._has_solution()


def _require(status: Any, action: str) -> None:
    if status.name == "kError":
        raise _failure(action)


def _failure(what: str) -> HighsFailure:
    return HighsFailure(f"the solver HiGHS failed ({what}); please report this network")


@contextmanager
def _own_threads(highs: Any) -> Iterator[None]:
    """Neither use the pool of threads that the caller's own solves left, nor leave them ours.

    HiGHS keeps a pool for each calling thread, and refuses to run with another number of threads.
    """
    highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highs.resetGlobalScheduler(True)


@contextmanager
def _stoppable(highs: Any, context: Context) -> Iterator[None]:
    """Stop HiGHS when the context says so, and at an exception, which is raised afterwards.

    HiGHS swallows an exception in a callback, and that is where Python runs a signal's handler.
    """
    raised: list[BaseException] = []

    def stop_if_asked(event: Any) -> None:
        try:
            if raised or context.stopped():
                event.interrupt()
        except BaseException as error:
            raised.append(error)
            event.interrupt()

    callbacks = [highs.cbIpmInterrupt, highs.cbMipInterrupt]
    if highs.getNumNz() >= _ENTRIES_WORTH_WATCHING:
        callbacks.append(highs.cbSimplexInterrupt)
    for callback in callbacks:
        callback.subscribe(stop_if_asked)
    with _signals_kept_in(raised):
        yield
    for callback in callbacks:
        callback.unsubscribe(stop_if_asked)
    if raised:
        raise raised[0]


@contextmanager
def _signals_kept_in(raised: list[BaseException]) -> Iterator[None]:
    """Run each signal's usual handler, but keep what it raises."""
    with ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():  # no other runs a handler
            for number in _SIGNALS:
                usual = signal.getsignal(number)
                if callable(usual):
                    handlers.enter_context(_signal_kept_in(raised, number, usual))
        yield


@contextmanager
def _signal_kept_in(
    raised: list[BaseException], number: int, usual: Callable[[int, FrameType | None], Any]
) -> Iterator[None]:
    def handler(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except BaseException as error:
            raised.append(error)

    try:
        signal.signal(number, handler)
        yield
    finally:
        if signal.getsignal(number) is handler:  # the usual one may have put in another
            signal.signal(number, usual)
