"""Which transmitter sends each stream, for the largest sum rate at high power.

That rate is Σ log(gain² / load). The n-th stream on a transmitter adds n log n − (n − 1) log(n − 1)
to the cost, which grows with n. So this is a matching of streams to places on the transmitters.
"""

from functools import cache

import numpy as np

from topocli.core.array_types import Ints
from topocli.core.context import Context

_NOBODY = -1
_ROUNDING = 1e-9  # a chain of moves must be cheaper by more than this


def assign_senders(gains: list[dict[int, float]], transmitters: int, context: Context) -> Ints:
    """Return a sender for each stream, from the gain of each transmitter that could send it.

    Each stream enters by a cheapest chain of moves. After a stop it moves no other stream.
    """
    cost_of = cache(lambda gain: -2 * float(np.log(gain)))
    costs = [{j: cost_of(gain) for j, gain in own.items()} for own in gains]
    matching = _Matching(costs, transmitters)
    for stream in range(len(gains)):
        matching.add(stream, may_move_others=not context.stopped())
    return np.array(matching.sender, np.int64)


class _Matching:
    def __init__(self, costs: list[dict[int, float]], transmitters: int) -> None:
        self.sender = [_NOBODY] * len(costs)
        self._costs = costs
        self._streams_on: list[list[int]] = [[] for _ in range(transmitters)]
        loads = np.arange(len(costs) + 1)
        self._place_costs = np.diff(loads * np.log(np.maximum(loads, 1))).tolist()

    def add(self, stream: int, may_move_others: bool) -> None:
        """Find the transmitter that is cheapest to give one more stream, and make the moves."""
        distance = dict(self._costs[stream])
        arriving = dict.fromkeys(distance, stream)
        if may_move_others:
            self._extend_chains(distance, arriving)

        def total(j: int) -> float:
            return float(distance[j] + self._place_costs[len(self._streams_on[j])])

        target = min(distance, key=total)
        while target != _NOBODY:
            moved = arriving[target]
            former = self.sender[moved]
            self.sender[moved] = target
            self._streams_on[target].append(moved)
            if former != _NOBODY:
                self._streams_on[former].remove(moved)
            target = former

    def _extend_chains(self, distance: dict[int, float], arriving: dict[int, int]) -> None:
        """Find the cheapest chain to each transmitter, and its last stream, by Bellman and Ford."""
        queue = list(distance)
        for j in queue:  # it grows as it is read
            for stream in self._streams_on[j]:
                costs = self._costs[stream]
                for other, cost in costs.items():
                    through = distance[j] - costs[j] + cost
                    if through < distance.get(other, np.inf) - _ROUNDING:
                        distance[other] = through
                        arriving[other] = stream
                        queue.append(other)
