"""Getting the solvers ready on the workers: compiled once, aloud, and outside any run's clock."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits

from topocli.algorithms import dispatch
from topocli.algorithms.registry import Method
from topocli.running.completion import completed
from topocli.running.executors import Workers
from topocli.running.pool import LocalPool


class _NotCached(BaseException):
    """It is no Exception, which numba would take for a fault of the code that it compiles."""


def compile_ahead(
    runs: Sequence[tuple[Method, int]],
    workers: Workers,
    say: Callable[[str], None],
    stopped: Callable[[], bool] = lambda: False,
) -> None:
    """Compile what the first runs will need. Each is given by its method and its number of users.

    One local worker fills the cache for all. A cluster's workers may share none. A fault is passed
    over here, since a run will meet it again and report it.
    """
    needed = {}
    for method, users in runs:
        if method.algorithm.compiled_from <= users:
            needed[method.name] = method
    if not needed or not isinstance(workers.executor, LocalPool):
        return
    # Asking every worker lets them all start, and load the cache, at the same time.
    asked = min(workers.capacity(), len(runs))
    looks = ((number, list(needed.values())) for number in range(asked))
    missing: list[str] = []
    for _, look in completed(_not_cached, looks, workers, say, stopped=stopped):
        if not look.exception():
            missing = look.result()
    if missing:
        say(f"compiling {', '.join(missing)} for this machine: up to a minute, and only once")
    for name in missing:  # one at a time, as they have code in common
        list(completed(_warm_up, iter([(name, needed[name])]), workers, say, stopped=stopped))


def prepare(method: Method) -> None:
    """Load an algorithm's libraries on a worker, and hold each of them to one thread."""
    if method.algorithm.code:
        method.algorithm.code.load()
    _limit_threads(method.name, method.algorithm.iterative)


@cache
def _limit_threads(algorithm: str, iterative: bool) -> None:
    """This runs once for each algorithm, since a user's own may bring libraries with it."""
    if iterative:
        import scipy.linalg  # noqa: F401  (numba calls SciPy's copy of LAPACK)
    threadpool_limits(1)


def _not_cached(methods: list[Method]) -> list[str]:
    """Load the machine code of each algorithm, and return the names of those that have none."""
    from numba.core import event

    class Refusal(event.Listener):  # type: ignore[misc]
        def on_start(self, event: Any) -> None:
            raise _NotCached

        def on_end(self, event: Any) -> None:
            pass

    missing = []
    for method in methods:
        try:
            with event.install_listener("numba:compile", Refusal()):
                _warm_up(method)
        except _NotCached:
            missing.append(method.name)
    return missing


def _warm_up(method: Method) -> None:
    if method.proves:
        from topocli.questions.exact_run import warm_up

        warm_up()
    else:
        dispatch.warm_up(method)
