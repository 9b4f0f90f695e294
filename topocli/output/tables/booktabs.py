"""A table of curves → a booktabs table that fits one column of a two-column paper.

Each interval stands under its mean, and each panel is a block of rows. The curves are the columns,
or the rows if that fits better. Columns that do not fit continue below, under their own headings.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from topocli.output.tables import markup
from topocli.output.tables.curves import CurvePoint, CurveTable, FigureForm
from topocli.output.tables.measures import MeasureKind
from topocli.output.tables.naming import value_text

_SIGNIFICANT_DIGITS = 3
_GAP_MARK = r"\ast"
_FAILURE_MARK = r"\dagger"

# Widths are in points, at \footnotesize in Computer Modern, which is wider than Times.
_PAPER_COLUMN = 229  # of LaTeX's two-column article; IEEE's is wider
_PADDING = 3  # on each side of a cell
_WIDEST_ROW_NAME = 120
_LETTER = 4.3
_WIDTHS = {
    **dict.fromkeys(" .,:;[]()'-fijlrt", 2.9),
    **dict.fromkeys("ABCDEFGHKLNOPQRTUVXYZmw=+−%", 6.6),
    **dict.fromkeys("MW", 8.5),
}
_SCRIPT_SIZE = 0.92  # of that size
_LETTERS_ACROSS = 52
_LETTERS_OF_HEADING = 10
_MOST_COLUMNS = 10
_TEX_COMMAND = re.compile(r"\\[a-zA-Z]+")
_UNSEEN = re.compile(r"[${}^_\\]")


class _Cell(NamedTuple):
    """A cell holds the mean of one point and its interval, in LaTeX."""

    mean: str = ""
    interval: str = ""

    @property
    def width(self) -> float:
        """About how wide it is."""
        numbers = (text.replace("-", "−") for text in self)
        return max(
            size * _width(text) for size, text in zip((1, _SCRIPT_SIZE), numbers, strict=True)
        )


_Grid = list[list[_Cell]]  # the rows of one panel


@dataclass(frozen=True)
class _Tabular:
    """One way to set out the cells. Its names and titles are markup."""

    corner: str
    headings: list[str]
    row_names: list[str]
    panels: list[tuple[str, _Grid]]

    def parts(self) -> list[range]:
        """Split the columns evenly, into as few parts as will each fit the paper's column."""
        count = len(self.headings)
        widths = [
            max([_width(heading), *(row[place].width for _, grid in self.panels for row in grid)])
            for place, heading in enumerate(self.headings)
        ]
        names = min(max(map(_width, [self.corner, *self.row_names])), _WIDEST_ROW_NAME)
        for most in range(min(count, _MOST_COLUMNS), 0, -1):
            each = math.ceil(count / math.ceil(count / most))
            needed = sum(max(widths[place::each]) + 2 * _PADDING for place in range(each))
            if names + needed <= _PAPER_COLUMN:
                break
        return [range(start, min(start + each, count)) for start in range(0, count, each)]

    def lines(self, parts: Sequence[range]) -> list[str]:
        """Return the lines from the first heading to the last number."""
        lines = []
        for part in parts:
            lines += [r"\midrule[\heavyrulewidth]"] if part.start else []
            lines += self._heading_lines(part)
            for title, grid in self.panels:
                lines += [r"\midrule", *_across(len(parts[0]) + 1, "l", title)]
                for name, row in zip(self.row_names, grid, strict=True):
                    lines += _row_lines(name, row[part.start : part.stop])
        return lines

    def _heading_lines(self, part: range) -> Iterator[str]:
        columns = [self.corner, *self.headings[part.start : part.stop]]
        stacks = [heading.split("\n") for heading in columns]
        for level in range(max(map(len, stacks))):
            yield _line(
                markup.as_tex(stack[level]) if level < len(stack) else "" for stack in stacks
            )


def tex_text(table: CurveTable, with_caption: bool) -> str:
    """Return a `tabular` with the numbers of a figure."""
    layout = _best(_layouts(table))
    parts = layout.parts()
    columns = len(parts[0])
    band = "quartiles" if table.form is FigureForm.TRACES else "95 % interval"
    has_intervals = any(not math.isnan(point.estimate.low) for point in table.points)
    measure = table.y_label.replace("\n", " ") + (f" [{band}]" if has_intervals else "")
    lines = [r"% Needs \usepackage{booktabs}."]
    if with_caption and table.caption:
        lines.append("% " + " ".join(markup.as_tex(table.caption).split()))
    lines += [
        rf"\begingroup\footnotesize\setlength{{\tabcolsep}}{{{_PADDING}pt}}%",
        rf"\begin{{tabular}}{{@{{}}l{'c' * columns}@{{}}}}",
        r"\toprule",
        *_across(columns + 1, "c", measure),
        r"\midrule",
        *layout.lines(parts),
        r"\bottomrule",
        *(line for note in _notes(table) for line in _across(columns + 1, "l", note)),
        r"\end{tabular}\endgroup",
    ]
    return "".join(line + "\n" for line in lines)


def _best(layouts: Iterable[_Tabular]) -> _Tabular:
    """Return the first layout that fits in one part, or else that with the fewest lines."""
    split = []
    for layout in layouts:
        if len(layout.parts()) == 1:
            return layout
        split.append(layout)
    return min(split, key=lambda layout: len(layout.lines(layout.parts())))


def _layouts(table: CurveTable) -> Iterator[_Tabular]:
    """Yield the curves as columns, then with their headings on several lines, and then as rows."""
    curves = table.distinct_curves
    labels = [curve.label for curve in curves]
    ticks = [
        tick if isinstance(x, str) else _math(value_text(x)) for x, tick in table.x_values.items()
    ]
    number = _number_format(table)
    panels = []
    for panel in table.panels:
        cells = {
            (point.x, curve.identity): _cell(point, number)
            for curve in panel.curves
            for point in curve.points
        }
        grid = [
            [cells.get((x, curve.identity), _Cell()) for curve in curves] for x in table.x_values
        ]
        panels.append((panel.title.replace("\n", "; "), grid))
    yield _Tabular(table.x_label, labels, ticks, panels)
    corner = markup.wrapped(table.x_label, _LETTERS_OF_HEADING)
    stacked = [markup.wrapped(label, _LETTERS_OF_HEADING) for label in labels]
    yield _Tabular(corner, stacked, ticks, panels)
    if table.form in (FigureForm.CURVES, FigureForm.POWERS):
        turned = [(title, [list(row) for row in zip(*grid, strict=True)]) for title, grid in panels]
        yield _Tabular(table.x_label, ticks, labels, turned)


def _row_lines(name: str, cells: Sequence[_Cell]) -> Iterator[str]:
    heading = markup.as_tex(name)
    if _width(name) > _WIDEST_ROW_NAME:
        heading = rf"\parbox[t]{{{_WIDEST_ROW_NAME}pt}}{{\raggedright {heading}\strut}}"
    if any(cell.mean for cell in cells):
        yield _line([heading, *(cell.mean for cell in cells)])
    if any(cell.interval for cell in cells):
        intervals = (cell.interval and rf"{{\scriptsize {cell.interval}}}" for cell in cells)
        yield _line(["", *intervals]) + "[2pt]"


def _cell(point: CurvePoint, number: Callable[[float], str]) -> _Cell:
    mean, low, high = point.estimate
    if not point.estimate.is_known:
        return _Cell("--")
    marks = (_GAP_MARK if point.has_gap else "") + (_FAILURE_MARK if point.has_failures else "")
    marked = _math(number(mean)) + (f"$^{{{marks}}}$" if marks else "")
    if math.isnan(low):
        return _Cell(marked)
    return _Cell(marked, f"[{_math(number(low))}, {_math(number(high))}]")


def _notes(table: CurveTable) -> Iterator[str]:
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
    if number == "inf":
        return r"$\infty$"
    digits, _, exponent = number.partition("e")
    if not exponent:
        return f"${digits}$"
    factor = "" if digits == "1" else rf"{digits} \times "
    return f"${factor}10^{{{int(exponent)}}}$"


def _width(text: str) -> float:
    """Estimate the width of the longest line of a text. A command counts as one wide letter."""
    seen = _UNSEEN.sub("", _TEX_COMMAND.sub("m", text))
    return max(sum(_WIDTHS.get(letter, _LETTER) for letter in line) for line in seen.split("\n"))


def _across(columns: int, alignment: str, text: str) -> Iterator[str]:
    """Yield a text over all columns, on as many lines as it needs."""
    for line in markup.wrapped(text, _LETTERS_ACROSS).splitlines():
        yield _line(
            [rf"\multicolumn{{{columns}}}{{@{{}}{alignment}@{{}}}}{{{markup.as_tex(line)}}}"]
        )


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
