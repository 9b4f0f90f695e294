"""A `.mat` or HDF5 file on standard input → its variables as a `.npz` on standard output."""

import io
import json
import math
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.storage import hdf5_files
from topocli.storage.matlab_files import NO_LIBRARY, MatlabVariable, is_hdf5

Loaders = Iterator[tuple[str, Callable[[], Any]]]

_HEADER = 128  # bytes before the first variable of a version 5 file
_TAG = 8  # bytes before the data of a variable
_COMPRESSED = (b"\x0f\0\0\0", b"\0\0\0\x0f")
_MEMORY = 8 * limits.FILE_BYTES.most  # for what a damaged size could otherwise claim


def _classic(data: bytes) -> Loaders:
    """Yield each variable of a file of version 4 to 7, with a function that loads it."""
    import scipy.io
    from scipy.io.matlab import varmats_from_mat

    def load(name: str, shape: tuple[int, ...], kind: str, file: io.BytesIO) -> Any:
        entry_bytes = 1 if kind == "uint8" else 8
        limits.FILE_BYTES.check(entry_bytes * math.prod(shape), f"bytes in {name}")
        packed = file.getvalue()[_HEADER:]
        if data.startswith(b"MATLAB") and packed.startswith(_COMPRESSED):
            size = len(zlib.decompressobj().decompress(packed[_TAG:], limits.FILE_BYTES.most + 1))
            limits.FILE_BYTES.check(size, f"bytes in {name} once unpacked")
        return scipy.io.loadmat(file, variable_names=[name])[name]

    whole = io.BytesIO(data)
    if not data.startswith(b"MATLAB"):
        for name, shape, kind in scipy.io.whosmat(whole):
            yield name, partial(load, name, shape, kind, whole)
        return
    for name, file in varmats_from_mat(whole):
        with suppress(TypeError):  # objects such as tables, which have no shape
            if name:
                _, shape, kind = scipy.io.whosmat(file)[0]
                yield name, partial(load, name, shape, kind, file)


def _flattened(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, MatlabVariable]]:
    """Yield the matrices in a value: itself, a struct's fields, or a cell array's cells."""
    limits.FILE_DEPTH.check(depth, f"nesting in {name.partition('.')[0]}")
    if isinstance(value, InputError):
        yield name, _fault(value)
    elif hasattr(value, "toarray"):
        limits.FILE_BYTES.check(8 * math.prod(value.shape), f"bytes in {name}")
        sparse = value.tocsc()
        sparse.check_format(full_check=True)  # toarray trusts the indices
        yield name, MatlabVariable(value.shape, "sparse", sparse.toarray())
    elif isinstance(value, dict):
        for field, item in value.items():
            yield from _flattened(f"{name}.{field}", item, depth + 1)
    elif value.dtype.names and type(value) is np.ndarray and value.size:
        for i, record in enumerate(value.ravel(order="F"), 1):
            fields = {field: record[field] for field in value.dtype.names}
            yield from _flattened(name if value.size == 1 else f"{name}({i})", fields, depth)
    elif value.dtype.kind in "biufc":
        yield name, MatlabVariable(value.shape, "dense", value)
    elif value.dtype.kind == "O" and value.size > 1 and all(map(_is_vector, value.flat)):
        yield from _problems(name, value)
    elif value.dtype.kind == "O":
        for i, item in enumerate(value.ravel(order="F"), 1):
            if item is not None:
                yield from _flattened(f"{name}{{{i}}}", item, depth + 1)
    elif value.dtype.kind in "US":  # it has no shape, as it cannot be the matrix that is meant
        fault = _fault(InputError(f"{name} is a char; save a numeric matrix instead"))
        yield name, fault._replace(shape=())
    else:
        yield name, _fault(InputError(f"{name} is an object; save a numeric matrix instead"))


def _is_vector(value: Any) -> bool:
    is_real = isinstance(value, np.ndarray) and value.dtype.kind in "biuf"
    return is_real and value.size in (0, max(value.shape, default=1))


def _problems(name: str, cells: Any) -> Iterator[tuple[str, MatlabVariable]]:
    """A table of lists has a problem in each row, or column, if that is as long as its users."""
    if cells.size in cells.shape:
        yield name, _lists(name, cells)
        return
    entries = np.concatenate([cell.ravel() for cell in cells.flat])
    are_lists = len({cell.size for cell in cells.flat}) > 1 and (entries % 1 == 0).all()
    sides = [axis for axis in (0, 1) if are_lists and cells.shape[axis] == entries.max()]
    if cells.ndim > 2 or len(sides) != 1:
        raise InputError(
            f"{name} is a table of cells; save cell2mat({name}) instead, or one cell array for "
            "each network"
        )
    for i, problem in enumerate(cells if sides == [1] else cells.T, 1):
        yield f"{name}{{{i}}}", _lists(name, problem)


def _lists(name: str, cells: Any) -> MatlabVariable:
    width = max(cell.size for cell in cells.flat)
    limits.USERS.check(max(cells.size, width), f"the length of {name}")
    padded = np.full((cells.size, width), np.nan)
    for row, cell in zip(padded, cells.flat, strict=True):
        row[: cell.size] = cell.ravel()
    return MatlabVariable((cells.size, cells.size), "lists", padded)


def _fault(error: InputError) -> MatlabVariable:
    return MatlabVariable((0,), "fault", np.array(str(error)))


def _variables(data: bytes, wanted: list[str]) -> Iterator[tuple[str, MatlabVariable]]:
    size = 0
    for root, load in hdf5_files.loaders(data) if is_hdf5(data) else _classic(data):
        try:
            if wanted and not any(name.startswith(root) for name in wanted):
                raise InputError(f"{root} was not asked for")
            found = list(_flattened(root, load()))
            limits.MATRICES.check(len(found), f"matrices in {root}")
            more = sum(variable.values.nbytes for _, variable in found)
            limits.FILE_BYTES.check(size + more, f"bytes in {root} and the variables before it")
            size += more
        except InputError as error:
            names = [root, *(name for name in wanted if name.startswith(f"{root}."))]
            found = [(name, _fault(error)) for name in names]
        yield from found


def _convert(wanted: list[str]) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # already lower
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    found = dict(_variables(sys.stdin.buffer.read(), wanted))
    index = json.dumps([(name, each.shape, each.kind) for name, each in found.items()])
    converted = io.BytesIO()
    np.savez(converted, index, *(each.values for each in found.values()))
    sys.stdout.buffer.write(converted.getbuffer())


if __name__ == "__main__":
    try:
        _convert(json.loads(sys.argv[1]))
    except ImportError as error:
        print(error.name or error)
        sys.exit(NO_LIBRARY)
