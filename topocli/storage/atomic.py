"""Writing a file so that readers see the old one or the new one, whole."""

import os
import shutil
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from topocli.core.errors import InputError, RunError

_PAUSES = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0)  # seconds between tries
_WRITERS = 16  # threads; a file system can make many files durable in one step


class InUse(RunError):
    """Another program has the file open, which on Windows keeps it from being replaced."""


def once_free(path: Path, change: Callable[[], object]) -> None:
    """Replace or delete `path`, waiting a few seconds for any reader to close it."""
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            change()
        except PermissionError as error:
            reason = error.strerror
        else:
            return
    raise InUse(f"cannot write {path}: {reason}; close any program that has it open")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a full disk, or any other failure to write, into a message that names the file."""
    try:
        yield
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror or error}") from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, then move into place. On any failure `path` is untouched."""
    temporary = _beside(path)
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            once_free(path, lambda: temporary.replace(path))
        finally:
            temporary.unlink(missing_ok=True)


def copy_to_all(source: Path, targets: Collection[Path]) -> None:
    """Replace each target by a copy of a file. The copies wait for the disk side by side."""

    def copy(target: Path) -> None:
        with replacing(target) as file, source.open("rb") as original:
            shutil.copyfileobj(original, file)

    with ThreadPoolExecutor(_WRITERS) as pool:
        list(pool.map(copy, set(targets)))  # at a failure, those that have not begun are dropped


def check_writable(path: Path, is_folder: bool = False) -> None:
    """Fail now if a file, or a file in a folder, could not be written. Nothing is left behind."""
    file = path / "probe" if is_folder else path
    with writing(path):
        nearest = next(folder for folder in file.absolute().parents if _exists(folder))
        if nearest.is_file():
            raise InputError(f"cannot write {path}: {nearest.name} is a file, not a folder")
        probe = _beside(nearest / file.name)
        with suppress(FileExistsError):  # another process is writing there, so it can be done
            probe.open("xb").close()
            probe.unlink(missing_ok=True)


def _exists(path: Path) -> bool:
    """Unlike `Path.exists`, this raises in every Python for a name that cannot be used."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return path == path.parent  # a missing drive is left for the probe to report
    return True


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.tmp")
