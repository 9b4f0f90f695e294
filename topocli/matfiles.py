"""Reading numeric variables from a MATLAB `.mat` file, with sizes checked first."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from topocli import limits
from topocli.errors import InputError

_NOT_NUMERIC = {"char", "cell", "struct", "object", "function", "opaque", "unknown"}


def is_mat(data: bytes, path: Path) -> bool:
    """By its content; only version 4, which has no signature, needs the name too."""
    modern = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    oldest = path.suffix.lower() == ".mat" and b"\0\0\0" in data[:20]
    return modern or oldest or data.startswith((b"MATLAB 7.3 MAT-file", b"\x89HDF"))


def numeric_variables(data: bytes) -> dict[str, tuple[int, ...]]:
    """The shape of each logical, numeric or sparse variable."""
    import scipy.io  # slow to import, and most commands never read a .mat

    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("is a MATLAB v7.3 (HDF5) file; save it with -v7")
    with _reading():
        listed = scipy.io.whosmat(io.BytesIO(data))
    return {name: shape for name, shape, kind in listed if kind not in _NOT_NUMERIC}


def read_variables(data: bytes, names: list[str]) -> dict[str, NDArray[Any]]:
    """Those of the named variables that are there and numeric, as dense arrays."""
    import scipy.io

    shapes = {name: shape for name, shape in numeric_variables(data).items() if name in names}
    for name, shape in shapes.items():
        limits.FILE_BYTES.check(8 * math.prod(shape), f"bytes in {name}")
    with _reading():
        loaded = scipy.io.loadmat(io.BytesIO(data), variable_names=list(shapes))
        return {name: _dense(loaded[name]) for name in shapes}


def _dense(value: Any) -> Any:
    if not hasattr(value, "toarray"):
        return value
    value = value.tocsc()
    value.check_format(full_check=True)  # toarray trusts the indices
    return value.toarray()


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # a damaged file can raise almost anything
        raise InputError(f"is not a whole .mat file ({error}); save it again with -v7") from None
