"""Curves that would hide each other are drawn slightly apart, sideways. Their data stay as is."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from topocli.output.figures import ticks
from topocli.output.tables.curves import Curve, CurveTable, FigureForm
from topocli.output.tables.intervals import Estimate

_POINTS_PER_INCH = 72
_MOST_OF_PANEL = 0.16  # of its width, which the curves at one value across are spread over
_MOST_OF_GAP = 0.5  # likewise, of the distance between two values


def has_ties(table: CurveTable) -> bool:
    """Say whether markers or bars of one panel would lie on each other.

    Beside published values, curves stay in their places unless two are mostly the same.
    """
    if table.form is not FigureForm.CURVES:
        return False
    has_published = any(point.published is not None for point in table.points)
    has_published |= any(panel.published_rtr for panel in table.panels)
    for panel in table.panels:
        for first, second in combinations(panel.curves, 2):
            pairs = list(_side_by_side(first, second))
            if has_published:
                if 2 * sum(math.isclose(a.mean, b.mean) for a, b in pairs) > len(pairs):
                    return True
            elif any(_overlap(*pair) for pair in pairs):
                return True
    return False


def set_apart(axes: Axes, table: CurveTable, curves: Sequence[Sequence[Artist]]) -> None:
    """Shift the artists of each curve by a marker's width from those of the curve before."""
    if len(curves) < 2:
        return
    width = axes.bbox.width / axes.figure.dpi
    room = min(_MOST_OF_PANEL, _MOST_OF_GAP * _least_gap(axes, table))
    step = matplotlib.rcParams["lines.markersize"] / _POINTS_PER_INCH
    spread = min(step * (len(curves) - 1), room * width)
    for artists, shift in zip(
        curves, np.linspace(-spread / 2, spread / 2, len(curves)), strict=True
    ):
        moved = axes.transData + ScaledTranslation(shift, 0, axes.figure.dpi_scale_trans)
        for artist in artists:
            artist.set_transform(moved)
    axes.set_xmargin(axes.get_xmargin() + spread / width / 2)


def _least_gap(axes: Axes, table: CurveTable) -> float:
    """Return the least distance between two values across, as a share of their whole range."""
    places = np.array(sorted(ticks.places_of(table).values()), np.float64)
    scaled = np.log(places) if axes.get_xscale() == "log" and places[0] > 0 else places
    gaps = [float(right - left) for left, right in pairwise(scaled)]
    return min(gaps) / sum(gaps) if gaps else 1.0


def _side_by_side(first: Curve, second: Curve) -> Iterator[tuple[Estimate, Estimate]]:
    others = {point.x: point.estimate for point in second.points if point.estimate.is_known}
    for point in first.points:
        if point.estimate.is_known and point.x in others:
            yield point.estimate, others[point.x]


def _overlap(first: Estimate, second: Estimate) -> bool:
    bars_meet = first.low <= second.high and second.low <= first.high
    return bars_meet or math.isclose(first.mean, second.mean)
