"""The bound, the rank and the time of `exact` at its default budget, off the paper's points too."""

import argparse
import json
import resource
from pathlib import Path

import numpy as np
from common import FRESH_SEED, TUNED_SEED, deployment, show, timed
from threadpoolctl import threadpool_limits

from topocli import Network, random_network, solve

# K, p, q and d_k
GRID = [
    (20, 0.2, 1, 2),
    (20, 0.3, 1, 3),
    (20, 0.5, 1, 4),
    (50, 0.2, 1, 1),
    (100, 0.1, 0, 1),
    (110, 0.5, 1, 1),
    (200, 0.1, 1, 1),
]
LARGE = [(200, 0.02, 0, 1), (200, 0.02, 1, 1), (2000, 0.002, 0, 1), (2000, 0.002, 1, 1)]
MEASURES = ["bound-rank", "s", "peak MiB so far"]
LIMITED = [(1000, 0.3, 0, 1), (1000, 0.3, 1, 1)]
DEPLOYED = [(200, 8, 4), (200, 12, 4), (500, 8, 2), (1000, 8, 2), (2000, 8, 2)]  # K, heard, layouts


def measured(networks: list[Network], **options: float) -> list[object]:
    runs = [timed(solve, network, options=options) for network in networks]
    assert all(solution.certified and solution.proof_checked for solution, _ in runs)
    found = " ".join(f"{solution.lower_bound}-{solution.rank}" for solution, _ in runs)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024  # Linux counts KiB
    return [found, " ".join(f"{seconds:.1f}" for _, seconds in runs), peak]


def table(
    title: str, grid: list[tuple[int, float, float, int]], seed: int, trials: int, **options: float
) -> None:
    rows = []
    for K, p, q, d in grid:
        networks = [random_network(K, p, q, trial, seed, d) for trial in range(trials)]
        rows.append([K, p, q, d, *measured(networks, **options)])
    show(f"{title}, seed {seed}", ["K", "p", "q", "d_k", *MEASURES], rows)


def deployments() -> None:
    rows = [
        [K, heard, *measured([deployment(K, heard, FRESH_SEED + n) for n in range(layouts)])]
        for K, heard, layouts in DEPLOYED
    ]
    show("Deployments", ["K", "heard", *MEASURES], rows)


def checking() -> None:
    rows = []
    for p in (0.2, 0.4, 0.5, 0.6):
        networks = [random_network(20, p, 1, trial, FRESH_SEED) for trial in range(5)]
        runs = [timed(solve, network) for network in networks]
        assert all(solution.proof_checked for solution, _ in runs)
        sizes = [len(solution.scheme.proof) / 1000 for solution, _ in runs]
        searches = np.array([solution.effort.seconds for solution, _ in runs])
        checks = np.array([seconds for _, seconds in runs]) - searches
        share = checks.sum() / searches.sum()
        rows.append([p, np.median(sizes), max(sizes), np.median(checks), max(checks), share])
    header = ["p", "median kB", "most kB", "median s", "most s", "over the search"]
    show("Writing and checking the proof, K = 20", header, rows)


def known(path: Path) -> None:
    """The file is {"networks": [{"name", "links", "sharing", "streams", "rank"}, ...]}."""
    entries = json.loads(path.read_text())["networks"]
    runs = [(e, *timed(solve, Network(e["links"], e["sharing"], e["streams"]))) for e in entries]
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
        solve(random_network(50, 0.2, 1), options={"conflicts": 10_000})  # compiles
        if arguments.known:
            known(arguments.known)
        deployments()
        checking()
        for seed in (TUNED_SEED, FRESH_SEED):
            table("The wide grid", GRID, seed, 3)
        table("Large and sparse", LARGE, TUNED_SEED, 1)
        table("With a time limit of 2 s", LIMITED, TUNED_SEED, 1, time_limit=2)
