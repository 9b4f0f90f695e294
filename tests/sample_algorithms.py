"""Plug-ins that the tests steer through files in the working folder."""

import os
import signal
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from topocli import Scheme


def _scheme(network, vectors):
    sender = (network.links & network.sharing.T).argmax(axis=1)[network.owner]
    return Scheme(vectors, vectors, sender, np.arange(len(sender)))


def in_turn(network, rng, spare: int = 0):
    """One channel use for each stream. A file `raise-K`, `die-K` or `hold-K` hits K users."""
    K, m = network.users, len(network.owner)
    if Path(f"raise-{K}").exists():
        raise ZeroDivisionError("as asked")
    if Path(f"die-{K}").exists():
        os.kill(os.getpid(), signal.SIGKILL)
    while Path(f"hold-{K}").exists():
        Path(f"held-{os.getpid()}").touch()
        time.sleep(0.02)
    return _scheme(network, np.eye(m + spare, m) * rng.uniform(1, 2, m))


def cheat(network, rng):
    print("chatter")
    return _scheme(network, np.ones((1, len(network.owner))))


def no_scheme(network, rng):
    return 3


def threads(network, rng):
    """Its rank is the number of users plus any BLAS threads beyond one."""
    return in_turn(network, rng, max(pool["num_threads"] for pool in threadpool_info()) - 1)
