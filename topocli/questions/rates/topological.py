"""Gains → network → scheme → rates, for each threshold; and the best scheme at each SNR."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Floats
from topocli.core.errors import RunError
from topocli.network.channel import Gains
from topocli.network.model import Network
from topocli.questions.functions import solve
from topocli.questions.solution import Solution
from topocli.scheduling.objectives import Goal, score
from topocli.scheduling.stage import Stage
from topocli.scheduling.thresholds import Ladder, steps_to_try
from topocli.scheduling.transmission import Channel, Transmission, for_decoders

_QUICK, _THOROUGH = 500, 20_000  # conflicts for each threshold, and for those that win
_MOST_THRESHOLDS, _LEAST_THRESHOLDS = 400, 24
_ALL_UP_TO = 20  # users. Above, thresholds are fewer by the square of the size, as solves cost more
_A_MOMENT = 1e-3  # seconds, in which exact gives its first scheme
_MOST_ALIGNED = 12  # schemes that are offered to the best plan


class Choice(NamedTuple):
    threshold: float
    cross_links: int
    transmission: Transmission  # verified
    rates: Floats  # of each user, at one SNR


class Schemes:
    """For each SNR: the best scheme so far, and the best few that do more than take turns."""

    def __init__(self, gains: Gains, channels: Sequence[Channel], goal: Goal) -> None:
        self._gains, self._channels, self._goal = gains, channels, goal
        self._held, self._own = channels[0].held, channels[0].own
        self.ladder, self.tried = Ladder(gains, self._own), 0
        self._size = math.sqrt(gains.power.size) / _ALL_UP_TO
        self.choices: dict[int, Choice] = {}  # by the position of the SNR
        self._aligned: list[list[tuple[float, Transmission]]] = [[] for _ in channels]
        self._searching = False
        self._hopeless = np.inf  # so many links need too high a rank to win anywhere

    def search(self, threshold: float | None, stage: Stage) -> None:
        """Try that threshold, or else many; then work harder on those that won."""
        self._searching = threshold is None
        if threshold is None:
            self._climb(stage)
        else:
            self._consider(threshold, _QUICK, stage)
        for winner in self._winners():
            if not stage.over():
                stage.announce(f"seeking a lower rank at threshold {winner:g}")
                self._consider(winner, _THOROUGH, stage)

    def aligned(self, at: int) -> list[Transmission]:
        """Verified schemes that no schedule of slots contains."""
        return [each for _, each in self._aligned[at] if each.verified()]

    def _winners(self) -> list[float]:
        return list(dict.fromkeys(choice.threshold for choice in self.choices.values()))

    def _climb(self, stage: Stage) -> None:
        ladder, size = self.ladder, self._size
        most = int(np.clip(_MOST_THRESHOLDS / size**2, _LEAST_THRESHOLDS, _MOST_THRESHOLDS))
        tried: dict[float, int] = {}
        inner = steps_to_try(ladder.last, most, lambda: [tried[each] for each in self._winners()])
        for step in chain(sorted({0, ladder.last}), inner):
            if 0 < step < ladder.last and stage.over():
                return
            tried[threshold := ladder.threshold(step)] = step
            stage.announce(f"threshold {len(tried)} of {min(most + 2, ladder.last + 1)}")
            self._consider(threshold, _QUICK, stage)
            self.tried += 1

    def _consider(self, threshold: float, conflicts: int, stage: Stage) -> None:
        links = self._gains.links(threshold, self._held)
        if links.sum() >= self._hopeless:
            return
        for scheme in self._schemes(links, conflicts, stage):
            is_aligned, verified = _is_aligned(scheme), None
            for at, channel in enumerate(self._channels):
                rates, best = scheme.rates(channel.snr), self.choices.get(at)
                if is_aligned:
                    self._offer(at, scheme, rates)
                if best is None or self._goal.beats(rates, best.rates):
                    verified = scheme.verified() if verified is None else verified
                    if verified:
                        cross_links = int(links.sum()) - len(links)
                        self.choices[at] = Choice(threshold, cross_links, scheme, rates)
        if not self.choices:
            raise RunError(f"no scheme for the threshold {threshold:g} passed its check")

    def _offer(self, at: int, scheme: Transmission, rates: Floats) -> None:
        """The geometric mean ranks them, as a plan can make up for a few weak users."""
        offers = [*self._aligned[at], (float(score("fair", rates)), scheme)]
        self._aligned[at] = sorted(dict(offers).items(), reverse=True)[:_MOST_ALIGNED]

    def _schemes(self, links: Bools, conflicts: int, stage: Stage) -> Iterator[Transmission]:
        """The scheme without sharing and the one with it, so that sharing never lowers a rate."""
        users, power, own = len(links), self._gains.power, self._own
        unshared = np.arange(links.shape[1])[:, None] == own
        can_share = (self._held & links.T & ~unshared).any()
        for sharing in [unshared, self._held] if can_share else [unshared]:
            network = Network(links, sharing)
            if links[:, own].sum() == users:
                yield for_decoders(network, np.ones((1, users), complex), power, own)
            elif not links.all():
                solution = _solved(network, conflicts, stage)
                yield for_decoders(network, solution.scheme.decoders, power, own)
                if sharing is self._held or not can_share:
                    self._note_rank(int(links.sum()), solution.lower_bound)
            # A search ends in TDMA, even where gains of 0 leave some links out.
            if links.all() or (self._searching and links[power > 0].all()):
                yield for_decoders(network, np.eye(users, dtype=complex), power, own)

    def _note_rank(self, links: int, least_rank: int) -> None:
        """More links never lower the rank, and no symbol has more energy than r times P."""
        for at, channel in enumerate(self._channels):
            strongest = (channel.snr * channel.held.T).max(axis=1)
            most = np.log2(1 + least_rank * strongest) / least_rank
            if at not in self.choices or self._goal.beats(most, self.choices[at].rates):
                return
        self._hopeless = min(self._hopeless, links)


def _solved(network: Network, conflicts: int, stage: Stage) -> Solution:
    """The one call of `exact`. Only the scheme is claimed, so no proof is written."""
    options: dict[str, float] = {"conflicts": conflicts, "iterations": 0}
    if (left := stage.context.left()) < math.inf:
        options["time_limit"] = max(left, _A_MOMENT)
    solution = solve(network, options=options, prove=False)
    if not solution.optimal:
        stage.over()  # notes a search that the time limit ended
    return solution


def _is_aligned(scheme: Transmission) -> bool:
    return not scheme.as_slots()
