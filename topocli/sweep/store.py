"""Saving rows as they come, so that a kill at any moment loses only the runs in flight."""

import errno
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, Timeout

from topocli.core.errors import InputError
from topocli.storage.atomic import InUse, once_free, writing
from topocli.sweep import journal
from topocli.sweep.results import Results, Row, write_results

_LEAST_PAUSE = 2.0  # seconds between two writes of the whole file
_PAUSE_PER_WRITE = 50  # so that writing takes at most 2 % of the time, however large the file
_LEASE = 30.0  # seconds
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)
_PAUSE_IN_USE = 60.0  # seconds before a file that another program holds is tried again


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Be the only writer of `path`. The lock is freed if this process dies."""
    lock_file = path.with_name(f".{path.name}.lock")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = _acquired(lock_file)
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
        if isinstance(lock, FileLock):
            with suppress(OSError):
                lock_file.unlink()
        lock.release()


def _acquired(lock_file: Path) -> BaseFileLock:
    """The system's lock or, on a file system without one, a lease that its holder must renew."""
    lock: BaseFileLock = FileLock(lock_file, fallback_to_soft=False)
    try:
        lock.acquire(timeout=0)
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
        with suppress(OSError):
            lock_file.unlink()
        lock = SoftFileLease(lock_file.with_suffix(".lease"), lease_duration=_LEASE)
        lock.acquire(timeout=1.5 * _LEASE)  # long enough to see a dead holder's lease run out
    return lock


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
            try:
                self.flush()
            except InUse:  # the journal has the rows, so the sweep can go on
                self._due = time.monotonic() + _PAUSE_IN_USE

    def flush(self) -> None:
        if self._waiting:
            self.write()

    def write(self) -> None:
        began = time.monotonic()
        results = self.results.extended(self._waiting)
        write_results(self.path, results)
        self.results, self._waiting = results, []
        folded = journal.journal_path(self.path)
        with writing(self.path):
            once_free(folded, lambda: folded.unlink(missing_ok=True))
        now = time.monotonic()
        self._due = now + max(_LEAST_PAUSE, _PAUSE_PER_WRITE * (now - began))
