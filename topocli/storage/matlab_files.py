"""Reading numeric variables from a MATLAB `.mat` file of any version, or from an HDF5 file.

One wrong byte can crash or hang the libraries' readers, so they run in a process of their own:
`matlab_child.py`.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.storage.foreign import missing_library
from topocli.storage.numpy_files import Arrays, read_npz

NO_LIBRARY = 3  # the child's exit code
_LEAST_USER_BLOCK = 512  # bytes; a longer one is that times a power of two
_PATIENCE = 60  # seconds
_INDEX_BYTES = 2**24  # what the list of variables may add to their size


class MatlabVariable(NamedTuple):
    """One array of a MATLAB file, or why it cannot be read, which matters only if it is chosen."""

    shape: tuple[int, ...]  # (0,) if it cannot be told
    kind: str  # dense, sparse, lists (a cell array, as rows padded with NaN), or fault
    values: NDArray[Any]  # for a fault, its message

    def checked(self) -> NDArray[Any]:
        """Return the values, or refuse the variable if it could not be read."""
        if self.kind == "fault":
            raise InputError(str(self.values))
        return self.values


def is_mat(data: bytes, path: Path) -> bool:
    """Return whether this is a MATLAB file. Version 4 has no signature, so its name counts."""
    modern = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    oldest = path.suffix.lower() == ".mat" and b"\0\0\0" in data[:20]
    is_other = data.startswith((b"PK", b"\xff", b"\x1f\x8b"))  # zipped, UTF-32 or gzipped
    return modern or (oldest and not is_other) or is_hdf5(data)


def is_hdf5(data: bytes) -> bool:
    """Return whether this is HDF5, which may follow a user block such as MATLAB's header."""
    starts = (0, *(_LEAST_USER_BLOCK << i for i in range(len(data).bit_length())))
    signed = any(data.startswith(b"\x89HDF\r\n\x1a\n", start) for start in starts)
    return signed or data.startswith(b"MATLAB 7.3")


def variables(data: bytes, wanted: str | None = None) -> dict[str, MatlabVariable]:
    """Return every variable, and a struct's fields as `name.field`.

    If one is wanted, the others are only listed.
    """
    return _load(data, [] if wanted is None else [wanted])


def read_variables(data: bytes, names: list[str]) -> Arrays:
    """Return those of the named variables that are there, as dense arrays."""
    found = {name: each for name, each in _load(data, names).items() if name in names}
    for name, each in found.items():
        if each.kind == "lists":
            raise InputError(f"{name} is a cell; save a numeric matrix as a variable of its own")
    return {name: each.checked() for name, each in found.items()}


def _load(data: bytes, names: list[str]) -> dict[str, MatlabVariable]:
    command = [sys.executable, "-P", "-m", "topocli.storage.matlab_child", json.dumps(names)]
    # "::" keeps HDF5 from loading a filter plug-in that the file asks for.
    environment = os.environ | {"HDF5_PLUGIN_PRELOAD": "::", "OPENBLAS_NUM_THREADS": "1"}
    damaged = InputError("is not a whole .mat file; save it again with -v7")
    try:
        child = subprocess.run(
            command, input=data, capture_output=True, env=environment, timeout=_PATIENCE
        )
    except subprocess.TimeoutExpired:
        raise damaged from None
    if child.returncode == NO_LIBRARY:
        form = "an HDF5 or MATLAB v7.3 file" if is_hdf5(data) else "a MATLAB file"
        raise missing_library(form, child.stdout.decode(errors="replace").strip())
    if child.returncode:
        raise damaged
    room = limits.FILE_BYTES._replace(most=limits.FILE_BYTES.most + _INDEX_BYTES)
    index, *arrays = read_npz(child.stdout, room).values()
    return {
        name: MatlabVariable(tuple(shape), kind, values)
        for (name, shape, kind), values in zip(json.loads(str(index)), arrays, strict=True)
    }
