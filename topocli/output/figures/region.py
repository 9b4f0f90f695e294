"""A DoF region of two or three users: what schemes reach, the gap, and what sharing adds."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from topocli.core.array_types import Floats
from topocli.core.errors import InputError
from topocli.exact.polytope import Polytope, Row
from topocli.output.figures import style
from topocli.output.text.region import point_text
from topocli.questions.region.answer import Inequality, RegionAnswer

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


def draw_region(region: RegionAnswer) -> Figure:
    """A polygon or a solid, with its corners named."""
    size, alone = len(region.axes), region.without_sharing
    if size not in (2, 3):
        raise InputError(f"a picture shows two or three users, not {size}; choose them with axes")
    layers = {} if region.exact else {"Gap: not ruled out": (region.inequalities, _GAP)}
    layers["DoF region" if region.exact else "Reached"] = region.inner_inequalities, _REACHED
    if alone:
        same = alone.inner_inequalities == region.inner_inequalities
        name = "Without sharing" if alone.exact else "Reached without sharing"
        layers[f"{name}: the same" if same else name] = alone.inner_inequalities, _ALONE
    with style.house_style():
        figure = style.HouseFigure((style.COLUMN, style.COLUMN))
        axes: Any = figure.add_subplot(projection="3d" if size == 3 else None)
        for inequalities, look in list(layers.values())[:: -1 if size == 3 else 1]:
            (_solid if size == 3 else _polygon)(axes, inequalities, look)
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
        style.legend(figure, {name: Patch(**look) for name, (_, look) in layers.items()})
        return style.finished(figure)


def _polygon(axes: Axes, inequalities: list[Inequality], look: dict[str, Any]) -> None:
    axes.fill(*_around(_corners(inequalities)).T, **look)


def _solid(axes: Any, inequalities: list[Inequality], look: dict[str, Any]) -> None:
    """Only the faces that look away from the origin, and so thin that inner solids show."""
    corners = _corners(inequalities)
    on_faces = (np.isclose(corners @ each["weights"], each["bound"]) for each in inequalities)
    faces = Poly3DCollection([_around(corners[on]) for on in on_faces], **look)
    faces.set_facecolor((look["facecolor"], 1 if look is _ALONE else 0.3))
    axes.computed_zorder = False
    axes.add_collection3d(faces)


def _corners(inequalities: list[Inequality]) -> Floats:
    rows = [Row.of(each["weights"], each["bound"]) for each in inequalities]
    corners = Polytope(len(rows[0].numbers), rows).corners()
    return np.array([corner.fractions for corner in corners], np.float64)


def _around(corners: Floats) -> Floats:
    """The corners of a flat convex shape, in their order along its edge."""
    centred = corners - corners.mean(axis=0)
    x, y = np.linalg.svd(centred)[2][:2] @ centred.T
    return corners[np.argsort(np.arctan2(y, x))]
