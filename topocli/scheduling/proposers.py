"""How each method seeks transmissions with a large weighted sum rate."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.context import Context
from topocli.scheduling import alignment
from topocli.scheduling.annealing import DRAWS, Links, SlotState, anneal
from topocli.scheduling.candidates import Repertoire
from topocli.scheduling.fplinq import fplinq_slots
from topocli.scheduling.goal import RateGoal
from topocli.scheduling.planning import Proposer
from topocli.scheduling.slot_table import SlotTable, can_list
from topocli.scheduling.transmission import Channel, Transmission, slot

_ROUNDS = 30
_ROUNDS_WITH_TABLE = 3000  # the proof of optimality ends the search long before these do
_PROPOSALS = 24  # in a round
# With schemes, a round has so many of each kind of proposal.
_SCHEMES_WITH_NEW_POWERS = 6
_NEW_SCHEMES = 8
_SLOTS_BESIDE_SCHEMES = 8
_SCHEMES_TO_START_FROM = 12

_MOVES_PER_USER = 30  # and for each pattern that a user can take
_MOST_WORK = 2_500_000  # moves times users for one proposal, as a move visits every user
_HEAT = (0.02, 0.4)  # the range of first temperatures, in a served user's mean weighted rate
_SPREAD = 0.3  # of the logarithms of weights, to vary what FPLinQ finds
_LEAST_POWER = 1e-6  # within a scheme; a user below it is left out


class Proposers:
    """The proposers of all methods at one SNR. The random numbers are the same at each SNR."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._rng = np.random.default_rng(0)

    def fplinq(self, goal: RateGoal, context: Context) -> Proposer:
        """Return FPLinQ at the given weights and near them. For the plain sum it has one answer."""
        variations = _PROPOSALS - 1 if goal.needs_mixing else 0

        def propose(weights: Floats, known: list[Transmission]) -> list[Transmission]:
            varied = weights * self._rng.lognormal(0, _SPREAD, (variations, len(weights)))
            return fplinq_slots(self._channel, np.vstack([weights, varied]), context)

        return Proposer(Repertoire.FPLINQ, propose, _ROUNDS if goal.needs_mixing else 1)

    def on_off(self) -> Proposer:
        """Return the search of all slots if they can be listed, and otherwise annealing."""
        if not can_list(self._channel):
            return Proposer(Repertoire.ON_OFF, partial(self._slots, any_power=False), _ROUNDS)

        def propose(weights: Floats, known: list[Transmission]) -> list[Transmission]:
            return self._table.propose(weights, known)

        return Proposer(Repertoire.ON_OFF, propose, _ROUNDS_WITH_TABLE, exhaustive=True)

    def power_control(self) -> Proposer:
        """Return annealing on slots with any powers."""
        return Proposer(Repertoire.POWERS, partial(self._slots, any_power=True), _ROUNDS)

    def with_schemes(self) -> Proposer:
        """Return power control within the best schemes, new schemes, and new slots."""

        def propose(weights: Floats, known: list[Transmission]) -> Iterator[Transmission]:
            best_by_beams: dict[int, Transmission] = {}
            for each in known:
                if each.beams and len(best_by_beams) < _SCHEMES_WITH_NEW_POWERS:
                    best_by_beams.setdefault(id(each.beams), each)
            for scheme in best_by_beams.values():
                yield self._with_powers(scheme, weights)
            for scheme in self._aligned(weights, known):
                yield from scheme.as_slots() or [self._with_powers(scheme, weights)]
            yield from self._slots(weights, known, any_power=True, count=_SLOTS_BESIDE_SCHEMES)

        return Proposer(Repertoire.SCHEMES, propose, _ROUNDS)

    @cached_property
    def _table(self) -> SlotTable:
        return SlotTable(self._channel)

    @cached_property
    def _links(self) -> Links:
        """Return the layout of the channel for compiled code, with equal weights."""
        snr = self._channel.snr
        usable = self._channel.usable.T
        counts = usable.sum(axis=1, keepdims=True)
        strongest_first = np.argsort(-np.where(usable, snr, -1), axis=1, kind="stable")
        holders = np.take_along_axis(strongest_first, np.arange(counts.max()) % counts, axis=1)
        return Links.of(snr, holders, np.ones(len(snr)))

    def _slots(
        self, weights: Floats, known: list[Transmission], any_power: bool, count: int = _PROPOSALS
    ) -> Iterator[Transmission]:
        """The slots of the present plan are the best known, so any gain on one improves it."""
        links = self._links._replace(weights=weights)
        starts = [each for each in known if not each.beams][: max(count, len(weights))]
        for position in [0, *self._rng.integers(len(starts), size=count - 1)]:
            start = starts[position]
            state = self._annealed(links, start.senders, start.powers, any_power)
            yield slot(state.senders, state.powers)

    def _aligned(self, weights: Floats, known: list[Transmission]) -> Iterator[Transmission]:
        """Yield schemes of rank 2, in turn from two good slots and from a good scheme."""
        links = self._links._replace(weights=weights)
        users = len(weights)
        slots = [each for each in known if not each.beams][:users]
        schemes = [each for each in known if each.rank == 2][:_SCHEMES_TO_START_FROM]
        for number in range(_NEW_SCHEMES):
            first = self._any_of(schemes if schemes and number % 2 else slots)
            second = self._any_of(slots)
            state = alignment.starting_from(links, first, second)
            heat = self._heat(weights * np.log1p(state.sinr))
            alignment.anneal_patterns(links, state, self._draws(users, alignment.PATTERNS), heat)
            if state.patterns.any():
                yield alignment.as_transmission(state, self._channel)

    def _with_powers(self, start: Transmission, weights: Floats) -> Transmission:
        """After its decoders, a scheme is a slot with other gains and one sender for each user."""
        assert start.beams
        at_full_power = start.beams.with_powers(np.ones(len(weights)))
        on = at_full_power.served
        senders = np.arange(len(on))
        couplings = at_full_power.couplings(self._channel.snr)
        links = Links.of(couplings, senders[:, None].copy(), weights[on])
        powers = np.zeros(len(weights))
        powers[on] = self._annealed(links, senders, start.powers[on], any_power=True).powers
        return start.beams.with_powers(powers * (powers >= _LEAST_POWER))

    def _annealed(self, links: Links, senders: Ints, powers: Floats, any_power: bool) -> SlotState:
        transmitters, users = links.gains.shape
        on = np.flatnonzero(powers)
        _, first_of_each_sender = np.unique(senders[on], return_index=True)
        on = on[first_of_each_sender]
        state = SlotState.silent(users, transmitters)
        state.senders[on] = senders[on]
        state.powers[on] = powers[on]
        nats = slot(state.senders, state.powers).rates(links.heard) * np.log(2)
        heat = self._heat(links.weights * nats)
        anneal(links, state, self._draws(users), heat, any_power)
        return state

    def _any_of(self, transmissions: list[Transmission]) -> Transmission:
        return transmissions[self._rng.integers(len(transmissions))]

    def _heat(self, weighted_rates: Floats) -> float:
        served = max(int(np.count_nonzero(weighted_rates)), 1)
        mean = weighted_rates.sum() / served
        return float(np.exp(self._rng.uniform(*np.log(_HEAT))) * mean)

    def _draws(self, users: int, patterns: int = 1) -> Floats:
        moves = min(patterns * _MOVES_PER_USER * users, _MOST_WORK // users)
        return self._rng.random((moves, DRAWS))
