"""varpro beside RTR and exact: its ranks, its speed, its growth with the links, its compilation.

On the paper's points, the ranks of exact are those of the reference results, and the trials are
ones that varpro was not tuned on. RTR takes seconds where varpro takes milliseconds, so it gets
only the first few networks of a point, and the ratio of times is taken on those. The two run in
turn on each network, on one thread, and their times are CPU time. RTR has the paper's test of
acceptance, while varpro's time includes its polish and the check.
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import FRESH_SEED, paper_network, show
from threadpoolctl import threadpool_limits

import topocli
from topocli import Network
from topocli.lowrank.operator import build_operator
from topocli.lowrank.varpro.run import RankRun
from topocli.lowrank.varpro.search import VariableProjection, compile_varpro, fit_varpro

REFERENCE = Path(__file__).parent.parent / "results" / "reference"
HELD_OUT = {"fig_dof_q": 100, "fig_dof_p": 50}  # the first trials of each figure
RTR_NETWORKS = {0.1: 20, 0.2: 12, 0.3: 6, 0.4: 4, 0.5: 3, 0.6: 3}  # by p

INTERFERERS = 3.8  # for each receiver of a larger network, as at K = 20 and p = 0.2
OTHER_SIZES = [(50, 1), (100, 1), (200, 1), (20, 3)]  # users, and streams for each
OTHER_NETWORKS = 5
OTHER_RTR_NETWORKS = 1
EXACT_SECONDS = 5

GROWTH_USERS = (50, 100, 200, 400, 800)
COMPARISON = ["networks", "same rank", "lower", "higher", "false", "ms", "RTR on", "RTR / varpro"]


class Case(NamedTuple):
    """A network, with the rank that exact reaches and the bound that it proves."""

    network: Network
    rank: int
    lower_bound: int


def compare(cases: list[Case], rtr_networks: int) -> list[object]:
    """Return the cells under COMPARISON. A false rank is unverified, or below the bound."""
    excess = []
    false = 0
    seconds = []
    rtr_seconds = []
    for trial, case in enumerate(cases):
        found = topocli.solve(case.network, "varpro", trial)
        verified = topocli.verify(case.network, found.scheme).verified
        excess.append(found.rank - case.rank)
        false += not verified or found.rank < case.lower_bound
        seconds.append(found.effort.seconds)
        if trial < rtr_networks:
            rtr_seconds.append(topocli.solve(case.network, "rtr", trial).effort.seconds)
    signs = np.sign(excess).tolist()
    counts = [signs.count(sign) for sign in (0, -1, 1)]
    ratio = sum(rtr_seconds) / sum(seconds[:rtr_networks])
    return [len(cases), *counts, false, 1e3 * np.mean(seconds), rtr_networks, round(ratio)]


def reference_cases(figure: str) -> dict[tuple[float, float], list[Case]]:
    """Return the held-out networks of each point (p, q) of a figure, by trial."""
    with np.load(REFERENCE / f"{figure}.npz") as stored:
        wanted = (stored["algorithm"] == "exact") & (stored["trial"] < HELD_OUT[figure])
        names = ("p", "q", "trial", "rank", "lower_bound")
        columns = [stored[name][wanted].tolist() for name in names]
    points: dict[tuple[float, float], list[Case]] = {}
    for p, q, trial, rank, lower_bound in sorted(zip(*columns, strict=True)):
        case = Case(paper_network(20, p, q, trial), rank, lower_bound)
        points.setdefault((p, q), []).append(case)
    return points


def paper_points() -> None:
    for figure in HELD_OUT:
        points = reference_cases(figure)
        rows = [[p, q, *compare(cases, RTR_NETWORKS[p])] for (p, q), cases in points.items()]
        show(f"varpro's rank against exact's, on {figure}", ["p", "q", *COMPARISON], rows)


def sparse_network(users: int, q: float, trial: int, streams: int = 1) -> Network:
    return topocli.random_network(users, INTERFERERS / (users - 1), q, trial, FRESH_SEED, streams)


def solved_case(network: Network) -> Case:
    solution = topocli.solve(network, options={"time_limit": EXACT_SECONDS})
    return Case(network, solution.rank, solution.lower_bound)


def other_sizes() -> None:
    rows = []
    for users, streams in OTHER_SIZES:
        for q in (0, 1):
            networks = [sparse_network(users, q, trial, streams) for trial in range(OTHER_NETWORKS)]
            cases = [solved_case(network) for network in networks]
            gaps = sum(case.rank > case.lower_bound for case in cases)
            rows.append([users, streams, q, gaps, *compare(cases, OTHER_RTR_NETWORKS)])
    title = f"At {INTERFERERS} interferers for each receiver, with {EXACT_SECONDS} s for exact"
    show(title, ["K", "streams", "q", "exact has a gap", *COMPARISON], rows)


def seconds_per_step(network: Network, rank: int) -> float:
    """Return the time of one gradient and its step in all eight lanes, as the best of five."""
    A = build_operator(network)
    times = []
    for seed in range(5):
        run = RankRun(network, A, rank, np.random.default_rng(seed))
        began = time.thread_time()
        run.arrives(100)
        times.append((time.thread_time() - began) / run.steps)
    return min(times)


def peak_bytes(network: Network, rank: int) -> int:
    """Return the most memory that a whole solve holds, with its polish and its check."""
    tracemalloc.start()
    found = fit_varpro(VariableProjection(), network, rank, None, np.random.default_rng(0))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found.accepted
    return peak


def growth() -> None:
    compile_varpro()  # or loading it would count as memory
    rank = 4
    rows = []
    for users in GROWTH_USERS:
        network = sparse_network(users, 1, 0)
        links = int(network.links.sum())
        peak = peak_bytes(network, rank)
        seconds = seconds_per_step(network, rank)
        rows.append([users, links, 1e6 * seconds, 1e9 * seconds / links, peak / 1e6, peak // links])
    header = ["K", "links", "µs a step", "ns a link", "peak MB", "bytes a link"]
    show(f"Growth with full sharing, at rank {rank}", header, rows)


def compilation() -> None:
    """Time the first use in a new process with an empty cache, and then with the cache filled."""
    script = (
        "import time\n"
        "from topocli.lowrank.varpro.search import compile_varpro\n"
        "began = time.process_time()\n"
        "compile_varpro()\n"
        "print(time.process_time() - began)"
    )
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        command = [sys.executable, "-c", script]
        seconds = [float(subprocess.check_output(command, env=environment)) for _ in range(2)]
    show("CPU seconds before varpro's first solve", ["first time", "from the cache"], [seconds])


if __name__ == "__main__":
    with threadpool_limits(1):
        compilation()
        growth()
        paper_points()
        other_sizes()
