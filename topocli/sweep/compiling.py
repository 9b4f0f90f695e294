"""Compiling the solvers before a sweep starts: once, aloud, and outside its clock."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from topocli.algorithms.dispatch import run_method
from topocli.algorithms.registry import ITERATIVE, resolve
from topocli.core.errors import RunError
from topocli.network.model import Network
from topocli.sweep.executors import Workers
from topocli.sweep.plan import Task
from topocli.sweep.pool import LocalPool

_LOCAL_SEARCH = 12  # users. With fewer, `exact` seldom gets as far as its compiled search


class _NotCached(BaseException):
    """Not an Exception, which numba would take for a fault of the code that it compiles."""


def compile_ahead(tasks: Sequence[Task], workers: Workers, say: Callable[[str], None]) -> None:
    """One local worker fills the cache for all. A cluster's workers may share none."""
    used = {t.method.name for t in tasks if t.method.name != "exact" or t.key.K >= _LOCAL_SEARCH}
    names = [name for name in (*ITERATIVE, "exact") if name in used]
    if not names or not isinstance(pool := workers.executor, LocalPool):
        return
    with suppress(RunError):  # a fault will be met again by a run, and reported with its key
        # Asking every worker lets them all start, and load the cache, at the same time.
        missing, *_ = pool.map(_not_cached, [names] * min(workers.capacity(), len(tasks)))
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
    network, rng = Network([[1]]), np.random.default_rng(0)
    if name == "exact":
        from topocli.exact.problem import Problem
        from topocli.exact.schemes.annealing import Walker, units

        Walker(Problem(network), units(1), rng).advance(sweeps=1)
    else:
        run_method(network, resolve(name, {}), rng)
