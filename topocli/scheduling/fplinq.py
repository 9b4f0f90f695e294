"""FPLinQ, of Shen and Yu (ISIT 2017): fractional programming on powers, rounded to on or off."""

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.scheduling.transmission import Channel, Transmission, slot

_ITERATIONS = 100
_LEAST_POWER = 1e-12  # powers decay without end, and arithmetic on subnormal numbers is slow


def fplinq_slots(channel: Channel, weights: Floats) -> list[Transmission]:
    """For each row of weights, the rounded slot. Each user has its own transmitter."""
    gains = channel.snr[:, channel.own]
    direct, cross = gains.diagonal(), gains - np.diag(gains.diagonal())
    weights = weights / weights.max(axis=1, keepdims=True)
    powers = np.ones_like(weights)
    for _ in range(_ITERATIONS):
        signal, noise = powers * direct, 1 + powers @ cross.T
        # With y the auxiliary variables of the quadratic transform, this is y² for each link.
        y_squared = weights * signal / noise / (signal + noise)
        gain = weights * signal / noise / np.sqrt(powers)  # y √(w (1 + SINR) g)
        amplitudes = gain / (y_squared @ gains).clip(min=np.finfo(float).tiny)
        powers = amplitudes.clip(np.sqrt(_LEAST_POWER), 1) ** 2
    # On is better than off in the transformed objective where 2 y √(w (1 + SINR) g) > Σ y² g.
    worth = np.where(amplitudes > 1 / 2, weights * np.log1p(signal / noise), 0)
    return [slot(channel.own, _one_user_each(channel.own, each)) for each in worth]


def _one_user_each(own: Ints, worth: Floats) -> Floats:
    """Full power for the worthiest user of each transmitter."""
    order, powers = np.argsort(-worth, kind="stable"), np.zeros(len(own))
    powers[order[np.unique(own[order], return_index=True)[1]]] = 1
    return np.asarray(powers * (worth > 0))
