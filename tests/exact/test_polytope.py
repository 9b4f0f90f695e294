"""The exact polytopes, against Qhull's floating-point ones."""

from itertools import product

import numpy as np
from families import seeds
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, HalfspaceIntersection

from topocli.exact.polytope import Polytope, ScaledVector, hull


def rows(seed, n, scales):
    rng = np.random.default_rng(seed)
    return [ScaledVector.of(rng.integers(0, 4, n), int(rng.integers(*scales))) for _ in range(8)]


def as_set(points):
    return {tuple(np.round(np.array(point, float), 7) + 0) for point in points}


@given(seeds, st.integers(2, 5))
def test_corners_and_the_fewest_faces(seed, n):
    cuts = rows(seed, n, (2, 6))
    polytope, unit = Polytope(n, cuts), np.eye(n, n + 1)
    planes = [*-unit, *(unit - np.eye(n + 1)[n]), *([*a, -b] for a, b in cuts)]
    theirs = HalfspaceIntersection(np.array(planes), np.full(n, 0.01)).intersections
    corners = as_set(exact := [corner.fractions for corner in polytope.corners()])
    assert corners == as_set(theirs)
    assert len(corners) == len(polytope)
    best = {a for a in corners if sum(all(np.array(b) >= a) for b in corners) == 1}
    assert as_set(corner.fractions for corner in polytope.best_corners()) == best
    facets = [e for e in ConvexHull(np.array(exact, float)).equations if e[-1] < -1e-6]
    assert {tuple(np.round(e[:-1] / -e[-1], 4) + 0) for e in facets} == {
        tuple(np.round(np.array(face.fractions, float), 4)) for face in polytope.faces()
    }


@given(seeds, st.integers(2, 4))
def test_the_hull_of_points_and_all_below_them(seed, n):
    points = rows(seed, n, (3, 6))
    table = np.array([point.fractions for point in points], float)
    below = np.vstack([np.eye(n), *(table * kept for kept in product((0, 1), repeat=n))])
    corners = as_set(corner.fractions for corner in hull(n, points).corners())
    assert corners == as_set(below[ConvexHull(below).vertices])
