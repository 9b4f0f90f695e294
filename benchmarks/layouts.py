"""Power gains of three kinds of deployment, with a row for each receiver."""

import numpy as np

from topocli import random_network
from topocli.core.array_types import Floats
from topocli.scheme.rates import path_loss_channel

D2D_SNR_DB = 142  # 40 dBm over −102 dBm

_WAVELENGTH = 3e8 / 2.4e9  # metres
_HEIGHT = 1.5  # metres


def device_pairs(links: int, seed: int) -> Floats:
    """Draw 50 links on a square of 500 m, or more at that density, much as the FPLinQ papers do.

    Each receiver is 2 to 65 m from its transmitter. The loss is ITU-R P.1411 line of sight, and
    the antennas of a direct link gain 2.5 dB. Unlike in those papers, there is no SNR gap and a
    receiver may lie outside the square, so the rates are not comparable with theirs.
    """
    rng = np.random.default_rng(seed)
    transmitters = 500 * np.sqrt(links / 50) * (rng.random((links, 2)) @ [1, 1j])
    receivers = transmitters + rng.uniform(2, 65, links) * np.exp(2j * np.pi * rng.random(links))
    breakpoints = abs(receivers[:, None] - transmitters) / (4 * _HEIGHT**2 / _WAVELENGTH)
    at_breakpoint = abs(20 * np.log10(_WAVELENGTH**2 / (8 * np.pi * _HEIGHT**2))) + 6
    loss = at_breakpoint + np.where(breakpoints > 1, 40, 20) * np.log10(breakpoints)
    return 10 ** ((2.5 * np.eye(links) - loss) / 10)


def paper_channel(seed: int) -> Floats:
    """That of Fig. 7(b): 20 users, p = 0.2, path loss and fading on the links and 0 elsewhere."""
    network = random_network(20, 0.2, 0, trial=seed, seed=1)
    return abs(path_loss_channel(network, np.random.default_rng(seed))) ** 2


def cells(seed: int) -> Floats:
    """12 users at random among 16 access points, which stand 100 m apart on a square grid.

    The loss is 128.1 + 37.6 log10(d / km) dB from 10 m on, with 8 dB of log-normal shadowing.
    """
    rng = np.random.default_rng(seed)
    ticks = 0.05 + 0.1 * np.arange(4)
    points = (ticks + 1j * ticks[:, None]).ravel()
    users = 0.4 * (rng.random((12, 2)) @ [1, 1j])
    distances = abs(users[:, None] - points).clip(min=0.01)
    return 10 ** (-(128.1 + 37.6 * np.log10(distances) + rng.normal(0, 8, distances.shape)) / 10)
