"""The rates and times of `topocli rates` on the FPLinQ benchmark, beside plain NumPy. One core."""

import argparse
import resource
import time

import numpy as np
from common import show
from layouts import D2D_SNR_DB, device_pairs
from threadpoolctl import threadpool_limits

from topocli import compare_rates
from topocli.core.array_types import Floats
from topocli.scheduling.goal import score

METHODS = ("tin", "topological", "fplinq", "scheduled", "power_control", "best")
ITERATIONS = 100
SLOTS = 300


def plain_slot(snr: Floats, weights: Floats, rounded: bool) -> Floats:
    """The rates of one slot by fractional programming from full power. Rounded, it is FPLinQ."""
    direct = snr.diagonal()
    x = np.ones(len(snr))
    cross = snr - np.diag(direct)
    for _ in range(ITERATIONS):
        noise = 1 + cross @ x
        worth = weights * (1 + direct * x / noise) * direct
        y = np.sqrt(worth * x) / (noise + direct * x)
        amplitudes = y * np.sqrt(worth) / (y**2 @ snr)
        x = amplitudes.clip(1e-6, 1) ** 2
    x = 1.0 * (amplitudes > 1 / 2) if rounded else x
    return np.asarray(np.log2(1 + direct * x / (1 + cross @ x)))


def plain(snr: Floats, objective: str, rounded: bool) -> Floats:
    """One slot for the sum rate. For fairness, many, with weights of 1 / the rate so far."""
    served = np.zeros(len(snr))
    slots = SLOTS if objective == "fair" else 1
    for _ in range(slots):
        served += plain_slot(snr, 1 / (served + 0.01), rounded)
    return served / slots


def measure(layouts: list[Floats], objective: str) -> None:
    ours = []
    theirs = []
    seconds = []
    for gains in layouts:
        snr = gains * 10 ** (D2D_SNR_DB / 10)
        marks = [time.process_time()]
        scores = compare_rates(gains, D2D_SNR_DB, objective=objective).scores
        ours.append([scores[name][0] for name in METHODS])
        marks.append(time.process_time())
        for rounded in (True, False):
            theirs.append(score(objective, plain(snr, objective, rounded)))
            marks.append(time.process_time())
        seconds.append(np.diff(marks))
    names = "plain FPLinQ", "plain, not rounded", *METHODS
    means = [*np.reshape(theirs, (-1, 2)).mean(axis=0), *np.mean(ours, axis=0)]
    together, *plain_seconds = np.mean(seconds, axis=0)
    times = [*plain_seconds, *[""] * (len(METHODS) - 1), f"{together:.3g} for all"]
    rows = [[name, f"{mean:.5g}", t] for name, mean, t in zip(names, means, times, strict=True)]
    title = f"{objective}: means of {len(layouts)} layouts of {len(layouts[0])} links"
    show(title, ["method", "bit/s/Hz", "CPU seconds"], rows)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Longest: {np.max(seconds, axis=0)[0]:.3g} s. Peak memory so far: {peak:.0f} MiB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layouts", help="a .npy stack of power gains, in place of the drawn ones")
    if path := parser.parse_args().layouts:
        groups = [list(np.load(path))]
    else:
        groups = [[device_pairs(50, seed) for seed in range(100, 110)], [device_pairs(500, 100)]]
    compare_rates(device_pairs(8, 0), D2D_SNR_DB, objective="fair")  # loads the compiled loops
    for layouts in groups:
        for objective in ("sum", "fair"):
            measure(layouts, objective)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
