"""A DoF region of two or three users: what schemes reach, the gap, and what sharing adds."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from topocli.core.array_types import Floats
from topocli.core.errors import InputError
from topocli.exact.polytope import Polytope, ScaledVector
from topocli.output.figures import style
from topocli.output.text.region import point_text
from topocli.questions.region.answer import Inequality, RegionAnswer
from topocli.questions.region.question import DRAWN_AXES

_GAP: dict[str, Any] = {"facecolor": "0.9", "edgecolor": "0.45", "linestyle": "--", "hatch": "////"}
_REACHED: dict[str, Any] = {"facecolor": "#9ECAE1", "edgecolor": "#0072B2"}
_ALONE: dict[str, Any] = {"facecolor": "#FDD0A2", "edgecolor": "#D55E00"}
_ASIDE = {2: (0.025, 0.025), 3: (0, 0.04, 0.06)}  # from a corner to its name
_NAME: dict[str, Any] = {
    "fontsize": 7.5,
    "zorder": 10,
    "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.8},
}
_TICKS = [0, 0.5, 1], ["0", "1/2", "1"]


class _Layer(NamedTuple):
    name: str
    inequalities: list[Inequality]
    look: dict[str, Any]


def draw_region(region: RegionAnswer) -> Figure:
    """Draw a polygon or a solid, with its corners named."""
    size = len(region.axes)
    if size not in DRAWN_AXES:
        raise InputError(f"a picture shows two or three users, not {size}; choose them with axes")
    layers = _layers(region)
    with style.house_style():
        figure = style.HouseFigure((style.COLUMN, style.COLUMN))
        axes: Any = figure.add_subplot(projection="3d" if size == 3 else None)
        if size == 3:
            for layer in reversed(layers):
                _solid(axes, layer.inequalities, layer.look)
        else:
            for layer in layers:
                _polygon(axes, layer.inequalities, layer.look)
        for point in region.best_corners():
            place = np.array(point, np.float64)
            axes.plot(*place[:, None], "o", color=_REACHED["edgecolor"], zorder=9)
            axes.text(*place + _ASIDE[size], point_text(point), **_NAME)
        for letter, k in zip("xyz", region.axes, strict=False):
            axes.set(**{f"{letter}label": f"DoF of user {k + 1}", f"{letter}lim": (0, 1.15)})
            getattr(axes, f"set_{letter}ticks")(*_TICKS)
        if size == 3:
            axes.view_init(elev=22, azim=32)
            axes.set_box_aspect((1, 1, 1), zoom=0.86)
        else:
            axes.set_aspect("equal")
        style.legend(figure, {layer.name: Patch(**layer.look) for layer in layers})
        return style.finished(figure)


def _layers(region: RegionAnswer) -> list[_Layer]:
    """Return the shapes from the outermost to the innermost."""
    layers = [] if region.exact else [_Layer("Gap: not ruled out", region.inequalities, _GAP)]
    name = "DoF region" if region.exact else "Reached"
    layers.append(_Layer(name, region.inner_inequalities, _REACHED))
    if alone := region.without_sharing:
        name = "Without sharing" if alone.exact else "Reached without sharing"
        if alone.inner_inequalities == region.inner_inequalities:
            name += ": the same"
        layers.append(_Layer(name, alone.inner_inequalities, _ALONE))
    return layers


def _polygon(axes: Axes, inequalities: list[Inequality], look: dict[str, Any]) -> None:
    axes.fill(*_around(_corners(inequalities)).T, **look)


def _solid(axes: Any, inequalities: list[Inequality], look: dict[str, Any]) -> None:
    """Draw only the faces that look away from the origin, and so thin that inner solids show."""
    corners = _corners(inequalities)
    on_faces = (np.isclose(corners @ each["weights"], each["bound"]) for each in inequalities)
    faces = Poly3DCollection([_around(corners[on]) for on in on_faces], **look)
    faces.set_facecolor((look["facecolor"], 1 if look is _ALONE else 0.3))
    axes.computed_zorder = False
    axes.add_collection3d(faces)


def _corners(inequalities: list[Inequality]) -> Floats:
    rows = [ScaledVector.of(each["weights"], each["bound"]) for each in inequalities]
    corners = Polytope(len(rows[0].numbers), rows).corners()
    return np.array([corner.fractions for corner in corners], np.float64)


def _around(corners: Floats) -> Floats:
    """Return the corners of a flat convex shape, in their order along its edge."""
    centred = corners - corners.mean(axis=0)
    x, y = np.linalg.svd(centred)[2][:2] @ centred.T
    return corners[np.argsort(np.arctan2(y, x))]
