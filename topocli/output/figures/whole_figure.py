"""A table of curves → a whole figure in the house style, or artists on a user's own axes."""

import logging
import math
import warnings
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from topocli.core.errors import InputError, shown
from topocli.output.figures import fonts, style, ticks
from topocli.output.figures.curve_markers import has_keys_apart, looks_of
from topocli.output.figures.panel import PanelPainter, key
from topocli.output.tables import markup
from topocli.output.tables.curves import CurveTable, FigureForm

# Heights in inches, before the legend and the caption add theirs.
_TOP_MARGIN = 0.2
_PANEL_HEIGHT = 2.3
_AROUND_DOTS = 0.9
_LINE_OF_DOTS = 0.28
_LEAST_PANEL_HEIGHT = 0.6
_LEAST_SHARE_OF_PANELS = 0.55  # of a given height; under it, the texts around them are set tighter
_COMPACT_TICKS: dict[str, Any] = {"labelsize": 7, "pad": 2, "length": 2.5}
_LEAST_KEY_LENGTH = 3.5  # times the size of the font, so that dashes show beside a marker

_TITLE_LETTERS_PER_INCH = 17
_SIZE_OF_NAMES = 7.5  # points, beside lines of dots


def draw_figure(table: CurveTable, size: tuple[float, float] | None, with_caption: bool) -> Figure:
    """Return a finished figure. With a size, that holds for all of it, legend and caption too."""
    with style.house_style():
        _require_valid_formulas(table)
        figure, share = _drawn(table, size, with_caption, is_compact=False)
        if size and share < _LEAST_SHARE_OF_PANELS:
            with matplotlib.rc_context(style.COMPACT):
                figure, _ = _drawn(table, size, with_caption, is_compact=True)
        return figure


def _drawn(
    table: CurveTable, size: tuple[float, float] | None, with_caption: bool, is_compact: bool
) -> tuple[Figure, float]:
    """Return the figure, and the share of its height that its panels have."""
    figure, grid, rows = _panel_grid(table, size, with_caption)
    entries = _draw_panels(grid, table, PanelPainter(table, looks_of(table)))
    if is_compact:
        _tighten(grid, rows)
    if is_compact or has_keys_apart(table):
        style.legend(figure, entries, most_columns=len(entries))
    else:
        style.legend(figure, entries)
    if with_caption and table.caption:
        style.caption(figure, style.displayed(table.caption), is_compact)
    if size and not _shrink(figure, size, rows):
        if not is_compact:
            return figure, 0.0
        logging.getLogger(__name__).warning(
            "%gx%g inches leave little room for the curves; choose a larger size, fewer curves "
            "or no caption",
            *size,
        )
    _lay_out(figure, grid, table, rows_that_grow=0 if size else rows)
    return figure, rows * grid[0].get_position().height


def _tighten(grid: list[Axes], rows: int) -> None:
    """Make the ticks small, and name the axis across only under the lowest panels."""
    for axes in grid:
        axes.tick_params(**_COMPACT_TICKS)
    for axes in grid[: -math.ceil(len(grid) / rows)]:
        axes.set_xlabel("")


def draw_on(axes: Axes, table: CurveTable) -> None:
    """Draw a table of one panel under the user's rcParams, beside whatever the axes have."""
    if not axes.xaxis.label.get_usetex():
        _require_valid_formulas(table)
    taken = [str(line.get_marker()) for line in axes.lines]
    painter = PanelPainter(table, looks_of(table, taken))
    _draw_panels([axes], table, painter)
    _label_measure(axes, table)
    artists, labels = axes.get_legend_handles_labels()
    for label, mark in painter.marks.items():
        if label not in labels:
            artists.append(mark)
            labels.append(label)
    length = max(matplotlib.rcParams["legend.handlelength"], _LEAST_KEY_LENGTH)
    axes.legend(artists, labels, handlelength=length)
    while ticks.untangle(axes, _has_names_across(table)):
        pass
    ticks.fit_names_of_lines(axes, table)


def _panel_grid(
    table: CurveTable, size: tuple[float, float] | None, with_caption: bool
) -> tuple[Figure, list[Axes], int]:
    """Return a figure with a titled panel for each of the table's, and the number of its rows."""
    count = len(table.panels)
    columns = table.panels_in_a_row or (2 if count == 4 else min(count, 3))
    rows = math.ceil(count / columns)
    width = size[0] if size else style.COLUMN * min(columns, 2)
    if table.form is FigureForm.DOTS:
        height = rows * (_AROUND_DOTS + _LINE_OF_DOTS * len(table.x_values))
    else:
        height = _TOP_MARGIN + rows * _PANEL_HEIGHT
    figure = style.HouseFigure((width, size[1] if size else height))
    shares_x = table.form is FigureForm.DOTS
    grid = list(figure.subplots(rows, columns, sharex=shares_x, sharey=True, squeeze=False).flat)
    for axes in grid[count:]:
        axes.remove()
    # The title of a trace says what a caption would.
    has_titles = with_caption or table.form is not FigureForm.TRACES
    letters = int(_TITLE_LETTERS_PER_INCH * width / columns)
    for place, (axes, panel) in enumerate(zip(grid, table.panels, strict=False)):
        if has_titles:
            axes.set_title(markup.wrapped(style.displayed(panel.title), letters))
        if place % columns == 0 or table.form is FigureForm.DOTS:
            _label_measure(axes, table)
        if table.form is FigureForm.DOTS:
            axes.tick_params(axis="y", labelsize=_SIZE_OF_NAMES)
    return figure, grid[:count], rows


def _label_measure(axes: Axes, table: CurveTable) -> None:
    set_label = axes.set_xlabel if table.form is FigureForm.DOTS else axes.set_ylabel
    set_label(style.displayed(table.y_label))


def _draw_panels(
    grid: list[Axes], table: CurveTable, painter: PanelPainter
) -> list[tuple[str, Artist]]:
    """Draw everything inside the panels, and return the entries of their legend."""
    for axes, panel in zip(grid, table.panels, strict=True):
        painter.draw_curves(axes, panel)
    ticks.set_up_measure(grid[0], table)
    for axes, panel in zip(grid, table.panels, strict=True):
        painter.draw_ceiling(axes, panel)
    if has_keys_apart(table):
        curves = _keys_apart(table, painter)
    else:
        lines = (painter.lines[curve.identity] for curve in table.distinct_curves)
        curves = [(str(line.get_label()), line) for line in lines]
    return [*curves, *painter.marks.items()]


def _keys_apart(table: CurveTable, painter: PanelPainter) -> list[tuple[str, Artist]]:
    """Return a line for each algorithm, and then a marker for each variant."""
    algorithms: dict[str, tuple[str, Artist]] = {}
    variants: dict[str, Artist] = {}
    for curve in table.curves:
        look = painter.looks[curve.identity]
        line = key(color=look.color, linestyle=look.linestyle)
        algorithms[curve.algorithm] = (style.displayed(curve.algorithm_label), line)
        variants[style.displayed(curve.variant)] = key(
            marker=look.marker, color="0.3", markersize=4
        )
    return [*algorithms.values(), *variants.items()]


def _shrink(figure: Figure, size: tuple[float, float], rows: int) -> bool:
    """Take back the height that the legend and the caption added, and say if room is left."""
    added = figure.get_figheight() - size[1]
    figure.set_size_inches(size)
    return (size[1] - added) / rows >= _LEAST_PANEL_HEIGHT


def _lay_out(figure: Figure, grid: list[Axes], table: CurveTable, rows_that_grow: int) -> None:
    """Lay the figure out until no labels overlap. Turned labels make it taller if they may."""
    fonts.add_fallbacks(figure)
    with warnings.catch_warnings():
        # If there is no room, `_drawn` has said so plainly.
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        is_tangled = True
        while is_tangled:
            figure.draw_without_rendering()
            before = max(map(ticks.height_of_labels, grid))
            is_tangled = sum(ticks.untangle(axes, _has_names_across(table)) for axes in grid) > 0
            is_tangled |= sum(map(ticks.fit_label_of_measure, grid)) > 0
            added = max(map(ticks.height_of_labels, grid)) - before
            figure.set_figheight(figure.get_figheight() + rows_that_grow * added)
    for axes in grid:
        ticks.fit_names_of_lines(axes, table)
    figure.set_layout_engine("none")


def _has_names_across(table: CurveTable) -> bool:
    return table.form is not FigureForm.DOTS and not ticks.is_numeric(table)


def _require_valid_formulas(table: CurveTable) -> None:
    texts = [table.x_label, table.y_label, table.caption, *table.x_values.values()]
    texts += [panel.title for panel in table.panels]
    texts += [curve.label for curve in table.curves]
    for formula in dict.fromkeys(each for text in texts for each in markup.formulas(text)):
        try:
            MathTextParser("path").parse(formula)
        except ValueError:
            raise InputError(
                f"a label has the formula {shown(formula)}, which matplotlib cannot draw; mend it, "
                r"or write \$ for a dollar sign"
            ) from None
