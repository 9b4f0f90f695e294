"""How often `exact` proves its rank, how long it takes, and how good its schemes are. One core."""

import argparse
import json
import resource
import time
from pathlib import Path

import numpy as np
from common import paper_network, show
from threadpoolctl import threadpool_limits

from topocli import Network, Solution, solve
from topocli.network.generators import Purpose, trial_generator
from topocli.scheme.rates import path_loss_channel, sum_rate

SPARSE = [(0.1, 1), *((0.2, q) for q in (0, 0.2, 0.4, 0.6, 0.8, 1)), (0.3, 1), (0.4, 1)]
DENSE = [(0.5, 1), (0.6, 1)]


def timed(network: Network) -> tuple[Solution, float]:
    """The whole of `solve`, its check included."""
    began = time.perf_counter()
    solution = solve(network)
    assert solution.certified
    return solution, time.perf_counter() - began


def points(settings: list[tuple[float, float]], trials: int) -> None:
    rows = []
    for p, q in settings:
        runs = [timed(paper_network(20, p, q, trial)) for trial in range(trials)]
        rank, bound, optimal, seconds = np.transpose(
            [(s.rank, s.lower_bound, s.optimal, t) for s, t in runs]
        )
        rows.append(
            [
                p,
                q,
                1 / rank.mean(),
                1 / bound.mean(),
                f"{optimal.mean():.0%}",
                seconds.mean(),
                seconds.max(),
            ]
        )
    header = ["p", "q", "certified DoF", "ceiling", "proved optimal", "mean s", "most s"]
    show(f"K = 20, {trials} networks a point", header, rows)


def rates() -> None:
    samples = []
    for trial in range(100):
        network = paper_network(20, 0.2, 1, trial)
        channel = path_loss_channel(network, trial_generator(1, 20, trial, Purpose.CHANNEL))
        samples.append(sum_rate(network, solve(network).scheme, channel, [0, 40]))
    rows = zip([0, 40], np.mean(samples, axis=0), np.std(samples, axis=0, ddof=1) / 10, strict=True)
    show(
        "Sum rate at p = 0.2, q = 1, 100 networks",
        ["dB", "bit/s/Hz", "standard error"],
        [*map(list, rows)],
    )


def large() -> None:
    rows = []
    for K, p, trials in ((200, 0.02, 5), (2000, 0.002, 1)):
        for q in (0, 1):
            runs = [timed(paper_network(K, p, q, trial)) for trial in range(trials)]
            found = " ".join(f"{s.lower_bound}-{s.rank}" for s, _ in runs)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024  # Linux counts KiB
            rows.append([K, p, q, found, max(seconds for _, seconds in runs), peak])
    show("Large networks", ["K", "p", "q", "bound-rank", "most s", "peak MiB so far"], rows)


def known(path: Path) -> None:
    """The file is {"networks": [{"name", "links", "sharing", "streams", "rank"}, ...]}."""
    entries = json.loads(path.read_text())["networks"]
    runs = [(e, *timed(Network(e["links"], e["sharing"], e["streams"]))) for e in entries]
    reached = sum(s.rank == e["rank"] for e, s, _ in runs)
    above = sum(s.lower_bound > e["rank"] for e, s, _ in runs)
    unproved = ", ".join(e["name"] for e, s, _ in runs if not s.optimal) or "none"
    header = ["networks", "rank reached", "bound above it", "not proved", "most s"]
    show("Known ranks", header, [[len(runs), reached, above, unproved, max(t for *_, t in runs)]])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--known", type=Path, help="a JSON file of networks with known ranks")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        large()
        if arguments.known:
            known(arguments.known)
        rates()
        points(SPARSE, 100)
        points(DENSE, 30)
