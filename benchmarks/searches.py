"""What each search of `exact` achieves alone, with the same work, beyond the start of all.

Work is counted in conflicts, so these figures do not depend on the machine's load.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from common import TUNED_SEED, deployment, show
from threadpoolctl import threadpool_limits

from topocli import Network
from topocli.exact import portfolio, scheduler
from topocli.exact.agendas import rank
from topocli.exact.knowledge import Knowledge
from topocli.sweep.network_source import network_of

CONFLICTS = 20_000
ITERATIONS = 20_000
# The key of the topology, K, the value of that key, q and d_k
GRID = [
    *(("p", 8, 0.5, q, d) for q in (0, 1) for d in (1, 2)),
    *(("p", 20, p, q, 1) for p in (0.2, 0.4, 0.6) for q in (0, 1)),
    *(("p", 20, 0.3, 1, d) for d in (2, 3)),
    *(("p", K, p, q, 1) for K, p in ((50, 0.2), (110, 0.5), (400, 0.01)) for q in (0, 1)),
    *(("radius", 30, 0.3, q, d) for q in (0, 1) for d in (1, 2)),
    *(("neighbours", 11, 3, 0.5, d) for d in (1, 2)),
]
PLANTED = [(12, 4), (16, 3), (16, 4), (20, 3), (20, 4)]  # users and rank
DEPLOYED = [(60, 6), (100, 10), (200, 8)]  # users, and how many transmitters each hears
FOR_SCHEMES = [*(entry.name for entry in portfolio.SCHEMES), "time sharing", "alignment"]
FOR_BOUNDS = [*(entry.name for entry in portfolio.PROOFS), "inequalities"]


def planted(users: int, rank: int) -> Network:
    """Random decoders with entries 0 and ±1, and then every link that their scheme can bear."""
    rng = np.random.default_rng(TUNED_SEED)
    links = np.eye(users, dtype=np.bool_)
    decoders = rng.integers(-1, 2, (users, rank))
    decoders[:, 0] |= ~decoders.any(axis=1)
    for j in range(users):
        others: list[int] = []
        for k in rng.permutation(users).tolist():
            without_own = np.linalg.matrix_rank(decoders[[*others, k]])
            if np.linalg.matrix_rank(decoders[[*others, k, j]]) > without_own:
                others.append(k)
        links[others, j] = True
    return Network(links)


def networks() -> Iterator[Network]:
    yield from (planted(*size) for size in PLANTED)
    yield from (deployment(*size, TUNED_SEED) for size in DEPLOYED)
    for key, users, value, q, streams in GRID:
        yield network_of(
            {"K": users, key: value, "q": q, "d_k": str(streams), "trial": 0}, TUNED_SEED
        )


def alone(names: list[str], network: Network, conflicts: int = CONFLICTS) -> tuple[int, int]:
    """The bound and the rank that these searches come to."""
    known = Knowledge(network, traced=False, iterations=ITERATIONS)
    streams = network.streams
    portfolio.start(known, streams)

    def agenda() -> Iterator[scheduler.Task]:
        return (task for task in rank.agenda(known, streams) if task.key[0] in [*names, "rounding"])

    scheduler.run(agenda, known, scheduler.Budget(conflicts))
    return known.bound(streams).rank, int(known.rank(streams))


def main() -> None:
    counts: dict[str, Counter[str]] = {name: Counter() for name in ("improves", "best", "only")}
    cases = list(networks())
    for network in cases:
        bound, start = alone([], network)
        for names in (FOR_SCHEMES, FOR_BOUNDS):
            gains = {name: start - bound - np.ptp(alone([name], network)) for name in names}
            best = [name for name, gain in gains.items() if 0 < gain == max(gains.values())]
            counts["improves"].update(name for name, gain in gains.items() if gain)
            counts["best"].update(best)
            counts["only"].update(best if len(best) == 1 else [])
    show(
        f"Each search alone on {len(cases)} networks",
        ["search", "improves the start", "as good as any", "better than all others"],
        [[name, *(count[name] for count in counts.values())] for name in FOR_SCHEMES + FOR_BOUNDS],
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
