"""One small network as real tools save it. It is asymmetric, so a transposed read fails."""

import io
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import scipy.io

from topocli.network.files import read_links
from topocli.network.reading import Reading

LINKS = np.array([[1, 0, 1], [1, 1, 1], [0, 0, 1]], dtype=bool)
EDGES = "3 1\n1 2\n3 2\n"


def read(content, name="net.txt", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_links(Path(name), Reading(**options))


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def mat(**variables):
    return saved(scipy.io.savemat, variables, do_compression=True)


def hdf5(fill, matlab=True):
    """An HDF5 file, with MATLAB's header in front as -v7.3 has it."""
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512 * matlab) as root:
        fill(root)
    header = (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM") * matlab
    return header + file.getvalue()[len(header) :]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)
