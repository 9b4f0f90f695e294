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
from topocli.storage.matlab_files import NO_LIBRARY, Variable, is_hdf5

Loaders = Iterator[tuple[str, Callable[[], Any]]]

_HEADER, _TAG = 128, 8  # bytes before a version 5 file's first variable, and before its data
_COMPRESSED = (b"\x0f\0\0\0", b"\0\0\0\x0f")
_MEMORY = 8 * limits.FILE_BYTES.most  # for what a damaged size could otherwise claim


def _classic(data: bytes) -> Loaders:
    """Versions 4 to 7."""
    import scipy.io
    from scipy.io.matlab import varmats_from_mat

    def load(name: str, shape: tuple[int, ...], kind: str, file: io.BytesIO) -> Any:
        limits.FILE_BYTES.check(
            (1 if kind == "uint8" else 8) * math.prod(shape), f"bytes in {name}"
        )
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
                listed = scipy.io.whosmat(file)[0]
                yield name, partial(load, name, listed[1], listed[2], file)


def _flattened(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Variable]]:
    """The matrices in a value: itself, a struct's fields, or a cell array's cells."""
    limits.FILE_DEPTH.check(depth, f"nesting in {name.partition('.')[0]}")
    if isinstance(value, InputError):
        yield name, _fault(value)
    elif hasattr(value, "toarray"):
        limits.FILE_BYTES.check(8 * math.prod(value.shape), f"bytes in {name}")
        sparse = value.tocsc()
        sparse.check_format(full_check=True)  # toarray trusts the indices
        yield name, Variable(value.shape, "sparse", sparse.toarray())
    elif isinstance(value, dict):
        for field, item in value.items():
            yield from _flattened(f"{name}.{field}", item, depth + 1)
    elif value.dtype.names and type(value) is np.ndarray and value.size:
        for i, record in enumerate(value.ravel(order="F"), 1):
            fields = {field: record[field] for field in value.dtype.names}
            yield from _flattened(name if value.size == 1 else f"{name}({i})", fields, depth)
    elif value.dtype.kind in "biufc":
        yield name, Variable(value.shape, "dense", value)
    elif value.dtype.kind == "O" and value.size > 1 and all(map(_is_vector, value.flat)):
        yield name, _lists(name, value)
    elif value.dtype.kind == "O":
        for i, item in enumerate(value.ravel(order="F"), 1):
            if item is not None:
                yield from _flattened(f"{name}{{{i}}}", item, depth + 1)
    else:
        kind = "a char" if value.dtype.kind in "US" else "an object"
        fault = _fault(InputError(f"{name} is {kind}; save a numeric matrix instead"))
        yield name, fault._replace(shape=()) if value.dtype.kind in "US" else fault


def _is_vector(value: Any) -> bool:
    is_real = isinstance(value, np.ndarray) and value.dtype.kind in "biuf"
    return is_real and value.size in (0, max(value.shape, default=1))


def _lists(name: str, cells: Any) -> Variable:
    if cells.size not in cells.shape:
        raise InputError(f"{name} is a table of cells; save cell2mat({name}) instead")
    width = max(cell.size for cell in cells.flat)
    limits.USERS.check(max(cells.size, width), f"the length of {name}")
    padded = np.full((cells.size, width), np.nan)
    for row, cell in zip(padded, cells.flat, strict=True):
        row[: cell.size] = cell.ravel()
    return Variable((cells.size, cells.size), "lists", padded)


def _fault(error: InputError) -> Variable:
    return Variable((0,), "fault", np.array(str(error)))


def _variables(data: bytes, wanted: list[str]) -> Iterator[tuple[str, Variable]]:
    size = 0
    for root, load in hdf5_files.loaders(data) if is_hdf5(data) else _classic(data):
        try:
            if wanted and not any(name.startswith(root) for name in wanted):
                raise InputError(f"{root} was not asked for")
            found = list(_flattened(root, load()))
            limits.CONFIG_VALUES.check(len(found), f"matrices in {root}")
            more = sum(variable.values.nbytes for _, variable in found)
            limits.FILE_BYTES.check(size + more, f"bytes in {root} and the variables before it")
            size += more
        except InputError as error:
            found = [(root, _fault(error))]
            found += [(name, found[0][1]) for name in wanted if name.startswith(f"{root}.")]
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
