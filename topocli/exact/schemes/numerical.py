"""A numerical search for the dependencies that no palette holds.

Alternating least squares, from many real starts at once. A ridge keeps the vectors bounded, so a
cost near zero points to a true scheme. Even so it is only a hint: it counts once `realise` has
found integer decoders with the same dependencies.
"""

import numpy as np

from topocli.core.array_types import Floats
from topocli.exact.findings import Search
from topocli.exact.knowledge import Goal
from topocli.exact.schemes.realise import realise

_STARTS = 16
_RIDGES = np.concatenate([np.full(150, 0.05), np.geomspace(0.05, 1e-9, 150)])
_NOISE = np.concatenate([np.linspace(0.04, 0, 150), np.zeros(150)])  # lets streams change option
_SMALL_PROBLEM = 100  # entries of U. A step on a larger one counts several times
_RUNAWAY = 1e3  # an entry this large is on its way to infinity, as the ridge fades
_NULLED = 1e-6
_CONFLICTS_PER_ITERATION = 2.0


def search_numerically(goal: Goal) -> Search:
    """It ends when the option `iterations`, which all its goals share, is used up."""
    owner, rank, rng = goal.problem.owner, goal.rank, goal.rng
    m = len(owner)
    effort = _STARTS * max(1, m * rank // _SMALL_PROBLEM)
    if effort * len(_RIDGES) > goal.known.iterations:
        return
    reach = 1.0 * goal.problem.reach[:, owner]
    barred = np.where(goal.problem.owns[owner].T, 0, -np.inf)
    start, stream, eye = np.arange(_STARTS)[:, None], np.arange(m), np.eye(rank)
    while goal.known.iterations > 0:
        U = rng.standard_normal((_STARTS, m, rank)) / np.sqrt(rank)
        for ridge, noise in zip(_RIDGES, _NOISE, strict=True):
            # A stream's leverage in an option is 1 exactly when the others do not span it.
            outer = _outer(U)
            inverse = np.linalg.inv((reach @ outer).reshape(_STARTS, -1, rank, rank) + ridge * eye)
            leverage = inverse.reshape(_STARTS, -1, rank**2) @ outer.mT
            taken = (leverage + barred + noise * rng.gumbel(size=leverage.shape)).argmax(axis=1)
            V = (inverse[start, taken] @ U[..., None])[..., 0]
            V /= leverage[start, taken, stream][..., None]
            gram = (reach[taken].mT @ _outer(V)).reshape(_STARTS, m, rank, rank)
            U = np.linalg.solve(gram + ridge * eye, V[..., None])[..., 0]
            U /= np.vecdot(U, V)[..., None]
            balance = (np.vecdot(V, V) / np.vecdot(U, U))[..., None] ** 0.25
            U, V = U * balance, V / balance
            goal.known.iterations -= effort
            yield effort * _CONFLICTS_PER_ITERATION
            if not abs(U).max() < _RUNAWAY:
                break
        for u, v, nulled in zip(U, V, reach[taken] > np.eye(m), strict=True):
            if abs(v @ u.T)[nulled].max(initial=0) < _NULLED:
                yield from realise(goal.problem.all_streams, u, v, nulled, rng)


def _outer(vectors: Floats) -> Floats:
    return (vectors[..., :, None] * vectors[..., None, :]).reshape(*vectors.shape[:2], -1)
