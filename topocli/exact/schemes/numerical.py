"""A numerical search for the dependencies that no codebook holds.

Alternating least squares, from many real starts at once. A ridge keeps the vectors bounded, so a
cost near zero points to a true scheme. Even so it is only a hint: it counts once `realise` has
found integer decoders with the same dependencies.

Decoders U and precoders V are starts × streams × rank.
"""

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.exact.findings import Search
from topocli.exact.knowledge import Goal
from topocli.exact.schemes.realise import realise

_STARTS = 16
# In the first half of the steps, a fading noise lets streams change their option. In the second,
# the ridge fades.
_HALF = 150
_FIRST_RIDGE = 0.05
_LAST_RIDGE = 1e-9
_FIRST_NOISE = 0.04
_RIDGES = np.append(np.full(_HALF, _FIRST_RIDGE), np.geomspace(_FIRST_RIDGE, _LAST_RIDGE, _HALF))
_NOISES = np.append(np.linspace(_FIRST_NOISE, 0, _HALF), np.zeros(_HALF))

_SMALL_PROBLEM = 100  # entries of one start's U. A step on a larger one counts several times
_RUNAWAY = 1e3  # an entry this large is on its way to infinity, as the ridge fades
_NULLED = 1e-6
_CONFLICTS_PER_ITERATION = 2.0


def search_numerically(goal: Goal) -> Search:
    """Search until the option `iterations`, which all goals share, is used up."""
    problem = goal.problem
    known = goal.known
    streams = len(problem.owner)
    iterations_per_step = _STARTS * max(1, streams * goal.rank // _SMALL_PROBLEM)
    if iterations_per_step * len(_RIDGES) > known.iterations:
        return
    reach = problem.reach[:, problem.owner].astype(np.float64)
    barred = np.where(problem.owns[problem.owner].T, 0, -np.inf)  # options × streams
    while known.iterations > 0:
        U = goal.rng.standard_normal((_STARTS, streams, goal.rank)) / np.sqrt(goal.rank)
        for ridge, noise in zip(_RIDGES, _NOISES, strict=True):
            chance = noise * goal.rng.gumbel(size=(_STARTS, *barred.shape))
            V, taken = _best_precoders(U, reach, ridge, barred, chance)
            U = _best_decoders(V, reach[taken], ridge)
            balance = (np.vecdot(V, V) / np.vecdot(U, U))[..., None] ** 0.25
            U = U * balance
            V = V / balance
            known.iterations -= iterations_per_step
            yield iterations_per_step * _CONFLICTS_PER_ITERATION
            if not abs(U).max() < _RUNAWAY:
                break
        to_null = reach[taken] > np.eye(streams)
        for decoders, precoders, nulled in zip(U, V, to_null, strict=True):
            if abs(precoders @ decoders.T)[nulled].max(initial=0) < _NULLED:
                yield from realise(problem.all_streams, decoders, precoders, nulled, goal.rng)


def _best_precoders(
    U: Floats, reach: Floats, ridge: float, barred: Floats, chance: Floats
) -> tuple[Floats, Ints]:
    """Return each stream's precoder, and its option: the one in which it has most leverage.

    That leverage is 1 exactly when the other streams of the option do not span it.
    """
    starts, streams, rank = U.shape
    outer = _outer_products(U)
    gram = (reach @ outer).reshape(starts, -1, rank, rank)
    inverse = np.linalg.inv(gram + ridge * np.eye(rank))
    leverage = inverse.reshape(starts, -1, rank**2) @ outer.mT
    taken = (leverage + barred + chance).argmax(axis=1)
    start = np.arange(starts)[:, None]
    V = (inverse[start, taken] @ U[..., None])[..., 0]
    V /= leverage[start, taken, np.arange(streams)][..., None]
    return V, taken


def _best_decoders(V: Floats, reached: Floats, ridge: float) -> Floats:
    """Return the decoders that pass their own precoder whole, and the others least."""
    starts, streams, rank = V.shape
    gram = (reached.mT @ _outer_products(V)).reshape(starts, streams, rank, rank)
    U = np.linalg.solve(gram + ridge * np.eye(rank), V[..., None])[..., 0]
    U /= np.vecdot(U, V)[..., None]
    return np.asarray(U)


def _outer_products(vectors: Floats) -> Floats:
    """Return v vᵀ for each vector, as one row."""
    return (vectors[..., :, None] * vectors[..., None, :]).reshape(*vectors.shape[:2], -1)
