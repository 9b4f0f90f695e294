"""A walk over a codebook of decoders, with its tables. The steps themselves are in `heat_bath`."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Floats, Ints
from topocli.exact.findings import Slices
from topocli.exact.problem import Problem
from topocli.exact.schemes import heat_bath
from topocli.exact.schemes.heat_bath import CLASH, Layout, Lists, Walk

_MOST_CLASHES = 30  # beyond this all choices are equally bad, and the odds stay above zero
_LANES = 8  # rows are padded to a multiple of this, so that they are added as whole vectors
_MEAN_APPEAL = 0.55  # of serving a stream that may stay silent, in clashes
_MOST_APPEAL = 0.9
# Prices. A step is one entry of a table.
_CONFLICTS_PER_SLICE = 300
_CONFLICTS_PER_PAUSE = 3_000  # a longer slice can be stopped after so many
_STEPS_PER_CONFLICT = 30_000
_STEPS_PER_MOVE = 120
_STEPS_PER_VECTOR = 3  # of the codebook, in a move
_PAIRS_PER_STEP = 4  # of a decoder and a precoder that it sees
_STEPS_PER_DRAW = 10


class Codebook(NamedTuple):
    """The vectors that a walk chooses from, and how it moves among them."""

    decoders: Ints  # in rows
    precoders: Ints
    temperature: float = 0.17  # in clashes
    memory: int = 10  # how many raised weights are kept, for each stream


def codebook(name: str, rank: int) -> Codebook:
    """Return the codebook of this name and rank.

    `units` gives schedules, and `signs` has all vectors of 0 and ±1. With `sums`, a decoder adds
    up some channel uses, and a precoder takes one or a difference. `differences` swaps the two.
    """
    units = np.eye(rank, dtype=np.int64)
    if name == "units":
        return Codebook(units, units, temperature=0.12, memory=15)
    if name == "signs":
        signs = _all_directions((1, 0, -1), rank)
        return Codebook(signs, signs)
    sums = _all_directions((1, 0), rank)
    differences = np.array([*units, *(a - b for a, b in combinations(units, 2))])
    return Codebook(sums, differences) if name == "sums" else Codebook(differences, sums)


def _all_directions(entries: tuple[int, ...], rank: int) -> Ints:
    """Return the vectors whose first entry other than 0 is positive, the sparsest first."""
    zero = (0,) * rank
    vectors = [vector for vector in product(entries, repeat=rank) if vector > zero]
    return np.array(sorted(vectors, key=np.count_nonzero))


class Walker:
    """A walk, with all the tables that it needs. Unless `everyone`, streams may stay silent.

    A *choice* is a stream with one of its options. They are numbered stream by stream.
    """

    def __init__(
        self, problem: Problem, book: Codebook, rng: np.random.Generator, everyone: bool = True
    ) -> None:
        self._book = book
        self._rng = rng
        self._owns = problem.owns[problem.owner]
        self._reach = problem.reach.take(problem.owner, axis=1)
        self._user_of_choice = np.repeat(problem.owner, self._owns.sum(axis=1))
        sees = book.decoders.astype(np.float32) @ book.precoders.T.astype(np.float32) != 0
        self._layout = self._new_layout(sees, everyone)
        self._walk = self._silent_walk()
        decoders, precoders = sees.shape
        steps = _STEPS_PER_MOVE + _STEPS_PER_VECTOR * (decoders + precoders)
        steps += sees.sum() / _PAIRS_PER_STEP
        steps += (len(self._user_of_choice) * precoders + 2 * self._reach.sum()) / len(self._owns)
        self._move_price = float(steps) / _STEPS_PER_CONFLICT

    @property
    def best_worth(self) -> float:
        """Return the worth of the best state: of its streams that suffer no clash."""
        return float(self._walk.best_worth[0])

    @property
    def best_choices(self) -> Ints:
        """Return the choice of each stream in the best state."""
        return self._walk.best_choice

    @property
    def served(self) -> Bools:
        """Say which streams the best state serves."""
        return self._walk.best_decoder < len(self._book.decoders)

    def best_decoders(self) -> Ints:
        """Return the decoders of those streams, in columns."""
        return self._book.decoders[self._walk.best_decoder[self.served]].T

    def forget_best(self) -> None:
        """Let the next state count as the best, whatever came before it."""
        self._walk.best_worth[0] = 0

    def value_users(self, worth: Floats) -> None:
        """Set what a stream of each user is worth, if it is served."""
        appeal = np.minimum(_MEAN_APPEAL * worth / worth.mean(), _MOST_APPEAL)
        self._layout.worth[:] = worth[self._user_of_choice]
        self._layout.appeal[:] = np.exp(appeal / self._book.temperature)[self._user_of_choice]

    def charge(self, prices: Floats) -> None:
        """Set the price of each choice in clashes, and let every stream move again."""
        self._layout.appeal[:] = np.exp(-prices / self._book.temperature)
        self._walk.moving[:] = heat_bath.AWAKE
        self.forget_best()

    def start_from(self, colours: Ints) -> Slices[None]:
        """Start from a schedule with too many colours. The surplus ones' streams begin silent."""
        walk = self._walk
        silent = len(self._book.decoders)
        walk.decoder[:] = np.minimum(colours, silent)
        walk.precoder[:] = walk.decoder
        for colour in range(silent):
            walk.caused[:, colour] = CLASH * self._reach[:, colours == colour].sum(axis=1)
        yield 0
        # The schedule has no clash, so each stream has an option in which its colour is alone.
        alone = np.vstack([walk.caused.T[:silent] <= CLASH, np.ones(len(self._reach), np.bool_)])
        option = (self._owns & alone[walk.decoder]).argmax(axis=1)
        earlier = np.arange(len(self._reach)) < option[:, None]
        walk.choice[:] += (self._owns & earlier).sum(axis=1)
        yield 0
        for colour in range(silent):
            has_colour = colours == colour
            reaching = self._reach[option[has_colour]].sum(axis=0)
            walk.suffered[:, colour] = CLASH * (reaching - has_colour)

    def advance(self, sweeps: int = 0) -> Slices[None]:
        """Walk for so many sweeps, or else for one slice, and then yield the price."""
        streams = len(self._owns)
        moves = sweeps * streams or max(streams, round(_CONFLICTS_PER_SLICE / self._move_price))
        uniform = self._rng.random((moves, 2))
        moves_per_pause = max(1, round(_CONFLICTS_PER_PAUSE / self._move_price))
        progress = np.zeros(2, np.int64)
        while not heat_bath.sweep(self._layout, self._walk, uniform, progress, moves_per_pause):
            yield 0
        moved, looks = progress.tolist()
        work = moved + looks / heat_bath.LOOKS_PER_MOVE
        # A walk that ends at once has still drawn all its random numbers.
        yield self._move_price * work + moves * _STEPS_PER_DRAW / _STEPS_PER_CONFLICT + 1

    def _new_layout(self, sees: Bools, everyone: bool) -> Layout:
        choices = len(self._user_of_choice)
        clashes = np.arange(_MOST_CLASHES * CLASH)
        return Layout(
            options_of=_lists(self._owns),
            streams_in=_lists(self._reach),
            options_with=_lists(self._reach.T),
            precoders_for=_lists(sees),
            sees=_padded(sees),
            seen_by=_padded(sees.T),
            worth=np.ones(choices),
            appeal=np.ones(choices),
            silence=0.0 if everyone else 1.0,
            odds=np.exp(-clashes / (CLASH * self._book.temperature)),
            enough=float(len(self._owns)) if everyone else np.inf,
        )

    def _silent_walk(self) -> Walk:
        options, streams = self._reach.shape
        decoders = len(self._book.decoders)
        precoders = len(self._book.precoders)
        return Walk(
            decoder=np.full(streams, decoders),
            precoder=np.full(streams, precoders),
            choice=self._layout.options_of.start[:-1].astype(np.int64),
            caused=np.zeros((options, self._layout.sees.shape[1]), np.int32),
            suffered=np.zeros((streams, self._layout.seen_by.shape[1]), np.int32),
            weight=np.zeros((options, streams), np.int32),
            raised=np.zeros((self._book.memory * streams, 2), np.int64),
            clock=np.zeros(1, np.int64),
            best_decoder=np.full(streams, decoders),
            best_choice=np.zeros(streams, np.int64),
            best_worth=np.zeros(1),
            moving=np.full(streams, heat_bath.AWAKE),
            precoder_odds=np.zeros(precoders),
            decoder_odds=np.zeros(decoders),
        )


def _lists(rows: Bools) -> Lists:
    start = np.concatenate([[0], rows.sum(axis=1).cumsum()])
    items = np.flatnonzero(rows) % rows.shape[1]
    return Lists(start.astype(np.uint32), items.astype(np.uint32))


def _padded(rows: Bools) -> heat_bath.Counts:
    """Add a row of zeros for silence, and columns of zeros up to a multiple of the lanes."""
    padded = np.pad(rows, ((0, 1), (0, -rows.shape[1] % _LANES)))
    return np.ascontiguousarray(padded, np.int32)
