"""A last row or column without a name that is the mean or the sum of the others.

In a symmetric layout, a user at the centre has just such a row: all its entries are alike, and
equal to the mean. Only uneven entries show that a row was computed.
"""

from typing import NamedTuple

import numpy as np

from topocli.core.errors import InputError, Option
from topocli.reading.formats.content import Numbers, NumberTable, is_binary
from topocli.reading.formats.input_file import InputFile
from topocli.reading.formats.margins import ROUNDING

_LEAST_USERS = 3  # with fewer, a row could be the mean of the others by chance


class _LastLine(NamedTuple):
    summary: str  # mean or sum
    is_even: bool


def without_unlabelled_means(table: NumberTable, file: InputFile) -> NumberTable:
    """Drop such a row or column if it can be no user and that leaves a square. In doubt, ask."""
    values = table.values
    size = max(values.shape) - 1
    if file.options.format or min(values.shape) < size or size < _LEAST_USERS or is_binary(values):
        return table
    sides = {"row": values[:, :size], "column": values[:size].T}
    found = {side: _last_line(part) for side, part in sides.items() if len(part) > size}
    lines = [line for line in found.values() if line]
    if len(lines) < len(found):
        return table
    what = f"last {' and '.join(found)}"
    verdict = _is_margin(values, lines, file)
    if verdict is None:
        raise InputError(
            f"has a {what} that could be a user, or the {lines[0].summary} of the others; delete "
            "it or, if it is a user, set ",
            Option("format"),
            " to table",
        )
    if not verdict:
        if file.expected.needs_square() is None:
            kept = f"took its {what} as a user, though it is the mean of the others (see "
            file.doubt(kept, Option("format"), ")")
        return table
    left_out = f"left out the {what}, as the {lines[0].summary} of the others (see "
    file.doubt(left_out, Option("format"), ")")
    header = table.header[:-1] if values.shape[1] > size else table.header
    return table._replace(values=values[:size, :size], header=header, labels=table.labels[:size])


def _is_margin(values: Numbers, lines: list[_LastLine], file: InputFile) -> bool | None:
    """Return None if the last lines could be margins as well as users."""
    if not file.expects_weights:
        return True  # links are 0 or 1, so the table is not whole as it is
    is_central = all(line == _LastLine("mean", is_even=True) for line in lines)
    is_computed = not any(line.is_even for line in lines)
    if len(lines) == 2:
        corner_sums_up = _last_line(values) is not None
        if corner_sums_up:
            return None if is_central else True
        return False if is_central else None
    needs_square = file.expected.needs_square()
    if needs_square is None:
        return False if is_central else None
    if not needs_square:
        return False
    return True if is_computed or lines[0].summary == "sum" else None


def _last_line(values: Numbers) -> _LastLine | None:
    """It must be close for the spread and for its own size: beside a direct link, all is near 0."""
    if not np.isfinite(values).all():
        return None
    body = values[:-1]
    last = values[-1]
    with np.errstate(all="ignore"):
        spread = np.ptp(body.real, axis=0)
        slack = ROUNDING * np.where(spread > 0, spread, abs(last))
        for name, summary in {"mean": body.mean(axis=0), "sum": body.sum(axis=0)}.items():
            error = abs(last - summary)
            is_close = (error <= slack).all() and np.median(
                error - 10 * ROUNDING * abs(summary)
            ) <= 0
            if is_close and spread.any():
                return _LastLine(name, bool(np.ptp(last.real) <= slack.max()))
    return None
