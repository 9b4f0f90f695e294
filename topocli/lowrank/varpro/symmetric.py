"""Small symmetric matrices, one in each lane. Only the lower triangle is read or written."""

from topocli.core.jit import compiled_within
from topocli.lowrank.varpro.lanes import LaneArray, Lanes, every_lane, leave_loops_rolled


@compiled_within
def dot(x: LaneArray, y: LaneArray, r: int) -> Lanes:
    """Return the inner product xᵀ y."""
    leave_loops_rolled()
    total = every_lane(0.0)
    for a in range(r):
        total += x[a] * y[a]
    return total


@compiled_within
def set_identity(M: LaneArray, scale: Lanes, r: int) -> None:
    """Set M to a multiple of the identity."""
    leave_loops_rolled()
    for a in range(r):
        for b in range(a):
            M[a, b] = every_lane(0.0)
        M[a, a] = scale


@compiled_within
def add_outer(M: LaneArray, scale: Lanes, x: LaneArray, r: int) -> None:
    """Add a multiple of x xᵀ to M."""
    leave_loops_rolled()
    for a in range(r):
        scaled = scale * x[a]
        for b in range(a + 1):
            M[a, b] += scaled * x[b]


@compiled_within
def add_matrix(M: LaneArray, other: LaneArray, r: int) -> None:
    """Add another matrix to M."""
    leave_loops_rolled()
    for a in range(r):
        for b in range(a + 1):
            M[a, b] += other[a, b]


@compiled_within
def add_product(out: LaneArray, M: LaneArray, x: LaneArray, r: int) -> None:
    """Add M x to `out`."""
    leave_loops_rolled()
    for a in range(r):
        total = out[a]
        for b in range(a):
            total += M[a, b] * x[b]
        for b in range(a, r):
            total += M[b, a] * x[b]
        out[a] = total


@compiled_within
def factorise(M: LaneArray, r: int) -> None:
    """Replace a positive definite M = L D Lᵀ by L below the diagonal, and D⁻¹ on it."""
    leave_loops_rolled()
    for a in range(r):
        inverse = 1.0 / M[a, a]
        M[a, a] = inverse
        for b in range(r - 1, a, -1):
            multiplier = M[b, a] * inverse
            for c in range(a + 1, b + 1):
                M[b, c] -= multiplier * M[c, a]
            M[b, a] = multiplier


@compiled_within
def solve(out: LaneArray, factors: LaneArray, x: LaneArray, r: int) -> None:
    """Set `out` to M⁻¹ x, for an M that is factorised."""
    leave_loops_rolled()
    for a in range(r):
        rest = x[a]
        for b in range(a):
            rest -= factors[a, b] * out[b]
        out[a] = rest
    for a in range(r - 1, -1, -1):
        rest = out[a] * factors[a, a]
        for b in range(r - 1, a, -1):
            rest -= factors[b, a] * out[b]
        out[a] = rest
