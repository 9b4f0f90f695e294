"""The reduction: each stream picks a transmitter and must be independent of all else it reaches.

A set of streams is an integer with one bit per stream.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from topocli.network.model import Network

# For each stream, its options: the sets of streams, itself included, that a transmitter able to
# serve it reaches. No option contains another.
Choices = list[list[int]]


def members(streams: int) -> Iterator[int]:
    while streams:
        lowest = streams & -streams
        yield lowest.bit_length() - 1
        streams ^= lowest


def as_set(streams: Iterable[int]) -> int:
    return sum(1 << s for s in streams)


def choices_of(network: Network) -> Choices:
    reaches = [as_set(np.flatnonzero(heard[network.owner]).tolist()) for heard in network.links.T]
    able = network.links & network.sharing.T
    by_user = [_least(reaches[j] for j in np.flatnonzero(row)) for row in able]
    return [by_user[k] for k in network.owner]


def part(choices: Choices, streams: list[int]) -> Choices:
    """Only these streams, numbered in this order, with every transmitter kept."""
    if streams == list(range(len(choices))):
        return choices
    position, kept = {s: i for i, s in enumerate(streams)}, as_set(streams)
    options = {option for s in streams for option in choices[s]}
    renamed = {option: as_set(position[t] for t in members(option & kept)) for option in options}
    return [_least(renamed[option] for option in choices[s]) for s in streams]


def components(choices: Choices) -> list[list[int]]:
    """Groups of streams such that no option joins two groups."""
    groups: list[int] = []
    for options in choices:
        joined = rivals(options)
        for group in groups:
            joined |= group if group & joined else 0
        groups = [group for group in groups if not group & joined] + [joined]
    return [list(members(group)) for group in groups]


def rivals(options: list[int]) -> int:
    """The streams in any of the options."""
    union = 0
    for option in options:
        union |= option
    return union


def distinct_options(choices: Choices) -> list[int]:
    return sorted({option for options in choices for option in options})


def option_sets(choices: Choices) -> tuple[list[int], list[int]]:
    """For each stream, the options that it has and the options that it is in, as sets."""
    number = {option: i for i, option in enumerate(distinct_options(choices))}
    inside = [0] * len(choices)
    for option, i in number.items():
        for s in members(option):
            inside[s] |= 1 << i
    return [as_set(number[option] for option in options) for options in choices], inside


def _least(options: Iterable[int]) -> list[int]:
    kept: list[int] = []
    for option in sorted(set(options), key=lambda option: (option.bit_count(), option)):
        if not any(smaller & option == smaller for smaller in kept):
            kept.append(option)
    return kept
