"""One small network as real tools save it. It is asymmetric, so a transposed read fails."""

import io
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from topocli.core.errors import located
from topocli.reading.file_slices import open_file
from topocli.reading.formats.input_file import Expectation
from topocli.reading.loader import gains_loader
from topocli.reading.options import ReadOptions
from topocli.reading.to_links import links_in

LINKS = np.array([[1, 0, 1], [1, 1, 1], [0, 0, 1]], dtype=bool)
EDGES = "3 1\n1 2\n3 2\n"


class Read(NamedTuple):
    matrix: np.ndarray
    notes: list[str]
    names: list[str]


def write(content, name="net.txt"):
    if content is None:
        pytest.skip("h5py is not installed")
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def opened(name, holds_gains=False, **options):
    return open_file(Path(name), ReadOptions(**options), Expectation(holds_gains))


def read(content, name="net.txt", **options):
    """The matrix of a file by itself, before any sharing."""
    part = opened(write(content, name), **options).chosen_slice()
    with located(name):
        found = links_in(part)
    return Read(found.matrix, [str(note) for note in found.notes], found.names)


def gains_of(source, sharing="none", **options):
    return gains_loader(ReadOptions(**options), sharing).one(source).gains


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
