"""A local pool of worker processes.

The standard ProcessPoolExecutor fails every pending task when one worker dies, and cannot stop a
running one. Here each worker has a pipe and a thread of its own, so a death fails one task, and
shutting down kills the workers even inside compiled code.
"""

import math
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import resource_tracker
from pathlib import Path
from types import ModuleType
from typing import Any, ParamSpec, TypeVar

from topocli.core.errors import RunError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
# As on macOS and Windows. Fork and threads do not mix.
_SPAWN = multiprocessing.get_context("spawn")
_STARTING = threading.Lock()  # starting a worker changes settings of the whole process


def allowed_cpus() -> int:
    """Count the CPUs that this process may use: its affinity, capped by a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        return min(count or 1, math.ceil(quota / period))
    return count or 1


class LocalPool(ThreadPoolExecutor):
    """An executor with a process for each thread, so that a crash fails only one task."""

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._workers: dict[int, tuple[Any, Any]] = {}  # process and pipe, by thread
        self._guard = threading.Lock()
        self._closed = False

    def submit(
        self, fn: Callable[Arguments, Result], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Result]:
        return super().submit(self._call, (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the running tasks too, as nobody will read their results."""
        with self._guard:
            self._closed = True
            for process, _ in self._workers.values():
                process.kill()
        super().shutdown(wait=True, cancel_futures=True)

    def _call(self, call: object) -> Any:
        process, pipe = self._worker()
        try:
            pipe.send(call)
            result, error = pipe.recv()
        except (EOFError, OSError):
            process.join()
            code = process.exitcode or 0
            how = f"was ended by signal {-code}" if code < 0 else f"exited with code {code}"
            raise RunError(f"its worker process died: it {how}") from None
        if error:
            raise error
        return result

    def _worker(self) -> tuple[Any, Any]:
        """Return this thread's process and pipe, started afresh if it has none that lives."""
        with self._guard:
            if self._closed:
                raise RunError("the pool is shut down")
            thread = threading.get_ident()
            if thread not in self._workers or not self._workers[thread][0].is_alive():
                if hasattr(signal, "pthread_sigmask"):
                    # Ctrl-C reaches the whole process group, but only the parent should act on it.
                    # The worker inherits this mask; starting the tracker would undo it.
                    resource_tracker.ensure_running()
                    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
                ours, theirs = _SPAWN.Pipe()
                process = _SPAWN.Process(target=_serve, args=(theirs,), daemon=False)
                _start_apart(process)
                theirs.close()
                self._workers[thread] = process, ours
            return self._workers[thread]


def _start_apart(process: Any) -> None:
    """Start a worker that takes over nothing of how this process was started.

    It would run the user's script again, though no task needs it, and look for this process's start
    method, which may be another library's. A daemon, such as a worker of `multiprocessing.Pool`,
    may have no children, lest they outlive it; ours end with their parent.
    """
    this = multiprocessing.current_process()
    with _STARTING:
        main = sys.modules["__main__"]
        daemon = this.daemon
        method = multiprocessing.get_start_method(allow_none=True)
        try:
            sys.modules["__main__"] = ModuleType("__main__")
            this.daemon = False
            multiprocessing.set_start_method("spawn", force=True)
            process.start()
        finally:
            sys.modules["__main__"] = main
            this.daemon = daemon
            multiprocessing.set_start_method(method, force=True)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(
        dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    )
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            function, args, kwargs = pipe.recv()
            pipe.send(_result_and_error(partial(function, *args, **kwargs)))


def _result_and_error(call: Callable[[], object]) -> tuple[object, RunError | None]:
    try:
        return call(), None
    except RunError as error:
        return None, error
    except Exception as error:  # as text, since not every exception can be pickled
        return None, RunError(f"{type(error).__name__}: {error}")


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
