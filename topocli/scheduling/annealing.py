"""Simulated annealing on one slot, for the largest weighted sum rate. The loops are compiled.

A move gives one user a sender and a power, or silences it, and may silence others to make room.
Rates here are in nats.
"""

import math
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.jit import compiled, compiled_within

DRAWS = 5  # uniform numbers for one move

_NOBODY = -1
_POLISHING_SWEEPS = 12


class Links(NamedTuple):
    """The gains, the holders of each message and the users' weights, laid out for compiled code."""

    gains: Floats  # T × K, times the transmit power
    heard: Floats  # its transpose, so that a receiver's gains are close in memory too
    holders: Ints  # K × the most holders, strongest first; a short row repeats itself
    weights: Floats  # K


class Slot(NamedTuple):
    """The state of the annealing: who sends to whom at what power, and what each receiver hears."""

    senders: Ints  # K; negative for a silent user
    powers: Floats  # K
    signal: Floats  # K
    noise: Floats  # K, with the interference; kept only for the users that are on
    on: Ints  # K + 1: the users that are on, and last their number
    users: Ints  # T: whom each transmitter serves

    @classmethod
    def silent(cls, K: int, T: int) -> "Slot":
        powers, signal, noise = np.zeros((3, K))
        on, users = np.zeros(K + 1, np.int64), np.full(T, _NOBODY)
        return cls(np.full(K, _NOBODY), powers, signal, noise, on, users)


@compiled
def anneal(links: Links, slot: Slot, draws: Floats, heat: float, any_power: bool) -> None:
    """Improve `senders` and `powers` in place, cooling from `heat` to 0. The rest is workspace."""
    _refresh(links, slot)
    K, moves = len(slot.senders), len(draws)
    for move in range(moves):
        user = int(draws[move, 0] * K)
        choice = min(int(-math.log2(1 - draws[move, 1])), links.holders.shape[1] - 1)
        sender, kind, level = links.holders[user, choice], draws[move, 2], draws[move, 3]
        power, rival = 1.0, _NOBODY
        if slot.senders[user] == sender:
            if not any_power or kind < 0.25:
                power = 0.0
            elif kind < 0.75:
                power = _best_response(links, slot, user)
            else:
                power = min(1.0, slot.powers[user] * math.exp(6 * level - 3))
        else:
            if any_power and level < 0.7:  # mostly a few dB below full, but down to the noise
                power = (1 + links.gains[sender, user]) ** -((level / 0.7) ** 2)
            rival = slot.users[sender]
            if rival == _NOBODY and kind < 0.5:
                rival = _worst_rival(links, slot, user, sender)
        if power == slot.powers[user] and sender == slot.senders[user]:
            continue
        temperature = heat * max(0.0, 1 - 1.25 * move / moves)
        least = temperature * math.log(1 - draws[move, 4])
        if _gain(links, slot, user, sender, power, rival) > least:
            if rival != _NOBODY:
                _set(links, slot, rival, slot.senders[rival], 0.0)
            _set(links, slot, user, sender, power)
    for _ in range(_POLISHING_SWEEPS if any_power else 0):
        for user in range(K):
            if slot.senders[user] >= 0:
                _set(links, slot, user, slot.senders[user], _best_response(links, slot, user))


@compiled_within
def _gain(links: Links, slot: Slot, user: int, sender: int, power: float, rival: int) -> float:
    """In the weighted sum rate, if the user gets this sender and power, and the rival is silent."""
    gains, total, noise = links.gains, 0.0, 1.0
    former, former_power = max(slot.senders[user], 0), slot.powers[user]
    other, other_power = (0, 0.0) if rival < 0 else (slot.senders[rival], slot.powers[rival])
    for place in range(slot.on[-1]):
        k = slot.on[place]
        signal, before = slot.signal[k], slot.noise[k]
        if k in (user, rival):
            total -= links.weights[k] * math.log1p(signal / before)
            continue
        noise += slot.powers[k] * links.heard[user, slot.senders[k]]
        change = power * gains[sender, k] - former_power * gains[former, k]
        after = max(before + change - other_power * gains[other, k], 1.0)
        x = signal * (before - after) / (after * (before + signal))
        if abs(x) < 0.03:  # most receivers are far away, and the logarithm is the main cost
            total += links.weights[k] * x * (1 - x * (1 / 2 - x * (1 / 3)))
        else:
            total += links.weights[k] * math.log((1 + signal / after) / (1 + signal / before))
    return float(total + links.weights[user] * math.log1p(power * gains[sender, user] / noise))


@compiled_within
def _best_response(links: Links, slot: Slot, user: int) -> float:
    """Water-filling against the harm to others at the margin. It never lowers the weighted sum."""
    gains, harm = links.gains[slot.senders[user]], 1e-300
    for place in range(slot.on[-1]):
        k = slot.on[place]
        if k != user:
            signal, noise = slot.signal[k], slot.noise[k]
            harm += links.weights[k] * gains[k] * signal / (noise * (noise + signal))
    return float(min(1.0, max(0.0, links.weights[user] / harm - slot.noise[user] / gains[user])))


@compiled_within
def _worst_rival(links: Links, slot: Slot, user: int, sender: int) -> int:
    """The user that is on and conflicts most with this link, in either direction."""
    rival, worst, direct = _NOBODY, 0.0, links.gains[sender, user]
    for place in range(slot.on[-1]):
        k = slot.on[place]
        suffered = slot.powers[k] * links.heard[user, slot.senders[k]]
        conflict = suffered + direct * links.gains[sender, k] / slot.signal[k]
        if k != user and conflict > worst:
            rival, worst = k, conflict
    return rival


@compiled
def _set(links: Links, slot: Slot, user: int, sender: int, power: float) -> None:
    former, former_power = slot.senders[user], slot.powers[user]
    if former == sender and former_power == power:
        return
    if former >= 0:
        slot.users[former] = _NOBODY
    slot.senders[user], slot.powers[user] = sender if power > 0 else _NOBODY, power
    slot.signal[user] = power * links.gains[sender, user]
    if power > 0:
        slot.users[sender] = user
    if (former >= 0) != (power > 0):
        _list_users(slot)
    for place in range(slot.on[-1]):
        k = slot.on[place]
        change = power * links.gains[sender, k] - former_power * links.gains[max(former, 0), k]
        if k == user or -change > 0.999 * slot.noise[k]:  # a subtraction would lose digits
            slot.noise[k] = _noise(links, slot, k)
        else:
            slot.noise[k] += change


@compiled_within
def _refresh(links: Links, slot: Slot) -> None:
    for j in range(len(slot.users)):
        slot.users[j] = _NOBODY
    _list_users(slot)
    for place in range(slot.on[-1]):
        k = slot.on[place]
        slot.users[slot.senders[k]] = k
        slot.signal[k] = slot.powers[k] * links.gains[slot.senders[k], k]
        slot.noise[k] = _noise(links, slot, k)


@compiled_within
def _list_users(slot: Slot) -> None:
    count = 0
    for k in range(len(slot.senders)):
        if slot.senders[k] >= 0:
            slot.on[count] = k
            count += 1
    slot.on[-1] = count


@compiled_within
def _noise(links: Links, slot: Slot, user: int) -> float:
    noise = 1.0
    for place in range(slot.on[-1]):
        k = slot.on[place]
        if k != user:
            noise += slot.powers[k] * links.heard[user, slot.senders[k]]
    return noise
