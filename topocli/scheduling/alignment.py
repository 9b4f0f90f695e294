"""Schemes of rank 2 for some of the users, by simulated annealing on the weighted sum rate.

A symbol goes in the first channel use, in the second, or in both: its *pattern* has a bit for each.
A receiver nulls one pattern that is not its own, and so all interference that is aligned on it.
Without the third pattern this is a pair of slots, so whatever it gains over slots is by alignment.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.core.jit import compiled, compiled_within
from topocli.network.model import Network
from topocli.scheduling.annealing import (
    HOLDER,
    KIND,
    LEVEL,
    USER,
    Links,
    drawn_holder,
    least_gain,
    reduced_power,
)
from topocli.scheduling.transmission import SILENT, Beams, Channel, Transmission

PATTERNS = 4
_NONE, _FIRST, _SECOND, _BOTH = range(PATTERNS)
_PRECODERS = np.array([[0, 1, 0, 1], [0, 0, 1, 1]], complex)  # by pattern
_DECODERS = np.array([[0, 0, 1, 0.5**0.5], [0, 1, 0, -(0.5**0.5)]], complex)  # by the one nulled
_NOISE = np.array([np.inf, 1, 1, 2])  # that each decoder takes in, relative to its signal

_NEW_SENDER_BELOW = 0.3  # a user that changes its pattern mostly keeps its sender and power
_SMALL_CHANGE = 0.01  # two terms of its series give the logarithm of 1 plus so little


class Patterns(NamedTuple):
    """The state of the annealing: each user's pattern, sender and power, and what it hears."""

    patterns: Ints  # K
    senders: Ints  # K; any transmitter for a silent user
    powers: Floats  # K; 0 for a silent user
    heard: Floats  # K × PATTERNS: the interference in each pattern
    sinr: Floats  # K
    busy: Ints  # T: the channel uses in which each transmitter sends, as a pattern

    @classmethod
    def silent(cls, users: int, transmitters: int) -> Self:
        """Return the state in which nobody sends."""
        return cls(
            patterns=np.zeros(users, np.int64),
            senders=np.zeros(users, np.int64),
            powers=np.zeros(users),
            heard=np.zeros((users, PATTERNS)),
            sinr=np.zeros(users),
            busy=np.zeros(transmitters, np.int64),
        )


def starting_from(links: Links, first: Transmission, second: Transmission) -> Patterns:
    """Return the first if it has rank 2, and otherwise the two slots, one after the other."""
    users, transmitters = links.heard.shape
    state = Patterns.silent(users, transmitters)
    if first.beams:
        patterns = np.array([_FIRST, _SECOND]) @ (first.beams.precoders != 0)
        _fill(links, state, patterns, first.senders, first.powers)
    else:
        _fill(links, state, np.full(users, _FIRST), first.senders, first.powers)
        _fill(links, state, np.full(users, _SECOND), second.senders, second.powers)
    return state


def as_transmission(state: Patterns, channel: Channel) -> Transmission:
    """Return the scheme with the best decoders, and as its network the links that they null."""
    users = np.arange(len(state.patterns))
    on = state.patterns != _NONE
    nulled = _patterns_to_null(state)
    sends = np.zeros((len(state.busy), PATTERNS), bool)
    sends[state.senders[on], state.patterns[on]] = True
    sends_one_pattern = sends.sum(axis=1) == 1
    links = sends[:, nulled].T & sends_one_pattern & (channel.snr > 0)
    links[users, np.where(on, state.senders, channel.own)] = True
    network = Network(links, channel.held)
    senders = np.where(on, state.senders, SILENT)
    beams = Beams(network, _DECODERS[:, nulled], _PRECODERS[:, state.patterns], senders)
    return beams.with_powers(state.powers)


def _patterns_to_null(state: Patterns) -> Ints:
    """A user must null its own sender's other symbol. Otherwise it leaves the least noise."""
    noise = state.heard.sum(axis=1, keepdims=True) - state.heard + _NOISE
    noise[np.arange(len(noise)), state.patterns] = np.inf
    other_symbol = state.busy[state.senders] ^ state.patterns
    nulled = np.where(other_symbol != _NONE, other_symbol, noise.argmin(axis=1))
    return np.where(state.patterns != _NONE, nulled, _NONE)


@compiled
def anneal_patterns(links: Links, state: Patterns, draws: Floats, heat: float) -> None:
    """Cool from `heat` to 0. A move gives one user a pattern, a sender and a power."""
    users = len(state.patterns)
    for move in range(len(draws)):
        user, pattern = divmod(int(draws[move, USER] * PATTERNS * users), PATTERNS)
        was = state.patterns[user]
        sender = state.senders[user]
        power = state.powers[user]
        if pattern == _NONE:
            power = 0.0
        elif power == 0 or pattern == was or draws[move, KIND] < _NEW_SENDER_BELOW:
            sender = drawn_holder(links, user, draws[move, HOLDER])
            level = max(0.0, 2 * draws[move, LEVEL] - 1)  # half of these moves have full power
            power = reduced_power(links.gains[sender, user], level)
        own_uses = was if sender == state.senders[user] else _NONE
        uses_of_others = state.busy[sender] ^ own_uses
        stays_silent = pattern == _NONE and was == _NONE
        if uses_of_others & pattern or stays_silent:
            continue
        if _gain(links, state, user, pattern, sender, power) > least_gain(draws, move, heat):
            _set(links, state, user, pattern, sender, power)


@compiled
def _fill(links: Links, state: Patterns, patterns: Ints, senders: Ints, powers: Floats) -> None:
    """Serve each user that is still silent, if its sender is free in its pattern."""
    for k in range(len(patterns)):
        waits = powers[k] > 0 and state.patterns[k] == _NONE
        if waits and not state.busy[senders[k]] & patterns[k]:
            _set(links, state, k, patterns[k], senders[k], powers[k])


@compiled_within
def _sinr(signal: float, pattern: int, first: float, second: float, both: float) -> float:
    """Return the SINR under the better decoder, from the interference in each pattern."""
    noise = math.inf
    if pattern != _BOTH:
        noise = 2 + first + second  # this decoder takes in the noise of two channel uses
    if pattern != _FIRST:
        noise = min(noise, 1 + second + both)
    if pattern != _SECOND:
        noise = min(noise, 1 + first + both)
    return signal / max(noise, 1.0)


@compiled_within
def _gain(
    links: Links, state: Patterns, user: int, pattern: int, sender: int, power: float
) -> float:
    """Return the change in the weighted sum of log(1 + SINR) that a move would make."""
    heard = state.heard
    was = state.patterns[user]
    total = 0.0
    for k in range(len(state.patterns)):
        if k == user:
            signal = power * links.gains[sender, k]
            sinr = _sinr(signal, pattern, heard[k, _FIRST], heard[k, _SECOND], heard[k, _BOTH])
        elif state.patterns[k] != _NONE:
            new = power * links.gains[sender, k]
            old = state.powers[user] * links.gains[state.senders[user], k]
            sinr = _sinr(
                state.powers[k] * links.heard[k, state.senders[k]],
                state.patterns[k],
                heard[k, _FIRST] + new * (pattern == _FIRST) - old * (was == _FIRST),
                heard[k, _SECOND] + new * (pattern == _SECOND) - old * (was == _SECOND),
                heard[k, _BOTH] + new * (pattern == _BOTH) - old * (was == _BOTH),
            )
        else:
            continue
        ratio = (1 + sinr) / (1 + state.sinr[k])
        x = ratio - 1
        logarithm = x * (1 - x / 2) if abs(x) < _SMALL_CHANGE else math.log(ratio)
        total += links.weights[k] * logarithm
    return total


@compiled
def _set(links: Links, state: Patterns, user: int, pattern: int, sender: int, power: float) -> None:
    was = state.patterns[user]
    former = state.senders[user]
    former_power = state.powers[user]
    state.busy[former] ^= was
    state.busy[sender] ^= pattern
    state.patterns[user] = pattern
    state.senders[user] = sender
    state.powers[user] = power
    heard = state.heard
    for k in range(len(state.patterns)):
        if k != user:
            heard[k, was] = max(0.0, heard[k, was] - former_power * links.gains[former, k])
            heard[k, pattern] += power * links.gains[sender, k]
        signal = state.powers[k] * links.heard[k, state.senders[k]]
        state.sinr[k] = _sinr(
            signal, state.patterns[k], heard[k, _FIRST], heard[k, _SECOND], heard[k, _BOTH]
        )
