"""Files that a library reads: MATLAB, NumPy, Matrix Market, Harwell-Boeing and Excel."""

import io
import re

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.network.direct import ABSENT
from topocli.reading.formats.array_stacks import array_content, array_table
from topocli.reading.formats.cells import EDGE_COLUMNS, CellRow, trimmed
from topocli.reading.formats.content import Content, Numbers, NumberTable, lists_table, sparse_table
from topocli.reading.formats.input_file import InputFile, Stack
from topocli.reading.formats.tables import parse_rows
from topocli.reading.formats.variable_stacks import read_chosen
from topocli.storage import matlab_files, numpy_files, spreadsheets
from topocli.storage.foreign import reading_as


def read_mat(file: InputFile) -> Content | Stack:
    """Read the chosen variable of a MATLAB file: a dense or sparse array, or a cell array."""
    variables = matlab_files.variables(file.data, file.options.variable)

    def read(name: str, file: InputFile) -> NumberTable | Stack:
        values = variables[name].checked()
        if variables[name].kind == "lists":
            return lists_table([row[~np.isnan(row)].tolist() for row in values])
        if variables[name].kind == "sparse" and values.shape[1] > EDGE_COLUMNS:
            values = np.where(values == 0, ABSENT, values)
        return array_content(values, file)

    return read_chosen(file, {name: each.shape for name, each in variables.items()}, read)


def read_npy(file: InputFile) -> NumberTable | Stack:
    """Read the matrix, or the stack of matrices, that `numpy.save` wrote."""
    return array_content(numpy_files.read_npy(file.data, limits.FILE_BYTES), file)


def read_npz(file: InputFile) -> Content | Stack:
    """Read the chosen array of a NumPy archive, or what `scipy.sparse.save_npz` wrote."""
    arrays = numpy_files.read_npz(file.data, limits.FILE_BYTES)
    if {"format", "shape", "data"} <= arrays.keys():
        return _scipy_sparse(file, arrays["shape"])
    shapes = {name: array.shape for name, array in arrays.items()}
    return read_chosen(file, shapes, lambda name, file: array_content(arrays[name], file))


def read_matrix_market(file: InputFile) -> NumberTable:
    """Read a dense or sparse `.mtx` file. Its announced size is checked before it is loaded."""
    import scipy.io

    text = file.text.strip().encode() + b"\n"
    with reading_as("Matrix Market file"):
        rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(text))
        limits.USERS.check(max(rows, columns), "the side of the matrix")
        if not rows or not columns or entries > len(text):
            raise ValueError(f"it announces {rows} x {columns} with {entries} entries")
        _check_entries(file)
        matrix = scipy.io.mmread(io.BytesIO(text))
    if isinstance(matrix, np.ndarray):
        return array_table(matrix, file)._replace(is_matrix=True)
    return sparse_table(matrix.shape, matrix.row, matrix.col, matrix.data)


def read_harwell_boeing(file: InputFile) -> NumberTable:
    """Read a sparse matrix as `scipy.io.hb_write` saves it. Its sizes and indices are checked."""
    import scipy.io

    with reading_as("Harwell-Boeing file"):
        rows, columns, entries, *_ = map(int, re.findall(r"\d+", file.text.split("\n")[2]))
        limits.USERS.check(max(rows, columns), "the side of the matrix")
        limits.TEXT_BYTES.check(entries, "entries")
        matrix = scipy.io.hb_read(io.StringIO(file.text))
        matrix.check_format(full_check=True)  # the conversion trusts the indices
        matrix = matrix.tocoo()
    return sparse_table(matrix.shape, matrix.row, matrix.col, matrix.data)


def filled_sheets(data: bytes) -> dict[str, list[CellRow]]:
    """Return the rows of each sheet of an Excel file that has any values, by its name."""
    sheets = {
        name: [CellRow(line, trimmed(cells)) for line, cells in rows if any(cells)]
        for name, rows in spreadsheets.read_sheets(data).items()
    }
    if not any(sheets.values()):
        raise InputError("has no values; if it holds only formulas, open it and save it again")
    return {name: rows for name, rows in sheets.items() if rows}


def read_workbook(file: InputFile) -> Content | Stack:
    """Read the matrix or edge list on the chosen sheet of an Excel file."""
    sheets = filled_sheets(file.data)
    shapes = {
        name: (len(rows), max(len(row.cells) for row in rows)) for name, rows in sheets.items()
    }
    return read_chosen(
        file, shapes, lambda name, file: parse_rows(sheets[name], file), "sheet", outer=True
    )


def _check_entries(file: InputFile) -> None:
    """SciPy reads `0,5` as 0, and `0.5` too where the first line says integer."""
    allowed = "0123456789+- \t"
    if not file.has_line("%.* integer "):
        allowed += ".eEinfINF"
    for line in file.lines:
        if line.text.strip(allowed):
            raise ValueError(f"line {line.number} is {shown(line.text)}")


def _scipy_sparse(file: InputFile, shape: Numbers) -> NumberTable:
    import scipy.sparse

    with reading_as("sparse .npz file"):
        limits.USERS.check(int(shape.max()), "the side of the matrix")
        matrix = scipy.sparse.load_npz(io.BytesIO(file.data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # the conversion trusts the indices
        matrix = matrix.tocoo()
        matrix.sum_duplicates()
        return sparse_table(matrix.shape, matrix.row, matrix.col, matrix.data)
