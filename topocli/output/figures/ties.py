"""Curves that would hide each other stay in their places, and the lower one gets larger markers."""

import math
from collections.abc import Sequence

from matplotlib.lines import Line2D

from topocli.output.tables.curves import Curve

_GROWTH = 0.5  # of a marker's size, for each equal curve that lies on it
_MOST_GROWTH = 2.0  # times its usual size


def show_hidden(curves: Sequence[Curve], lines: Sequence[Line2D]) -> None:
    """Enlarge the markers of each curve's line so that they show around those drawn over them."""
    upwards = sorted(zip(curves, lines, strict=True), key=lambda pair: pair[1].get_zorder())
    for position, (curve, line) in enumerate(upwards):
        covering = sum(_are_tied(curve, other) for other, _ in upwards[position + 1 :])
        line.set_markersize(line.get_markersize() * min(_MOST_GROWTH, 1 + _GROWTH * covering))


def _are_tied(first: Curve, second: Curve) -> bool:
    """Say whether two curves have the same mean at most of the places where both have one."""
    others = {point.x: point.estimate.mean for point in second.points if point.estimate.is_known}
    equal = [
        math.isclose(point.estimate.mean, others[point.x])
        for point in first.points
        if point.estimate.is_known and point.x in others
    ]
    return 2 * sum(equal) > len(equal)
