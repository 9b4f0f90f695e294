"""How often `best_dof` proves its answer, and how long it takes. One core."""

from collections import Counter
from pathlib import Path

import networkx
import numpy as np
import yaml
from common import all_networks, paper_network, show, timed
from threadpoolctl import threadpool_limits

from topocli import Network, best_dof, solve

EXAMPLES = Path(__file__).parents[1] / "configs" / "examples.yaml"


def examples() -> None:
    runs = {}
    for each in yaml.safe_load(EXAMPLES.read_text(encoding="utf-8"))["networks"]:
        runs[each["name"]] = timed(best_dof, Network(each["links"], each.get("sharing", "none")))
    for name in ("petersen", "chvatal"):  # as side information
        known = networkx.to_numpy_array(getattr(networkx, f"{name}_graph")())
        runs[name] = timed(best_dof, Network(known == 0))
    rows = [[name, found.dof, found.optimal, seconds] for name, (found, seconds) in runs.items()]
    show("Known answers", ["network", "DoF", "proved", "s"], rows)


def small() -> None:
    rows = []
    for K in range(1, 6):
        found, seconds = timed(list, map(best_dof, all_networks(K)))
        counts = sorted(Counter(each.dof for each in found).items())
        listed = ", ".join(f"{dof}: {count}" for dof, count in counts)
        rows.append([K, len(found), sum(each.optimal for each in found), listed, seconds])
    show("Every network without sharing", ["K", "networks", "proved", "by DoF", "s in all"], rows)


def medium() -> None:
    rows = []
    points = [(p, q) for p in (0.2, 0.4, 0.6) for q in (0, 0.3, 0.6, 1)]
    for K in (6, 8):
        runs = [timed(best_dof, paper_network(K, *point, t)) for point in points for t in range(5)]
        seconds = [each for _, each in runs]
        proved = sum(found.optimal for found, _ in runs)
        rows.append([K, len(runs), proved, np.median(seconds), max(seconds)])
    show("Random networks", ["K", "networks", "proved", "median s", "most s"], rows)


def large() -> None:
    rows = []
    for K, p in ((50, 0.2), (200, 0.1)):
        network = paper_network(K, p, 1, 0)
        found, seconds = timed(best_dof, network)
        dofs = solve(network).dof, found.dof, found.dof_ceiling
        rows.append([K, p, *map(float, dofs), found.network.streams[0], seconds])
    show("Full sharing", ["K", "p", "one stream", "any", "ceiling", "streams", "s"], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        examples()
        medium()
        large()
        small()
