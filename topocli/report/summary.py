"""Rows → means over trials with 95 % intervals, beside the paper and beside the proved optimum."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from topocli.algorithms.registry import BUILT_IN
from topocli.core.array_types import Bools, Floats
from topocli.report.published import published
from topocli.sweep.results import Key, Results

POINT_KEYS = tuple(name for name in Key._fields if name not in ("algorithm", "trial"))


class Estimate(NamedTuple):
    mean: float
    low: float  # with one trial there is no interval, and both ends are NaN
    high: float
    published: float | None = None
    agrees: bool | None = None


@dataclass(frozen=True)
class Summary:
    """One algorithm at one point of the grid."""

    key: Key
    rows: Results
    mean_rank: float
    dof: Estimate  # d / mean(rank), as the paper plots it
    rates: dict[float, Estimate]  # by power
    ceiling: float | None  # d / mean(lower bound)
    optimal: float | None  # the share of trials proved optimal
    below_bound: float | None  # the share under exact's bound for the same network
    distance: float | None  # mean(rank − optimum), over the networks whose optimum is proved

    @property
    def point(self) -> Key:
        return self.key._replace(algorithm="")


def summarise(results: Results) -> list[Summary]:
    groups: dict[Key, list[int]] = defaultdict(list)
    for row, key in enumerate(results.keys()):
        groups[key._replace(trial=0)].append(row)
    tables = {key: results.select(np.array(rows)) for key, rows in groups.items()}
    swept = varying(tables)
    sweeps_p = "p" in swept and "q" not in swept
    return [
        _summary(key, tables[key], tables.get(key._replace(algorithm="exact")), sweeps_p)
        for key in sorted(tables, key=_order)
    ]


def varying(keys: Iterable[Key]) -> list[str]:
    """The settings that are not the same at all of the points."""
    points = list(keys)
    return [name for name in POINT_KEYS if len({getattr(key, name) for key in points}) > 1]


def describe(key: Key, names: Iterable[str]) -> str:
    values = ((name, getattr(key, name)) for name in names)
    return ", ".join(
        value if name == "network" else f"{name} = {value if name == 'd_k' else f'{value:g}'}"
        for name, value in values
        if value is not None
    )


def _summary(key: Key, rows: Results, exact: Results | None, sweeps_p: bool) -> Summary:
    ranks, streams = rows["rank"].astype(float), float(rows["dof"][0] * rows["rank"][0])
    mean, low, high = _interval(ranks)
    low = float(np.maximum(low, max(map(int, key.d_k.split(",")))))  # no rank is below d_k
    dof = Estimate(streams / mean, streams / high, max(streams / low, streams / mean))
    if rows.experiment == "dof" and (paper := published(rows, key, None, sweeps_p)):
        dof = dof._replace(published=paper.value, agrees=paper.agrees_with_ranks(ranks))
    rates = {}
    for i, power in enumerate(rows.power_db):
        sample = rows["sum_rate"][:, i]
        paper = published(rows, key, power, sweeps_p)
        verdict = (paper.value, paper.agrees_with_rates(sample)) if paper else (None, None)
        rates[power] = Estimate(*_interval(sample), *verdict)

    ceiling = optimal = below = distance = None
    if rows["lower_bound"].all():
        ceiling, optimal = streams / rows["lower_bound"].mean(), _proved(rows).mean()
    elif exact:
        _, ours, theirs = np.intersect1d(rows["trial"], exact["trial"], return_indices=True)
        excess, proved = ranks[ours] - exact["lower_bound"][theirs], _proved(exact)[theirs]
        below = (excess < 0).mean() if len(excess) else None
        distance = excess[proved].mean() if proved.any() else None
    return Summary(key, rows, mean, dof, rates, ceiling, optimal, below, distance)


def _proved(rows: Results) -> Bools:
    return np.asarray(rows["certified"] & (rows["rank"] == rows["lower_bound"]))


def _interval(sample: Floats) -> tuple[float, float, float]:
    """The mean of a quantity that is never negative, and its 95 % Student interval."""
    n, mean = len(sample), float(sample.mean())
    half = float(stdtrit(n - 1, 0.975) * sample.std(ddof=1) / np.sqrt(n)) if n > 1 else np.nan
    return mean, float(np.maximum(mean - half, 0)), mean + half


def _order(key: Key) -> tuple[object, ...]:
    known = list(BUILT_IN)
    position = known.index(key.algorithm) if key.algorithm in known else len(known)
    numbers = (-1 if value is None else value for value in key[1:6])
    return key.network, *numbers, list(map(int, key.d_k.split(","))), position, key.algorithm
