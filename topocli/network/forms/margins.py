"""Leaving out the means, totals and remarks that a spreadsheet has beside its table."""

import re

import numpy as np

from topocli.network.forms.cells import Row, trimmed
from topocli.network.forms.content import Numbers, Table

_SUMMARY = re.compile(
    r"((row|col|column|grand|in|out|rx|tx)[ _.-]?)?"
    r"(mean|average|avg|median|sum|total|all|max|min|maximum|minimum|std|sd|stdev|count|degree|Σ"
    r"|remark|note|comment)"
    r"s?([ _.:(\[]\D*)?",
    re.IGNORECASE,
)
_ROUNDING = 0.01  # of a summary, relative to the spread of what it sums up
_LEAST_USERS = 3  # with fewer, a row could be the mean of the others by chance
_HEADER_ROWS = 10


def without_named(rows: list[Row], notes: list[str]) -> list[Row]:
    """Drop the rows and columns that are called Mean, Total and so on."""
    for at, (_, header) in enumerate(rows[: min(_HEADER_ROWS, len(rows) - 1)]):
        shift = len(rows[at + 1].cells) - len(header)  # 1 if the header has no corner cell
        named = {j for j, cell in enumerate(header) if j and _SUMMARY.fullmatch(cell)}
        if named and shift in (0, 1) and len(header) > 2:
            notes += [f"left out the column {header[j]!r}, as it is no user" for j in sorted(named)]
            rows = [
                *rows[:at],
                _without(rows[at], named),
                *(_without(row, {j + shift for j in named}) for row in rows[at + 1 :]),
            ]
            break
    kept = rows[:1]
    for row in rows[1:]:
        label = next(filter(None, row.cells), "")
        if _SUMMARY.fullmatch(label):
            notes.append(f"left out the row {label!r} on line {row.line}, as it is no user")
        elif label:
            kept.append(row)
    return kept


def without_unnamed(table: Table, notes: list[str]) -> Table:
    """Drop a last row or column that is the mean or sum of the others, if that leaves a square."""
    values, (height, width) = table.values, table.values.shape
    size = max(height, width) - 1
    if min(height, width) < size or size < _LEAST_USERS or np.isin(values, (0, 1)).all():
        return table
    sides = {"row": values[:, :size], "column": values[:size].T}
    extra = {side: part for side, part in sides.items() if len(part) > size}
    if not all(map(_ends_in_summary, extra.values())):
        return table
    notes += [f"left out the last {side}: it is the mean or sum of the others" for side in extra]
    header = table.header[:-1] if width > size else table.header
    return table._replace(values=values[:size, :size], header=header, labels=table.labels[:size])


def _ends_in_summary(values: Numbers) -> bool:
    if not np.isfinite(values).all():
        return False
    with np.errstate(all="ignore"):
        body, slack = values[:-1], _ROUNDING * np.ptp(values[:-1].real, axis=0)
        errors = (abs(values[-1] - summary) for summary in (body.mean(axis=0), body.sum(axis=0)))
        return bool(slack.any()) and any((error <= slack).all() for error in errors)


def _without(row: Row, columns: set[int]) -> Row:
    return Row(row.line, trimmed([cell for j, cell in enumerate(row.cells) if j not in columns]))
