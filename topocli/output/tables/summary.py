"""Rows → means over trials with 95 % intervals, beside the paper and beside the proved optimum."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from topocli.algorithms.registry import BUILT_IN, DEFAULT_ALGORITHM
from topocli.core.array_types import Floats
from topocli.core.ordering import natural
from topocli.output.tables.published import published, published_rtr
from topocli.sweep.config import ANY_STREAMS, SUM, parse_streams
from topocli.sweep.results import Key, Results

POINT_KEYS = Key._fields[:7]


class Estimate(NamedTuple):
    """A mean over trials with its confidence interval, and the paper's value if there is one."""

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
    mean_rank: float  # with `d_k: any`, of the rank per stream
    dof: Estimate  # the harmonic mean, d / mean(rank), as the paper plots it; but see `is_sum`
    rates: dict[float, Estimate]  # by power, under the paper's rule
    equal_power_rates: dict[float, Estimate]  # empty if a row is too old to have them
    radiated_power: float | None
    published_rtr: float | None  # with `d_k: any`, the DoF that it is set beside
    ceiling: float | None  # the harmonic mean of the proved ceilings
    optimal: float | None  # the share of trials proved optimal
    below_bound: float | None  # the share under exact's bound for the same network
    distance: float | None  # mean(rank − optimum), over the networks whose optimum is proved

    @property
    def point(self) -> Key:
        return self.key._replace(algorithm="")

    @property
    def any_streams(self) -> bool:
        return self.key.d_k == ANY_STREAMS

    @property
    def is_sum(self) -> bool:
        """Whether `dof` and `ceiling` are the plain means of the sum over all users."""
        return self.rows.objective == SUM

    @property
    def unchecked(self) -> int:
        """How many of its runs have a bound whose proof the checker has not seen."""
        return int(((self.rows["lower_bound"] > 0) & ~self.rows["proof_checked"]).sum())

    @property
    def channel(self) -> str:
        """What the rates were computed on, by its name in a config."""
        return "gains" if self.rows.on_given_gains(self.key) else "random"


def summarise(results: Results) -> list[Summary]:
    """The statistics over trials for each point and algorithm of a sweep, in the report's order."""
    groups: dict[Key, list[int]] = defaultdict(list)
    for row, key in enumerate(results.keys()):
        groups[key._replace(trial=0)].append(row)
    tables = {key: results.select(np.array(rows)) for key, rows in groups.items()}
    swept = varying(tables)
    sweeps_p = "p" in swept and "q" not in swept
    return [
        _summary(key, tables[key], tables.get(key._replace(algorithm=DEFAULT_ALGORITHM)), sweeps_p)
        for key in sorted(tables, key=_order)
    ]


def varying(keys: Iterable[Key]) -> list[str]:
    """The settings that are not the same at all of the points."""
    points = list(keys)
    return [name for name in POINT_KEYS if len({getattr(key, name) for key in points}) > 1]


def describe(key: Key, names: Iterable[str]) -> str:
    """These fields of a run in words, such as `K = 20, p = 0.3`, without those that it lacks."""
    values = ((name, getattr(key, name)) for name in names)
    return ", ".join(
        value if name == "network" else f"{name} = {value if name == 'd_k' else f'{value:g}'}"
        for name, value in values
        if value is not None
    )


def _summary(key: Key, rows: Results, exact: Results | None, sweeps_p: bool) -> Summary:
    any_streams = key.d_k == ANY_STREAMS
    # Where d differs from trial to trial, ranks compare only per stream.
    ranks = 1 / rows["dof"] if any_streams else rows["rank"].astype(float)
    streams = 1.0 if any_streams else float(rows["dof"][0] * rows["rank"][0])
    mean, low, high = _interval(ranks)
    low = float(np.maximum(low, np.max(parse_streams(key.d_k))))  # no rank is below d_k
    dof = Estimate(streams / mean, streams / high, max(streams / low, streams / mean))
    if rows.experiment == "dof" and (paper := published(rows, key, None, sweeps_p)):
        dof = dof._replace(published=paper.value, agrees=paper.agrees_with_ranks(ranks))
    rtr = published_rtr(key, sweeps_p) if any_streams else None

    ceiling = optimal = below = distance = None
    if any_streams or rows["lower_bound"].all():
        bounds = 1 / rows["dof_ceiling"] if any_streams else rows["lower_bound"]
        ceiling, optimal = streams / bounds.mean(), rows.proved.mean()
    elif exact:
        _, ours, theirs = np.intersect1d(rows["trial"], exact["trial"], return_indices=True)
        excess, proved = ranks[ours] - exact["lower_bound"][theirs], exact.proved[theirs]
        below = (excess < 0).mean() if len(excess) else None
        distance = excess[proved].mean() if proved.any() else None
    if rows.objective == SUM:
        dof, rtr = Estimate(*_interval(key.K * rows["dof"])), None
        ceiling = key.K * rows["dof_ceiling"].mean()
    equal_power, radiated = _at_equal_power(rows)
    return Summary(
        key,
        rows,
        mean_rank=mean,
        dof=dof,
        rates=_rates(key, rows, sweeps_p),
        equal_power_rates=equal_power,
        radiated_power=radiated,
        published_rtr=rtr.value if rtr else None,
        ceiling=ceiling,
        optimal=optimal,
        below_bound=below,
        distance=distance,
    )


def _rates(key: Key, rows: Results, sweeps_p: bool) -> dict[float, Estimate]:
    rates = {}
    for i, power in enumerate(rows.power_db):
        sample = rows["sum_rate"][:, i]
        paper = published(rows, key, power, sweeps_p)
        verdict = (paper.value, paper.agrees_with_rates(sample)) if paper else (None, None)
        rates[power] = Estimate(*_interval(sample), *verdict)
    return rates


def _at_equal_power(rows: Results) -> tuple[dict[float, Estimate], float | None]:
    """Over all the trials or not at all, so that both rules are seen on the same networks."""
    if not rows.power_db or np.isnan(rows["radiated_power"]).any():
        return {}, None
    samples = zip(rows.power_db, rows["sum_rate_equal_power"].T, strict=True)
    rates = {power: Estimate(*_interval(sample)) for power, sample in samples}
    return rates, float(rows["radiated_power"].mean())


def _interval(sample: Floats) -> tuple[float, float, float]:
    """The mean of a quantity that is never negative, and its 95 % Student interval."""
    n, mean = len(sample), float(sample.mean())
    half = float(stdtrit(n - 1, 0.975) * sample.std(ddof=1) / np.sqrt(n)) if n > 1 else np.nan
    return mean, float(np.maximum(mean - half, 0)), mean + half


def _order(key: Key) -> tuple[object, ...]:
    known = list(BUILT_IN)
    position = known.index(key.algorithm) if key.algorithm in known else len(known)
    numbers = (-1 if value is None else value for value in key[1:6])
    streams = key.d_k == ANY_STREAMS, np.ravel(parse_streams(key.d_k)).tolist()
    return natural(key.network), *numbers, *streams, position, key.algorithm
