"""One panel of a table of curves → labelled artists on one pair of axes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from topocli.output.figures import ticks, ties
from topocli.output.figures.curve_markers import BUILT_IN_LOOKS, Identity
from topocli.output.figures.style import Look, displayed
from topocli.output.tables.curves import Curve, CurvePanel, CurvePoint, CurveTable, FigureForm

PUBLISHED = "Published"
PUBLISHED_RTR = "Published RTR, one stream"
GAP = "Half filled: not always proved"
FAILURES = "Crossed: some runs failed"
_MARKS = (PUBLISHED_RTR, PUBLISHED, GAP, FAILURES)

_KEY_GREY = "0.3"
_THIN = 0.7  # points, for bars and the edges of marks
_SHADING: dict[str, Any] = {"fc": "0.94", "ec": "0.72", "hatch": "////", "lw": 0.5, "zorder": 0.4}
_CEILING_MARK: dict[str, Any] = {"color": "0.45", "linewidth": 1.0, "zorder": 1}
_ROOM_ABOVE_CEILING = 0.12  # of the height below it
_MARKER_SPACING = 0.15  # along a trace, as a share of the panel's diagonal
_BAND_STRENGTH = 0.3  # of the curve's colour on white, so it is pale in EPS, which is opaque
_BAND_OPACITY = 0.5
_LINE_OF_DOTS = 0.6  # of the space between two lines, which the dots of one are spread over
_CEILING_OF_DOTS = 0.8  # likewise, the length of the stroke for a ceiling
_UNDER_DASHES = 1.9  # a solid line lies under the others, so that two equal curves both show
_SMALL_SHAPES = {"*": 1.8, "P": 1.3}  # which need enlarging to weigh as much as a disc
_SIZE_OF_NUMBERS = 1.6  # likewise, for numbers as markers


class PanelPainter:
    """Draws the panels of one table, and gathers what their legend must explain."""

    def __init__(self, table: CurveTable, looks: Mapping[Identity, Look]) -> None:
        self.table = table
        self.looks = looks
        self.places = ticks.places_of(table)
        self.is_sideways = table.form is FigureForm.DOTS
        self.is_logarithmic = ticks.is_logarithmic(table)
        self.drawn = {curve.identity for curve in table.curves if not curve.is_empty}
        self.lines: dict[Identity, Line2D] = {}
        self._keys: dict[str, Artist] = {}

    @property
    def marks(self) -> dict[str, Artist]:
        """The legend's key for each mark that was drawn, with the ceiling's last."""
        in_order = [label for label in _MARKS if label in self._keys]
        return {label: self._keys[label] for label in [*in_order, *self._keys]}

    def draw_curves(self, axes: Axes, panel: CurvePanel) -> None:
        """Draw the curves of a panel, and the paper's points."""
        if self.table.is_difference:
            zero = axes.axvline if self.is_sideways else axes.axhline
            zero(0, color=_KEY_GREY, linewidth=_THIN, zorder=1)
        for curve in panel.curves:
            self.lines[curve.identity] = self._curve(axes, curve)
        if self.table.form is FigureForm.CURVES:
            ties.show_hidden(panel.curves, [self.lines[each.identity] for each in panel.curves])
        if panel.published_rtr:
            look = BUILT_IN_LOOKS["rtr"]
            places = [self.places[x] for x in panel.published_rtr]
            line = _hollow(look) | {"linestyle": look.linestyle, "linewidth": _THIN}
            values = list(panel.published_rtr.values())
            self._keys[PUBLISHED_RTR] = self._plot(
                axes, places, values, label=PUBLISHED_RTR, **line
            )
        ticks.set_up_across(axes, self.table)

    def draw_ceiling(self, axes: Axes, panel: CurvePanel) -> None:
        """Shade what is proved impossible. This fixes the shared range, so it comes last."""
        if not panel.ceiling:
            return
        places = [self.places[x] for x in panel.ceiling]
        values = list(panel.ceiling.values())
        if len(values) > 1 and ticks.is_numeric(self.table):
            has_any = any(curve.contender.any_streams for curve in panel.curves)
            claim = "Proved impossible" if self.table.is_checked else "Unchecked: impossible"
            label = f"{claim} {'with any streams' if has_any else 'at this $d_k$'}"
            self._keys[label] = _shade_above(axes, places, values, label)
            return
        label = "Proved ceiling" if self.table.is_checked else "Unchecked ceiling"
        if self.is_sideways:
            for place, value in zip(places, values, strict=True):
                span = [place - _CEILING_OF_DOTS / 2, place + _CEILING_OF_DOTS / 2]
                self._plot(axes, span, [value, value], **_CEILING_MARK)
            self._keys[label] = key(marker="|", markersize=10, **_CEILING_MARK)
        else:
            stroke = {"marker": "_", "markersize": 14, "linestyle": "none", **_CEILING_MARK}
            self._keys[label] = self._plot(axes, places, values, label=label, **stroke)

    def _curve(self, axes: Axes, curve: Curve) -> Line2D:
        look = self.looks[curve.identity]
        places = [self.places[point.x] + self._offset(curve) for point in curve.points]
        estimates = np.array([point.estimate for point in curve.points]).reshape(-1, 3)
        means, lows, highs = estimates.T
        line = look._asdict() | _sized(look.marker)
        if self.table.form is FigureForm.TRACES:
            if self.is_logarithmic:
                means = np.where(means > 0, means, math.nan)
            if not np.isnan(lows).all():
                _band(axes, places, lows, highs, look)
            if len(places) > 1:
                line["markevery"] = _MARKER_SPACING
        else:
            bars = axes.hlines if self.is_sideways else axes.vlines
            bars(places, lows, highs, color=look.color, linewidth=_THIN)
            for place, point in zip(places, curve.points, strict=True):
                self._mark(axes, place, point, look)
        if self.is_sideways:
            line["linestyle"] = "none"
        elif look.linestyle == "-":
            line["zorder"] = _UNDER_DASHES
        label = curve.label if curve.identity in self.drawn else f"{curve.label} (no success)"
        return self._plot(axes, places, means, label=displayed(label), **line)

    def _mark(self, axes: Axes, place: float, point: CurvePoint, look: Look) -> None:
        if point.published is not None:
            self._plot(axes, [place], [point.published], **_hollow(look))
            self._keys[PUBLISHED] = key(**_hollow(Look(_KEY_GREY, "o", "none")))
        if point.has_gap:
            self._plot(axes, [place], [point.estimate.mean], **_half_filled(look))
            self._keys[GAP] = key(**_half_filled(Look(_KEY_GREY, "D", "none")))
        if point.has_failures:
            self._plot(axes, [place], [point.estimate.mean], **_crossed(look.color))
            self._keys[FAILURES] = key(**_crossed(_KEY_GREY))

    def _offset(self, curve: Curve) -> float:
        """Dots of one line are set apart, so that equal values do not hide each other."""
        if not self.is_sideways:
            return 0.0
        order = [each.identity for each in self.table.distinct_curves]
        return _LINE_OF_DOTS * ((order.index(curve.identity) + 0.5) / len(order) - 0.5)

    def _plot(self, axes: Axes, places: Any, values: Any, **look: Any) -> Line2D:
        across, up = (values, places) if self.is_sideways else (places, values)
        return axes.plot(across, up, **look)[0]


def key(**look: Any) -> Line2D:
    """Return a legend's key, which has no line through it unless the look gives one."""
    look.setdefault("linestyle", "none")
    return Line2D([], [], **look)


def _shade_above(axes: Axes, places: list[float], ceiling: list[float], label: str) -> Artist:
    bottom, top = axes.get_ylim()
    highest = max(ceiling)
    axes.set_ylim(bottom, max(top, highest + _ROOM_ABOVE_CEILING * (highest - bottom)))
    beyond = 2 * max(1, top, highest)
    return axes.fill_between(places, ceiling, beyond, label=label, **_SHADING)


def _band(axes: Axes, places: Sequence[float], lows: Any, highs: Any, look: Look) -> None:
    """A band has no outline, which would look like two more curves."""
    pale = tuple(1 - _BAND_STRENGTH * (1 - part) for part in to_rgb(look.color))
    axes.fill_between(
        places, lows, highs, facecolor=pale, alpha=_BAND_OPACITY, linewidth=0, zorder=0.4
    )


def _sized(marker: str) -> dict[str, Any]:
    if marker not in _SMALL_SHAPES and not marker.startswith("$"):
        return {}
    usual = Line2D([], []).get_markersize()
    return {
        "markersize": usual * _SMALL_SHAPES.get(marker, _SIZE_OF_NUMBERS),
        "markeredgewidth": 0.3,
    }


def _hollow(look: Look) -> dict[str, Any]:
    return {
        "marker": look.marker,
        "color": look.color,
        "linestyle": "none",
        "markersize": 7.5,
        "markerfacecolor": "none",
        "markeredgewidth": _THIN,
    }


def _half_filled(look: Look) -> dict[str, Any]:
    return _hollow(look) | {
        "markersize": 5,
        "fillstyle": "bottom",
        "markerfacecolor": look.color,
        "markerfacecoloralt": "white",
        "zorder": 3,
    }


def _crossed(colour: str) -> dict[str, Any]:
    return {
        "marker": "x",
        "color": colour,
        "linestyle": "none",
        "markersize": 9,
        "markeredgewidth": _THIN,
        "zorder": 3,
    }
