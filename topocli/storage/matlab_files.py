"""Reading numeric variables from a MATLAB `.mat` file, with sizes checked first."""

import io
import math
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.storage.numpy_files import Arrays, read_npz

_NOT_NUMERIC = {"char", "cell", "struct", "object", "function", "opaque", "unknown"}
_DAMAGED = "is not a whole .mat file; save it again with -v7"


def is_mat(data: bytes, path: Path) -> bool:
    """By its content; only version 4, which has no signature, needs the name too."""
    modern = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    oldest = path.suffix.lower() == ".mat" and b"\0\0\0" in data[:20]
    return modern or oldest or data.startswith((b"MATLAB 7.3 MAT-file", b"\x89HDF"))


def variables(data: bytes) -> dict[str, tuple[int, ...]]:
    """The shape of each variable that could hold a matrix; (0,) if it is not numeric itself."""
    listed = _listing(data).items()
    return {n: (0,) if kind in _NOT_NUMERIC else s for n, (s, kind) in listed if kind != "char"}


def _listing(data: bytes) -> dict[str, tuple[tuple[int, ...], str]]:
    import scipy.io  # slow to import, and most commands never read a .mat

    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("is a MATLAB v7.3 (HDF5) file; save it with -v7")
    try:
        with warnings.catch_warnings(action="ignore"):
            listed = scipy.io.whosmat(io.BytesIO(data))
    except Exception:  # a damaged file can raise almost anything
        raise InputError(_DAMAGED) from None
    return {name: (shape, kind) for name, shape, kind in listed}


def read_variables(data: bytes, names: list[str]) -> Arrays:
    """Those of the named variables that are there, as dense arrays.

    One wrong byte can crash SciPy's reader outright, so it runs in a process of its own.
    """
    found = {name: entry for name, entry in _listing(data).items() if name in names}
    for name, (shape, kind) in found.items():
        if kind in _NOT_NUMERIC:
            raise InputError(f"{name} is a {kind}; save a numeric matrix as a variable of its own")
        limits.FILE_BYTES.check(8 * math.prod(shape), f"bytes in {name}")
    command = [sys.executable, "-P", "-m", __name__, *found]
    child = subprocess.run(command, input=data, capture_output=True)
    if child.returncode:
        raise InputError(_DAMAGED)
    return dict(zip(found, read_npz(child.stdout, limits.FILE_BYTES).values(), strict=True))


def _convert(names: list[str]) -> None:
    """A .mat on standard input → its named variables, in order, as a .npz on standard output."""
    import scipy.io

    loaded = scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()), variable_names=names)
    for name in names:
        if hasattr(loaded[name], "toarray"):
            sparse = loaded[name].tocsc()
            sparse.check_format(full_check=True)  # toarray trusts the indices
            loaded[name] = sparse.toarray()
    converted = io.BytesIO()
    np.savez(converted, *(loaded[name] for name in names))
    sys.stdout.buffer.write(converted.getvalue())


if __name__ == "__main__":
    _convert(sys.argv[1:])
