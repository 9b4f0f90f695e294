"""HDF5, as MATLAB writes it with -v7.3 and as h5py does. Nothing outside the file is opened."""

import io
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError


def loaders(data: bytes) -> Iterator[tuple[str, Callable[[], Any]]]:
    """Yield each variable's name, and a function that loads its array, matrix or mapping."""
    import h5py

    file = h5py.File(io.BytesIO(data), "r")
    reader = _Hdf5Reader(column_major=data.startswith(b"MATLAB"))
    for name in file:
        if not name.startswith("#"):  # MATLAB's own stores
            yield name, partial(reader.member, file, name, 0)


class _Hdf5Reader:
    def __init__(self, column_major: bool) -> None:
        self._column_major = column_major
        self._bytes = 0
        self._objects = 0

    def member(self, group: Any, name: str, depth: int) -> Any:
        import h5py

        # A soft link is refused too, since its path may lead through an external one.
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise InputError(f"{name} is a link, which is never followed; save the matrix itself")
        return self._value(group[name], name, depth)

    def _value(self, node: Any, name: str, depth: int) -> Any:
        self._objects += 1
        limits.FILE_DEPTH.check(depth, f"nesting at {name}")
        limits.MATRICES.check(self._objects, "objects in the file")
        if "MATLAB_object_decode" in node.attrs:
            return InputError(f"{name} is an object; save a numeric matrix instead")
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            return np.array("")
        if hasattr(node, "dtype"):
            return self._array(node, name, depth)
        self._column_major |= "OCTAVE_NEW_FORMAT" in node.attrs
        fields = {field: self.member(node, field, depth + 1) for field in node}
        if "MATLAB_sparse" in node.attrs:
            import scipy.sparse

            shape = (int(node.attrs["MATLAB_sparse"]), len(fields["jc"]) - 1)
            entries = fields.get("data", np.zeros(0))
            rows = fields.get("ir", np.zeros(0)).astype(int)
            return scipy.sparse.csc_array((entries, rows, fields["jc"].astype(int)), shape)
        return fields.get("value", fields) if "OCTAVE_NEW_FORMAT" in node.attrs else fields

    def _array(self, node: Any, name: str, depth: int) -> Any:
        import h5py

        storage = node.id.get_create_plist()  # before the shape, which can open a virtual source
        if storage.get_external_count() or storage.get_layout() == h5py.h5d.VIRTUAL:
            raise InputError(
                f"{name} keeps its data in another file, which is never opened; "
                "save the matrix itself"
            )
        if node.shape is None or "MATLAB_empty" in node.attrs:
            return np.zeros((0, 0))
        if node.dtype.kind in "SO" and not h5py.check_ref_dtype(node.dtype):
            return np.array("")
        size = max(math.prod(node.shape), math.prod(node.chunks or ())) * node.dtype.itemsize
        limits.FILE_BYTES.check(self._bytes + size, f"bytes in {name}")
        self._bytes += size
        values = np.asarray(node[()])
        if values.dtype.names == ("real", "imag"):
            values = values["real"] + 1j * values["imag"]
        elif values.dtype.kind == "O":  # a cell array: references into this same file
            for at in np.ndindex(values.shape):
                values[at] = self._value(node.file[values[at]], name, depth + 1)
        elif values.dtype.names:
            return InputError(f"{name} is a table of records; save a numeric matrix instead")
        return values.T if self._column_major else values
