"""Leaving out the means, totals and remarks that a spreadsheet has beside its table.

A name only raises the question. A row or column goes if its values are what the name says, or if
it has next to none.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from topocli.core.errors import InputError, Note, Option
from topocli.reading.formats.cells import CellRow, is_number, number, trimmed
from topocli.reading.formats.content import Numbers, NumberTable
from topocli.reading.formats.source import InputFile

Summary = Callable[..., Any]  # of a block with NaN for its gaps, along an axis


def _of_powers(summary: Summary) -> Summary:
    return lambda block, axis: 10 * np.log10(summary(10 ** (block / 10), axis=axis))


def _entries(block: Numbers, axis: int) -> Numbers:
    return np.asarray(np.isfinite(block).sum(axis))


def _links(block: Numbers, axis: int) -> Numbers:
    return np.asarray((np.nan_to_num(block) != 0).sum(axis))


_MEANS = (np.nanmean, _of_powers(np.nanmean))
_SUMS = (np.nansum, _of_powers(np.nansum), _entries, _links)
_SUMMARIES: dict[str, tuple[Summary, ...]] = {
    "mean|average|avg": _MEANS,
    "sum|Σ|count|degree": _SUMS,
    "total|all": (*_SUMS, *_MEANS, np.nanmax, np.nanmin, np.nanmedian),  # a pivot table's margin
    "median": (np.nanmedian,),
    "max|maximum": (np.nanmax,),
    "min|minimum": (np.nanmin,),
    "std|sd|stdev": (np.nanstd, partial(np.nanstd, ddof=1)),
    "remark|note|comment": (),
}
_NAME = re.compile(
    rf"(?:(?:row|col|column|grand|in|out|rx|tx)[ _.-]?)?({'|'.join(_SUMMARIES)})s?([ _.:(\[]\D*)?",
    re.IGNORECASE,
)
_ROUNDING = 0.01  # of a summary, relative to it or to the spread of what it sums up
_LEAST_USERS = 3  # with fewer, a row could be the mean of the others by chance
_HEADER_ROWS = 10


def without_named(rows: list[CellRow], source: InputFile) -> list[CellRow]:
    """Drop the rows and columns that are called Mean, Total and so on, and are that."""
    top, shift, columns = _named_columns(rows)
    labels = {i: next(filter(None, row.cells), "") for i, row in enumerate(rows) if i >= top}
    named = {i: label for i, label in labels.items() if i and _NAME.fullmatch(label)}
    if not (columns or named):
        return [row for i, row in enumerate(rows) if not i or any(row.cells)]
    grid = np.full((len(rows), max(*(len(row.cells) for row in rows), *columns, 0) + 1), np.nan)
    for i in labels:
        grid[i, : len(rows[i].cells)] = [number(cell).real for cell in rows[i].cells]
    grid[np.isinf(grid)] = np.nan
    down = [int(i) for i in np.flatnonzero(np.isfinite(grid).any(axis=1)) if i not in named]
    across = [
        int(j) for j in np.flatnonzero(np.isfinite(grid[down]).any(axis=0)) if j not in columns
    ]
    is_whole = _is_whole(grid, named, columns)
    width = max((len(rows[i].cells) for i in down), default=0)
    fitting = {i: name for i, name in named.items() if len(rows[i].cells) <= width}
    kept_rows = _users(fitting, grid[:, across].T, down, is_whole)
    kept_columns = _users(columns, grid[down], across, is_whole)
    # A name with a row and a column is a user's unless both sum up, and not just as zeros.
    users = {*(named[i] for i in kept_rows), *(columns[j] for j in kept_columns)}
    users |= {named[i] for i in fitting if not np.nan_to_num(grid[i, across]).any()}
    twins = users & {*fitting.values()} & {*columns.values()}
    kept_rows = [i for i, name in fitting.items() if i in kept_rows or name in twins]
    kept_columns = [j for j, name in columns.items() if j in kept_columns or name in twins]
    kept = [*(named[i] for i in kept_rows), *(columns[j] for j in kept_columns)]
    is_square = len(down) == len(across) and len(kept_rows) != len(kept_columns)
    if is_square and not (source.options.format or _is_binary(grid)):
        raise InputError(
            f"has a row or column {kept[0]!r} whose values are no such summary of the others; "
            "delete it or, if it is a user, set ",
            Option("format"),
            " to table",
        )
    gone = {j: name for j, name in columns.items() if j not in kept_columns}
    source.notes += [
        Note(f"left out the column {name!r}, as it is no user") for name in gone.values()
    ]
    left = rows[: max(0, top - 1)]
    for i in range(len(left), len(rows)):
        if i in named and i not in kept_rows:
            source.notes.append(
                Note(f"left out the row {named[i]!r} on line {rows[i].line}, as it is no user")
            )
        elif (row := _without(rows[i], {j - shift if i < top else j for j in gone})).cells:
            left.append(row)
    return left or rows


def without_last_total(rows: list[CellRow], notes: list[Note]) -> list[CellRow]:
    """For a list of edges, whose users' numbers a spreadsheet sums up along with the weights."""
    line, cells = rows[-1]
    name, *others = [cell for cell in cells if cell and not is_number(cell)] or [""]
    columns = [j for j, cell in enumerate(cells) if is_number(cell)]
    if others or not (columns and is_named(name)) or any(name in row.cells for row in rows[:-1]):
        return rows
    padded = ([*row.cells, *[""] * len(cells)] for row in rows)
    grid = np.array([[number(each[j]).real for j in columns] for each in padded]).T
    if not _sums_up(name, grid[:, -1], grid[:, :-1]):
        return rows
    notes.append(Note(f"left out the row {name!r} on line {line}, as it is no edge"))
    return rows[:-1]


def is_named(cell: str) -> bool:
    """Whether it is called like a summary or a remark."""
    return bool(_NAME.fullmatch(cell))


def _named_columns(rows: list[CellRow]) -> tuple[int, int, dict[int, str]]:
    """The first row under the header, 1 if that lacks a corner cell, and the names by column."""
    for at, (_, header) in enumerate(rows[: min(_HEADER_ROWS, len(rows) - 1)]):
        shift = len(rows[at + 1].cells) - len(header)
        named = {j: cell for j, cell in enumerate(header) if j and _NAME.fullmatch(cell)}
        if named and len(header) > 2 and -len(named) <= shift <= 1:
            shift = max(0, shift)
            return at + 1, shift, {j + shift: name for j, name in named.items()}
    return 0, 0, {}


def _is_whole(grid: Numbers, rows: Iterable[int], columns: Iterable[int]) -> bool:
    """A square of 0 and 1, in which a user's row may well be the maximum of the others."""
    known = np.isfinite(grid)
    known[[i for i in rows if not _is_binary(grid[i, 1:])]] = False
    known[:, [j for j in columns if not _is_binary(grid[known[:, j], j])]] = False
    block = grid[np.ix_(known.any(axis=1), known.any(axis=0))]
    if block.shape[1] == len(block) + 1 > 3 and (np.diff(block[:, 0]) == 1).all():
        block = block[:, 1:]
    return len(block) == block.shape[1] and _is_binary(block)


def _is_binary(values: Numbers) -> bool:
    return bool(np.isin(values[np.isfinite(values)], (0, 1)).all())


def _users(named: dict[int, str], grid: Numbers, others: list[int], is_whole: bool) -> list[int]:
    """Those of the named columns that are users. A later summary may cover them."""
    users = list[int]()
    for j, name in named.items():
        line, body = grid[:, j], grid[:, sorted([*others, *users])]
        is_filled = 2 * np.isfinite(line).sum() > len(line)
        if is_filled and ((is_whole and _is_binary(line)) or not _sums_up(name, line, body)):
            users.append(j)
    return users


def _sums_up(name: str, line: Numbers, body: Numbers) -> bool:
    """Whether `line` has, for each row of `body`, the summary that it is named after."""
    known = np.isfinite(line)
    word = _NAME.sub(r"\1", name)
    summaries = next(s for key, s in _SUMMARIES.items() if re.fullmatch(key, word, re.IGNORECASE))
    line = line[known]
    half_digit = next((0.5 / 10**d for d in range(9) if (line.round(d) == line).all()), 0)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        found = (each(block[known], axis=1) for each in summaries for block in _blocks(body))
        return any(np.allclose(line, values, _ROUNDING, half_digit) for values in found)


def _blocks(body: Numbers) -> Iterator[Numbers]:
    """What a summary may cover: with or without an index that counts, and the direct links."""
    for block in (body, body[:, 1:]) if (body[:, :1] % 1 == 0).all() else (body,):
        if block.shape[1] > 1:
            yield block
            yield np.where(np.eye(*block.shape, dtype=np.bool_)[::-1, ::-1], np.nan, block)


def without_unnamed(table: NumberTable, notes: list[Note]) -> NumberTable:
    """Drop a last row or column that is the mean or sum of the others, if that leaves a square."""
    values, (height, width) = table.values, table.values.shape
    size = max(height, width) - 1
    if min(height, width) < size or size < _LEAST_USERS or np.isin(values, (0, 1)).all():
        return table
    sides = {"row": values[:, :size], "column": values[:size].T}
    extra = {side: part for side, part in sides.items() if len(part) > size}
    if not all(map(_ends_in_summary, extra.values())):
        return table
    notes += [
        Note(f"left out the last {side}: it is the mean or sum of the others", is_doubt=True)
        for side in extra
    ]
    header = table.header[:-1] if width > size else table.header
    return table._replace(values=values[:size, :size], header=header, labels=table.labels[:size])


def _ends_in_summary(values: Numbers) -> bool:
    """Close for the spread, and for its own size: beside a direct link, all else is near 0."""
    if not np.isfinite(values).all():
        return False
    with np.errstate(all="ignore"):
        body, slack = values[:-1], _ROUNDING * np.ptp(values[:-1].real, axis=0)
        for summary in (body.mean(axis=0), body.sum(axis=0)):
            error = abs(values[-1] - summary)
            if (error <= slack).all() and np.median(error - 10 * _ROUNDING * abs(summary)) <= 0:
                return bool(slack.any())
    return False


def _without(row: CellRow, columns: set[int]) -> CellRow:
    return CellRow(
        row.line, trimmed([cell for j, cell in enumerate(row.cells) if j not in columns])
    )
