"""The paper's points, and the rule for agreeing with them. No solver ever sees these."""

import csv
import math
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from topocli.algorithms.registry import ITERATIVE, resolve
from topocli.core.array_types import Floats
from topocli.sweep.results import Key, Results


class Published(NamedTuple):
    value: float  # DoF, or sum rate
    trials: int

    def agrees_with_ranks(self, ranks: Floats) -> bool:
        return self._within(ranks, 1 / self.value, slack=0.05, least_sigma=0.5)

    def agrees_with_rates(self, rates: Floats) -> bool:
        return self._within(rates, self.value, slack=0.05 * self.value, least_sigma=0.0)

    def _within(self, sample: Floats, mean: float, slack: float, least_sigma: float) -> bool:
        sigma = max(least_sigma, sample.std(ddof=1) if len(sample) > 1 else 0.0)
        allowed = slack + 3 * sigma * math.sqrt(1 / len(sample) + 1 / self.trials)
        return bool(abs(sample.mean() - mean) <= allowed)


def published(
    results: Results, key: Key, power_db: float | None, sweeps_p: bool
) -> Published | None:
    """The paper's value at a point, if the rows were computed with the paper's settings."""
    if (key.network, key.K, key.d_k) != ("random", 20, "1") or key.algorithm not in ITERATIVE:
        return None
    stored, usual = results.settings["algorithm"].get(key.algorithm, {}), resolve(key.algorithm, {})
    paper = {"tolerance": usual.tolerance, **usual.options}
    if any(stored.get(k) != v for k, v in paper.items()):
        return None
    return _point(key.algorithm, key, power_db, sweeps_p)


def published_rtr(key: Key, sweeps_p: bool) -> Published | None:
    """The paper's best DoF, RTR's with one stream, for this kind of network."""
    return _point("rtr", key, None, sweeps_p) if (key.network, key.K) == ("random", 20) else None


def _point(algorithm: str, key: Key, power_db: float | None, sweeps_p: bool) -> Published | None:
    by_figure = _points().get((algorithm, key.p, key.q, power_db), {})
    # p = 0.2, q = 1 is in two figures, from different samples.
    return by_figure.get("6" if sweeps_p else "7a") or next(iter(by_figure.values()), None)


@cache
def _points() -> dict[tuple[str | float | None, ...], dict[str, Published]]:
    lines = files("topocli.output.tables").joinpath("published.csv").read_text("utf-8").splitlines()
    points: dict[tuple[str | float | None, ...], dict[str, Published]] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        setting = (float(row[name]) if row[name] else None for name in ("p", "q", "power_db"))
        point = Published(float(row["value"]), int(row["trials"]))
        points.setdefault((row["algorithm"], *setting), {})[row["figure"]] = point
    return points
