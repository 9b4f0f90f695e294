"""The columns of a result, and how the rows of finished runs become arrays."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Bools
from topocli.sweep.config import LINK_KEYS, SHARING_KEYS
from topocli.sweep.keys import SOLVER_SETTINGS, Cell, as_cell, as_text, columns_of
from topocli.sweep.network_packing import KEPT_NETWORK
from topocli.sweep.stored_settings import Settings, swept_names

Row = dict[str, Any]  # the fields of a run's key, and what was measured

# Every result has these.
COLUMNS: dict[str, type] = {
    **dict.fromkeys(["network", "d_k", "algorithm", "status", "proof"], np.str_),
    **dict.fromkeys(["K", "trial", "rank", "lower_bound", "iterations"], np.int64),
    **dict.fromkeys(["p", "radius", "neighbours", "q", "dof", "residual", "seconds"], np.float64),
    "dof_ceiling": np.float64,
    "hessian_products": np.int64,
    **dict.fromkeys(["success", "verified", "certified", "proof_checked"], np.bool_),
}
TRACES = ("trace_cost", "trace_leakage", "trace_seconds")
RATES = ("sum_rate", "sum_rate_equal_power")  # each has a number for every row and power

# An option or parameter with one of these names keeps `options.` or `parameters.` in front.
_TAKEN = {
    *COLUMNS,
    *TRACES,
    *RATES,
    *LINK_KEYS,
    *SHARING_KEYS,
    *SOLVER_SETTINGS,
    *("least_rank", "radiated_power", "optimal", "power_db"),
    *("meta", "format_version", "trace_offsets", "given_names"),
    *(KEPT_NETWORK, "drawn_index", "drawn_offsets", "drawn_bytes"),
}


def swept_columns(settings: Settings) -> dict[str, str]:
    """Return the column of each key that a file with these settings sweeps, by its full name."""
    return columns_of(swept_names(settings), _TAKEN)


def cell_column(cells: Sequence[Cell]) -> NDArray[Any]:
    """Return a swept key's column. It holds numbers, unless any value is text."""
    if any(isinstance(cell, str) and cell for cell in cells):
        texts = {cell: as_text(cell) for cell in set(cells)}
        return np.array([texts[cell] for cell in cells], np.str_)
    return np.array([math.nan if cell == "" else cell for cell in cells], np.float64)


def cells_of(column: NDArray[Any]) -> list[Cell]:
    """Return the values that `cell_column` was given. Equal ones share their memory."""
    values, positions = np.unique(column, return_inverse=True)
    distinct = [
        as_cell(value) if has_one else ""
        for value, has_one in zip(values.tolist(), applies(values), strict=True)
    ]
    return [distinct[position] for position in positions.tolist()]


def joined_cells(columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Return the parts of a swept key's column as one, even if only some of them are text."""
    if len({column.dtype.kind for column in columns}) == 1:
        return np.concatenate(columns)
    return cell_column([cell for column in columns for cell in cells_of(column)])


def applies(column: NDArray[Any]) -> Bools:
    """Mark the rows in which a column has a value: neither NaN nor an empty text."""
    if column.dtype.kind == "U":
        return np.asarray(column != "")
    if column.dtype.kind == "f":
        return np.asarray(~np.isnan(column))
    return np.ones(len(column), np.bool_)


def object_column(entries: Iterable[object], count: int) -> NDArray[Any]:
    """Return a column whose entries are Python objects, such as arrays of different lengths."""
    return np.fromiter(entries, dtype=object, count=count)
