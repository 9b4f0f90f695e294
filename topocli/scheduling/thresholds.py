"""The thresholds that give different networks, and the order in which a search tries them."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from topocli.core.array_types import Ints
from topocli.network.channel import Gains, as_level

_DIGITS = 18  # enough to tell any two doubles apart


class Ladder:
    """Step 0 has no cross link, each step adds the next strongest, and the last has them all."""

    def __init__(self, gains: Gains, own: Ints) -> None:
        self._unit, cross = gains.unit, gains.power > 0
        cross[np.arange(len(own)), own] = False
        self._cross = np.unique(gains.level[cross])[::-1].astype(float).tolist()
        self._own = float(gains.level[np.arange(len(own)), own].min())
        self.last = len(self._cross)

    def threshold(self, step: int) -> float:
        """A short number that gives this step's links."""
        levels = self._cross or [self._own]
        below, above = levels[min(step, self.last - 1)], levels[max(step - 1, 0)]
        if step == 0:
            above += abs(above) / 10 or 1
        elif step == self.last:
            below -= abs(below) / 10 or 2
        return as_level(_short_number(below, above), self._unit)


def _short_number(below: float, above: float) -> float:
    """The one with the fewest digits strictly between the two, or else `below`."""
    middle = (below + above) / 2
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, _DIGITS))
    return next((each for each in rounded if below < each < above), below)


def steps_to_try(last: int, most: int, promising: Callable[[], list[int]]) -> Iterator[int]:
    """At most `most` steps between 0 and `last`: all, if they are that few.

    Otherwise half go on a grid that is finer where links are few, and the rest into the widest
    gaps beside the steps that are `promising` by then.
    """
    if last - 1 <= most:
        yield from range(1, last)
        return
    grid = np.unique(np.geomspace(1, last - 1, math.ceil(most / 2)).round().astype(int)).tolist()
    yield from grid
    tried = sorted({0, *grid, last})
    for _ in range(most - len(grid)):
        centres = np.array(promising())
        ends = np.array(tried)
        widths, middles = np.diff(ends), (ends[:-1] + ends[1:]) // 2
        distances = abs(middles[:, None] - centres).min(axis=1)
        step = int(middles[np.argmax((widths - 1) / (1 + distances))])
        tried = sorted([*tried, step])
        yield step
