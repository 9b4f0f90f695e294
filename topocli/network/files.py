"""A links or sharing matrix from a file in any of the forms that people keep them in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Bools
from topocli.core.errors import InputError, located, shown, suggestion
from topocli.network import labels
from topocli.network.edges import edge_matrix, looks_like_edges, parse_dimacs
from topocli.network.literals import parse_literals
from topocli.network.tables import Table, content_lines, parse_table
from topocli.storage import matlab_files
from topocli.storage.numpy_files import read_npy, read_npz
from topocli.storage.text_files import decode, read_bytes


@dataclass(frozen=True)
class Reading:
    """What a file cannot say about itself."""

    format: str | None = None  # table or edges
    variable: str | None = None
    threshold: float | None = None
    gains_in: str | None = None  # power, amplitude or db
    transpose: bool = False
    undirected: bool = False
    side_information: bool = False
    keep_diagonal: bool = False
    users: int | None = None


class _Role(NamedTuple):
    meaning: str  # of a 1 in row {0}, column {1}
    transmitters_across: bool


_LINKS = _Role("receiver {} hears transmitter {}", True)
_SIDE_INFORMATION = _Role("receiver {} knows message {}", True)
_SHARING = _Role("transmitter {} holds message {}", False)


def read_links(path: Path, reading: Reading) -> tuple[Bools, list[str]]:
    """The matrix, and a note on each thing that was assumed or done on the way."""
    role = _SIDE_INFORMATION if reading.side_information else _LINKS
    return _read(path, reading, role, (reading.users, reading.users) if reading.users else None)


def read_sharing(path: Path, reading: Reading, links: Bools) -> tuple[Bools, list[str]]:
    return _read(path, reading, _SHARING, (links.shape[1], len(links)))


def _read(
    path: Path, reading: Reading, role: _Role, shape: tuple[int, int] | None
) -> tuple[Bools, list[str]]:
    notes: list[str] = []
    order = -1 if reading.transpose else 1
    with located(path):
        table, users = _table(path, reading.variable, notes)
        if users is not None:
            shape = shape or (users, users)
            if not users or shape != (users, users):
                raise InputError(f"announces {users} users, but {max(*shape, 1)} are needed")
        if listed := users is not None or _is_edge_list(path, table, reading):
            if not reading.transpose:
                labels.check_edge_header(table)
            as_listed = (shape[1], shape[0]) if shape and reading.transpose else shape
            matrix = edge_matrix(table, as_listed, reading.threshold)
            direction = "undirected" if reading.undirected else "directed (see option undirected)"
            form = "an edge list" if users is None else "a DIMACS file"
            meaning = role.meaning.format(*"ba"[::order])
            notes.append(f"read as {form}, {direction}: `a b` means {meaning}")
            if shape is None:
                notes.append("users above the highest number are not in it (see option users)")
        else:
            labels.check_orientation(table, role.transmitters_across != reading.transpose)
            labels.check_order(table)
            matrix, meaning = _binary(table, reading.threshold), role.meaning.format(*"ij"[::order])
            notes.append(f"read as a table: row i, column j means {meaning}")
        matrix = matrix.T if reading.transpose else matrix
        if shape and matrix.shape != shape:
            raise InputError(
                f"has {len(matrix)} rows and {matrix.shape[1]} columns, "
                f"but {shape[0]} and {shape[1]} are needed"
            )
        matrix = _completed(matrix, reading, listed or not matrix.diagonal().any(), notes)
    return matrix, [f"{path}: {note}" for note in notes]


def _completed(matrix: Bools, reading: Reading, implied: bool, notes: list[str]) -> Bools:
    square = matrix.shape[0] == matrix.shape[1]
    if not square and (reading.undirected or reading.side_information):
        raise InputError("is not square, so it cannot be undirected or side information")
    if reading.undirected:
        matrix = matrix | matrix.T
        notes.append("made every entry go both ways")
    if reading.side_information:
        matrix = ~matrix | np.eye(len(matrix), dtype=np.bool_)
        notes.append("took the complement: a receiver hears whatever it does not know")
    elif square and implied and not reading.keep_diagonal and not matrix.diagonal().all():
        np.fill_diagonal(matrix, True)
        notes.append(
            "set the diagonal to 1, as each user's own is implied (see option keep-diagonal)"
        )
    return matrix


def _table(path: Path, variable: str | None, notes: list[str]) -> tuple[Table, int | None]:
    """The file's numbers and, for DIMACS, its number of users. Content decides, not the name."""
    data = read_bytes(path, limits.FILE_BYTES)
    if matlab_files.is_mat(data, path):
        name = _choose(matlab_files.variables(data), variable, notes)
        array = matlab_files.read_variables(data, [name])[name]
    elif data.startswith(b"PK\3\4"):
        arrays = read_npz(data, limits.FILE_BYTES)
        if not arrays:
            raise InputError("is a spreadsheet or an archive; save the table as CSV")
        array = arrays[_choose({name: a.shape for name, a in arrays.items()}, variable, notes)]
    elif data.startswith(b"\x93NUMPY"):
        array = read_npy(data, limits.FILE_BYTES)
    else:
        limits.TEXT_BYTES.check(len(data), "bytes of text")
        return _text_table(decode(data), variable, notes)
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biufc":
        raise InputError(f"holds {array.dtype} of shape {array.shape}; give a matrix of numbers")
    limits.USERS.check(max(array.shape) if array.shape[1] != 2 else 0, "the side of the matrix")
    if array.dtype.kind == "c":
        notes.append("took the magnitudes of the complex entries")
    return Table(np.asarray(abs(array) if array.dtype.kind == "c" else array, dtype=float)), None


def _text_table(text: str, variable: str | None, notes: list[str]) -> tuple[Table, int | None]:
    if re.findall(r"^# type: (?:bool )?(.*)", text, re.MULTILINE) not in ([], ["matrix"]):
        raise InputError("is Octave's text format with more than a plain matrix; save it with -v7")
    lines = content_lines(text)
    if dimacs := parse_dimacs(lines, notes):
        return dimacs
    if tables := parse_literals(lines):
        shapes = {name: table.values.shape for name, table in tables.items()}
        return tables[_choose(shapes, variable, notes)], None
    return parse_table(lines, notes), None


def _choose(shapes: Mapping[str, tuple[int, ...]], wanted: str | None, notes: list[str]) -> str:
    """Beside single numbers, a file's one variable is taken without asking."""
    if wanted is not None and wanted not in shapes:
        raise InputError(f"has no matrix called {shown(wanted)} ({suggestion(wanted, shapes)})")
    candidates = [name for name, shape in shapes.items() if shape not in ((), (1, 1))] or [*shapes]
    if not candidates:
        raise InputError("holds no numeric matrix; save one as a variable of its own")
    if wanted is None and len(candidates) > 1:
        raise InputError(f"holds {', '.join(candidates)}; say which with the option variable")
    if len(shapes) > 1:
        notes.append(f"took the variable {wanted or candidates[0]}")
    return wanted or candidates[0]


def _is_edge_list(path: Path, table: Table, reading: Reading) -> bool:
    if reading.format:
        return reading.format == "edges"
    if path.suffix.lower() in (".edges", ".edgelist"):
        return True
    return looks_like_edges(table, reading.threshold is not None)


def _binary(table: Table, threshold: float | None) -> Bools:
    values = table.values
    limits.USERS.check(max(values.shape), "the side of the matrix")
    other = np.isnan(values) if threshold is not None else (values != 0) & (values != 1)
    if other.any():
        i, j = np.unravel_index(other.argmax(), other.shape)
        raise InputError(
            f"{table.place(int(i))}, entry {j + 1} is {values[i, j]:g}, not 0 or 1; "
            "if these are gains, set the option threshold, and entries above it become links"
        )
    return np.asarray(values > (threshold or 0))
