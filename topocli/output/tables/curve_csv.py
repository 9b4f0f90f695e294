"""A table of curves → its numbers as a wide CSV, which pgfplots reads."""

import re
from collections.abc import Iterable

from topocli.output.tables.curves import CurveTable
from topocli.output.tables.intervals import UNKNOWN

# pgfplots knows no quoting, and TeX would act on these signs while it reads the file.
_UNREADABLE = re.compile(r'["%#{}\\~\x00-\x1f]')
_FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet would run text that starts so
_ENDS = ("", "_low", "_high")


def csv_text(table: CurveTable) -> str:
    """Return a line for each value across, with a mean and both ends of its interval per curve."""
    names = _distinct(_csv_cell(curve.name) for curve in table.curves)
    curves = [{point.x: point.estimate for point in curve.points} for curve in table.curves]
    lines = [[_csv_cell(table.x_key), *(name + end for name in names for end in _ENDS)]]
    for x in table.x_values:
        numbers = (repr(float(number)) for curve in curves for number in curve.get(x, UNKNOWN))
        lines.append([_csv_cell(x) if isinstance(x, str) else _csv_number(x), *numbers])
    return "".join(",".join(line) + "\n" for line in lines)


def _csv_number(number: float) -> str:
    return repr(number).removesuffix(".0")


def _csv_cell(text: str) -> str:
    readable = _UNREADABLE.sub("_", text).replace(",", ";")
    return f"'{readable}" if readable.lstrip().startswith(_FORMULA_SIGNS) else readable


def _distinct(names: Iterable[str]) -> list[str]:
    """Number any curve whose columns would have the names of another's."""
    taken: set[str] = set()
    distinct = []
    for name in names:
        unique = name
        while any(unique + end in taken for end in _ENDS):
            unique += "_2"
        taken.update(unique + end for end in _ENDS)
        distinct.append(unique)
    return distinct
