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
from topocli.sweep.columns import Row
from topocli.sweep.result_file import write_results
from topocli.sweep.results import Results

_LEAST_PAUSE = 2.0  # seconds between two writes of the whole file
_PAUSE_PER_WRITE = 50  # so that writing takes at most 2 % of the time, however large the file
_LEASE = 30.0  # seconds
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)
_PAUSE_IN_USE = 60.0  # seconds before a file that another program holds is tried again
_ROWS_PER_PART = 1000  # rows wait as mappings, which are large, only until there are so many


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
    """Take the system's lock or, on a file system without one, a lease that must be renewed."""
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


class MemoryStore:
    """It gathers the rows of a sweep, and keeps nothing on disk."""

    def __init__(self, results: Results) -> None:
        self._stored = results
        self._parts: list[Results] = []
        self._waiting: list[Row] = []

    @property
    def results(self) -> Results:
        """All the rows so far."""
        if self._parts or self._waiting:
            self._gather()
            # One statement, so that a Ctrl-C cannot leave a row in both.
            self._stored, self._parts = self._stored.joined(self._parts), []
        return self._stored

    def add(self, row: Row) -> None:
        """Keep the row of a finished run."""
        self._waiting.append(row)
        if len(self._waiting) >= _ROWS_PER_PART:
            self._gather()

    def flush_if_due(self) -> None:
        """Save the rows if it is time to. In memory, there is nothing to do."""

    def flush(self) -> None:
        """Save the rows that are not saved yet. In memory, there is nothing to do."""

    def _gather(self) -> None:
        part = Results.of(self._waiting, self._stored.meta)
        self._parts, self._waiting = [*self._parts, part], []  # one statement, as above


class FileStore(MemoryStore):
    """Each row goes to the journal at once; now and then the journal is folded into the file."""

    def __init__(self, path: Path, results: Results) -> None:
        super().__init__(results)
        self.path = path
        self._journal = journal.journal_path(path)
        self._has_unsaved_rows = False
        self._due = time.monotonic() + _LEAST_PAUSE

    def add(self, row: Row) -> None:
        super().add(row)
        self._has_unsaved_rows = True
        with writing(self.path):
            journal.append(self._journal, self._stored.settings, row)

    def flush_if_due(self) -> None:
        if time.monotonic() >= self._due:
            try:
                self.flush()
            except InUse:  # the journal has the rows, so the sweep can go on
                self._due = time.monotonic() + _PAUSE_IN_USE

    def flush(self) -> None:
        if self._has_unsaved_rows:
            self.write()

    def write(self) -> None:
        """Replace the file by one with all the rows, and delete the journal."""
        began = time.monotonic()
        write_results(self.path, self.results)
        self._has_unsaved_rows = False
        with writing(self.path):
            once_free(self._journal, lambda: self._journal.unlink(missing_ok=True))
        now = time.monotonic()
        self._due = now + max(_LEAST_PAUSE, _PAUSE_PER_WRITE * (now - began))
