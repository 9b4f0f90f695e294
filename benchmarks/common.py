"""What the benchmarks share: the networks of the shipped configs, and table printing."""

import numpy as np

from topocli import Network
from topocli.report.columns import aligned
from topocli.sweep.provenance import provenance
from topocli.sweep.results import Key
from topocli.sweep.trial import generated_network


def paper_network(K: int, p: float, q: float, trial: int) -> Network:
    return generated_network(Key("random", K, p, None, None, q, "1", "", trial), seed=1)


def show(title: str, header: list[str], rows: list[list[object]]) -> None:
    cells = [
        [f"{c:.3g}" if isinstance(c, float | np.floating) else str(c) for c in row] for row in rows
    ]
    print(f"\n{title} ({provenance()['machine']['cpu']})\n{aligned([header, *cells])}", flush=True)
