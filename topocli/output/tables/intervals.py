"""Averages over trials, and differences between paired trials, with 95 % intervals."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from topocli.core.array_types import Floats

_UPPER_QUANTILE = 0.975
_Z = float(ndtri(_UPPER_QUANTILE))
_ROUNDING = 1e-12  # of the size of what is compared


class Estimate(NamedTuple):
    """A value with the ends of its interval. NaN stands for whatever is not known."""

    mean: float
    low: float = math.nan
    high: float = math.nan

    @property
    def is_known(self) -> bool:
        """Whether there is a value to show."""
        return not math.isnan(self.mean)


UNKNOWN = Estimate(math.nan)


class Average(NamedTuple):
    """One way to average a sample, and to compare two samples that met the same trials."""

    of: Callable[[Floats], Estimate]
    difference: Callable[[Floats, Floats], Estimate]


def _student(centre: float, sample: Floats) -> Estimate:
    """Put Student's interval for the mean of the sample around `centre`. One trial gives none."""
    n = len(sample)
    if n < 2:
        return Estimate(centre)
    half = float(stdtrit(n - 1, _UPPER_QUANTILE) * sample.std(ddof=1) / math.sqrt(n))
    return Estimate(centre, centre - half, centre + half)


def _mean(sample: Floats) -> Estimate:
    """Average a quantity that is never negative."""
    estimate = _student(float(sample.mean()), sample)
    return estimate._replace(low=0.0) if estimate.low < 0 else estimate


def _mean_difference(ours: Floats, theirs: Floats) -> Estimate:
    differences = ours - theirs
    return _without_noise(_student(float(differences.mean()), differences), float(ours.mean()))


def _without_noise(difference: Estimate, size: float) -> Estimate:
    """Make a tie exactly zero, where rounding has left a trace of numbers of this size."""
    return Estimate(*(0.0 if abs(each) < _ROUNDING * size else each for each in difference))


def _reciprocal(sample: Floats) -> Estimate:
    """Return 1 / mean, with the reciprocals of the ends of the mean's interval."""
    mean, low, high = _mean(sample)
    return Estimate(1 / mean, 1 / high, 1 / low if low else math.inf)


def _reciprocal_difference(ours: Floats, theirs: Floats) -> Estimate:
    """Return 1 / mean(ours) − 1 / mean(theirs), with the paired interval of the delta method."""
    our_mean = float(ours.mean())
    their_mean = float(theirs.mean())
    influences = theirs / their_mean**2 - ours / our_mean**2
    return _without_noise(_student(1 / our_mean - 1 / their_mean, influences), 1 / our_mean)


def _wilson(hits: Floats) -> Estimate:
    """Return a share with Wilson's interval, which has a width even at 0 and 1."""
    n = len(hits)
    share = float(hits.mean())
    weight = _Z**2 / n
    centre = (share + weight / 2) / (1 + weight)
    half = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    low = centre - half if share > 0 else 0.0
    high = centre + half if share < 1 else 1.0
    return Estimate(share, low, high)


def _share_difference(ours: Floats, theirs: Floats) -> Estimate:
    """Return a difference of paired shares, with the interval of Bonett and Price.

    It adds one win and one loss to the trials, so it has a width even if all trials are ties.
    """
    n = len(ours) + 2
    wins = (np.count_nonzero(ours > theirs) + 1) / n
    losses = (np.count_nonzero(ours < theirs) + 1) / n
    centre = float(wins - losses)
    half = _Z * math.sqrt((wins + losses - centre**2) / n)
    difference = float((ours - theirs).mean())
    return Estimate(difference, max(centre - half, -1.0), min(centre + half, 1.0))


MEAN = Average(_mean, _mean_difference)
RECIPROCAL_OF_MEAN = Average(_reciprocal, _reciprocal_difference)
SHARE = Average(_wilson, _share_difference)
