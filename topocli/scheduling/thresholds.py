"""The thresholds that give different networks, and the order in which a search tries them."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.network.channel import Gains, as_level

_DIGITS = 18  # enough to tell any two doubles apart


class Ladder:
    """Step 0 has no cross link, each step adds the next strongest, and the last has them all."""

    def __init__(self, gains: Gains, own: Ints) -> None:
        users = np.arange(len(own))
        is_cross = gains.power > 0
        is_cross[users, own] = False
        cross_levels = _distinct(gains.level[is_cross])[::-1]
        self.last = len(cross_levels)
        self._unit = gains.unit
        self._levels = cross_levels if self.last else gains.level[users, own].min(keepdims=True)

    def threshold(self, step: int) -> float:
        """Return a short number that gives this step's links."""
        below = float(self._levels[min(step, self.last - 1)])
        above = float(self._levels[max(step - 1, 0)])
        # At either end of the ladder, the interval reaches a tenth beyond the last level.
        if step == 0:
            above += abs(above) / 10 if above else 1
        elif step == self.last:
            below -= abs(below) / 10 if below else 2
        return as_level(_short_number(below, above), self._unit)


def _distinct(levels: Floats) -> Floats:
    """Return the distinct levels in rising order. Unlike `np.unique`, this sorts them in place."""
    levels.sort()
    is_first = np.ones(len(levels), np.bool_)
    is_first[1:] = levels[1:] != levels[:-1]
    return levels if is_first.all() else levels[is_first]


def _short_number(below: float, above: float) -> float:
    """Return the one with the fewest digits strictly between the two, or else `below`."""
    middle = (below + above) / 2
    for digits in range(1, _DIGITS):
        rounded = float(f"{middle:.{digits}g}")
        if below < rounded < above:
            return rounded
    return below


def steps_to_try(last: int, most: int, promising: Callable[[], list[int]]) -> Iterator[int]:
    """Yield at most `most` steps between 0 and `last`: all, if they are that few.

    Otherwise half go on a grid that is finer where links are few, and the rest into the widest
    gaps beside the steps that are `promising` by then.
    """
    if last - 1 <= most:
        yield from range(1, last)
        return
    points = np.geomspace(1, last - 1, math.ceil(most / 2))
    grid = np.unique(points.round().astype(int)).tolist()
    yield from grid
    tried = {0, *grid, last}
    for _ in range(most - len(grid)):
        ends = np.array(sorted(tried))
        middles = (ends[:-1] + ends[1:]) // 2
        distances = abs(middles[:, None] - np.array(promising())).min(axis=1)
        untried_between = np.diff(ends) - 1
        step = int(middles[np.argmax(untried_between / (1 + distances))])
        tried.add(step)
        yield step
