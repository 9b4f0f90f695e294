"""How often `best_dof` proves its answer, and how long it takes. One core."""

from collections import Counter
from itertools import permutations
from pathlib import Path

import numpy as np
from common import paper_network, show, timed
from threadpoolctl import threadpool_limits

from topocli import Network, best_dof, solve
from topocli.sweep.loading import load_plan

EXAMPLES = Path(__file__).parents[1] / "configs" / "examples.yaml"


def examples() -> None:
    runs = {name: timed(best_dof, each) for name, each in load_plan(EXAMPLES, []).networks.items()}
    rows = [[name, found.dof, found.optimal, seconds] for name, (found, seconds) in runs.items()]
    show("The paper's examples", ["network", "DoF", "proved", "s"], rows)


def all_networks(K: int) -> list[Network]:
    """One of each shape, without sharing: the one whose cross links read as the least number."""
    cross = ~np.eye(K, dtype=np.bool_)
    place = np.zeros((K, K), np.int64)
    place[cross] = np.arange(K * K - K)
    codes = np.arange(1 << K * K - K)
    for order in permutations(range(K)):
        moved = place[np.ix_(order, order)][cross]
        codes = codes[codes <= (codes[:, None] >> moved & 1) @ (1 << place[cross])]
    return [Network((code >> place & 1 > 0) | ~cross) for code in codes]


def small() -> None:
    rows = []
    for K in range(1, 6):
        found, seconds = timed(list, map(best_dof, all_networks(K)))
        counts = sorted(Counter(each.dof for each in found).items())
        listed = ", ".join(f"{dof}: {count}" for dof, count in counts)
        rows.append([K, len(found), sum(each.optimal for each in found), listed, seconds])
    show("Every network without sharing", ["K", "networks", "proved", "by DoF", "s in all"], rows)


def medium() -> None:
    rows, points = [], [(p, q) for p in (0.2, 0.4, 0.6) for q in (0, 0.3, 0.6, 1)]
    for K in (6, 8):
        runs = [timed(best_dof, paper_network(K, *point, t)) for point in points for t in range(5)]
        seconds = [each for _, each in runs]
        proved = sum(found.optimal for found, _ in runs)
        rows.append([K, len(runs), proved, np.median(seconds), max(seconds)])
    show("Random networks", ["K", "networks", "proved", "median s", "most s"], rows)


def large() -> None:
    rows = []
    for K, p in ((50, 0.2), (200, 0.1)):
        found, seconds = timed(best_dof, network := paper_network(K, p, 1, 0))
        dofs = solve(network).dof, found.dof, found.dof_ceiling
        rows.append([K, p, *map(float, dofs), found.network.streams[0], seconds])
    show("Full sharing", ["K", "p", "one stream", "any", "ceiling", "streams", "s"], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        examples()
        medium()
        large()
        small()
