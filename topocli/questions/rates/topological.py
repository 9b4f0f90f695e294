"""Gains → network → scheme → rates, for each threshold; and the best scheme at each SNR."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from topocli.algorithms.registry import resolve
from topocli.core.array_types import Bools, Floats
from topocli.core.context import Context
from topocli.core.errors import RunError
from topocli.network.channel import Gains
from topocli.network.model import Network
from topocli.questions.least_rank import LeastRank
from topocli.questions.question import Request, ask
from topocli.questions.scheme_answer import Solution
from topocli.scheduling.goal import RateGoal, score
from topocli.scheduling.precoding import for_decoders, for_schedule
from topocli.scheduling.thresholds import Ladder, steps_to_try
from topocli.scheduling.transmission import Channels, Transmission

_QUICK = 500  # conflicts for each threshold
_THOROUGH = 20_000  # and for those that win
_MOST_THRESHOLDS = 400
_LEAST_THRESHOLDS = 24
_ALL_UP_TO = 20  # users. Above, thresholds are fewer by the square of the size, as solves cost more
_MOST_ALIGNED = 12  # schemes that are offered to the best plan


@dataclass(eq=False)
class ThresholdScheme:
    """A scheme for the links that a threshold gives."""

    threshold: float
    cross_links: int
    transmission: Transmission

    @cached_property
    def verified(self) -> bool:
        """Say whether it passes the check, which is made only for a scheme that is wanted."""
        return self.transmission.verified()


class ThresholdSearch:
    """For each SNR: the best scheme so far, and the best few that do more than take turns.

    Attributes:
        best: the verified scheme of each SNR.
        rates: SNRs × users, by those schemes.
        tried: how many steps of the `ladder` were tried.
        cut_short: the context has stopped it with work left to do.
    """

    def __init__(
        self, gains: Gains, channels: Channels, goal: RateGoal, context: Context, finishing: Context
    ) -> None:
        self.ladder = Ladder(gains, channels.own)
        self.best: list[ThresholdScheme] = []
        self.rates = np.zeros((len(channels.transmit_powers), len(channels.own)))
        self.tried = 0
        self.cut_short = False
        self._gains = gains
        self._channels = channels
        self._goal = goal
        self._context = context
        self._finishing = finishing
        self._aligned: list[tuple[Floats, ThresholdScheme]] = []  # with a merit at each SNR
        self._climbing = False
        self._hopeless = np.inf  # so many links need too high a rank to win anywhere

    def run(self, threshold: float | None) -> None:
        """Try that threshold, or else many; then work harder on those that won."""
        self._climbing = threshold is None
        if threshold is None:
            self._climb()
        else:
            self._consider(threshold, _QUICK)
        for winner in self._winners():
            if not self._stops():
                self._context.announce(f"seeking a lower rank at threshold {winner:g}")
                self._consider(winner, _THOROUGH)

    def aligned(self, at: int) -> list[Transmission]:
        """Return the best verified schemes at one SNR that no schedule of slots contains."""
        by_merit = {merits[at]: scheme for merits, scheme in self._aligned}
        best = [by_merit[merit] for merit in sorted(by_merit, reverse=True)[:_MOST_ALIGNED]]
        return [
            scheme.transmission for scheme in best if not self._is_too_late() and scheme.verified
        ]

    def _stops(self) -> bool:
        stopped = self._context.stopped()
        self.cut_short |= stopped
        return stopped

    def _is_too_late(self) -> bool:
        """Say whether even the time for finishing is over, so that no check should begin."""
        stopped = self._finishing.stopped()
        self.cut_short |= stopped
        return stopped

    def _winners(self) -> list[float]:
        return list(dict.fromkeys(scheme.threshold for scheme in self.best))

    def _climb(self) -> None:
        """Try both ends of the ladder first. Only the scheme without links is always made."""
        ladder = self.ladder
        size = self._gains.power.size / _ALL_UP_TO**2
        most = int(np.clip(_MOST_THRESHOLDS / size, _LEAST_THRESHOLDS, _MOST_THRESHOLDS))
        step_of: dict[float, int] = {}
        inner = steps_to_try(ladder.last, most, lambda: [step_of[each] for each in self._winners()])
        for step in chain(sorted({0, ladder.last}), inner):
            if self.best and self._stops():
                return
            threshold = ladder.threshold(step)
            step_of[threshold] = step
            self._context.announce(f"threshold {len(step_of)} of {min(most + 2, ladder.last + 1)}")
            self._consider(threshold, _QUICK)
            self.tried += 1

    def _consider(self, threshold: float, conflicts: int) -> None:
        links = self._gains.links(threshold, self._channels.held)
        count = int(links.sum())
        if count >= self._hopeless:
            return
        for transmission in self._schemes(links, conflicts):
            self._weigh(ThresholdScheme(threshold, count - len(links), transmission))
            if self.best and self._stops():
                return
        if not self.best:
            raise RunError(f"no scheme for the threshold {threshold:g} passed its check")

    def _weigh(self, scheme: ThresholdScheme) -> None:
        """Keep a scheme at the SNRs where it is the best so far."""
        rates = scheme.transmission.rates_on(self._channels)
        if not scheme.transmission.takes_turns:
            # The geometric mean ranks these, as a plan can make up for a few weak users.
            self._aligned.append((score("fair", rates), scheme))
        if not self.best:
            if scheme.verified:
                self.best = [scheme] * len(rates)
                self.rates = rates
            return
        better = np.flatnonzero(self._goal.beats(rates, self.rates))
        if len(better) and not self._is_too_late() and scheme.verified:
            self.rates[better] = rates[better]
            for at in better.tolist():
                self.best[at] = scheme

    def _schemes(self, links: Bools, conflicts: int) -> Iterator[Transmission]:
        """Yield the schemes without sharing and with it, so that sharing never lowers a rate."""
        users, transmitters = links.shape
        power, _, held, own = self._channels
        unshared = np.arange(transmitters)[:, None] == own
        sharings = [unshared]
        if (held & links.T & ~unshared).any():
            sharings.append(held)
        has_no_cross_link = links[:, own].sum() == users
        # The last step of the ladder is TDMA, even where gains of 0 leave some links out.
        takes_turns = links.all() or (self._climbing and links[power > 0].all())
        for sharing in sharings:
            network = Network(links, sharing)
            if has_no_cross_link:
                yield for_schedule(network, np.ones((1, users), np.bool_), power, own)
            elif not links.all():
                solution = self._solved(network, conflicts)
                if self.best and self._is_too_late():
                    return
                yield for_decoders(network, solution.scheme.decoders, power, own)
                if sharing is sharings[-1]:
                    self._note_rank(int(links.sum()), solution.lower_bound)
            if takes_turns:
                yield for_schedule(network, np.eye(users, dtype=np.bool_), power, own)

    def _solved(self, network: Network, conflicts: int) -> Solution:
        """Ask `exact`. Only the scheme is claimed, so no proof is written."""
        method = resolve("exact", {"conflicts": conflicts, "iterations": 0, "check": False})
        silent = Context(self._context.deadline, self._context.interrupted)
        return ask(LeastRank(), network, Request(method, context=silent))

    def _note_rank(self, links: int, least_rank: int) -> None:
        """More links never lower the rank, and no symbol has more energy than r times P."""
        channels = self._channels
        strongest = (channels.gains * channels.held.T).max(axis=1)
        snr = np.outer(channels.transmit_powers, strongest)
        most = np.log2(1 + least_rank * snr) / least_rank
        if self.best and not self._goal.beats(most, self.rates).any():
            self._hopeless = min(self._hopeless, links)
