"""A numerical search for the dependencies that no palette holds.

Alternating least squares, from many real starts at once. A ridge keeps the vectors bounded, so a
cost near zero points to a true scheme. Even so it is only a hint: it counts once `realise` has
found integer decoders with the same dependencies.
"""

import numpy as np

from topocli.core.array_types import Floats
from topocli.exact.budget import Attempt, Work
from topocli.exact.choices import Choices, distinct_options, members
from topocli.exact.design import Design
from topocli.exact.realise import realise

MOST_STREAMS = 100
_STARTS = 16
_RIDGES = np.concatenate([np.full(150, 0.05), np.geomspace(0.05, 1e-9, 150)])
_NOISE = np.concatenate([np.linspace(0.04, 0, 150), np.zeros(150)])  # lets streams change option


def search_numerically(choices: Choices, rank: int, rng: np.random.Generator) -> Attempt[Design]:
    m, options = len(choices), distinct_options(choices)
    reach = np.zeros((len(options), m))
    for row, option in zip(reach, options, strict=True):
        row[list(members(option))] = 1
    barred = np.where([[option in own for own in choices] for option in options], 0, -np.inf)
    start, stream, eye = np.arange(_STARTS)[:, None], np.arange(m), np.eye(rank)
    effort = _STARTS * max(1, m * rank // 100)
    while True:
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
            yield Work(iterations=effort)
            if not abs(U).max() < 1e3:  # running off to infinity, as the ridge fades
                break
        for u, v, nulled in zip(U, V, reach[taken] > np.eye(m), strict=True):
            if abs(v @ u.T)[nulled].max(initial=0) < 1e-6:
                design = yield from realise(u, v, nulled, rng)
                if design:
                    return design


def _outer(vectors: Floats) -> Floats:
    return (vectors[..., :, None] * vectors[..., None, :]).reshape(*vectors.shape[:2], -1)
