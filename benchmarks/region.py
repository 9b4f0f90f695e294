"""How often the DoF region is exact, and how long it and the sum DoF take."""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from common import FRESH_SEED, all_networks, deployment, show, timed
from threadpoolctl import threadpool_limits

from topocli import Network, best_dof, dof_region, random_network

CORES = 2


def is_exact(network: Network) -> bool:
    return dof_region(network).exact


def five_users() -> None:
    networks = all_networks(5)
    with ProcessPoolExecutor(CORES, initializer=threadpool_limits, initargs=(1,)) as pool:
        exact, seconds = timed(sum, pool.map(is_exact, networks, chunksize=50))
    header = ["networks", "exact", f"s on {CORES} cores"]
    show("Every shape of five users, no sharing", header, [[len(networks), exact, seconds]])


def random_regions() -> None:
    rows = []
    points = list(product((0.2, 0.4, 0.6), (0, 0.3, 0.6, 1)))
    for K, trials in ((6, 5), (8, 1)):
        cases = product(points, range(trials))
        runs = [timed(dof_region, random_network(K, *at, t, FRESH_SEED)) for at, t in cases]
        regions, seconds = zip(*runs, strict=True)
        exact = sum(region.exact for region in regions)
        least = min(region.reached_share for region in regions)
        rows.append([K, len(runs), exact, least, np.median(seconds), max(seconds)])
    show("Random regions", ["K", "networks", "exact", "least share", "median s", "most s"], rows)


def sums() -> None:
    chains = {f"Wyner, K = {K}": Network(np.eye(K) + np.eye(K, k=-1), "full") for K in (9, 30, 300)}
    networks = chains | {
        **{f"K = 20, p = {p}": random_network(20, p, 1, 0, FRESH_SEED) for p in (0.1, 0.4, 0.6)},
        "K = 200, p = 0.01, no sharing": random_network(200, 0.01, 0, 0, FRESH_SEED),
        "200 users hearing 8": deployment(200, 8, FRESH_SEED),
    }
    rows = []
    for name, network in networks.items():
        found, seconds = timed(best_dof, network, weights=[1] * network.users)
        rows.append([name, found.value, float(found.value_ceiling), found.optimal, seconds])
    show("Sum DoF", ["network", "reached", "ceiling", "proved", "s"], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        best_dof(random_network(20, 0.3, 1), options={"conflicts": 30_000})  # compiles
        for name in sys.argv[1:] or ["random_regions", "sums", "five_users"]:
            globals()[name]()
