"""The quotient of the full-rank N × r matrices by Y ~ YQ, Q unitary (Sections IV-A and IV-B)."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Floats, Ints
from topocli.core.jit import compiled, compiled_with_heap
from topocli.lowrank.kernels import add_grams, add_products
from topocli.lowrank.whole_arrays import clear, dot, scaled_sum

# Below this ratio of eigenvalues of YᴴY, the smaller is rounding noise and Y has left the manifold.
_RANK_DEFICIENT = 1e-15


class Frame(NamedTuple):
    """What the projection needs at a point with YᴴY = diag(λ)."""

    Q: Complexes  # the rotation that last made YᴴY diagonal
    inverse_sums: Floats  # 1 / (λ_a + λ_b)
    whole: Ints  # Y as a single block, for the kernels
    square: Complexes  # scratch, r × r
    tall: Complexes  # scratch, N × r


def new_frame(N: int, r: int) -> Frame:
    """Return zeroed arrays for the geometry at a point with N × r factors."""
    return Frame(
        Q=np.zeros((r, r), dtype=np.complex128),
        inverse_sums=np.zeros((r, r)),
        whole=np.array([0, N]),
        square=np.zeros((r, r), dtype=np.complex128),
        tall=np.zeros((N, r), dtype=np.complex128),
    )


@compiled
def inner(xi: Complexes, zeta: Complexes) -> float:
    """Return the metric Re tr(ξᴴ ζ)."""
    product: float = dot(xi, zeta)
    return product


@compiled
def combine(out: Complexes, a: float, xi: Complexes, b: float, zeta: Complexes) -> None:
    """Set `out`, which may be ξ itself, to a ξ + b ζ. With a = 1 and ξ = Y it is the retraction."""
    scaled_sum(out, a, xi, b, zeta)


@compiled_with_heap
def diagonalise(frame: Frame, Y: Complexes) -> bool:
    """Replace Y by the YQ that makes YᴴY diagonal. It is the same point of the quotient.

    That turns the Lyapunov equation into a division. Tangent vectors must follow with `rotate`.
    Return False, and change nothing, if Y is not finite or has lost rank.
    """
    gram = frame.square
    clear(gram)
    add_grams(gram, frame.whole, Y, Y)
    if not inner(gram, gram) < np.inf:
        return False
    values, vectors = np.linalg.eigh(gram)
    if values[0] <= _RANK_DEFICIENT * values[-1]:
        return False
    for a in range(len(values)):
        for b in range(len(values)):
            frame.Q[a, b] = vectors[a, b]
            frame.inverse_sums[a, b] = 1 / (values[a] + values[b])
    rotate(frame, Y)
    return True


@compiled
def rotate(frame: Frame, xi: Complexes) -> None:
    """Replace ξ by ξQ, so that it follows the last `diagonalise`."""
    clear(frame.tall)
    add_products(frame.tall, frame.whole, xi, frame.Q)
    combine(xi, 1.0, frame.tall, 0.0, frame.tall)


@compiled
def project(frame: Frame, Y: Complexes, xi: Complexes) -> None:
    """Make ξ horizontal at a diagonalised Y: subtract the YΩ with YᴴY Ω + Ω YᴴY = Yᴴξ − ξᴴY."""
    S = frame.square
    clear(S)
    add_grams(S, frame.whole, Y, xi)
    for a in range(len(S)):
        for b in range(a + 1):
            minus_omega = (np.conj(S[b, a]) - S[a, b]) * frame.inverse_sums[a, b]
            S[a, b] = minus_omega
            S[b, a] = -np.conj(minus_omega)
    add_products(xi, frame.whole, Y, S)
