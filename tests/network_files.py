"""One small network as real tools save it. It is asymmetric, so a transposed read fails."""

import io
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from topocli.reading.files import read_links
from topocli.reading.options import Reading

LINKS = np.array([[1, 0, 1], [1, 1, 1], [0, 0, 1]], dtype=bool)
EDGES = "3 1\n1 2\n3 2\n"


def read(content, name="net.txt", **options):
    if content is None:
        pytest.skip("h5py is not installed")
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_links(Path(name), Reading(**options))


def assert_links(content, *name, **options):
    assert read(content, *name, **options).matrix.tolist() == LINKS.tolist()


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def mat(**variables):
    return saved(scipy.io.savemat, variables, do_compression=True)


def hdf5(fill, matlab=True, version="7.3"):
    """An HDF5 file, with MATLAB's header in front as -v7.3 has it. None without h5py."""
    if not find_spec("h5py"):
        return None
    import h5py

    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512 * matlab) as root:
        fill(root)
    header = (f"MATLAB {version} MAT-file".encode().ljust(124) + b"\0\2IM") * matlab
    return header + file.getvalue()[len(header) :]


def harwell_boeing(matrix):
    file = io.StringIO()
    scipy.io.hb_write(file, scipy.sparse.csc_array(matrix * 1.0))
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)
