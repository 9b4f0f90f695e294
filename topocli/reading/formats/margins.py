"""Leaving out the means, totals and remarks that a spreadsheet has beside its table, by name.

A name only raises the question. A row or column goes if its values are what the name says, or if
it has next to none. Even then it stays if the table is whole with it, and either the entries are
0 and 1 or the option format says that this is the table.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from topocli.core.errors import InputError, Option
from topocli.reading.formats.cells import CellRow, is_number, number, trimmed
from topocli.reading.formats.content import Numbers, is_binary
from topocli.reading.formats.input_file import InputFile

ROUNDING = 0.01  # of a summary, relative to it or to the spread of what it sums up

_Summary = Callable[..., Any]  # of a block with NaN for its gaps, along an axis
_Names = dict[int, str]  # of rows or columns, by their position


def _of_powers(summary: _Summary) -> _Summary:
    return lambda block, axis: 10 * np.log10(summary(10 ** (block / 10), axis=axis))


def _entries(block: Numbers, axis: int) -> Numbers:
    return np.asarray(np.isfinite(block).sum(axis))


def _links(block: Numbers, axis: int) -> Numbers:
    return np.asarray((np.nan_to_num(block) != 0).sum(axis))


_MEANS = (np.nanmean, _of_powers(np.nanmean))
_SUMS = (np.nansum, _of_powers(np.nansum), _entries, _links)
_SUMMARIES: dict[str, tuple[_Summary, ...]] = {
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
_HEADER_ROWS = 10
_MOST_DECIMALS = 8  # to which a summary may have been rounded


class _NamedColumns(NamedTuple):
    top: int  # the first row under the header
    shift: int  # 1 if the header lacks a corner cell
    names: _Names


def is_named(cell: str) -> bool:
    """Return whether a cell is called like a summary or a remark."""
    return bool(_NAME.fullmatch(cell))


def without_named(rows: list[CellRow], file: InputFile) -> list[CellRow]:
    """Drop the rows and columns that are called Mean, Total and so on, and are that."""
    top, shift, named_columns = _named_columns(rows)
    labels = {i: next(filter(None, rows[i].cells), "") for i in range(max(top, 1), len(rows))}
    named_rows = {i: label for i, label in labels.items() if is_named(label)}
    if not (named_columns or named_rows):
        return [row for i, row in enumerate(rows) if not i or any(row.cells)]
    gone_rows, gone_columns = _margins(rows, top, named_rows, named_columns, file)
    left = rows[: max(0, top - 1)]
    for i in range(len(left), len(rows)):
        line, cells = rows[i]
        if i in gone_rows:
            continue
        first = shift if i < top else 0
        kept = trimmed([cell for j, cell in enumerate(cells, first) if j not in gone_columns])
        if kept:
            left.append(CellRow(line, kept))
    return left or rows


def _margins(
    rows: list[CellRow], top: int, named_rows: _Names, named_columns: _Names, file: InputFile
) -> tuple[_Names, _Names]:
    """Return those of the named rows, and those of the named columns, that are no users."""
    grid = _grid(rows, top, max(named_columns, default=0))
    down = [i for i in _filled(grid) if i not in named_rows]
    across = [j for j in _filled(grid[down].T) if j not in named_columns]
    is_whole = _is_whole(grid, named_rows, named_columns, file)
    width = max((len(rows[i].cells) for i in down), default=0)
    fitting = {i: name for i, name in named_rows.items() if len(rows[i].cells) <= width}
    user_rows = _users(fitting, grid[:, across].T, down, is_whole, file)
    user_columns = _users(named_columns, grid[down], across, is_whole, file)

    # A name with a row and a column is a user's unless both sum up, and not just as zeros.
    users = {*user_rows.values(), *user_columns.values()}
    users |= {name for i, name in fitting.items() if not np.nan_to_num(grid[i, across]).any()}
    twins = users & set(fitting.values()) & set(named_columns.values())
    user_rows |= {i: name for i, name in fitting.items() if name in twins}
    user_columns |= {j: name for j, name in named_columns.items() if name in twins}

    spoils_square = len(down) == len(across) and len(user_rows) != len(user_columns)
    if spoils_square and not (file.options.format or is_binary(grid)):
        name, *_ = [*user_rows.values(), *user_columns.values()]
        raise InputError(
            f"has a row or column {name!r} whose values are no such summary of the others; "
            "delete it or, if it is a user, set ",
            Option("format"),
            " to table",
        )
    gone_rows = {i: name for i, name in named_rows.items() if i not in user_rows}
    gone_columns = {j: name for j, name in named_columns.items() if j not in user_columns}

    is_plain_square = len(user_rows) == len(user_columns) and not file.options.format
    if not is_plain_square:
        _question_kept("row", user_rows, grid[:, across].T, down, file)
        _question_kept("column", user_columns, grid[down], across, file)
    for j, name in gone_columns.items():
        _tell_gone(f"the column {name!r}", grid[down, j], file)
    for i, name in gone_rows.items():
        _tell_gone(f"the row {name!r} on line {rows[i].line}", grid[i, across], file)
    return gone_rows, gone_columns


def _question_kept(
    side: str, kept: _Names, grid: Numbers, others: list[int], file: InputFile
) -> None:
    for j, name in kept.items():
        if _sums_up(name, grid[:, j], grid[:, others]):
            file.doubt(
                f"took the {side} {name!r} as a user, though its values are such a summary of the "
                "others; delete it if it is none"
            )


def _tell_gone(what: str, line: Numbers, file: InputFile) -> None:
    """Leaving out a line is a guess if a user could have its values, and a place in the table."""
    is_filled = len(line) > 0 and np.isfinite(line).all()
    if file.expects_weights:
        fits_a_user = is_filled and file.expected.needs_square() is None
    else:
        fits_a_user = is_filled and is_binary(line)
    if fits_a_user:
        file.doubt(f"left out {what}, as a summary of the others; if it is a user, rename it")
    else:
        file.note(f"left out {what}, as it is no user")


def _grid(rows: list[CellRow], top: int, last_named: int) -> Numbers:
    """Return the real numbers of the rows from `top` on, with NaN for all else."""
    width = max(last_named, *(len(row.cells) for row in rows)) + 1
    grid = np.full((len(rows), width), np.nan)
    for i in range(top, len(rows)):
        grid[i, : len(rows[i].cells)] = [number(cell).real for cell in rows[i].cells]
    grid[np.isinf(grid)] = np.nan
    return grid


def _filled(grid: Numbers) -> list[int]:
    return [int(i) for i in np.flatnonzero(np.isfinite(grid).any(axis=1))]


def without_last_total(rows: list[CellRow], file: InputFile) -> list[CellRow]:
    """Drop the totals of an edge list, in which a spreadsheet sums up the users' numbers too."""
    line, cells = rows[-1]
    texts = [cell for cell in cells if cell and not is_number(cell)]
    columns = [j for j, cell in enumerate(cells) if is_number(cell)]
    if len(texts) != 1 or not columns or not is_named(texts[0]):
        return rows
    name = texts[0]
    if any(name in row.cells for row in rows[:-1]):
        return rows
    padded = (row.cells + [""] * len(cells) for row in rows)
    grid = np.array([[number(each[j]).real for j in columns] for each in padded]).T
    if not _sums_up(name, grid[:, -1], grid[:, :-1]):
        return rows
    file.note(f"left out the row {name!r} on line {line}, as it is no edge")
    return rows[:-1]


def _named_columns(rows: list[CellRow]) -> _NamedColumns:
    for at, (_, header) in enumerate(rows[: min(_HEADER_ROWS, len(rows) - 1)]):
        shift = len(rows[at + 1].cells) - len(header)
        named = {j: cell for j, cell in enumerate(header) if j and is_named(cell)}
        if named and len(header) > 2 and -len(named) <= shift <= 1:
            shift = max(0, shift)
            return _NamedColumns(at + 1, shift, {j + shift: name for j, name in named.items()})
    return _NamedColumns(0, 0, {})


def _may_stay(line: Numbers, file: InputFile) -> bool:
    """Among 0 and 1, a user's row may well be the maximum of the others. Gains need the option."""
    return is_binary(line) or (file.expects_weights and file.options.format == "table")


def _is_whole(grid: Numbers, rows: Iterable[int], columns: Iterable[int], file: InputFile) -> bool:
    """Return whether the table has a fitting shape with the named lines that may stay."""
    known = np.isfinite(grid)
    filled = known.sum()
    known[[i for i in rows if not _may_stay(grid[i, 1:], file)]] = False
    known[:, [j for j in columns if not _may_stay(grid[known[:, j], j], file)]] = False
    block = grid[np.ix_(known.any(axis=1), known.any(axis=0))]
    height, width = block.shape
    has_index = width > 1 and height > 2 and (np.diff(block[:, 0]) == 1).all()
    if has_index:
        block = block[:, 1:]
    if not (block.size and _may_stay(block, file)):
        return False
    if height == block.shape[1]:
        return True
    has_no_other_margin = known.sum() == filled
    is_everyone_linked = np.nan_to_num(block).any(axis=1).all()
    return bool(has_no_other_margin and is_everyone_linked and not file.expected.needs_square())


def _users(
    named: _Names, grid: Numbers, others: list[int], is_whole: bool, file: InputFile
) -> _Names:
    """Return those of the named columns that are users. A later summary may cover them."""
    users: _Names = {}
    for j, name in named.items():
        line = grid[:, j]
        body = grid[:, sorted([*others, *users])]
        is_filled = 2 * np.isfinite(line).sum() > len(line)
        if is_filled and ((is_whole and _may_stay(line, file)) or not _sums_up(name, line, body)):
            users[j] = name
    return users


def _sums_up(name: str, line: Numbers, body: Numbers) -> bool:
    """Return whether `line` has, for each row of `body`, the summary that it is named after."""
    known = np.isfinite(line)
    word = _NAME.sub(r"\1", name)
    summaries = next(s for key, s in _SUMMARIES.items() if re.fullmatch(key, word, re.IGNORECASE))
    line = line[known]
    decimals = [d for d in range(_MOST_DECIMALS + 1) if (line.round(d) == line).all()]
    half_digit = 0.5 / 10 ** decimals[0] if decimals else 0
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        found = (each(block[known], axis=1) for each in summaries for block in _blocks(body))
        return any(np.allclose(line, values, ROUNDING, half_digit) for values in found)


def _blocks(body: Numbers) -> Iterator[Numbers]:
    """Yield what a summary may cover: with or without an index, and the direct links."""
    may_have_index = (body[:, :1] % 1 == 0).all()
    for block in (body, body[:, 1:]) if may_have_index else (body,):
        if block.shape[1] > 1:
            yield block
            yield np.where(np.eye(*block.shape, dtype=np.bool_)[::-1, ::-1], np.nan, block)
