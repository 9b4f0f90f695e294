"""The bound, the rank and the time of `exact` at its default budget, off the paper's points too."""

import argparse
import json
import resource
from pathlib import Path

from common import show, timed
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
LIMITED = [(1000, 0.3, 0, 1), (1000, 0.3, 1, 1)]
TUNED_SEED, FRESH_SEED = 1, 2026


def table(
    title: str, grid: list[tuple[int, float, float, int]], seed: int, trials: int, **options: float
) -> None:
    rows = []
    for K, p, q, d in grid:
        networks = [random_network(K, p, q, trial, seed, d) for trial in range(trials)]
        runs = [timed(solve, network, options=options) for network in networks]
        assert all(solution.certified for solution, _ in runs)
        found = " ".join(f"{solution.lower_bound}-{solution.rank}" for solution, _ in runs)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024  # Linux counts KiB
        rows.append([K, p, q, d, found, max(seconds for _, seconds in runs), peak])
    header = ["K", "p", "q", "d_k", "bound-rank", "most s", "peak MiB so far"]
    show(f"{title}, seed {seed}", header, rows)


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
        for seed in (TUNED_SEED, FRESH_SEED):
            table("The wide grid", GRID, seed, 3)
        table("Large and sparse", LARGE, TUNED_SEED, 1)
        table("With a time limit of 2 s", LIMITED, TUNED_SEED, 1, time_limit=2)
