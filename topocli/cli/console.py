"""Standard output and standard error, on which a failed write never ends a command.

The reader may go, as `head` does, or the disk behind a redirection may fill. The command still
finishes its files, and only then is a failure reported.
"""

import errno
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from topocli.cli import exits


class _GuardedStream:
    """A text stream that keeps its first error, and discards all that is written after it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guarded():
            self._stream.write(text)
        return len(text)

    def writelines(self, pieces: Iterable[str]) -> None:
        for piece in pieces:
            self.write(piece)

    def flush(self) -> None:
        with self._guarded():
            self._stream.flush()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error
            # Python would fail on what is still buffered when it exits.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Guard both streams. If the output was lost, though it had a reader, exit with an error."""
    usual = (sys.stdout, sys.stderr)
    if None in usual:  # as under pythonw
        yield
        return
    for stream in usual:
        # Redirected output on Windows is in a code page, which lacks most of the world's letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    output = _GuardedStream(sys.stdout)
    messages = _GuardedStream(sys.stderr)
    sys.stdout = output
    sys.stderr = messages
    try:
        yield
    finally:
        output.flush()
        sys.stdout, sys.stderr = usual
        if output.error and not _is_closed_pipe(output.error):
            reason = output.error.strerror
            print(f"error: cannot write the standard output: {reason}", file=messages, flush=True)
            sys.exit(exits.FAILED)


def is_output_lost() -> bool:
    """Say whether nothing that is printed from now on will reach anyone."""
    return isinstance(sys.stdout, _GuardedStream) and sys.stdout.error is not None


def _is_closed_pipe(error: OSError) -> bool:
    return error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL)
