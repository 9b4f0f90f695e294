"""The best topological scheme at each SNR, beside TDMA and treating interference as noise."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from topocli.algorithms.questions import solve
from topocli.core.array_types import Bools, Floats
from topocli.core.errors import InputError
from topocli.network.gains import Gains
from topocli.network.model import Network
from topocli.rates.thresholds import Ladder, steps_to_try
from topocli.rates.transmission import Transmission, all_at_once, for_decoders, one_at_a_time

# Work is counted, not timed, so the answer does not depend on the machine's speed.
_QUICK, _THOROUGH = 200, 20_000  # conflicts for each threshold, and for those that win
_MOST_THRESHOLDS, _LEAST_THRESHOLDS = 400, 24
_THRESHOLDS_TIMES_USERS = 20_000
_ROUNDING = 1e-9  # a scheme must be better by more than this to replace a simpler one


class Choice(NamedTuple):
    threshold: float
    cross_links: int
    transmission: Transmission
    rates: Floats  # of each user, at one SNR


class Comparison(NamedTuple):
    snr_db: Sequence[float]
    choices: list[Choice]  # one for each SNR
    rates: dict[str, Floats]  # under topological, tdma and tin
    tried: int  # thresholds
    distinct: int  # thresholds that give different networks


class _Search:
    """Keeps the best scheme so far for each SNR."""

    def __init__(self, gains: Gains, held: Bools, power: Floats) -> None:
        self.ladder, self._gains, self._held, self._power = Ladder(gains), gains.power, held, power
        self.choices: dict[int, Choice] = {}  # by the position of the SNR

    def consider(self, threshold: float, conflicts: int) -> None:
        links = self.ladder.links(threshold)
        for transmission in self._transmissions(links, conflicts):
            for at, rates in enumerate(transmission.rates(self._gains, self._power)):
                best = self.choices.get(at)
                if best is None or rates.sum() > (1 + _ROUNDING) * best.rates.sum():
                    cross_links = int(links.sum()) - len(links)
                    self.choices[at] = Choice(threshold, cross_links, transmission, rates)

    def winners(self) -> list[float]:
        return list(dict.fromkeys(choice.threshold for choice in self.choices.values()))

    def climb(self, progress: Callable[[str], None]) -> int:
        """Try the thresholds, the two baselines' first, and return how many that were."""
        ladder, users = self.ladder, len(self._gains)
        most = int(np.clip(_THRESHOLDS_TIMES_USERS // users, _LEAST_THRESHOLDS, _MOST_THRESHOLDS))
        tried: dict[float, int] = {}
        inner = steps_to_try(ladder.last, most, lambda: [tried[each] for each in self.winners()])
        for step in chain(sorted({0, ladder.last}), inner):
            tried[threshold := ladder.threshold(step)] = step
            progress(f"threshold {len(tried)} of {min(most + 2, ladder.last + 1)}")
            self.consider(threshold, _QUICK)
        return len(tried)

    def _transmissions(self, links: Bools, conflicts: int) -> Iterator[Transmission]:
        """The scheme without sharing and the one with it, so that sharing never lowers a rate."""
        users, own = len(links), np.eye(len(links), dtype=np.bool_)
        can_share = (self._held & links.T & ~own).any()
        for sharing in [own, self._held] if can_share else [own]:
            network = Network(links, sharing)
            if links.sum() == users:
                decoders = all_at_once(users).decoders
            elif links.all():
                decoders = one_at_a_time(users).decoders
            else:
                budget = {"conflicts": conflicts, "iterations": 0}
                decoders = solve(network, options=budget).scheme.decoders
            yield for_decoders(network, decoders, self._gains)


def compare(
    gains: Gains,
    snr_db: Sequence[float],
    sharing: ArrayLike = "none",
    threshold: float | None = None,
    progress: Callable[[str], None] = lambda stage: None,
) -> Comparison:
    """Without a threshold, search for the best at each SNR."""
    users, power = len(gains.power), 10 ** (np.asarray(snr_db) / 10)
    held = Network(np.ones((users, users)), sharing).sharing
    if not held.diagonal().all():
        raise InputError(
            f"by the sharing, transmitter {held.diagonal().argmin() + 1} lacks its own message, "
            "which both baselines send; add it"
        )
    search, tried = _Search(gains, held, power), 1
    if threshold is None:
        tried = search.climb(progress)
    else:
        search.consider(threshold, _QUICK)
    for winner in search.winners():
        progress(f"seeking a lower rank at threshold {winner:g}")
        search.consider(winner, _THOROUGH)
    choices = [search.choices[at] for at in range(len(power))]
    rates = {
        "topological": np.array([choice.rates for choice in choices]),
        "tdma": one_at_a_time(users).rates(gains.power, power),
        "tin": all_at_once(users).rates(gains.power, power),
    }
    return Comparison(snr_db, choices, rates, tried, search.ladder.last + 1)
