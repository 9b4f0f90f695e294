"""What can be averaged over a point's trials, and how. Reports and figures both use these."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from topocli.core.array_types import Floats
from topocli.output.tables.intervals import (
    MEAN,
    RECIPROCAL_OF_MEAN,
    SHARE,
    UNKNOWN,
    Average,
    Estimate,
)
from topocli.output.tables.points import POWER, GridPoint, RunTable
from topocli.sweep import config


class MeasureKind(Enum):
    """What a measure says about runs, which decides how it is shown."""

    QUALITY = auto()  # of the scheme that was found
    RATE = auto()  # likewise, at one transmit power
    SHARE = auto()  # of the runs, from 0 to 1
    EFFORT = auto()  # that the search took
    TRACE = auto()  # of each iteration


@dataclass(frozen=True)
class Measure:
    """A number that each run has, and the way to average it."""

    name: str
    label: str  # of its axis
    kind: MeasureKind
    sample: Callable[[GridPoint], Floats]
    average: Average = MEAN
    applies: Callable[[GridPoint], bool] = lambda point: True
    most: Callable[[GridPoint], float] = lambda point: math.inf  # which no interval exceeds
    shows_gaps: bool = False  # whether a gap that `exact` left makes it uncertain
    shows_failures: bool = True  # whether a reader must be told that some runs had no success

    def estimate(self, point: GridPoint) -> Estimate:
        """Return the average at a point, or its difference from that of the point's rival.

        A set of given networks has no interval, since its networks were not drawn at random.
        """
        if not self.is_reached(point):
            return UNKNOWN
        if point.rival is None:
            estimate = self.average.of(self.sample(point))
            most = max(self.most(point), estimate.mean)
            if estimate.high > most:
                estimate = estimate._replace(high=most)
        elif self.is_reached(point.rival):
            estimate = self.average.difference(self.sample(point), self.sample(point.rival))
        else:
            return UNKNOWN
        return Estimate(estimate.mean) if point.is_set else estimate

    def is_reached(self, point: GridPoint) -> bool:
        """Say whether a point has a value. Without any success it has no result to show.

        Its shares are still known, and so is its effort at a rank that was asked for.
        """
        if not self.applies(point):
            return False
        is_cost_of_asking = self.kind is MeasureKind.EFFORT and not point.table.seeks_least_rank
        return self.kind is MeasureKind.SHARE or is_cost_of_asking or point.failures < len(point)


def _column(name: str) -> Callable[[GridPoint], Floats]:
    return lambda point: point[name].astype(np.float64)


def _rates(name: str) -> Callable[[GridPoint], Floats]:
    def sample(point: GridPoint) -> Floats:
        power = point.table.powers.index(float(point.values[POWER]))
        return np.asarray(point.table.columns[name][point.rows, power])

    return sample


def _uses_per_symbol(point: GridPoint) -> Floats:
    return np.asarray(1 / point["counted_dof"])


def _ranks(point: GridPoint) -> Floats:
    """Where the streams differ from trial to trial, ranks compare only per stream."""
    return _uses_per_symbol(point) if point.any_streams else point["counted_rank"]


def _highest_dof(point: GridPoint) -> float:
    """No rank is below the streams of a single user."""
    streams = config.parse_streams(str(point.values.get("d_k", 1)))
    return sum(streams) / len(streams) / max(streams) if isinstance(streams, list) else 1.0


def _has_equal_power(point: GridPoint) -> bool:
    """All trials must have it, so that both rules for power are seen on the same networks."""
    return not np.isnan(point["radiated_power"]).any()


def _counts_iterations(point: GridPoint) -> bool:
    return point.entry.iterative


def _share(name: str, label: str, column: str) -> Measure:
    return Measure(name, label, MeasureKind.SHARE, _column(column), SHARE, shows_failures=False)


_RATE_LABEL = "Sum rate (bit/s/Hz)"

DOF = Measure(
    "dof",
    "DoF per user",
    MeasureKind.QUALITY,
    _uses_per_symbol,
    RECIPROCAL_OF_MEAN,  # the paper's mean: d / mean(rank)
    most=_highest_dof,
    shows_gaps=True,
)
SUM_DOF = Measure(
    "dof",
    "Sum DoF",
    MeasureKind.QUALITY,
    lambda point: point["K"] * point["counted_dof"],
    shows_gaps=True,
)
RANK = Measure("rank", "Mean rank", MeasureKind.QUALITY, _ranks, shows_gaps=True)
SUCCESS = _share("success", "Share of successes", "success")
VERIFIED = _share("verified", "Share verified", "verified")
OPTIMAL = replace(
    _share("optimal", "Share proved optimal", "proved"), applies=lambda point: point.has_bounds
)
SECONDS = Measure("seconds", "Seconds per run", MeasureKind.EFFORT, _column("seconds"))
ITERATIONS = Measure(
    "iterations",
    "Iterations per run",
    MeasureKind.EFFORT,
    _column("iterations"),
    applies=_counts_iterations,
)
SUM_RATE = Measure("sum_rate", _RATE_LABEL, MeasureKind.RATE, _rates("sum_rate"))
EQUAL_POWER_RATE = Measure(
    "sum_rate_equal_power",
    _RATE_LABEL,
    MeasureKind.RATE,
    _rates("sum_rate_equal_power"),
    applies=_has_equal_power,
)


def _final(trace: str) -> Callable[[GridPoint], Floats]:
    return lambda point: np.array([values[-1] for values in point[trace]])


COST = Measure("cost", "Cost $f$", MeasureKind.TRACE, _final("trace_cost"))
LEAKAGE = Measure("leakage", "Interference leakage", MeasureKind.TRACE, _final("trace_leakage"))


def measures_of(table: RunTable) -> dict[str, Measure]:
    """Return the measures of a file's experiment by name."""
    experiment = table.results.experiment
    measures = [DOF, RANK, SUCCESS, VERIFIED, OPTIMAL, SECONDS, ITERATIONS]
    if table.results.objective == config.SUM:
        measures[0] = SUM_DOF
    if table.seeks_least_rank:
        measures += [
            replace(SECONDS, label="Seconds over all ranks tried"),
            replace(ITERATIONS, label="Iterations over all ranks tried"),
        ]
    if experiment == config.SUM_RATE:
        measures += [SUM_RATE, EQUAL_POWER_RATE]
    if experiment == config.CONVERGENCE:
        measures += [COST, LEAKAGE]
    if experiment == config.FIXED_RANK:
        measures += [
            replace(SUCCESS, shows_gaps=True),
            replace(VERIFIED, shows_gaps=True),
            replace(OPTIMAL, label="Share decided by a proof"),
            replace(SECONDS, shows_failures=False),
            replace(ITERATIONS, shows_failures=False),
        ]
    return {measure.name: measure for measure in measures}


def dof_ceiling(point: GridPoint) -> float | None:
    """Return the mean that the DoF would have if every run met its bound, if all have one."""
    if not (point.has_bounds and point.table.seeks_least_rank):
        return None
    if point.table.results.objective == config.SUM:
        return float((point["K"] * point["dof_ceiling"]).mean())
    if point.any_streams:
        return float(1 / (1 / point["dof_ceiling"]).mean())
    streams_per_user = point["dof"] * point["rank"]
    return float(1 / (point["lower_bound"] / streams_per_user).mean())
