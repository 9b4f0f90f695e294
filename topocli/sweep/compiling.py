"""Compiling the solvers before a sweep starts: once, aloud, and outside its clock."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from topocli.algorithms.dispatch import ask
from topocli.algorithms.registry import BUILT_IN, resolve
from topocli.algorithms.request import Request
from topocli.core.errors import RunError
from topocli.network.model import Network
from topocli.sweep.executors import Workers
from topocli.sweep.pool import LocalPool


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
    if warm_up := getattr(import_module(BUILT_IN[name].module), "warm_up", None):
        warm_up()
    ask(Network([[1]]), Request(resolve(name, {})))
