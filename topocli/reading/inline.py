"""A matrix that is written out in a config."""

from typing import Any

from topocli.core.array_types import Bools
from topocli.core.errors import InputError, located
from topocli.network.model import binary_matrix
from topocli.reading.formats.cells import CellRow, numbers
from topocli.reading.formats.literals import written_out


def inline_matrix(rows: list[Any], name: str) -> Bools:
    """Return the 0 and 1 in strings of digits, in lists of numbers, or in a MATLAB matrix."""
    are_texts = all(isinstance(row, str) for row in rows)
    with located(name):
        if are_texts and any(";" in row for row in rows):
            table = written_out(f"[{','.join(rows)}]")  # YAML has cut it at its commas
            return binary_matrix(table.values if table else [], "the matrix")
        if are_texts and len(rows) == 1 and " " in rows[0]:
            raise InputError("YAML has joined its lines into one row; end each row with ;")
        if rows and all(isinstance(row, list) and row for row in rows):
            cells = [CellRow(i, [str(cell) for cell in row]) for i, row in enumerate(rows, 1)]
            return binary_matrix(numbers(cells).values, "the matrix")
    return binary_matrix(rows, name)
