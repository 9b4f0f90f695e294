"""The temporary file in which CaDiCaL writes the steps of a refutation, as LRAT."""

import ctypes
import os
import sys
import tempfile
from functools import cache
from typing import IO

import pysolvers
from pysat.solvers import Cadical195

_PROBE_BYTES = 2**16  # more than a full disk has left in its last block


class TraceLost(Exception):
    """The solver's reasons could not be written down. The message says why."""


class TraceFile:
    """The steps of one solver. A fault is kept until they are asked for, so the search goes on.

    python-sat opens a C stream on the descriptor that it is given, and never closes it. A process
    may have only a few hundred such streams on Windows and macOS. So the stream gets a descriptor
    of its own, and `close_stream` closes both.
    """

    def __init__(self, solver: Cadical195) -> None:
        self._file: IO[bytes] | None = None
        self._stream: int | None = None  # the address of the C stream
        self._fault: str | None = None
        solver.configure({"lrat": 1, "binary": 0})
        try:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self._stream = _start_tracing(solver, self._file)
        except OSError as error:
            self._fault = error.strerror
        except pysolvers.error:
            self._fault = "too many files are open"

    def close_stream(self) -> None:
        """Write out what is buffered. Call it only after the solver is deleted."""
        if self._stream is not None:
            stream = ctypes.c_void_p(self._stream)
            self._stream = None
            _c_library().fclose(stream)

    def close(self) -> None:
        """Close the stream, and delete the file."""
        self.close_stream()
        if self._file is not None:
            self._file.close()

    def steps(self) -> dict[int, bytes]:
        """Return the steps by their numbers, up to the empty clause, after `close_stream`."""
        cause = self._fault
        if self._file is not None and cause is None:
            steps = _read_steps(self._file)
            if steps is not None:
                return steps
            cause = _why_cut_short(self._file)
        raise TraceLost(
            f"CaDiCaL's trace could not be written to the temporary folder ({cause}); "
            "make room there, or set TMPDIR to another"
        )


def _start_tracing(solver: Cadical195, file: IO[bytes]) -> int:
    """Return the address of the C stream through which the solver now writes to the file."""
    descriptor = os.dup(file.fileno())
    try:
        capsule = pysolvers.cadical195_tracepr(solver.cadical, descriptor)
    except pysolvers.error:
        os.close(descriptor)
        raise
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address_in = signature(("PyCapsule_GetPointer", ctypes.pythonapi))
    return int(address_in(capsule, None))


@cache
def _c_library() -> ctypes.CDLL:
    """Return the C library that Python shares with its extensions."""
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


def _read_steps(file: IO[bytes]) -> dict[int, bytes] | None:
    """Return None if the file ends before the empty clause."""
    steps = {}
    with open(file.fileno(), "rb", closefd=False) as lines:
        lines.seek(0)
        for line in lines:
            number, _, step = line.partition(b" ")
            is_whole = step.endswith(b" 0\n")
            is_deletion = step.startswith(b"d")
            if is_whole and not is_deletion:
                steps[int(number)] = step
                if step.startswith(b"0"):
                    return steps
    return None


def _why_cut_short(file: IO[bytes]) -> str | None:
    """Meet the cause again, since the solver ignores errors."""
    try:
        file.write(bytes(_PROBE_BYTES))
    except OSError as error:
        return error.strerror
    return "the file was cut short"
