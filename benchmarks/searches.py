"""What each search of `exact` achieves alone, with the same work, beyond the start of all.

Work is counted in conflicts, so these figures do not depend on the machine's load.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from common import show
from threadpoolctl import threadpool_limits
from topocli.exact.bounds.chains import chain_bound, forced_chain
from topocli.exact.budget import Budget
from topocli.exact.design import Design

from topocli import Network
from topocli.exact.portfolio import BOUNDS, SCHEMES, Job, Race, Search
from topocli.exact.problem import Problem
from topocli.exact.schemes.greedy import greedy_schedule
from topocli.network.generators import drawn_network

CONFLICTS, ITERATIONS, TRIALS = 8_000, 20_000, 2
# The topology, K, its parameter, q and d_k
GRID = [
    *(("random", 8, 0.5, q, d) for q in (0, 1) for d in (1, 2)),
    *(("random", 20, p, q, 1) for p in (0.2, 0.4, 0.6) for q in (0, 1)),
    *(("random", 20, 0.3, 1, d) for d in (2, 3)),
    *(("random", K, p, q, 1) for K, p in ((50, 0.2), (110, 0.5), (400, 0.01)) for q in (0, 1)),
    *(("geometric", 30, 0.3, q, d) for q in (0, 1) for d in (1, 2)),
    *(("ring", 11, 3, 0.5, d) for d in (1, 2)),
]
PLANTED = [(12, 4), (16, 3), (16, 4), (20, 3), (20, 4)]  # users and rank


def planted(trial: int, users: int, rank: int) -> Network:
    """Random decoders with entries 0 and ±1, and then every link that their scheme can bear."""
    rng, links = np.random.default_rng(trial), np.eye(users, dtype=np.bool_)
    decoders = rng.integers(-1, 2, (users, rank))
    decoders[:, 0] |= ~decoders.any(axis=1)
    for j in range(users):
        others: list[int] = []
        for k in rng.permutation(users).tolist():
            spans = (np.linalg.matrix_rank(decoders[[*others, k, *own]]) for own in ([], [j]))
            others += [k] * (len(set(spans)) == 2)
        links[others, j] = True
    return Network(links)


def networks() -> Iterator[Network]:
    for trial in range(TRIALS):
        yield from (planted(trial, *size) for size in PLANTED)
        yield from (drawn_network(*point[:4], trial, 1, point[4]) for point in GRID)


def alone(search: Search, problem: Problem, best: Design, chain: list[int]) -> int:
    """The rank that a search for schemes comes down to, or the bound that another goes up to."""
    budget = Budget(2 * CONFLICTS, ITERATIONS, 0.5, math.inf, bool)
    sides = ([search], []) if search in SCHEMES else ([], [search])
    race, bound = Race(Job(budget, seed=1), *sides), chain_bound(problem, chain)
    streams = np.flatnonzero(np.isin(problem.owner, chain)).tolist()
    while best.rank > bound.rank:
        if not (found := race.run(problem, best.rank - 1, bound.rank, streams, best)):
            break
        best, bound = (found, bound) if isinstance(found, Design) else (best, found)
    return best.rank if search in SCHEMES else bound.rank


def main() -> None:
    counts: dict[str, Counter[str]] = {name: Counter() for name in ("improves", "best", "only")}
    problems = [Problem(network) for network in networks()]
    for problem in problems:
        start = greedy_schedule(problem)
        chain = forced_chain(problem, start.rank)
        for searches, first in ((SCHEMES, start.rank), (BOUNDS, chain_bound(problem, chain).rank)):
            gains = [(s.name, abs(alone(s, problem, start, chain) - first)) for s in searches]
            best = [name for name, gain in gains if 0 < gain == max(g for _, g in gains)]
            counts["improves"].update(name for name, gain in gains if gain)
            counts["best"].update(best)
            counts["only"].update(best if len(best) == 1 else [])
    names = dict.fromkeys(search.name for search in SCHEMES + BOUNDS)
    show(
        f"Each search alone on {len(problems)} networks",
        ["search", "improves the start", "as good as any", "better than all others"],
        [[name, *(count[name] for count in counts.values())] for name in names],
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
