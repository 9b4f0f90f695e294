"""Simulated annealing on one slot, for the largest weighted sum rate. The loops are compiled.

A move gives one user a sender and a power, or silences it, and may silence others to make room.
Rates here are in nats.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.jit import compiled, compiled_within

# A move takes a row of uniform numbers, with one for each of its choices.
DRAWS = 5
USER, HOLDER, KIND, LEVEL, ACCEPTANCE = range(DRAWS)

_NOBODY = -1
_COOLING = 1.25  # the temperature reaches 0 with a fifth of the moves still to come
_POLISHING_SWEEPS = 12
# A user that keeps its sender is silenced, gets its best power, or has its power changed at random.
_SILENCED_BELOW = 0.25
_BEST_RESPONSE_BELOW = 0.75
_LARGEST_CHANGE = 3  # in the logarithm of the power
# A user that gets a new sender may get less than full power, and may silence its worst rival.
_REDUCED_BELOW = 0.7
_DISPLACES_BELOW = 0.5
_SMALL_CHANGE = 0.03  # three terms of its series give the logarithm of 1 plus so little
_MOST_OF_THE_NOISE = 0.999  # subtracting this share of it would lose digits
_NO_HARM = 1e-300  # in place of 0, as a divisor


class Links(NamedTuple):
    """The gains, the holders of each message and the users' weights, laid out for compiled code."""

    gains: Floats  # T × K, times the transmit power
    heard: Floats  # its transpose, so that a receiver's gains are close in memory too
    holders: Ints  # K × the most holders, strongest first; a short row repeats itself
    weights: Floats  # K

    @classmethod
    def of(cls, snr: Floats, holders: Ints, weights: Floats) -> Self:
        """Lay out gains that have a row for each receiver."""
        return cls(np.ascontiguousarray(snr.T), np.ascontiguousarray(snr), holders, weights)


class SlotState(NamedTuple):
    """The state of the annealing: who sends to whom at what power, and what each receiver hears."""

    senders: Ints  # K; negative for a silent user
    powers: Floats  # K
    signal: Floats  # K
    noise: Floats  # K, with the interference; kept only for the users that are on
    on: Ints  # K + 1: the users that are on, and last their number
    users: Ints  # T: whom each transmitter serves

    @classmethod
    def silent(cls, users: int, transmitters: int) -> Self:
        """Return the slot in which nobody sends."""
        return cls(
            senders=np.full(users, _NOBODY),
            powers=np.zeros(users),
            signal=np.zeros(users),
            noise=np.zeros(users),
            on=np.zeros(users + 1, np.int64),
            users=np.full(transmitters, _NOBODY),
        )


@compiled
def anneal(links: Links, slot: SlotState, draws: Floats, heat: float, any_power: bool) -> None:
    """Improve `senders` and `powers` in place, cooling from `heat` to 0. The rest is workspace."""
    _refresh(links, slot)
    users = len(slot.senders)
    for move in range(len(draws)):
        user = int(draws[move, USER] * users)
        sender = drawn_holder(links, user, draws[move, HOLDER])
        kind = draws[move, KIND]
        level = draws[move, LEVEL]
        power = 1.0
        rival = _NOBODY
        if slot.senders[user] == sender:
            power = _changed_power(links, slot, user, kind, level) if any_power else 0.0
        else:
            if any_power and level < _REDUCED_BELOW:
                power = reduced_power(links.gains[sender, user], level / _REDUCED_BELOW)
            rival = slot.users[sender]
            if rival == _NOBODY and kind < _DISPLACES_BELOW:
                rival = _worst_rival(links, slot, user, sender)
        if power == slot.powers[user] and sender == slot.senders[user]:
            continue
        if _gain(links, slot, user, sender, power, rival) > least_gain(draws, move, heat):
            if rival != _NOBODY:
                _set(links, slot, rival, slot.senders[rival], 0.0)
            _set(links, slot, user, sender, power)
    if any_power:
        _polish(links, slot)


@compiled_within
def drawn_holder(links: Links, user: int, uniform: float) -> int:
    """Return a holder of the user's message. Each is half as likely as the next stronger one."""
    position = min(int(-math.log2(1 - uniform)), links.holders.shape[1] - 1)
    return int(links.holders[user, position])


@compiled_within
def reduced_power(gain: float, uniform: float) -> float:
    """Return a power that is mostly a few dB below full, but may arrive as low as the noise."""
    return float((1 + gain) ** -(uniform**2))


@compiled_within
def least_gain(draws: Floats, move: int, heat: float) -> float:
    """Return what this move must gain to be taken, by the rule of Metropolis. It is negative."""
    temperature = heat * max(0.0, 1 - _COOLING * move / len(draws))
    return temperature * math.log(1 - draws[move, ACCEPTANCE])


@compiled_within
def _changed_power(links: Links, slot: SlotState, user: int, kind: float, level: float) -> float:
    if kind < _SILENCED_BELOW:
        return 0.0
    if kind < _BEST_RESPONSE_BELOW:
        return _best_response(links, slot, user)
    factor = math.exp(2 * _LARGEST_CHANGE * level - _LARGEST_CHANGE)
    return float(min(1.0, slot.powers[user] * factor))


@compiled_within
def _polish(links: Links, slot: SlotState) -> None:
    for _ in range(_POLISHING_SWEEPS):
        for user in range(len(slot.senders)):
            if slot.senders[user] >= 0:
                _set(links, slot, user, slot.senders[user], _best_response(links, slot, user))


@compiled_within
def _gain(links: Links, slot: SlotState, user: int, sender: int, power: float, rival: int) -> float:
    """Return the change of the weighted sum rate, if the user is so served and the rival silent."""
    gains = links.gains
    former = max(slot.senders[user], 0)  # any transmitter will do for a power of 0
    former_power = slot.powers[user]
    rivals_sender = 0 if rival < 0 else slot.senders[rival]
    rivals_power = 0.0 if rival < 0 else slot.powers[rival]
    total = 0.0
    own_noise = 1.0
    for place in range(slot.on[-1]):
        k = slot.on[place]
        signal = slot.signal[k]
        before = slot.noise[k]
        if k in (user, rival):
            total -= links.weights[k] * math.log1p(signal / before)
            continue
        own_noise += slot.powers[k] * links.heard[user, slot.senders[k]]
        change = power * gains[sender, k] - former_power * gains[former, k]
        after = max(before + change - rivals_power * gains[rivals_sender, k], 1.0)
        x = signal * (before - after) / (after * (before + signal))
        if abs(x) < _SMALL_CHANGE:  # most receivers are far away, and the logarithm is costly
            total += links.weights[k] * x * (1 - x * (1 / 2 - x * (1 / 3)))
        else:
            total += links.weights[k] * math.log((1 + signal / after) / (1 + signal / before))
    return float(total + links.weights[user] * math.log1p(power * gains[sender, user] / own_noise))


@compiled_within
def _best_response(links: Links, slot: SlotState, user: int) -> float:
    """Water-fill against the harm to others at the margin. That never lowers the weighted sum."""
    gains = links.gains[slot.senders[user]]
    harm = _NO_HARM
    for place in range(slot.on[-1]):
        k = slot.on[place]
        if k != user:
            signal = slot.signal[k]
            noise = slot.noise[k]
            harm += links.weights[k] * gains[k] * signal / (noise * (noise + signal))
    power = links.weights[user] / harm - slot.noise[user] / gains[user]
    return float(min(1.0, max(0.0, power)))


@compiled_within
def _worst_rival(links: Links, slot: SlotState, user: int, sender: int) -> int:
    """Return the user that is on and conflicts most with this link, in either direction."""
    direct = links.gains[sender, user]
    rival = _NOBODY
    worst = 0.0
    for place in range(slot.on[-1]):
        k = slot.on[place]
        suffered = slot.powers[k] * links.heard[user, slot.senders[k]]
        conflict = suffered + direct * links.gains[sender, k] / slot.signal[k]
        if k != user and conflict > worst:
            rival = k
            worst = conflict
    return rival


@compiled
def _set(links: Links, slot: SlotState, user: int, sender: int, power: float) -> None:
    former = slot.senders[user]
    former_power = slot.powers[user]
    if former == sender and former_power == power:
        return
    was_on = former >= 0
    is_on = power > 0
    if was_on:
        slot.users[former] = _NOBODY
    if is_on:
        slot.users[sender] = user
    slot.senders[user] = sender if is_on else _NOBODY
    slot.powers[user] = power
    slot.signal[user] = power * links.gains[sender, user]
    if was_on != is_on:
        _list_users(slot)
    for place in range(slot.on[-1]):
        k = slot.on[place]
        change = power * links.gains[sender, k] - former_power * links.gains[max(former, 0), k]
        if k == user or -change > _MOST_OF_THE_NOISE * slot.noise[k]:
            slot.noise[k] = _noise(links, slot, k)
        else:
            slot.noise[k] += change


@compiled_within
def _refresh(links: Links, slot: SlotState) -> None:
    """Work out the rest of the state from `senders` and `powers`."""
    for j in range(len(slot.users)):
        slot.users[j] = _NOBODY
    _list_users(slot)
    for place in range(slot.on[-1]):
        k = slot.on[place]
        slot.users[slot.senders[k]] = k
        slot.signal[k] = slot.powers[k] * links.gains[slot.senders[k], k]
        slot.noise[k] = _noise(links, slot, k)


@compiled_within
def _list_users(slot: SlotState) -> None:
    count = 0
    for k in range(len(slot.senders)):
        if slot.senders[k] >= 0:
            slot.on[count] = k
            count += 1
    slot.on[-1] = count


@compiled_within
def _noise(links: Links, slot: SlotState, user: int) -> float:
    noise = 1.0
    for place in range(slot.on[-1]):
        k = slot.on[place]
        if k != user:
            noise += slot.powers[k] * links.heard[user, slot.senders[k]]
    return noise
