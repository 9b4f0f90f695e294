"""Schemes of rank 2 for some of the users, by simulated annealing on the weighted sum rate.

A symbol goes in the first channel use, in the second, or in both: patterns 1, 2 and 3. A receiver
nulls one pattern that is not its own, and so all interference that is aligned on it. Without
pattern 3 this is a pair of slots, so whatever it gains over slots comes from alignment.
"""

import math
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.jit import compiled, compiled_within
from topocli.network.model import Network
from topocli.scheduling.annealing import Links
from topocli.scheduling.transmission import SILENT, Beams, Channel, Transmission

_BOTH = 3
_PRECODERS = np.array([[0, 1, 0, 1], [0, 0, 1, 1]], complex)  # by pattern; 0 is silence
_DECODERS = np.array([[0, 0, 1, 0.5**0.5], [0, 1, 0, -(0.5**0.5)]], complex)  # by the one nulled


class Patterns(NamedTuple):
    patterns: Ints  # K
    senders: Ints  # K; any transmitter for a silent user
    powers: Floats  # K; 0 for a silent user
    heard: Floats  # K × 4: the interference in each pattern
    sinr: Floats  # K
    busy: Ints  # T: the channel uses in which each transmitter sends, as a pattern

    @classmethod
    def silent(cls, K: int, T: int) -> "Patterns":
        patterns, senders = np.zeros((2, K), np.int64)
        return cls(patterns, senders, np.zeros(K), np.zeros((K, 4)), np.zeros(K), np.zeros(T, int))


def starting_from(links: Links, first: Transmission, second: Transmission) -> Patterns:
    """The first if it has rank 2, and otherwise the two slots, one after the other."""
    if first.beams:
        turns = [(first, [1, 2] @ (first.beams.precoders != 0))]
    else:
        turns = [(first, np.full(len(first.powers), 1)), (second, np.full(len(first.powers), 2))]
    state = Patterns.silent(*links.heard.shape)
    for each, patterns in turns:
        _fill(links, state, patterns, each.senders, each.powers)
    return state


def as_transmission(state: Patterns, channel: Channel) -> Transmission:
    """With the best decoders, and as its network the links that they null."""
    patterns, senders, users = state.patterns, state.senders, np.arange(len(state.patterns))
    on = patterns > 0
    noise = state.heard.sum(axis=1, keepdims=True) - state.heard + [np.inf, 1, 1, 2]
    noise[users, patterns] = np.inf
    beside = state.busy[senders] ^ patterns  # its own transmitter's other symbol must be nulled
    nulled = on * np.where(beside > 0, beside, noise.argmin(axis=1))
    sent = np.zeros((len(state.busy), 4), bool)
    sent[senders[on], patterns[on]] = True
    links = (sent[:, nulled].T & (sent.sum(axis=1) == 1)) & (channel.snr > 0)
    links[users, np.where(on, senders, channel.own)] = True
    network, senders = Network(links, channel.held), np.where(on, senders, SILENT)
    beams = Beams(network, _DECODERS[:, nulled], _PRECODERS[:, patterns], senders)
    return beams.with_powers(state.powers)


@compiled
def anneal_patterns(links: Links, state: Patterns, draws: Floats, heat: float) -> None:
    """Cool from `heat` to 0. A move gives one user a pattern, a sender and a power."""
    K, moves = len(state.patterns), len(draws)
    for move in range(moves):
        user, pattern = divmod(int(draws[move, 0] * 4 * K), 4)
        sender, power = state.senders[user], state.powers[user]
        if pattern == 0:
            power = 0.0
        elif power == 0 or pattern == state.patterns[user] or draws[move, 2] < 0.3:
            choice = min(int(-math.log2(1 - draws[move, 1])), links.holders.shape[1] - 1)
            sender, level = links.holders[user, choice], max(0.0, 2 * draws[move, 3] - 1)
            power = (1 + links.gains[sender, user]) ** -(level**2)
        mine = state.patterns[user] if sender == state.senders[user] else 0
        if (state.busy[sender] ^ mine) & pattern or pattern + state.patterns[user] == 0:
            continue
        least = heat * max(0.0, 1 - 1.25 * move / moves) * math.log(1 - draws[move, 4])
        if _gain(links, state, user, pattern, sender, power) > least:
            _set(links, state, user, pattern, sender, power)


@compiled
def _fill(links: Links, state: Patterns, patterns: Ints, senders: Ints, powers: Floats) -> None:
    for k in range(len(patterns)):
        if powers[k] > 0 and not state.patterns[k] and not state.busy[senders[k]] & patterns[k]:
            _set(links, state, k, patterns[k], senders[k], powers[k])


@compiled_within
def _sinr(signal: float, pattern: int, first: float, second: float, both: float) -> float:
    """Under the better decoder. The one that nulls pattern 3 takes in the noise of two uses."""
    noise = math.inf if pattern == _BOTH else 2 + first + second
    if pattern != 1:
        noise = min(noise, 1 + second + both)
    if pattern != 2:
        noise = min(noise, 1 + first + both)
    return signal / max(noise, 1.0)


@compiled_within
def _gain(links: Links, state: Patterns, user: int, pattern: int, sender: int, p: float) -> float:
    """In the weighted sum of log(1 + SINR)."""
    total, was, heard = 0.0, state.patterns[user], state.heard
    for k in range(len(state.patterns)):
        if k == user:
            signal = p * links.gains[sender, k]
            sinr = _sinr(signal, pattern, heard[k, 1], heard[k, 2], heard[k, 3])
        elif state.patterns[k]:
            new = p * links.gains[sender, k]
            old = state.powers[user] * links.gains[state.senders[user], k]
            sinr = _sinr(
                state.powers[k] * links.heard[k, state.senders[k]],
                state.patterns[k],
                heard[k, 1] + new * (pattern == 1) - old * (was == 1),
                heard[k, 2] + new * (pattern == 2) - old * (was == 2),
                heard[k, 3] + new * (pattern == 3) - old * (was == 3),
            )
        else:
            continue
        ratio = (1 + sinr) / (1 + state.sinr[k])
        x = ratio - 1
        total += links.weights[k] * (x * (1 - x / 2) if abs(x) < 0.01 else math.log(ratio))
    return total


@compiled
def _set(links: Links, state: Patterns, user: int, pattern: int, sender: int, p: float) -> None:
    was, former, former_power = state.patterns[user], state.senders[user], state.powers[user]
    state.busy[former] ^= was
    state.busy[sender] ^= pattern
    state.patterns[user], state.senders[user], state.powers[user] = pattern, sender, p
    heard = state.heard
    for k in range(len(state.patterns)):
        if k != user:
            heard[k, was] = max(0.0, heard[k, was] - former_power * links.gains[former, k])
            heard[k, pattern] += p * links.gains[sender, k]
        signal = state.powers[k] * links.heard[k, state.senders[k]]
        state.sinr[k] = _sinr(signal, state.patterns[k], heard[k, 1], heard[k, 2], heard[k, 3])
