"""An array as a matrix or as a stack: along which axis, and whether it was flattened or joined."""

import math

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Option
from topocli.network.direct import ABSENT
from topocli.reading.formats.cells import EDGE_COLUMNS
from topocli.reading.formats.content import Numbers, NumberTable, is_binary
from topocli.reading.formats.edge_lists import could_be_edges
from topocli.reading.formats.input_file import InputFile, Stack
from topocli.reading.options import FLAT_FORMATS

_AXES = {"first": 0, "last": 2}
_SAMPLE = np.s_[:50, :200, :200]  # slices, rows and columns that are enough to judge an axis
_MOST_RANK_SPREAD = 0.41  # standard deviation of a random entry's place in a row of three or more
_LEAST_LEAD = 0.25  # of the diagonals' mean place in their rows, from the middle
_UNLIKELY = 1e-4  # a chance that is taken for none
_LEAST_USERS = 3  # with fewer, diagonals show nothing
_LONG_SIDE = 25  # from this length, a side that is a square number is seldom so by chance


def array_content(array: Numbers, file: InputFile) -> NumberTable | Stack:
    """Return a matrix, or a stack of them with its axis settled."""
    if array.ndim != 3 or not _is_numeric(array):
        return array_table(array, file)
    axis = _stack_axis(array, file)
    stack = _stack_of(np.moveaxis(array, axis, 0), f"matrices along axis {axis + 1}")
    return stack._replace(has_axis=True)


def array_table(array: Numbers, file: InputFile) -> NumberTable:
    """Return a 2-D array of numbers as a table."""
    if array.ndim != 2 or not _is_numeric(array):
        raise InputError(f"holds {array.dtype} of shape {array.shape}; give a matrix of numbers")
    limits.FILE_BYTES.check(8 * array.size, "bytes in the matrix, in double precision")
    limits.TEXT_LINES.check(len(array), "rows")
    with np.errstate(all="ignore"):
        values = array.astype(complex if array.dtype.kind == "c" else float)
    is_square = len(values) == values.shape[1]
    if is_square and len(values) > 1 and np.isnan(values.diagonal()).all():
        np.fill_diagonal(values, ABSENT)
        file.note("its diagonal is blank")
    return NumberTable(values)


def unfolded(table: NumberTable, file: InputFile) -> NumberTable | Stack:
    """Return the stack that was flattened or joined into a table, or else the table itself."""
    if file.options.format in FLAT_FORMATS:
        return _unflattened(table, file)
    rows, columns = table.values.shape
    may_list_edges = could_be_edges(table) and not is_binary(table.values)
    if rows == columns or file.options.format or may_list_edges:
        return table
    flat = _flat_readings(table.values)
    for side, slices in flat.items():
        if slices.shape[1] >= _LEAST_USERS and _stand_out(slices):
            raise _flattened_error(table, side, slices)
    joined = _joined_slices(table.values, file)
    if joined is not None:
        return _stack_of(joined, "square blocks", table.unit)
    for side, slices in flat.items():
        is_long = slices[0].size >= _LONG_SIDE and abs(rows - columns) > 1
        if _asks_for_later_slice(file) or (is_long and file.expected.needs_square()):
            raise _flattened_error(table, side, slices)
    return table


def _is_numeric(array: Numbers) -> bool:
    return bool(array.size) and array.dtype.kind in "biufc"


def _stack_of(slices: Numbers, what: str, unit: str | None = None) -> Stack:
    def take(position: int, file: InputFile) -> NumberTable:
        table = array_table(slices[position], file)
        return table._replace(is_matrix=file.options.format != "edges", unit=unit)

    return Stack(len(slices), what, take)


def _stack_axis(array: Numbers, file: InputFile) -> int:
    """Return the given axis, or the one that gives square slices or slices with direct links."""
    if file.options.slice_axis:
        return _AXES[file.options.slice_axis]
    first, middle, last = array.shape
    if first == last or middle not in (first, last):
        by_shape = [axis for axis in (0, 2) if array.shape[axis] == 1][:1]
    else:
        by_shape = [0 if middle == last else 2]
    if by_shape and 1 in array.shape:
        return by_shape[0]
    by_count = [axis for axis in (0, 2) if array.shape[axis] == file.expected.stack_size]
    if len(by_count) == 1:
        return by_count[0]
    by_diagonal = [axis for axis in (0, 2) if _has_direct_links(np.moveaxis(array, axis, 0))]
    agreed = set(by_shape or (0, 2)) & set(by_diagonal or (0, 2))
    if len(agreed) == 1:
        return agreed.pop()
    if first == middle == last and np.array_equal(array, np.moveaxis(array, 2, 0)):
        return 0  # both ways give the same networks
    raise InputError(
        f"holds {first} x {middle} x {last} entries, and neither its shape nor its diagonals "
        "settle which axis counts the networks; set ",
        Option("slice_axis"),
        " to first, for H[n, :, :], or to last, for H(:, :, n)",
    )


def _sample(slices: Numbers) -> Numbers:
    sample = slices[_SAMPLE]
    return abs(sample) if np.iscomplexobj(sample) else sample


def _has_direct_links(slices: Numbers) -> bool:
    """Return whether the diagonals are all alike, or stand out from their rows."""
    diagonals = _sample(slices).diagonal(axis1=1, axis2=2)
    return len(np.unique(diagonals)) == 1 or _stand_out(slices)


def _stand_out(slices: Numbers) -> bool:
    """Return whether the diagonals differ from the rest of their rows by more than chance."""
    sample = _sample(slices)
    diagonals = sample.diagonal(axis1=1, axis2=2)
    if np.isin(sample, (0, 1)).all():
        return bool((diagonals == 1).all() and sample.mean() ** diagonals.size < _UNLIKELY)
    rows = sample[:, : diagonals.shape[1]]
    below = int((rows < diagonals[:, :, None]).sum())
    above = int((rows > diagonals[:, :, None]).sum())
    if not below + above:
        return False
    chance = 3 * _MOST_RANK_SPREAD / math.sqrt(diagonals.size)
    return abs(below / (below + above) - 1 / 2) >= max(_LEAST_LEAD, chance)


def _asks_for_later_slice(file: InputFile) -> bool:
    return isinstance(file.options.slice, int) and file.options.slice > 1


def _flat_readings(values: Numbers) -> dict[str, Numbers]:
    """Return the square matrices that each row, or each column, would be if filled by rows."""
    readings = {}
    for side, lines in {"row": values, "column": values.T}.items():
        users = math.isqrt(lines.shape[1])
        if users > 1 and users**2 == lines.shape[1]:
            readings[side] = lines.reshape(-1, users, users)
    return readings


def _flattened_error(table: NumberTable, side: str, slices: Numbers) -> InputError:
    """No file says in which order it was flattened, and the two orders give different networks."""
    rows, columns = table.values.shape
    users = slices.shape[1]
    return InputError(
        f"has {rows:,} rows and {columns:,} columns, so each {side} may be a flattened {users} x "
        f"{users} matrix; set ",
        Option("format"),
        " to flat-columns if it lists one column after another, as MATLAB's H(:) does, to "
        "flat-rows if it lists the rows, as NumPy's reshape does, or to table for one network",
    )


def _unflattened(table: NumberTable, file: InputFile) -> Stack:
    readings = _flat_readings(table.values)
    if file.options.slice_axis:
        side = "row" if file.options.slice_axis == "first" else "column"
        readings = {side: readings[side]} if side in readings else {}
    rows, columns = table.values.shape
    size = f"has {rows:,} rows and {columns:,} columns"
    if not readings:
        raise InputError(
            f"{size}, but a flattened matrix has K x K entries; leave out ", Option("format")
        )
    if len(readings) > 1:
        raise InputError(
            f"{size}, and either could be the flattened matrices; set ",
            Option("slice_axis"),
            " to first for one in each row, or to last for one in each column",
        )
    (slices,) = readings.values()
    if file.options.format == "flat-columns":
        slices = slices.swapaxes(1, 2)
    return _stack_of(slices, "flattened matrices", table.unit)._replace(has_axis=True)


def _joined_slices(values: Numbers, file: InputFile) -> Numbers | None:
    """Return the square matrices that stand below or beside each other, if one table won't do."""
    users = min(values.shape)
    is_tall = len(values) > users
    if users < EDGE_COLUMNS or max(values.shape) % users:
        return None
    slices = (values if is_tall else values.T).reshape(-1, users, users)
    slices = slices if is_tall else slices.swapaxes(1, 2)
    are_networks = _has_direct_links(slices) if file.options.slice else _stand_out(slices)
    if are_networks and (_asks_for_later_slice(file) or file.expected.needs_square()):
        return slices
    return None
