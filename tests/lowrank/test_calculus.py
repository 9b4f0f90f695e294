"""The compiled operator, derivatives and geometry against independent truth."""

import numpy as np
import pytest
from dense import Dense, complex_normal
from families import MIXED
from numpy.testing import assert_allclose
from pymanopt.manifolds import PSDFixedRankComplex

from topocli.lowrank import cost as calculus
from topocli.lowrank.geometry import diagonalise, inner, project, rotate
from topocli.lowrank.operator import build_operator, spread_signals, sum_signals


class At:
    """A random point, with everything that the Hessian needs."""

    def __init__(self, network, rank, Y=None):
        self.rng, self.A = np.random.default_rng(rank), build_operator(network)
        if Y is None:
            Y = complex_normal(self.rng, self.A.m + len(self.A.stream), rank) / 2
        self.point = calculus.new_point(self.A, Y)
        self.Y = self.point.Y
        assert diagonalise(self.point.frame, self.Y)
        self.f = calculus.cost(self.A, self.point, self.Y)
        calculus.set_gradient(self.A, self.point)
        calculus.set_curvature(self.A, self.point)
        self.gradient = self.point.gradient

    def direction(self):
        eta = complex_normal(self.rng, *self.Y.shape)
        project(self.point.frame, self.Y, eta)
        return eta / np.linalg.norm(eta)

    def hessian(self, eta):
        out = np.full_like(eta, np.nan)
        calculus.hessian(self.A, self.point, eta, out)
        return out


@pytest.fixture(params=MIXED)
def network(request):
    return MIXED[request.param]


def test_the_operator_and_its_adjoint(network):
    A, dense, rng = build_operator(network), Dense(network), np.random.default_rng(0)
    signals = len(A.constraint)
    Z = np.zeros((A.m + len(A.stream),) * 2, complex)
    Z[: A.m, A.m :] = complex_normal(rng, A.m, len(A.stream))
    entries, sums = Z[A.rows, A.columns], np.zeros_like(A.b)
    sum_signals(A.constraint, entries, sums)
    applied = np.r_[sums, entries[signals:]]

    y, back = complex_normal(rng, len(applied)), np.zeros_like(Z)
    spread = np.r_[np.zeros(signals), y[len(sums) :]]
    spread_signals(A.constraint, y[: len(sums)], spread)
    back[A.rows, A.columns] = spread
    assert np.vdot(applied, y) == pytest.approx(np.vdot(Z, back))

    full = np.zeros(dense.B.shape[1:], complex)
    full[np.ix_(*[dense.kept_rows(A)] * 2)] = Z
    literal = dense.apply(full)
    assert_allclose(np.sort(applied), np.sort(literal[literal != 0]))


# Ranks up to 8 each have their own code; 9 to 12 cover every remainder of the general kernel.
@pytest.mark.parametrize("rank", range(1, 13))
def test_cost_gradient_and_hessian_match_the_paper(network, rank):
    at, dense = At(network, rank), Dense(network)
    eta = at.direction()
    Y, full_eta = dense.padded(at.A, at.Y), dense.padded(at.A, eta)
    assert at.f == pytest.approx(dense.cost(Y))
    assert_allclose(dense.padded(at.A, at.gradient), dense.gradient(Y), atol=1e-10)
    assert_allclose(dense.padded(at.A, at.hessian(eta)), dense.hessian(Y, full_eta), atol=1e-9)

    for left, rows in ((True, slice(at.A.m)), (False, slice(at.A.m, None))):
        half, out = np.zeros_like(eta), np.full_like(eta, np.nan)
        half[rows] = eta[rows]
        calculus.factor_hessian(at.A, at.point, left, eta, out)
        expected = dense.euclidean_hessian(Y, dense.padded(at.A, half))[dense.kept_rows(at.A)]
        assert_allclose(out[rows], expected[rows], atol=1e-10)


def test_taylor_errors_have_slopes_two_and_three(network):
    at, steps = At(network, 3), np.logspace(-3.5, -2.5, 5)
    eta = at.direction()
    slope, curvature = inner(at.gradient, eta), inner(eta, at.hessian(eta))
    first = np.array([calculus.cost(at.A, at.point, at.Y + t * eta) for t in steps])
    first -= at.f + steps * slope
    for error, order in ((first, 2), (first - steps**2 * curvature / 2, 3)):
        assert np.polyfit(np.log(steps), np.log(abs(error)), 1)[0] == pytest.approx(order, abs=0.1)


def test_the_hessian_is_symmetric_and_everything_is_horizontal(network):
    at = At(network, 3)
    xi, eta = at.direction(), at.direction()
    assert inner(xi, at.hessian(eta)) == pytest.approx(inner(at.hessian(xi), eta))
    for vector in (xi, at.gradient, at.hessian(eta)):
        assert_allclose(vector.conj().T @ at.Y, at.Y.conj().T @ vector, atol=1e-10)


def test_nothing_depends_on_the_representative(network):
    at = At(network, 3)
    Q, eta = np.linalg.qr(complex_normal(at.rng, 3, 3))[0], at.direction()
    other = At(network, 3, at.Y @ Q)
    moved = [vector @ Q for vector in (eta, at.gradient, at.hessian(eta))]
    for vector in moved:
        rotate(other.point.frame, vector)
    assert other.f == pytest.approx(at.f)
    assert_allclose(other.gradient, moved[1], atol=1e-10)
    assert_allclose(other.hessian(moved[0]), moved[2], atol=1e-10)


def test_projection_and_hessian_match_pymanopt(network):
    at, dense = At(network, 4), Dense(network)
    manifold, xi = PSDFixedRankComplex(*at.Y.shape), complex_normal(at.rng, *at.Y.shape)
    expected = manifold.projection(at.Y, xi)
    project(at.point.frame, at.Y, xi)
    assert_allclose(xi, expected, atol=1e-12)
    flat = dense.euclidean_hessian(dense.padded(at.A, at.Y), dense.padded(at.A, xi))
    flat = flat[dense.kept_rows(at.A)]
    expected = manifold.euclidean_to_riemannian_hessian(at.Y, at.gradient, flat, xi)
    assert_allclose(at.hessian(xi), expected, atol=1e-9)
