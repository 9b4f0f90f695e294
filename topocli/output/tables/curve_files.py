"""A table of curves → its numbers, as a wide CSV for pgfplots or as a booktabs table."""

import math
import re
from collections.abc import Callable, Iterable, Iterator

from topocli.output.tables import markup
from topocli.output.tables.curves import CurvePanel, CurvePoint, CurveTable, FigureForm
from topocli.output.tables.intervals import UNKNOWN
from topocli.output.tables.measures import MeasureKind
from topocli.output.tables.naming import value_text
from topocli.output.tables.points import Value

# pgfplots knows no quoting, and TeX would act on these signs while it reads the file.
_UNREADABLE = re.compile(r'["%#{}\\~\x00-\x1f]')
_FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet would run text that starts so
_ENDS = ("", "_low", "_high")

_SIGNIFICANT_DIGITS = 3
_GAP_MARK = r"\ast"
_FAILURE_MARK = r"\dagger"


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


def tex_text(table: CurveTable, with_caption: bool) -> str:
    """Return a `tabular` with a column for each curve, and a block of lines for each panel."""
    columns = {curve.identity: curve.label for curve in table.distinct_curves}
    width = len(columns) + 1
    band = "quartiles" if table.form is FigureForm.TRACES else r"95\,\% interval"
    has_intervals = any(not math.isnan(point.estimate.low) for point in table.points)
    measure = markup.as_tex(table.y_label) + (f" [{band}]" if has_intervals else "")
    lines = [r"% Needs \usepackage{booktabs}."]
    if with_caption and table.caption:
        lines.append("% " + " ".join(markup.as_tex(table.caption).split()))
    lines += [
        rf"\begin{{tabular}}{{l{'c' * len(columns)}}}",
        r"\toprule",
        _tex_line(["", rf"\multicolumn{{{len(columns)}}}{{c}}{{{measure}}}"]),
        rf"\cmidrule(l){{2-{width}}}",
        _tex_line(map(markup.as_tex, [table.x_label, *columns.values()])),
    ]
    for panel in table.panels:
        lines.append(r"\midrule")
        if panel.title:
            lines.append(_across(width, markup.as_tex(panel.title.replace("\n", "; "))))
        lines += _tex_block(table, panel, list(columns))
    lines.append(r"\bottomrule")
    lines += [_across(width, rf"\footnotesize {note}") for note in _tex_notes(table)]
    lines.append(r"\end{tabular}")
    return "".join(line + "\n" for line in lines)


def _tex_block(
    table: CurveTable, panel: CurvePanel, columns: list[tuple[str, str]]
) -> Iterator[str]:
    number = _number_format(table)
    points: dict[tuple[tuple[str, str], Value], CurvePoint] = {
        (curve.identity, point.x): point for curve in panel.curves for point in curve.points
    }
    for x, tick in table.x_values.items():
        found = [points.get((column, x)) for column in columns]
        if any(found):
            cells = (_tex_cell(point, number) if point else "" for point in found)
            heading = markup.as_tex(tick) if isinstance(x, str) else _math(value_text(x))
            yield _tex_line([heading, *cells])


def _tex_cell(point: CurvePoint, number: Callable[[float], str]) -> str:
    mean, low, high = point.estimate
    if not point.estimate.is_known:
        return "--"
    marks = (_GAP_MARK if point.has_gap else "") + (_FAILURE_MARK if point.has_failures else "")
    cell = _math(number(mean)) + (f"$^{{{marks}}}$" if marks else "")
    if math.isnan(low):
        return cell
    return rf"{cell} {{\scriptsize [{_math(number(low))}, {_math(number(high))}]}}"


def _tex_notes(table: CurveTable) -> Iterator[str]:
    if any(point.has_gap for point in table.points):
        yield f"$^{{{_GAP_MARK}}}$ Not always proved."
    if any(point.has_failures for point in table.points):
        yield f"$^{{{_FAILURE_MARK}}}$ Some runs failed."
    if any(not point.estimate.is_known for curve in table.curves for point in curve.points):
        yield "-- No run succeeded."


def _number_format(table: CurveTable) -> Callable[[float], str]:
    """Means of one order have the same decimals. Times and traces span many orders."""
    if table.kind is MeasureKind.TRACE:
        return lambda number: f"{number:.{_SIGNIFICANT_DIGITS - 1}e}"
    if table.kind is MeasureKind.EFFORT:
        return lambda number: f"{number:.{_decimals(abs(number))}f}"
    largest = max((abs(point.estimate.mean) for point in table.points), default=0.0)
    decimals = max(1, _decimals(largest))
    return lambda number: f"{number:.{decimals}f}"


def _decimals(size: float) -> int:
    """Return the decimals that numbers up to this size need. Those up to 1 have three."""
    order = math.ceil(math.log10(size)) - 1 if size else 0
    return max(0, _SIGNIFICANT_DIGITS - 1 - order)


def _math(number: str) -> str:
    digits, _, exponent = number.partition("e")
    if not exponent:
        return f"${digits}$"
    factor = "" if digits == "1" else rf"{digits} \times "
    return f"${factor}10^{{{int(exponent)}}}$"


def _across(width: int, text: str) -> str:
    return _tex_line([rf"\multicolumn{{{width}}}{{l}}{{{text}}}"])


def _tex_line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
