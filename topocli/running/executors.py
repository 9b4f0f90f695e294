"""Where tasks run: the local pool or a Dask cluster, both behind `concurrent.futures.Executor`."""

import asyncio
import logging
import pkgutil
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, NamedTuple

from topocli.core.errors import InputError, RunError, located
from topocli.core.values import whole
from topocli.core.version import __version__
from topocli.running.pool import LocalPool, allowed_cpus

_PATIENCE = 10  # seconds to wait for the scheduler


class Workers(NamedTuple):
    """Where tasks run: processes on this machine, or a Dask cluster."""

    executor: Executor
    capacity: Callable[[], int]  # how many tasks can run just now; raises if none ever will


@contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    """Give so many processes on this machine, which end with the `with` block."""
    with LocalPool(jobs) as pool:
        yield Workers(pool, lambda: jobs)


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    """Give a Dask cluster, which runs a lost worker's task again up to its `allowed-failures`."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install topocli with its extra, pip install '.[cluster]'"
        ) from None
    # Their errors are reported here instead. Tornado logs each task that a stop leaves unfinished.
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", module="distributed")
    if not address.strip():
        raise InputError("--scheduler is empty; give an address such as tcp://head-node:8786")
    try:
        client: Any = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); check that it is running"
        ) from None
    checked: set[str] = set()

    def count() -> int:
        try:
            threads = client.nthreads(callback_timeout=_PATIENCE)
        except Exception:
            raise RunError(f"lost the Dask scheduler at {address}") from None
        if joined := sorted(threads.keys() - checked):
            checked.update(_same_version(client, joined))
        return int(sum(threads.values()))

    try:
        count()
        yield Workers(client.get_executor(pure=False), count)
    finally:
        with suppress(Exception, asyncio.CancelledError):
            client.close(timeout=1)


def _same_version(client: Any, workers: list[str]) -> list[str]:
    """Refuse a worker with another version, and return those that answered.

    The question needs only the standard library.
    """
    try:
        answers = client.run(
            pkgutil.resolve_name,
            "topocli:__version__",
            workers=workers,
            on_error="return",
            callback_timeout=_PATIENCE,
        )
    except OSError:  # busy or just lost; every task checks the version again anyway
        return []
    for worker, answer in answers.items():
        if answer != __version__ and not isinstance(answer, OSError):
            has = f"topocli version {answer}" if isinstance(answer, str) else "no topocli"
            raise RunError(
                f"the Dask worker {worker} has {has}, but this is version {__version__}; "
                "install the same version everywhere"
            )
    return list(answers)


def chosen_workers(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
    """Give the Dask cluster at `scheduler`, or else `jobs` local processes, or one a CPU."""
    if scheduler is None:
        with located("jobs"):
            return local_workers(allowed_cpus() if jobs is None else whole(1)(jobs))
    if jobs is not None:
        raise InputError("jobs has no effect with a scheduler, whose workers decide; drop one")
    return dask_workers(scheduler)
