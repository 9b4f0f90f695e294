"""Gains for the tests of `rates`."""

import json

import numpy as np
from commands import ROOT, topocli

SHIPPED = ROOT / "configs" / "gains.csv"
RING = np.eye(3) + np.roll(np.eye(3), 1, axis=1)
OBJECTIVES = ["sum", "fair", "worst"]


def random_gains(users, seed):
    rng = np.random.default_rng(seed)
    return 10 ** np.where(np.eye(users), rng.uniform(-0.3, 0.3), rng.uniform(-4, 0, (users, users)))


def access_points(users, transmitters, seed):
    """No transmitter belongs to any user."""
    return 10 ** np.random.default_rng(seed).uniform(-4, 0, (users, transmitters))


def rates(gains, *flags):
    """The JSON of `topocli rates`."""
    np.savetxt("gains.csv", gains, delimiter=",")
    return json.loads(topocli("rates", "gains.csv", "--json", *flags).stdout)


def slot_rates(snr, senders, powers):
    received = snr[:, senders] * powers
    return np.log2(1 + received.diagonal() / (1 + received.sum(axis=1) - received.diagonal()))
