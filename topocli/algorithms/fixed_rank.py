"""`topocli.FixedRank`: the paper's problem at one rank, for those who write a solver of it."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from topocli.algorithms.memory import check_problem_memory
from topocli.algorithms.paper import PAPER_SOLVERS, paper_solver
from topocli.algorithms.registry import method_of
from topocli.core import values
from topocli.core.array_types import Complexes
from topocli.core.errors import InputError, Option, located, shown
from topocli.lowrank import growth
from topocli.lowrank.cost import Point, cost, hessian, new_point, set_curvature, set_gradient
from topocli.lowrank.operator import Operator, build_operator
from topocli.lowrank.solver import Status
from topocli.network.model import Network
from topocli.scheme.model import Scheme

# Eigenvalues of YᴴY below this share of the largest are rounding noise.
_NEGLIGIBLE = 1e-15


class FixedRank:
    """Minimise f(Y) = ½‖A(L Rᴴ) − b‖² over the complex matrices Y = [L; R] with `rank` columns.

    L has a row for each stream. R has one for each stream that a transmitter holds and can
    deliver; the paper's other columns of X are best left zero, and are dropped. Y and YQ are the
    same point for any unitary Q. The derivatives are the Riemannian ones on that quotient, for the
    metric Re tr(ξᴴ ζ), and Y + η is the retraction.

    Args:
        network: the links, sharing and streams.
        rank: the number of channel uses.

    Attributes:
        network, rank: as they were given.
        shape: the shape of Y.
        streams: the number of rows of L.
        previous: in a search over ranks, the Y at which the rank below ended; otherwise None.

    >>> import numpy as np
    >>> problem = FixedRank(Network(["110", "011", "101"]), 2)
    >>> Y = problem.random_start(np.random.default_rng(0))
    >>> problem.shape, problem.cost(Y - 0.1 * problem.gradient(Y)) < problem.cost(Y)
    ((6, 2), True)
    """

    def __init__(self, network: Network, rank: int) -> None:
        self.network = network
        self.rank = checked_rank(network, rank)
        check_problem_memory(network, self.rank)
        self.operator: Operator = build_operator(network)
        growth.require_memory(self.operator, self.rank)
        self.streams = self.operator.m
        self.shape = (self.streams + len(self.operator.stream), self.rank)
        self.previous: Complexes | None = None
        self._curved_at: Complexes | None = None  # the Y that `_curved` is set up for

    def __repr__(self) -> str:
        return f"FixedRank(streams={self.streams}, rank={self.rank}, shape={self.shape})"

    def random_start(self, rng: np.random.Generator) -> Complexes:
        """Draw a start as the paper does: L ~ CN(0, 1/m) and R ~ CN(0, 1/n), entry by entry."""
        return growth.random_start(self.operator, self.rank, np.random.default_rng(rng))

    def cost(self, Y: ArrayLike) -> float:
        """Return f(Y). The residual that the tolerance limits is √(2 f / streams)."""
        self._point.Y[:] = self.checked(Y, "Y")
        return cost(self.operator, self._point, self._point.Y)

    def gradient(self, Y: ArrayLike) -> Complexes:
        """Return the gradient of f at Y, which is horizontal."""
        self.cost(Y)
        set_gradient(self.operator, self._point)
        return self._point.gradient.copy()

    def hessian(self, Y: ArrayLike, eta: ArrayLike) -> Complexes:
        """Return the Hessian of f at Y, applied to eta. Further products at that Y are quicker."""
        self._curve_at(self.checked(Y, "Y"))
        Q = self._curved.frame.Q
        product = np.empty(self.shape, dtype=np.complex128)
        hessian(self.operator, self._curved, self.checked(eta, "eta") @ Q, product)
        return product @ Q.conj().T

    def scheme(self, Y: ArrayLike) -> Scheme:
        """Return the decoders and precoders that Y stands for. They are not checked."""
        return growth.transceivers(self.operator, self.finite(Y, "Y"))

    def iterates(
        self, algorithm: str, start: ArrayLike, options: Mapping[str, Any] | None = None
    ) -> Iterator[Complexes]:
        """Yield the iterates of rtr, rcg or altmin from a start, for a solver that builds on it."""
        with located(Option("algorithm")):
            name = values.one_of(*PAPER_SOLVERS)(algorithm)
        solver = paper_solver(method_of(name, options))
        point = new_point(self.operator, self.finite(start, "start"))
        yielded = 0
        for progress in solver.iterate(self.operator, point, 0.0, 1):
            if progress.iterations > yielded:
                yielded = progress.iterations
                yield point.Y.copy()
            if progress.status != Status.RUNNING:
                return

    def checked(self, Y: ArrayLike, name: str) -> Complexes:
        """Return Y as a complex array, or refuse it under this name if it has another shape."""
        try:
            array = np.asarray(Y, dtype=np.complex128)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be an array of numbers, got {shown(Y)}") from None
        if array.shape != self.shape:
            got = shown(Y) if array.ndim == 0 else array.shape
            raise InputError(f"{name} must have the shape {self.shape} of [L; R], got {got}")
        return array

    def finite(self, Y: ArrayLike, name: str) -> Complexes:
        """Return Y as `checked` does, and refuse NaN and infinity too."""
        array = self.checked(Y, name)
        if not np.isfinite(array).all():
            raise InputError(f"{name} must be finite, but holds NaN or infinity")
        return array

    @cached_property
    def _point(self) -> Point:
        return new_point(self.operator, np.zeros(self.shape, dtype=np.complex128))

    @cached_property
    def _curved(self) -> Point:
        return new_point(self.operator, np.zeros(self.shape, dtype=np.complex128))

    def _curve_at(self, Y: Complexes) -> None:
        """Set the Hessian up at YQ, whose Gram matrix is diagonal, even if Y lacks full rank."""
        if self._curved_at is not None and np.array_equal(Y, self._curved_at):
            return
        point = self._curved
        eigenvalues, point.frame.Q[:] = np.linalg.eigh(self.finite(Y, "Y").conj().T @ Y)
        sums = eigenvalues[:, None] + eigenvalues
        point.frame.inverse_sums[:] = 1 / np.where(sums > _NEGLIGIBLE * sums.max(), sums, np.inf)
        point.Y[:] = Y @ point.frame.Q
        cost(self.operator, point, point.Y)
        set_curvature(self.operator, point)
        self._curved_at = Y.copy()


def checked_rank(network: object, rank: object) -> int:
    """Return the rank as a number, once it and the network are fit for a fixed-rank solve."""
    if not isinstance(network, Network):
        raise InputError(f"network must be a topocli.Network, got {type(network).__name__}")
    if not network.streams.all():
        raise InputError("a fixed-rank solver needs a stream for every user; exact allows none")
    with located("rank"):
        return values.whole(1)(rank)
