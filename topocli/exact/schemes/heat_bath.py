"""The compiled steps of the local search.

Each stream holds a decoder and a precoder from a codebook, and one of its options. A clash is a
precoder that fails to null another stream in its option. One stream at a time draws all three
afresh, each choice as likely as exp(−weight of its clashes / temperature). Where all streams must
be served, only those near a clash move, so a large network is repaired only where it is hard.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Floats, Ints
from topocli.core.jit import compiled, compiled_within

Counts = NDArray[np.int32]

CLASH = 32  # the weight of a clash, before any is added for being stubborn
_HOPELESS = 2 * CLASH  # a decoder that is this much worse than the present state is not tried
AWAKE = 8  # sweeps for which a stream moves after a clash nearby
LOOKS_PER_MOVE = 30  # looking at a stream is so much quicker than moving it
_ANY_WEIGHT = 1 << 30
_MOVES, _LOOKS = range(2)  # the entries of a slice's progress


class Lists(NamedTuple):
    """List i is `items[start[i] : start[i + 1]]`."""

    start: NDArray[np.uint32]  # unsigned, so that no index is checked for counting from the end
    items: NDArray[np.uint32]


class Layout(NamedTuple):
    """What a walk reads: the network, the codebook and the odds."""

    options_of: Lists  # for each stream
    streams_in: Lists  # for each option
    options_with: Lists  # for each stream, the options that hold it
    precoders_for: Lists  # for each decoder, those that are not orthogonal to it
    sees: Counts  # decoders × precoders: 1 unless orthogonal. Then a row of zeros, for silence
    seen_by: Counts  # precoders × decoders, likewise
    worth: Floats  # of serving a stream by an option, in the order of `options_of.items`
    appeal: Floats  # a factor on the odds of that option
    silence: float  # the odds of leaving a stream out
    odds: Floats  # by the weight of clashes
    enough: float  # a state of this worth ends the walk


class Walk(NamedTuple):
    """What a walk changes. A silent stream has the decoder and precoder after the last."""

    decoder: Ints  # for each stream
    precoder: Ints
    choice: Ints  # a place in `options_of.items`
    caused: Counts  # options × precoders: the weight of the clashes that sending would cause
    suffered: Counts  # streams × decoders: the weight of those that it would suffer
    weight: Counts  # options × streams, above CLASH
    raised: Ints  # a ring of the (option, stream) whose weights were last raised
    clock: Ints  # one number: how many ever were
    best_decoder: Ints  # of the most valuable clash-free streams so far; the others are silent
    best_choice: Ints
    best_worth: Floats  # one number
    moving: Ints  # for each stream, the sweeps for which it still moves
    precoder_odds: Floats  # scratch
    decoder_odds: Floats


@compiled
def sweep(layout: Layout, walk: Walk, uniform: Floats, progress: Ints, most_moves: int) -> bool:
    """Sweep the streams while `uniform` lasts, which has a row for each move.

    `progress` counts the moves and the looks. Return False to pause after `most_moves`; a call
    with the same arguments then goes on.
    """
    streams = len(walk.decoder)
    pause = progress[_MOVES] + most_moves
    while True:
        first = progress[_LOOKS] % streams
        work = progress[_MOVES] + progress[_LOOKS] // LOOKS_PER_MOVE
        if first == 0 and work + streams > len(uniform):
            return True
        for s in range(first, streams):
            if walk.moving[s]:
                move = progress[_MOVES]
                if move == pause:
                    return False
                _move(layout, walk, s, uniform[move, 0], uniform[move, 1])
                progress[_MOVES] += 1
            progress[_LOOKS] += 1
        _keep_if_best(layout, walk)
        if walk.best_worth[0] >= layout.enough:
            return True
        if not layout.silence:
            _raise_weights(layout, walk)


@compiled_within
def _move(layout: Layout, walk: Walk, s: int, first: float, second: float) -> None:
    """Draw a decoder by the first uniform number, and a precoder and option by the second."""
    sees = layout.sees
    odds = layout.odds
    silent = len(sees) - 1
    precoders = len(layout.seen_by) - 1
    top = len(odds) - 1
    old = walk.decoder[s]
    places = range(layout.options_of.start[s], layout.options_of.start[s + 1])

    by_precoder = walk.precoder_odds
    for b in range(precoders):
        by_precoder[b] = 0
    for place in places:
        o = layout.options_of.items[place]
        own = CLASH + walk.weight[o, s]  # a stream does not clash with itself
        appeal = layout.appeal[place]
        for b in range(precoders):
            clashes = min(walk.caused[o, b] - own * sees[old, b], top)
            by_precoder[b] += appeal * odds[np.uint32(clashes)]

    a = _drawn_decoder(layout, walk, s, first)
    if a == silent:
        _set(layout, walk, s, silent, precoders, walk.choice[s])
        return

    left = second * _seeing(layout, walk, a)
    for i in range(layout.precoders_for.start[a], layout.precoders_for.start[a + 1]):
        b = layout.precoders_for.items[i]
        if left <= by_precoder[b]:
            break
        left -= by_precoder[b]
    for place in places:
        o = layout.options_of.items[place]
        own = CLASH + walk.weight[o, s]
        clashes = min(walk.caused[o, b] - own * sees[old, b], top)
        left -= layout.appeal[place] * odds[clashes]
        if left <= 0:
            break
    _set(layout, walk, s, a, b, place)


@compiled_within
def _drawn_decoder(layout: Layout, walk: Walk, s: int, uniform: float) -> int:
    """Return a decoder or silence, once the odds of the precoders are known."""
    silent = len(layout.sees) - 1
    top = len(layout.odds) - 1
    old = walk.decoder[s]
    worst = _ANY_WEIGHT
    if old != silent:
        o = layout.options_of.items[walk.choice[s]]
        caused = walk.caused[o, walk.precoder[s]] - CLASH - walk.weight[o, s]
        worst = walk.suffered[s, old] + caused + _HOPELESS
    total = 0.0
    for a in range(silent):
        if walk.suffered[s, a] <= worst:
            total += layout.odds[min(walk.suffered[s, a], top)] * _seeing(layout, walk, a)
        walk.decoder_odds[a] = total
    drawn = uniform * (total + layout.silence)
    a = 0
    while a < silent and walk.decoder_odds[a] <= drawn:
        a += 1
    return a


@compiled_within
def _seeing(layout: Layout, walk: Walk, a: int) -> float:
    """Return the odds of all the precoders that could serve decoder a."""
    total = 0.0
    for i in range(layout.precoders_for.start[a], layout.precoders_for.start[a + 1]):
        total += walk.precoder_odds[layout.precoders_for.items[i]]
    return total


@compiled_within
def _set(layout: Layout, walk: Walk, s: int, a: int, b: int, place: int) -> None:
    """Give stream s its new decoder, precoder and option, and keep the tables true."""
    if a != walk.decoder[s]:
        for i in range(layout.options_with.start[s], layout.options_with.start[s + 1]):
            o = layout.options_with.items[i]
            _exchange(walk.caused, o, layout.sees, walk.decoder[s], a, CLASH + walk.weight[o, s])
    none = len(layout.seen_by) - 1
    before = walk.precoder[s]
    if place != walk.choice[s]:
        _resend(layout, walk, s, walk.choice[s], before, none)
        before = none
    if b != before:
        _resend(layout, walk, s, place, before, b)
    walk.decoder[s] = a
    walk.precoder[s] = b
    walk.choice[s] = place


@compiled_within
def _resend(layout: Layout, walk: Walk, s: int, place: int, old: int, new: int) -> None:
    """Change the precoder with which stream s reaches the other streams of an option."""
    o = layout.options_of.items[place]
    for i in range(layout.streams_in.start[o], layout.streams_in.start[o + 1]):
        t = layout.streams_in.items[i]
        if t != s:
            _exchange(walk.suffered, t, layout.seen_by, old, new, CLASH + walk.weight[o, t])


@compiled_within
def _exchange(table: Counts, row: int, book: Counts, old: int, new: int, weight: int) -> None:
    """In one row of a table, replace the clashes of one vector by those of another."""
    factor = np.int32(weight)
    for i in range(table.shape[1]):
        table[row, i] += factor * (book[new, i] - book[old, i])


@compiled_within
def _keep_if_best(layout: Layout, walk: Walk) -> None:
    """The streams that suffer no clash work together once the others fall silent."""
    silent = len(layout.sees) - 1
    worth = 0.0
    for s in range(len(walk.decoder)):
        if walk.decoder[s] != silent and not walk.suffered[s, walk.decoder[s]]:
            worth += layout.worth[walk.choice[s]]
    if worth > walk.best_worth[0]:
        walk.best_worth[0] = worth
        for s in range(len(walk.decoder)):
            a = walk.decoder[s]
            walk.best_decoder[s] = silent if a == silent or walk.suffered[s, a] else a
            walk.best_choice[s] = walk.choice[s]


@compiled_within
def _raise_weights(layout: Layout, walk: Walk) -> None:
    """Each clash that is left weighs a little more for a while, so that none can stay for ever."""
    for s in range(len(walk.decoder)):
        walk.moving[s] = max(walk.moving[s] - 1, 0)
    for s in range(len(walk.decoder)):
        o = layout.options_of.items[walk.choice[s]]
        b = walk.precoder[s]
        if walk.caused[o, b] <= CLASH + walk.weight[o, s]:
            continue
        _wake_around(layout, walk, s)
        for i in range(layout.streams_in.start[o], layout.streams_in.start[o + 1]):
            t = layout.streams_in.items[i]
            if t != s and layout.sees[walk.decoder[t], b]:
                oldest = walk.clock[0] % len(walk.raised)
                if walk.clock[0] >= len(walk.raised):
                    _reweigh(layout, walk, walk.raised[oldest, 0], walk.raised[oldest, 1], -1)
                walk.raised[oldest, 0] = o
                walk.raised[oldest, 1] = t
                walk.clock[0] += 1
                _reweigh(layout, walk, o, t, 1)
                _wake_around(layout, walk, t)


@compiled_within
def _wake_around(layout: Layout, walk: Walk, s: int) -> None:
    for i in range(layout.options_with.start[s], layout.options_with.start[s + 1]):
        o = layout.options_with.items[i]
        for place in range(layout.streams_in.start[o], layout.streams_in.start[o + 1]):
            walk.moving[layout.streams_in.items[place]] = AWAKE


@compiled_within
def _reweigh(layout: Layout, walk: Walk, o: int, t: int, change: int) -> None:
    """Change the weight of every clash that stream t suffers in option o."""
    walk.weight[o, t] += change
    silent = len(layout.sees) - 1
    _exchange(walk.caused, o, layout.sees, silent, walk.decoder[t], change)
    none = len(layout.seen_by) - 1
    for i in range(layout.streams_in.start[o], layout.streams_in.start[o + 1]):
        s = layout.streams_in.items[i]
        if s != t and layout.options_of.items[walk.choice[s]] == o:
            _exchange(walk.suffered, t, layout.seen_by, none, walk.precoder[s], change)
