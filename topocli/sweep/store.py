"""Saving rows as they come, so that a kill at any moment loses only the runs in flight."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from topocli.core.errors import InputError
from topocli.storage.atomic import writing
from topocli.sweep import journal
from topocli.sweep.results import Results, Row, write_results

_LEAST_PAUSE = 2.0  # seconds between two writes of the whole file
_PAUSE_PER_WRITE = 50  # so that writing takes at most 2 % of the time, however large the file


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Be the only writer of `path`. The system frees the lock if this process dies."""
    lock_file = path.with_name(f".{path.name}.lock")
    lock = FileLock(lock_file, timeout=0)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{path} is being written by another topocli run; wait for it, or choose another --out"
        ) from None
    except OSError as error:
        raise InputError(
            f"cannot write in {path.parent}: {error.strerror}; choose another --out"
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):
            lock_file.unlink()
        lock.release()


class Store:
    """Each row goes to the journal at once; now and then the journal is folded into the file."""

    def __init__(self, path: Path, results: Results) -> None:
        self.path, self.results = path, results
        self._waiting: list[Row] = []
        self._due = time.monotonic() + _LEAST_PAUSE

    def add(self, row: Row) -> None:
        self._waiting.append(row)
        with writing(self.path):
            journal.append(self.path, self.results.settings, row)

    def flush_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.flush()

    def flush(self) -> None:
        if self._waiting:
            self.write()

    def write(self) -> None:
        began = time.monotonic()
        results = self.results.extended(self._waiting)
        write_results(self.path, results)
        self.results, self._waiting = results, []
        with writing(self.path):
            journal.journal_path(self.path).unlink(missing_ok=True)
        now = time.monotonic()
        self._due = now + max(_LEAST_PAUSE, _PAUSE_PER_WRITE * (now - began))
