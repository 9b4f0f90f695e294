"""Polytopes that are closed downwards, in whole numbers, by the double description method."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Bools, Ints

_PAIRS_AT_ONCE = 2_000  # which bounds the memory of a cut


class ScaledVector(NamedTuple):
    """The point `numbers / scale`, or the inequality `numbers · x ≤ scale`."""

    numbers: tuple[int, ...]
    scale: int

    @classmethod
    def of(cls, numbers: Iterable[int], scale: int) -> Self:
        """Return the same point or inequality without a common factor."""
        whole = [int(number) for number in numbers]
        divisor = math.gcd(*whole, scale)
        return cls(tuple(number // divisor for number in whole), scale // divisor)

    @property
    def fractions(self) -> tuple[Fraction, ...]:
        """Return the coordinates of the point."""
        return tuple(Fraction(number, self.scale) for number in self.numbers)


class Polytope:
    """The unit cube, less what inequalities with weights of 0 or more have cut off."""

    def __init__(self, dimensions: int, inequalities: Iterable[ScaledVector] = ()) -> None:
        cube = np.array(list(product((0, 1), repeat=dimensions)))
        self._dimensions = dimensions
        # A row has a corner's numbers and then its scale, as Python integers.
        self._corners = np.hstack([cube, np.ones((len(cube), 1), int)]).astype(object)
        # Which inequalities each corner meets: first all of x ≥ 0, then those of `_faces`.
        self._tight: Bools = np.hstack([cube == 0, cube == 1])
        self._faces = [ScaledVector.of(unit, 1) for unit in np.eye(dimensions, dtype=int)]
        for inequality in inequalities:
            self.cut(inequality)

    def __len__(self) -> int:
        """Return the number of corners."""
        return len(self._corners)

    def cut(self, inequality: ScaledVector) -> None:
        """Add an inequality. Each edge from a corner that goes to one that stays gets a new one."""
        excess = self._corners @ np.array([*inequality.numbers, -inequality.scale], object)
        stays = excess <= 0
        if stays.all():
            return
        a, b = self._edges(np.flatnonzero(~stays), np.flatnonzero(excess < 0))
        new = self._corners[b] * excess[a, None] - self._corners[a] * excess[b, None]
        new //= np.gcd.reduce(new, axis=1)[:, None]
        self._corners = np.vstack([self._corners[stays], new])
        on_old_faces = np.vstack([self._tight[stays], self._tight[a] & self._tight[b]])
        on_new_face = np.pad(excess[stays] == 0, (0, len(new)), constant_values=True)
        self._tight = np.column_stack([on_old_faces, on_new_face])
        self._faces.append(inequality)

    def corners(self) -> list[ScaledVector]:
        """Return all corners, the origin included."""
        return _vectors(self._corners)

    def best_corners(self) -> list[ScaledVector]:
        """Return the corners where no coordinate can grow. The others are these with some at 0."""
        limits_axis = np.array([face.numbers for face in self._faces], object) > 0
        on_face = self._tight[:, self._dimensions :].astype(np.float32)
        is_held = on_face @ limits_axis
        return _vectors(self._corners[is_held.all(axis=1)])

    def faces(self) -> list[ScaledVector]:
        """Return the fewest inequalities that describe the polytope, beside x ≥ 0."""
        tight = self._tight.astype(np.float32)
        common = tight.T @ tight  # the corners that two inequalities both meet
        own = common.diagonal()
        within_a_larger = ((common == own[:, None]) & (own > own[:, None])).any(axis=1)
        pairs = zip(self._faces, within_a_larger[self._dimensions :], strict=True)
        return [face for face, needless in pairs if not needless]

    def _edges(self, these: Ints, those: Ints) -> tuple[Ints, Ints]:
        """Two corners share an edge if no third one meets all the inequalities that both meet."""
        # No other inequalities than those that `these` meet can be common to a pair.
        tight = self._tight[:, self._tight[these].any(axis=0)].astype(np.float32)
        near = tight[these] @ tight.T >= self._dimensions - 1
        i, j = np.nonzero(near[:, those])
        a = these[i]
        b = those[j]
        thirds = tight[near.any(axis=0)]
        is_edge = np.zeros(len(a), np.bool_)
        for first in range(0, len(a), _PAIRS_AT_ONCE):
            some = slice(first, first + _PAIRS_AT_ONCE)
            common = tight[a[some]] * tight[b[some]]
            meets_all = common @ thirds.T == common.sum(axis=1)[:, None]
            is_edge[some] = meets_all.sum(axis=1) == 2  # only the pair itself
        return a[is_edge], b[is_edge]


def hull(dimensions: int, points: Iterable[ScaledVector]) -> Polytope:
    """Return the least such polytope that holds these points and the unit vectors.

    Its inequalities are the best corners of the polytope that has the points as its inequalities.
    """
    return Polytope(dimensions, Polytope(dimensions, points).best_corners())


def _vectors(corners: NDArray[np.object_]) -> list[ScaledVector]:
    return [ScaledVector(tuple(numbers), scale) for *numbers, scale in corners.tolist()]
