"""Levenberg-Marquardt steps that take the interference of a scheme down to rounding.

W has a row for each decoder, conjugated, and then one for each precoder. Every condition is then
bilinear: the product of two rows is zero for interference, and stays what it was for a signal.
Near a true scheme the steps converge in a few. Near a false one the rows grow without bound.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.sparse.linalg import lsmr

from topocli.core.array_types import Bools, Ints
from topocli.network.model import Network
from topocli.scheme.model import Scheme

Numbers = NDArray[Any]  # real for a real scheme, which is quicker, and otherwise complex

# On the way to a false scheme a step gains only a factor of about e, so so few do not get there.
_MOST_STEPS = 20
_MOST_GROWTH = 4.0  # of a row's norm, which starts at 1; a scheme beyond that is not near
_ROUNDING = 2e-15  # a leak at which no further step is tried
_NULLED = 1e-13  # a leak that is left to the check

_LEAST_DAMPING = 1e-14  # keeps the redundant conditions from making the system singular
_EASING = 1 / 4  # on the damping, after a step that helped
_TIGHTENING = 8.0  # and after one that did not
_MOST_TRIES = 8  # of one step

# A larger system is solved by LSMR, whose memory and time for an iteration follow the links.
_MOST_DENSE = 1000
_LSMR_TOLERANCE = 1e-5
_LSMR_ITERATIONS = 3000


class _Conditions(NamedTuple):
    """The pairs of rows of W whose product is prescribed."""

    decoder: Ints
    precoder: Ints
    is_interference: Bools

    def products(self, W: Numbers) -> Numbers:
        return np.asarray(np.einsum("ea,ea->e", W[self.decoder], W[self.precoder]))

    def jacobian(self, W: Numbers) -> sparse.csr_array:
        r = W.shape[1]
        pairs = np.column_stack([self.decoder, self.precoder])
        columns = r * pairs[:, :, None] + np.arange(r)
        entries = W[pairs[:, ::-1]]  # the derivative in one row is the other row
        starts = 2 * r * np.arange(len(pairs) + 1)
        return sparse.csr_array((entries.ravel(), columns.ravel(), starts), (len(pairs), W.size))


def nulled(network: Network, scheme: Scheme) -> Scheme | None:
    """Return a nearby scheme with no interference, or None. It needs a precoder for each stream."""
    m = len(network.owner)
    W = np.vstack([scheme.decoders.conj().T, scheme.precoders.T])
    norms = np.linalg.norm(W, axis=1, keepdims=True)
    if not norms.all():
        return None
    W = W / norms if W.imag.any() else W.real / norms
    conditions = _conditions(network, scheme.precoder_transmitter)
    wanted = conditions.products(W) * ~conditions.is_interference

    caution = 1.0
    for _ in range(_MOST_STEPS):
        if _worst_leak(conditions, W) < _ROUNDING:
            break
        stepped = _step(conditions, wanted, W, caution)
        if stepped is None:
            break
        W, caution = stepped
        if np.linalg.norm(W, axis=1).max() > _MOST_GROWTH:
            return None
    if _worst_leak(conditions, W) > _NULLED:
        return None
    return Scheme(W[:m].conj().T, W[m:].T, scheme.precoder_transmitter, scheme.precoder_stream)


def _conditions(network: Network, senders: Ints) -> _Conditions:
    owner = network.owner
    hears = sparse.csr_array(network.links)[owner][:, senders]
    decoder, stream = hears.nonzero()
    return _Conditions(decoder, len(owner) + stream, owner[decoder] != owner[stream])


def _worst_leak(conditions: _Conditions, W: Numbers) -> float:
    return float(abs(conditions.products(W)[conditions.is_interference]).max(initial=0))


def _step(
    conditions: _Conditions, wanted: Numbers, W: Numbers, caution: float
) -> tuple[Numbers, float] | None:
    """Return a W with a smaller error and the next caution, or None if no damping gives one.

    The damping is the caution times the squared error, which keeps the convergence quadratic
    although the solutions are not isolated.
    """
    errors = conditions.products(W) - wanted
    size = float(np.linalg.norm(errors))
    J = conditions.jacobian(W)
    for _ in range(_MOST_TRIES):
        damping = max(caution * size**2, _LEAST_DAMPING)
        candidate = W - _damped_solution(J, errors, damping).reshape(W.shape)
        if np.linalg.norm(conditions.products(candidate) - wanted) < size:
            return candidate, _EASING * damping / size**2
        caution = _TIGHTENING * damping / size**2
    return None


def _damped_solution(J: sparse.csr_array, errors: Numbers, damping: float) -> Numbers:
    """Return the x that minimises ‖J x − errors‖² + damping ‖x‖²."""
    if min(J.shape) > _MOST_DENSE:
        # Its status needs no look: a step that has not converged is judged by its error.
        solution, *_ = lsmr(
            J, errors, np.sqrt(damping), _LSMR_TOLERANCE, _LSMR_TOLERANCE, 0, _LSMR_ITERATIONS
        )
        return np.asarray(solution)
    adjoint = J.conj().T
    if J.shape[0] <= J.shape[1]:
        return np.asarray(adjoint @ _shifted_solution(J @ adjoint, errors, damping))
    return _shifted_solution(adjoint @ J, adjoint @ errors, damping)


def _shifted_solution(gram: sparse.csr_array, right: Numbers, shift: float) -> Numbers:
    matrix = gram.toarray()
    matrix[np.diag_indices_from(matrix)] += shift
    try:
        factor = cho_factor(matrix, overwrite_a=True, check_finite=False)
    except LinAlgError:  # rounding has outweighed the shift, so the caller must damp more
        return np.zeros_like(right)
    return np.asarray(cho_solve(factor, right, check_finite=False))
