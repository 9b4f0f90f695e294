"""Getting the solvers ready on the workers: compiled once, aloud, and outside any run's clock."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits

from topocli.algorithms import attempts
from topocli.algorithms.registry import Method, resolve
from topocli.core.errors import RunError
from topocli.running.executors import Workers
from topocli.running.pool import LocalPool


class _NotCached(BaseException):
    """It is no Exception, which numba would take for a fault of the code that it compiles."""


def compile_ahead(
    runs: Sequence[tuple[Method | str, int]], workers: Workers, say: Callable[[str], None]
) -> None:
    """Compile what the first runs will need. Each is given by its method and its number of users.

    One local worker fills the cache for all. A cluster's workers may share none.
    """
    runs_ = [(resolve(m, {}) if isinstance(m, str) else m, users) for m, users in set(runs)] if runs and isinstance(runs[0][0], str) else runs  # fmt: skip  # noqa: E501
    needed: dict[str, Any] = {m.name: m for m, users in runs_ if m.algorithm.compiled_from <= users}  # type: ignore[union-attr]
    pool = workers.executor
    if not needed or not isinstance(pool, LocalPool):
        return
    with suppress(RunError):  # a fault will be met again by a run, and reported with its key
        # Asking every worker lets them all start, and load the cache, at the same time.
        asked = min(workers.capacity(), len(runs))
        missing, *_ = pool.map(_not_cached, [list(needed.values())] * asked)
        if missing:
            say(f"compiling {', '.join(missing)} for this machine: up to a minute, and only once")
            for name in missing:
                pool.submit(_warm_up, needed[name]).result()


def prepare(method: Method | str) -> int | str:
    """Load an algorithm's libraries on a worker, and hold each of them to one thread."""
    method = resolve(method, {}) if isinstance(method, str) else method
    if method.algorithm.code:
        method.algorithm.code.load()
    _limit_threads(method.name, method.algorithm.iterative)
    return method.revision_here()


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
        attempts.warm_up(method)
