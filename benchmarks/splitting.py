"""What the split bound and alignment in turns gain. Times are CPU seconds on one core.

Name some of `known_gaps`, `small_networks` and `paper_networks` to run only those.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from common import FRESH_SEED, paper_network, show
from threadpoolctl import threadpool_limits

from topocli import Network, best_dof, random_network
from topocli.exact import portfolio
from topocli.exact.bounds import inequalities, splitting
from topocli.exact.findings import OuterBound, Search
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.scheduler import default_conflicts
from topocli.exact.schemes import alignment_turns
from topocli.questions.dof.answer import DofSolution

REFERENCE = Path(__file__).parents[1] / "results" / "reference"
KNOWN_GAPS = [
    "110000 111100 001101 010110 110111 000001",
    "101110 011011 011000 100111 001111 010011",
    "110101 010000 101000 101101 110110 011101",
    "1000001 1101111 0111111 0111111 1000111 1010010 0110001",
    "1011010 0101101 0110111 0101001 0011100 0011110 0010011",
    "1001010 1100111 1111101 0011011 1001111 0010110 1001101",
    "1010000 1111001 0110110 0011001 1110101 1001110 0010011",
    "1110010 0110010 1011100 0111000 0000111 0101110 0010001",
]
DENSITIES = (0.3, 0.4, 0.5, 0.6)
TRIALS = {6: 100, 7: 70, 8: 40}  # at each density, by the number of users
PAPER_POINTS = [
    ("fig_any_p", 0.1, 1),
    ("fig_any_q", 0.2, 0.4),
    *(("fig_any_p", p, 1) for p in (0.2, 0.4, 0.6)),
]
PAPER_TRIALS = 4  # the first that have a gap, at each point
FIRST_PROGRAM = 1_000  # inequalities, by which the hardest neighbourhoods are found


def run(network: Network, with_them: bool) -> tuple[DofSolution, float]:
    """Return the answer and its time. Without the two searches, the budget has no room for them."""

    def nothing(*arguments: Any) -> Iterator[float]:
        yield from ()

    options = {}
    with ExitStack() as patches:
        if not with_them:
            patches.enter_context(mock.patch.object(splitting, "split_bounds", nothing))
            patches.enter_context(mock.patch.object(alignment_turns, "alignment_in_turns", nothing))
            options = {"conflicts": default_conflicts(network, every_stream_count=True)}
        began = time.process_time()
        return best_dof(network, options=options), time.process_time() - began


def known_gaps() -> None:
    rows = []
    for links in KNOWN_GAPS:
        network = Network(links.split(), "full")
        before, _ = run(network, with_them=False)
        after, seconds = run(network, with_them=True)
        rows.append([links, after.dof, before.dof_ceiling, after.dof_ceiling, seconds])
    show("Known gaps", ["links", "DoF", "plain ceiling", "ceiling", "s"], rows)


def small_networks() -> None:
    gaps = []
    others = []
    for K, trials in TRIALS.items():
        opened = []
        closed = []
        for p, trial in product(DENSITIES, range(trials)):
            network = random_network(K, p, 1, trial, FRESH_SEED)
            before, seconds_before = run(network, with_them=False)
            after, seconds = run(network, with_them=True)
            assert before.dof <= after.dof <= after.dof_ceiling <= before.dof_ceiling
            if before.optimal:
                closed.append((seconds_before, seconds))
            else:
                is_proved = after.optimal and after.proof_checked
                opened.append((is_proved, after.dof == before.dof, seconds))
        proved, same_scheme, times = np.array(opened).T
        by_splitting = int(proved @ same_scheme)
        counts = len(DENSITIES) * trials, len(opened), int(proved.sum()), by_splitting
        gaps.append([K, *counts, np.median(times), times.max()])
        others.append([K, len(closed), *np.sum(closed, axis=0)])
    header = [
        "K",
        "networks",
        "open without",
        "now proved",
        "by the bound alone",
        "median s",
        "most s",
    ]
    show("Random networks with full sharing", header, gaps)
    show("Those that close anyway", ["K", "networks", "s in all without", "with"], others)


def paper_networks() -> None:
    """Split the hardest neighbourhoods to the end, and compare with the stored ceilings."""
    rows = []
    for figure, p, q in PAPER_POINTS:
        stored = np.load(REFERENCE / f"{figure}.npz")
        here = (stored["p"] == p) & (stored["q"] == q) & (stored["d_k"] == "any")
        chosen = np.flatnonzero(here & (stored["status"] == "gap"))[:PAPER_TRIALS]
        began = time.process_time()
        split = [split_ceiling(paper_network(20, p, q, int(t))) for t in stored["trial"][chosen]]
        seconds = (time.process_time() - began) / len(chosen)
        ceilings = stored["dof_ceiling"][chosen]
        lowered = int((np.array(split) < ceilings - 1e-9).sum())
        means = stored["dof"][chosen].mean(), ceilings.mean(), np.mean(split)
        rows.append([p, q, len(chosen), *means, lowered, seconds])
    header = [
        "p",
        "q",
        "networks",
        "DoF",
        "ceiling",
        "in split neighbourhoods",
        "lowered",
        "s each",
    ]
    show("The paper's networks that have a gap", header, rows)


def split_ceiling(network: Network) -> float:
    """Return the lowest ceiling that the neighbourhoods give, or 1 if no user there is split."""
    known = Knowledge(network)
    equal = Objective.of([1] * network.users)

    def learnt(search: Search) -> list[OuterBound]:
        bounds = [each for each in search if isinstance(each, OuterBound)]
        known.outer_bounds += bounds
        return bounds

    portfolio.start(known, equal.support)
    whole = known.problem(equal.support)
    learnt(inequalities.outer_bound(whole, equal, FIRST_PROGRAM, known.context))
    return float(min(map(equal.ceiling, learnt(splitting.split_bounds(known, equal))), default=1))


if __name__ == "__main__":
    with threadpool_limits(1):
        best_dof(random_network(20, 0.3, 1), options={"conflicts": 30_000})  # compiles
        for name in sys.argv[1:] or ["known_gaps", "small_networks", "paper_networks"]:
            globals()[name]()
