"""FPLinQ, of Shen and Yu (ISIT 2017): fractional programming on powers, rounded to on or off."""

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.context import Context
from topocli.scheduling.transmission import Channel, Transmission, slot

_ITERATIONS = 100
_LEAST_POWER = 1e-12  # powers decay without end, and arithmetic on subnormal numbers is slow


def fplinq_slots(channel: Channel, weights: Floats, context: Context) -> list[Transmission]:
    """Return the rounded slot for each row of weights, or none at a stop.

    Each user has its own transmitter.
    """
    gains = channel.snr[:, channel.own]
    direct = gains.diagonal()
    cross = gains - np.diag(direct)
    weights = weights / weights.max(axis=1, keepdims=True)
    powers = np.ones_like(weights)
    for _ in range(_ITERATIONS):
        if context.stopped():
            return []
        signal = powers * direct
        noise = 1 + powers @ cross.T
        # With y the auxiliary variables of the quadratic transform, this is y² for each link.
        y_squared = weights * signal / noise / (signal + noise)
        gain = weights * signal / noise / np.sqrt(powers)  # y √(w (1 + SINR) g)
        harm = (y_squared @ gains).clip(min=np.finfo(float).tiny)  # Σ y² g
        amplitudes = gain / harm
        powers = amplitudes.clip(np.sqrt(_LEAST_POWER), 1) ** 2
    # On is better than off in the transformed objective where twice the gain exceeds the harm.
    worth = np.where(amplitudes > 1 / 2, weights * np.log1p(signal / noise), 0)
    return [slot(channel.own, _one_user_each(channel.own, row)) for row in worth]


def _one_user_each(own: Ints, worth: Floats) -> Floats:
    """Return full power for the worthiest user of each transmitter, and none for the others."""
    order = np.argsort(-worth, kind="stable")
    _, firsts = np.unique(own[order], return_index=True)
    powers = np.zeros(len(own))
    powers[order[firsts]] = 1
    return np.asarray(powers * (worth > 0))
