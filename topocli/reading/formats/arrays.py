"""Binary files of arrays, Matrix Market, and spreadsheets."""

import io
import re

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Note, Option, shown
from topocli.network.direct import ABSENT
from topocli.reading.formats.cells import CellRow, trimmed
from topocli.reading.formats.content import (
    Content,
    Numbers,
    NumberTable,
    lists_table,
    sparse_table,
)
from topocli.reading.formats.source import InputFile, Stack
from topocli.reading.formats.stacks import stack_axis
from topocli.reading.formats.tables import parse_rows
from topocli.storage import matlab_files, numpy_files, spreadsheets
from topocli.storage.foreign import reading_as


def array_content(array: Numbers, source: InputFile) -> NumberTable | Stack:
    """A matrix, or a stack of them with its axis settled."""
    if array.ndim != 3 or not array.size or array.dtype.kind not in "biufc":
        return _table(array, source)
    axis = stack_axis(array, source.options.slice_axis, source.expected.stack_size)
    slices = np.moveaxis(array, axis, 0)

    def take(position: int, source: InputFile) -> NumberTable:
        return _table(slices[position], source)._replace(is_matrix=not source.options.format)

    return Stack(len(slices), f"matrices along axis {axis + 1}", take, has_axis=True)


def _table(array: Numbers, source: InputFile) -> NumberTable:
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biufc":
        raise InputError(f"holds {array.dtype} of shape {array.shape}; give a matrix of numbers")
    limits.USERS.check(max(array.shape) if array.shape[1] > 3 else 0, "the side of the matrix")
    limits.TEXT_LINES.check(len(array), "rows")
    with np.errstate(all="ignore"):
        values = array.astype(complex if array.dtype.kind == "c" else float)
    if len(values) == values.shape[1] > 1 and np.isnan(values.diagonal()).all():
        np.fill_diagonal(values, ABSENT)
        source.notes.append(Note("its diagonal is blank"))
    return NumberTable(values)


def read_mat(source: InputFile) -> NumberTable | Stack:
    """The chosen variable of a MATLAB file: a dense or sparse array, or a cell array of lists."""
    variables = matlab_files.variables(source.data, source.options.variable)
    chosen = variables[source.choose({name: each.shape for name, each in variables.items()})]
    values = chosen.checked()
    if chosen.kind == "lists":
        source.notes.append(
            Note("took list i of the cell array as row i (see ", Option("side_information"), ")")
        )
        return lists_table([row[~np.isnan(row)].tolist() for row in values])
    if chosen.kind == "sparse" and values.shape[1] > 3:
        values = np.where(values == 0, ABSENT, values)
    return array_content(values, source)


def read_npy(source: InputFile) -> NumberTable | Stack:
    """The matrix, or stack of matrices, that `numpy.save` wrote."""
    return array_content(numpy_files.read_npy(source.data, limits.FILE_BYTES), source)


def read_npz(source: InputFile) -> NumberTable | Stack:
    """The chosen array of a NumPy archive, or the matrix that `scipy.sparse.save_npz` wrote."""
    arrays = numpy_files.read_npz(source.data, limits.FILE_BYTES)
    if {"format", "shape", "data"} <= arrays.keys():
        return _scipy_sparse(source, arrays["shape"])
    shapes = {name: array.shape for name, array in arrays.items()}
    return array_content(arrays[source.choose(shapes)], source)


def read_matrix_market(source: InputFile) -> NumberTable:
    """A dense or sparse `.mtx` file. Its announced size is checked before it is loaded."""
    import scipy.io

    text = source.text.strip().encode() + b"\n"
    with reading_as("Matrix Market file"):
        rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(text))
        limits.USERS.check(max(rows, columns), "the side of the matrix")
        if not rows or not columns or entries > len(text):
            raise ValueError(f"it announces {rows} x {columns} with {entries} entries")
        _check_entries(source)
        matrix = scipy.io.mmread(io.BytesIO(text))
    if isinstance(matrix, np.ndarray):
        return _table(matrix, source)._replace(is_matrix=True)
    return sparse_table(matrix.shape, matrix.row, matrix.col, matrix.data)


def read_harwell_boeing(source: InputFile) -> NumberTable:
    """A sparse matrix as `scipy.io.hb_write` saves it. Its sizes and indices are checked."""
    import scipy.io

    with reading_as("Harwell-Boeing file"):
        sizes = re.findall(r"\d+", source.text.split("\n")[2])
        limits.USERS.check(max(map(int, sizes[:2])), "the side of the matrix")
        limits.TEXT_BYTES.check(int(sizes[2]), "entries")
        matrix = scipy.io.hb_read(io.StringIO(source.text))
        matrix.check_format(full_check=True)  # the conversion trusts the indices
        matrix = matrix.tocoo()
    return sparse_table(matrix.shape, matrix.row, matrix.col, matrix.data)


def read_workbook(source: InputFile) -> Content:
    """The matrix or edge list on the chosen sheet of an Excel file."""
    sheets = {
        name: [CellRow(line, cells) for line, row in rows if (cells := trimmed(row))]
        for name, rows in spreadsheets.read_sheets(source.data).items()
    }
    shapes = {
        name: (len(rows), max(len(row.cells) for row in rows))
        for name, rows in sheets.items()
        if rows
    }
    if not shapes:
        raise InputError("has no values; if it holds only formulas, open it and save it again")
    return parse_rows(sheets[source.choose(shapes, "sheet", outer=True)], source)


def _check_entries(source: InputFile) -> None:
    """SciPy reads `0,5` as 0, and `0.5` too where the first line says integer."""
    allowed = "0123456789+- \t" + ("" if source.has_line("%.* integer ") else ".eEinfINF")
    for line in source.lines:
        if line.text.strip(allowed):
            raise ValueError(f"line {line.number} is {shown(line.text)}")


def _scipy_sparse(source: InputFile, shape: Numbers) -> NumberTable:
    import scipy.sparse

    with reading_as("sparse .npz file"):
        limits.USERS.check(int(shape.max()), "the side of the matrix")
        matrix = scipy.sparse.load_npz(io.BytesIO(source.data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # the conversion trusts the indices
        matrix = matrix.tocoo()
        matrix.sum_duplicates()
        return sparse_table(matrix.shape, matrix.row, matrix.col, matrix.data)
