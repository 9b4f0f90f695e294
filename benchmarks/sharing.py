"""How few of the 380 messages give the rank of full sharing, on the networks of Fig. 7(a)."""

import numpy as np
from common import paper_network, show, timed
from threadpoolctl import threadpool_limits

from topocli import least_sharing

TRIALS = 100


def main() -> None:
    found, seconds = zip(
        *(timed(least_sharing, paper_network(20, 0.2, 1, trial)) for trial in range(TRIALS)),
        strict=True,
    )
    counts = [len(each.shared) for each in found]
    figures = {
        "DoF without sharing": 1 / np.mean([each.steps[0].rank for each in found]),
        "DoF": 1 / np.mean([each.rank for each in found]),
        "mean messages": np.mean(counts),
        "range": f"{min(counts)}-{max(counts)}",
        "proved least": sum(each.sharing_optimal and each.optimal for each in found),
        "median s": np.median(seconds),
        "most s": max(seconds),
    }
    show(f"K = 20, p = 0.2, {TRIALS} networks", list(figures), [list(figures.values())])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
