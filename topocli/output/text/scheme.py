"""Who sends what in which channel use. Users and transmitters count from 1."""

import textwrap
from collections import Counter

import numpy as np

from topocli.core.phrases import counted
from topocli.network.model import Network
from topocli.scheme.model import Scheme

# A larger scheme is not spelled out.
_MOST_COLUMNS = 24
_MOST_RANK = 8
# A larger timetable is only counted.
_MOST_SLOTS = 40
_MOST_PAIRS = 600
_WIDTH = 100
_SLOT_MARGIN = 24
_SYMBOL_MARGIN = 33


def scheme_lines(network: Network, scheme: Scheme) -> list[str]:
    """Return the scheme as a timetable or as weights, or nothing if it would not fit a screen."""
    senders = scheme.precoder_transmitter
    if (np.count_nonzero(scheme.precoders, axis=0) == 1).all():
        return _timetable(network, scheme)
    if len(senders) > _MOST_COLUMNS or scheme.rank > _MOST_RANK:
        return []
    lines = ["Scheme (a symbol's weight in each channel use; receivers project the others away):"]
    for j, s, weights in zip(senders, scheme.precoder_stream, scheme.precoders.T, strict=True):
        label = f"  transmitter {j + 1} to receiver {network.owner[s] + 1}:"
        lines.append(label.ljust(_SYMBOL_MARGIN) + " ".join(map(_weight, weights)))
    return lines


def _timetable(network: Network, scheme: Scheme) -> list[str]:
    """Channel uses in which the same users are served in the same way share a line."""
    slots: Counter[tuple[tuple[int, int], ...]] = Counter()
    for row in scheme.precoders:
        sent = np.flatnonzero(row)
        users = network.owner[scheme.precoder_stream[sent]].tolist()
        senders = scheme.precoder_transmitter[sent].tolist()
        slots[tuple(sorted(zip(users, senders, strict=True)))] += 1
    if len(slots) > _MOST_SLOTS or sum(map(len, slots)) > _MOST_PAIRS:
        size = counted(len(slots), "slot")
        return [f"The scheme is a timetable of {size}, repeats aside; --out saves it."]
    lines = ["Timetable (J>K: transmitter J sends one symbol to receiver K):"]
    first = 1
    for pairs, length in slots.items():
        uses = f"use {first}" if length == 1 else f"uses {first}-{first + length - 1}"
        served = " ".join(f"{j + 1}>{k + 1}" for k, j in pairs) or "nobody"
        label = f"  channel {uses}:".ljust(_SLOT_MARGIN)
        indent = " " * _SLOT_MARGIN
        lines += textwrap.wrap(served, _WIDTH, initial_indent=label, subsequent_indent=indent)
        first += length
    return lines


def _weight(weight: complex) -> str:
    real = round(weight.real, 2) + 0.0  # the sum has no negative zero
    imaginary = round(weight.imag, 2)
    if imaginary:
        return f"{real:5.2f}{imaginary:+.2f}i"
    return f"{real:5.2f}" if real else "    0"
