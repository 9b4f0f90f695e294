"""The traces of a point's trials → one curve: their median, and the band between the quartiles."""

import math

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.output.tables.curves import CurvePoint
from topocli.output.tables.intervals import UNKNOWN, Estimate
from topocli.output.tables.measures import Measure
from topocli.output.tables.points import GridPoint

PAPERS_RANGE = {"iterations": 3000, "seconds": 100.0}
_QUANTILES = (0.5, 0.25, 0.75)
_DECADES_OF_TIME = 3  # below the longest run, in which the median is taken
_DIVERGED = 1e100  # a trace beyond this, or one that is no number, is off the figure


def trace_points(point: GridPoint, measure: Measure, x: str, end: float) -> list[CurvePoint]:
    """Return a trace against iterations or seconds, up to `end`.

    A run that has stopped keeps its last value, so that the median is always over all trials.
    """
    traces = point[f"trace_{measure.name}"]
    clocks = point["trace_seconds"]
    iterations = _some_iterations(max(map(len, traces)))
    if x == "seconds" and len(point) > 1:
        places = _some_times(max(clock[-1] for clock in clocks))
        latest = [np.searchsorted(clock, places, side="right") - 1 for clock in clocks]
    else:
        places = clocks[0][iterations] if x == "seconds" else iterations.astype(np.float64)
        latest = [iterations] * len(point)
    values = np.array([t.take(at, mode="clip") for t, at in zip(traces, latest, strict=True)])
    quantiles = np.quantile(np.fmin(values, _DIVERGED), _QUANTILES, axis=0)
    # Two iterations may end at one reading of the clock.
    by_place = dict(zip(places.tolist(), quantiles.T.tolist(), strict=True))
    return [
        CurvePoint(place, _shown(Estimate(*each), len(point)))
        for place, each in by_place.items()
        if place <= end
    ]


def _shown(estimate: Estimate, trials: int) -> Estimate:
    if estimate.mean >= _DIVERGED:
        return UNKNOWN
    return estimate if trials > 1 else Estimate(estimate.mean)


def _some_iterations(count: int) -> Ints:
    """Return every iteration in the paper's range, then those of three digits, and the last."""
    every = np.arange(count)
    steps = 10 ** np.floor(np.log10(np.maximum(every, 100)) - 2).astype(np.int64)
    is_kept = (every <= PAPERS_RANGE["iterations"]) | (every % steps == 0) | (every == count - 1)
    return np.asarray(every[is_kept])


def _some_times(longest: float) -> Floats:
    """Return times of two digits up to the longest, so that curves share most of theirs."""
    if longest <= 0:
        return np.zeros(1)
    top = math.floor(math.log10(longest))
    exponents = range(top - _DECADES_OF_TIME, top)
    times = [float(f"{digits}e{exponent}") for exponent in exponents for digits in range(10, 100)]
    return np.array([0.0, *(time for time in times if time < longest), longest])
