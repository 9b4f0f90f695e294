"""The scales of a figure of curves, and tick labels that never overlap."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, MaxNLocator

from topocli.output.figures import style
from topocli.output.tables import markup
from topocli.output.tables.curves import CurveTable, FigureForm
from topocli.output.tables.measures import MeasureKind
from topocli.output.tables.points import Value

_WIDE_RANGE = 100  # the ratio of the largest value to the least, from which a scale may be log
_SHARE_MARGIN = 0.03
_AROUND_TIES = 0.1  # on each side of zero, if all differences are zero
_ROOM_AFTER_DOTS = 1.15
_ROOM_ABOVE_START = 1000  # factors, on the log scale of a trace
_ROOM_UNDER_TRACES = 3
_LONGEST_TICK = 43  # letters; a longer name loses its middle
_KEPT_AT_START = 24
_KEPT_AT_END = 16
_LEAST_GAP = 2  # points between two labels
_SMALLEST_LABEL = 7  # points
_MOST_LINES_OF_LABEL = 4
_POINTS_PER_INCH = 72
_LINE_SPACING = 1.2  # times the size of the font


def places_of(table: CurveTable) -> dict[Value, float]:
    """Return where each value across lies. Those that are no numbers are evenly spaced."""
    if is_numeric(table):
        return {value: float(value) for value in table.x_values}
    return {value: place for place, value in enumerate(table.x_values)}


def is_numeric(table: CurveTable) -> bool:
    """Say whether the values across are numbers, unlike `d_k` = 1,2,1 or a network's name."""
    are_numbers = all(not isinstance(x, str) or x.isdecimal() for x in table.x_values)
    return are_numbers and table.form is not FigureForm.DOTS


def set_up_across(axes: Axes, table: CurveTable) -> None:
    """Label the axis of the key, and give it room for all values, even those with no point."""
    places = list(places_of(table).values())
    if table.form is FigureForm.DOTS:
        axes.set_yticks(places, [_shortened(text) for text in table.x_values.values()])
        axes.set_ylim(len(places) - 0.5, -0.5)
        return
    axes.set_xlabel(style.displayed(table.x_label))
    axes.update_datalim([(place, 1) for place in places], updatey=False)
    if not is_numeric(table):
        axes.set_xticks(places, [_shortened(text) for text in table.x_values.values()])
    elif table.form is FigureForm.CURVES and _is_geometric(places):
        axes.set_xscale("log")
    elif table.form is FigureForm.CURVES and all(place.is_integer() for place in places):
        steps = [1, 2, 5, 10]
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=steps, integer=True, min_n_ticks=1))
    axes.autoscale_view()


def set_up_measure(axes: Axes, table: CurveTable) -> None:
    """Give the measure its scale and range, once all panels that share them are drawn."""
    is_share = table.kind is MeasureKind.SHARE and not table.is_difference
    if table.is_difference and _is_all_zero(table):
        is_sideways = table.form is FigureForm.DOTS
        ends = [(-_AROUND_TIES, -_AROUND_TIES), (_AROUND_TIES, _AROUND_TIES)]
        axes.update_datalim(ends, updatex=is_sideways, updatey=not is_sideways)
        axes.autoscale_view()
    elif table.form is FigureForm.DOTS:
        _set_up_dots(axes, table, is_share)
    elif is_share:
        axes.set_ylim(-_SHARE_MARGIN, 1 + _SHARE_MARGIN)
    elif table.is_difference:
        return
    elif table.kind is MeasureKind.RATE:
        axes.set_ylim(bottom=0)
    elif is_logarithmic(table):
        axes.set_yscale("log")
        if table.kind is MeasureKind.TRACE:
            _cut_off_divergence(axes, table)


def _is_all_zero(table: CurveTable) -> bool:
    return not any(abs(value) > 0 for point in table.points for value in point.estimate)


def _set_up_dots(axes: Axes, table: CurveTable, is_share: bool) -> None:
    marks = [point.estimate.mean for point in table.points]
    marks += [value for panel in table.panels for value in panel.ceiling.values()]
    highs = [point.estimate.high for point in table.points if point.estimate.high > 0]
    farthest = max([_ROOM_AFTER_DOTS * max(marks, default=0), *highs])
    if is_share:
        axes.set_xlim(-_SHARE_MARGIN, 1 + _SHARE_MARGIN)
    elif is_logarithmic(table):
        axes.set_xscale("log")
    elif farthest > 0 and not table.is_difference:
        axes.set_xlim(0, farthest)


def is_logarithmic(table: CurveTable) -> bool:
    """Say whether the measure has a log scale. With no interference, none leaks at all."""
    means = [point.estimate.mean for point in table.points]
    if table.kind is MeasureKind.TRACE:
        return any(mean > 0 for mean in means)
    return table.kind is MeasureKind.EFFORT and not table.is_difference and _is_wide(means)


def untangle(axes: Axes, may_turn: bool) -> bool:
    """Take one step to part the labels under a laid-out panel, and say if one was needed.

    Names are first turned, and then thinned out like numbers.
    """
    labels = _labels_in_view(axes)
    if not _overlap(labels):
        return False
    if may_turn and not labels[0].get_rotation():
        axes.tick_params(axis="x", labelrotation=90)
        return True
    kept = labels[::2]
    places = [label.get_position()[0] for label in kept]
    if may_turn:
        axes.set_xticks(places, [label.get_text() for label in kept])
    else:
        axes.xaxis.set_major_locator(FixedLocator(places))
    return True


def fit_names_of_lines(axes: Axes, table: CurveTable) -> None:
    """Make the names beside lines of dots smaller if a laid-out panel is too low for them."""
    labels = axes.get_yticklabels()
    if table.form is FigureForm.DOTS and labels:
        line = _POINTS_PER_INCH * axes.bbox.height / axes.figure.dpi / len(table.x_values)
        size = min(float(labels[0].get_fontsize()), line / _LINE_SPACING)
        axes.tick_params(axis="y", labelsize=size)


def fit_label_of_measure(axes: Axes) -> bool:
    """Take one step to make the upright label no taller than its laid-out panel, if it needs one.

    The label first gets smaller, and then more lines.
    """
    label = axes.yaxis.label
    if label.get_window_extent().height <= axes.bbox.height:
        return False
    size = float(label.get_fontsize())
    if size > _SMALLEST_LABEL:
        label.set_fontsize(size - 1)
        return True
    lines = label.get_text().split("\n")
    narrower = markup.wrapped(" ".join(lines), max(map(len, lines)) - 1)
    if max(map(len, narrower.split("\n"))) >= max(map(len, lines)):
        return False
    if narrower.count("\n") >= _MOST_LINES_OF_LABEL:
        return False
    label.set_text(narrower)
    return True


def height_of_labels(axes: Axes) -> float:
    """Return the inches that the labels under a panel take."""
    heights = (label.get_window_extent().height for label in _labels_in_view(axes))
    return max(heights, default=0.0) / axes.figure.dpi


def _cut_off_divergence(axes: Axes, table: CurveTable) -> None:
    """A trace that runs away leaves by the top, and does not flatten the others."""
    starts = (curve.points[0].estimate.mean for curve in table.curves if curve.points)
    top = _ROOM_ABOVE_START * max((start for start in starts if start > 0), default=math.inf)
    values = [value for point in table.points for value in point.estimate if value > 0]
    if max(values) > top:
        axes.set_ylim(min(values) / _ROOM_UNDER_TRACES, top)


def _labels_in_view(axes: Axes) -> list[Text]:
    left, right = sorted(axes.get_xlim())
    labels = axes.get_xticklabels()
    return [label for label in labels if left <= label.get_position()[0] <= right]


def _overlap(labels: Sequence[Text]) -> bool:
    boxes = sorted((label.get_window_extent() for label in labels), key=lambda box: box.x0)
    gap = _LEAST_GAP * labels[0].figure.dpi / _POINTS_PER_INCH if labels else 0
    return any(first.x1 + gap > second.x0 for first, second in pairwise(boxes))


def _shortened(text: str) -> str:
    """Cut the middle out of a long name. The symbols after it stay whole."""
    name, comma, symbols = text.partition(", $")
    plain = markup.as_name(name)
    if len(plain) > _LONGEST_TICK and not markup.formulas(name):
        name = markup.from_name(f"{plain[:_KEPT_AT_START]}…{plain[-_KEPT_AT_END:]}")
    return style.displayed(name + comma + symbols)


def _is_wide(values: Sequence[float]) -> bool:
    return bool(values) and min(values) > 0 and max(values) >= _WIDE_RANGE * min(values)


def _is_geometric(values: Sequence[float]) -> bool:
    """Say whether values such as tolerances are spaced more evenly on a log scale."""
    if not _is_wide(values):
        return False
    least = min(values)
    most = max(values)
    middle_on_each_scale = (math.sqrt(least * most), (least + most) / 2)
    return len(values) == 2 or median(values) < sum(middle_on_each_scale) / 2
