"""How long `topocli rates` takes with its threshold search. One core."""

import numpy as np
from common import show, timed
from threadpoolctl import threadpool_limits

from topocli.network.gains import Gains
from topocli.rates.comparison import compare

SNR_DB = [90, 100, 110, 120, 130]
AREA_PER_USER = 0.01  # km²


def scattered_pairs(users: int, rng: np.random.Generator) -> Gains:
    """Each receiver 20 to 60 m from its transmitter, with a loss of 128.1 + 37.6 log10(d / km)."""
    transmitters = np.sqrt(AREA_PER_USER * users) * (rng.random((users, 2)) @ [1, 1j])
    offsets = rng.uniform(0.02, 0.06, users) * np.exp(2j * np.pi * rng.random(users))
    distances = abs((transmitters + offsets)[:, None] - transmitters).clip(min=0.01)
    level = -128.1 - 37.6 * np.log10(distances)
    return Gains(10 ** (level / 10), None, level, "db", [])


def main() -> None:
    rows = []
    for users in (20, 100):
        gains = scattered_pairs(users, np.random.default_rng(1))
        for sharing in ("none", "full"):
            found, seconds = timed(compare, gains, SNR_DB, sharing)
            sums = [rates[-1].sum() for rates in found.rates.values()]
            rows.append([users, sharing, f"{found.tried} of {found.distinct}", seconds, *sums])
    header = ["users", "sharing", "thresholds", "seconds"]
    show(f"Threshold search; sum rates at {SNR_DB[-1]} dB", [*header, *found.rates], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
