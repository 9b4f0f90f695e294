"""Compiling the solvers before a sweep starts: once, aloud, and outside its clock."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits

from topocli.algorithms import plugins
from topocli.algorithms.registry import BUILT_IN, ITERATIVE, resolve
from topocli.core.errors import RunError
from topocli.network.model import Network
from topocli.questions.least_rank import LeastRank
from topocli.questions.question import Request, ask
from topocli.running.executors import Workers
from topocli.running.pool import LocalPool


class _NotCached(BaseException):
    """Not an Exception, which numba would take for a fault of the code that it compiles."""


def compile_ahead(
    runs: Sequence[tuple[str, int]], workers: Workers, say: Callable[[str], None]
) -> None:
    """`runs` are the algorithm and the number of users of each of the first runs.

    One local worker fills the cache for all. A cluster's workers may share none.
    """
    names = [
        name
        for name, algorithm in BUILT_IN.items()
        if any(used == name and algorithm.compiled_from <= users for used, users in runs)
    ]
    if not names or not isinstance(pool := workers.executor, LocalPool):
        return
    with suppress(RunError):  # a fault will be met again by a run, and reported with its key
        # Asking every worker lets them all start, and load the cache, at the same time.
        missing, *_ = pool.map(_not_cached, [names] * min(workers.capacity(), len(runs)))
        if missing:
            say(f"compiling {', '.join(missing)} for this machine: up to a minute, and only once")
            for name in missing:
                pool.submit(_use, name).result()


def _not_cached(names: list[str]) -> list[str]:
    from numba.core import event

    class Refusal(event.Listener):  # type: ignore[misc]
        def on_start(self, event: Any) -> None:
            raise _NotCached

        def on_end(self, event: Any) -> None:
            pass

    missing = []
    for name in names:
        try:
            with event.install_listener("numba:compile", Refusal()):
                _use(name)
        except _NotCached:
            missing.append(name)
    return missing


def _use(name: str) -> None:
    method = resolve(name, {})
    if method.proves:
        from topocli.questions.exact_run import warm_up

        warm_up()
    ask(LeastRank(), Network([[1]]), Request(method))


@cache
def prepare(name: str) -> int | str:
    """Load an algorithm's libraries, hold each to one thread, and give its revision here."""
    revision = BUILT_IN[name].revision if name in BUILT_IN else plugins.revision(name)
    if name in ITERATIVE:
        import scipy.linalg  # noqa: F401  (numba calls SciPy's copy of LAPACK)
    threadpool_limits(1)
    return revision
