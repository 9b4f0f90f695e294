"""How each method seeks transmissions with a large weighted sum rate."""

from collections.abc import Iterator

import numpy as np

from topocli.core.array_types import Bools, Floats, Ints
from topocli.scheduling.alignment import anneal_patterns, as_transmission, starting_from
from topocli.scheduling.annealing import DRAWS, Links, Slot, anneal
from topocli.scheduling.fplinq import fplinq_slots
from topocli.scheduling.listing import Listing, can_list
from topocli.scheduling.objectives import Goal
from topocli.scheduling.planning import Search
from topocli.scheduling.pool import Kind
from topocli.scheduling.transmission import SILENT, Channel, Transmission, slot

_ROUNDS = 30
_PROPOSALS = 24  # in a round
_MOVES_PER_USER = 30
_MOST_WORK = 2_500_000  # moves times users for one proposal, as a move visits every user
_HEAT = 0.02, 0.4  # the range of first temperatures, in a served user's mean weighted rate
_SPREAD = 0.3  # of the logarithms of weights, to vary what FPLinQ finds
_LEAST_POWER = 1e-6  # within a scheme; a user below it is left out


class Searches:
    """At one SNR. The random numbers are the same at each."""

    def __init__(self, channel: Channel) -> None:
        self._channel, self._rng = channel, np.random.default_rng(0)
        self._gains = _both_ways(channel.snr)
        self._holders = _strongest_first(channel.snr, channel.held.T & (channel.snr > 0))
        self._listing = Listing(channel) if can_list(channel) else None

    def fplinq(self, goal: Goal) -> Search:
        """For the plain sum rate, the published algorithm has one answer."""

        def propose(weights: Floats, known: list[Transmission]) -> list[Transmission]:
            shape = (_PROPOSALS - 1 if goal.needs_mixing else 0, len(weights))
            varied = weights * self._rng.lognormal(0, _SPREAD, shape)
            return fplinq_slots(self._channel, np.vstack([weights, varied]))

        return Search(Kind.FPLINQ, propose, _ROUNDS if goal.needs_mixing else 1)

    def on_off(self) -> Search:
        if self._listing:  # the proof of optimality ends it long before these rounds do
            return Search(Kind.ON_OFF, self._listing.propose, 100 * _ROUNDS, exhaustive=True)
        return Search(Kind.ON_OFF, lambda w, known: self._slots(w, known, False), _ROUNDS)

    def power_control(self) -> Search:
        return Search(Kind.POWERS, lambda w, known: self._slots(w, known, True), _ROUNDS)

    def with_schemes(self) -> Search:
        """Power control within the best schemes, new schemes, and slots for the new weights."""

        def propose(weights: Floats, known: list[Transmission]) -> Iterator[Transmission]:
            best: dict[int, Transmission] = {}
            for each in known:
                if each.beams and len(best) < _PROPOSALS // 4:
                    best.setdefault(id(each.beams), each)
            for scheme in best.values():
                yield self._with_powers(scheme, weights)
            for scheme in self._aligned(weights, known):
                yield from scheme.as_slots() or [self._with_powers(scheme, weights)]
            yield from self._slots(weights, known, True, _PROPOSALS // 3)

        return Search(Kind.SCHEME, propose, _ROUNDS)

    def _slots(
        self, weights: Floats, known: list[Transmission], any_power: bool, count: int = _PROPOSALS
    ) -> Iterator[Transmission]:
        """The slots of the present plan are the best known, so any gain on one improves it."""
        links = Links(*self._gains, self._holders, weights)
        starts = [each for each in known if not each.beams][: max(count, len(weights))]
        for at in [0, *self._rng.integers(len(starts), size=count - 1)]:
            yield slot(*self._annealed(links, starts[at].senders, starts[at].powers, any_power))

    def _aligned(self, weights: Floats, known: list[Transmission]) -> Iterator[Transmission]:
        """Schemes of rank 2, from two good slots or from a good scheme."""
        links, K = Links(*self._gains, self._holders, weights), len(weights)
        slots = [each for each in known if not each.beams][:K]
        schemes = [each for each in known if each.rank == 2][: _PROPOSALS // 2]
        for number in range(_PROPOSALS // 3):
            firsts = schemes if schemes and number % 2 else slots
            first, second = (each[self._rng.integers(len(each))] for each in (firsts, slots))
            state = starting_from(links, first, second)
            heat = self._heat(weights * np.log1p(state.sinr))
            anneal_patterns(links, state, self._draws(K, 4), heat)
            if state.patterns.any():
                yield as_transmission(state, self._channel)

    def _heat(self, weighted_rates: Floats) -> float:
        mean = weighted_rates.sum() / max(int(np.count_nonzero(weighted_rates)), 1)
        return float(np.exp(self._rng.uniform(*np.log(_HEAT))) * mean)

    def _draws(self, users: int, choices: int = 1) -> Floats:
        moves = min(choices * _MOVES_PER_USER * users, _MOST_WORK // users)
        return self._rng.random((moves, DRAWS))

    def _with_powers(self, start: Transmission, weights: Floats) -> Transmission:
        """After its decoders, a scheme is a slot with other gains and one sender for each user."""
        assert start.beams
        whole, powers = start.beams.with_powers(np.ones(len(weights))), np.zeros(len(weights))
        on, places = whole.served, np.arange(len(whole.served))
        gains = _both_ways(whole.couplings(self._channel.snr))
        links = Links(*gains, places[:, None].copy(), weights[on])
        powers[on] = self._annealed(links, places, start.powers[on], True)[1]
        return start.beams.with_powers(powers * (powers >= _LEAST_POWER))

    def _annealed(
        self, links: Links, senders: Ints, powers: Floats, any_power: bool
    ) -> tuple[Ints, Floats]:
        T, K = links.gains.shape
        senders, on = np.where(powers > 0, senders, SILENT), np.flatnonzero(powers)
        on = on[np.unique(senders[on], return_index=True)[1]]  # one user for each transmitter
        state = Slot.silent(K, T)
        state.senders[on], state.powers[on] = senders[on], powers[on]
        rates = slot(state.senders, state.powers).rates(links.heard) * np.log(2)
        heat = self._heat(links.weights * rates)
        anneal(links, state, self._draws(K), heat, any_power)
        return state.senders, state.powers


def _both_ways(snr: Floats) -> tuple[Floats, Floats]:
    return np.ascontiguousarray(snr.T), np.ascontiguousarray(snr)


def _strongest_first(snr: Floats, usable: Bools) -> Ints:
    order = np.argsort(-np.where(usable, snr, -1), axis=1, kind="stable")
    counts = usable.sum(axis=1, keepdims=True)
    return np.take_along_axis(order, np.arange(counts.max()) % counts, axis=1)
