"""Local search over a codebook of decoders. The steps themselves are in `heat_bath`."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Floats, Ints
from topocli.core.context import Context
from topocli.core.jit import is_cached
from topocli.exact.findings import Closer, Search
from topocli.exact.knowledge import Goal
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.exact.schemes import heat_bath
from topocli.exact.schemes.heat_bath import CLASH, Layout, Lists, Walk
from topocli.exact.transceivers import tightened

_COMPILE_SECONDS = 10
_CONFLICTS_PER_SLICE = 300
_STEPS_PER_CONFLICT = 30_000  # a step is one entry of a table
_STEPS_PER_MOVE, _STEPS_PER_DRAW = 120, 10
_MOST_CLASHES = 30  # beyond this all choices are equally bad, and the odds stay above zero
_LANES = 8  # rows are padded to a multiple of this, so that they are added as whole vectors
_PRICE_STEP, _HIGHEST_PRICE = 0.02, 0.9  # of a shared message, in clashes
_MEAN_APPEAL, _MOST_APPEAL = 0.55, 0.9  # of serving a stream that may stay silent, in clashes


class Codebook(NamedTuple):
    """The vectors that a walk chooses from, and how it moves among them."""

    decoders: Ints  # in rows
    precoders: Ints
    temperature: float  # in clashes
    memory: int  # how many raised weights are kept, for each stream


def codebook(name: str, rank: int) -> Codebook:
    """`units` gives schedules, and `signs` has all vectors of 0 and ±1. With `sums`, a decoder adds
    up some channel uses, and a precoder takes one or a difference. `differences` swaps the two."""
    unit = np.eye(rank, dtype=np.int64)
    if name == "units":
        return Codebook(unit, unit, 0.12, 15)
    entries = product((1, 0, -1) if name == "signs" else (1, 0), repeat=rank)
    many = np.array(sorted((v for v in entries if v > (0,) * rank), key=np.count_nonzero))
    few = np.array([*unit, *(unit[i] - unit[j] for i, j in combinations(range(rank), 2))])
    sides = {"signs": (many, many), "sums": (many, few), "differences": (few, many)}
    return Codebook(*sides[name], 0.17, 10)


def must_wait(context: Context) -> bool:
    """Whether compiling the search might overrun the time limit."""
    return context.left() < _COMPILE_SECONDS and not is_cached(heat_bath.sweep)


def serve_all(goal: Goal, book_name: str) -> Search:
    """It never gives up. If messages are counted, their price rises until few enough are used."""
    if must_wait(goal.known.context):
        return
    problem, book = goal.problem, codebook(book_name, goal.rank)
    walker = Walker(problem, book, goal.rng)
    start = next(goal.known.designs_for(problem.all_streams))
    if book_name == "units" and start.is_schedule:
        walker.start_from(start.certificate.argmax(axis=0))
    stream, option = np.nonzero(problem.owns[problem.owner])
    paid, price, record = option != problem.free[problem.owner[stream]], 0.0, 0.0
    while True:
        yield walker.advance()
        decoder, choice = walker.walk.best
        served, used = walker.walk.best_worth[0], choice[paid[choice]]
        solved = served == len(decoder)
        if problem.allowance is not None:
            messages = set(zip(problem.owner[stream[used]], option[used], strict=True))
            price = np.clip(price + (_PRICE_STEP if solved else -_PRICE_STEP), 0, _HIGHEST_PRICE)
            walker.layout.appeal[:] = np.exp(-price * paid / book.temperature)
            walker.walk.best_worth[0], walker.walk.moving[:] = 0, heat_bath.AWAKE
            solved &= len(messages) <= problem.allowance
        if solved:
            yield tightened(problem.all_streams, book.decoders[decoder].T)
            return
        if served > record:
            record = served
            yield Closer()


def serve_best(goal: Goal, objective: Objective) -> Search:
    """Ever better choices of streams to serve at this rank, for a weighted sum."""
    if must_wait(goal.known.context):
        return
    problem, book, record = goal.problem, codebook("sums", goal.rank), 0.0
    walker = Walker(problem, book, goal.rng, everyone=False)
    walker.value_users(objective.shares[problem.users])
    while True:
        yield walker.advance()
        if walker.walk.best_worth[0] > record * (1 + 1e-9):
            record, decoder = walker.walk.best_worth[0], walker.walk.best[0]
            served = decoder < len(book.decoders)
            users = np.array(problem.users)[problem.owner[served]]
            streams = np.bincount(users, minlength=problem.network.users)
            yield tightened(streams, book.decoders[decoder[served]].T)
            yield Closer()


class Walker:
    """A walk, with all the tables that it needs. Unless `everyone`, streams may stay silent."""

    def __init__(
        self, problem: Problem, book: Codebook, rng: np.random.Generator, everyone: bool = True
    ) -> None:
        self._owns, self._reach = problem.owns[problem.owner], problem.reach[:, problem.owner]
        self._rng, sees = rng, book.decoders @ book.precoders.T != 0
        (options, m), (decoders, precoders) = self._reach.shape, sees.shape
        places, self._temperature = int(self._owns.sum()), book.temperature
        self._user = problem.owner[np.nonzero(self._owns)[0]]
        self.layout = Layout(
            options_of=_lists(self._owns),
            streams_in=_lists(self._reach),
            options_with=_lists(self._reach.T),
            precoders_for=_lists(sees),
            sees=_padded(sees),
            seen_by=_padded(sees.T),
            worth=np.ones(places),
            appeal=np.ones(places),
            silence=0.0 if everyone else 1.0,
            odds=np.exp(-np.arange(_MOST_CLASHES * CLASH) / (CLASH * book.temperature)),
            enough=float(m) if everyone else np.inf,
        )
        self.walk = Walk(
            decoder=np.full(m, decoders),
            precoder=np.full(m, precoders),
            choice=self.layout.options_of.start[:-1].astype(np.int64),
            caused=np.zeros((options, self.layout.sees.shape[1]), np.int32),
            suffered=np.zeros((m, self.layout.seen_by.shape[1]), np.int32),
            weight=np.zeros((options, m), np.int32),
            raised=np.zeros((book.memory * m, 2), np.int64),
            clock=np.zeros(1, np.int64),
            best=np.full((2, m), [[decoders], [0]]),
            best_worth=np.zeros(1),
            moving=np.full(m, heat_bath.AWAKE),
            precoder_odds=np.zeros(precoders),
            decoder_odds=np.zeros(decoders),
        )
        per_move = _STEPS_PER_MOVE + 3 * decoders + 3 * precoders + sees.sum() / 4
        per_move += (places * precoders + 2 * self._reach.sum()) / m
        self._move_cost = float(per_move) / _STEPS_PER_CONFLICT

    def value_users(self, worth: Floats) -> None:
        """What a stream of each user is worth, if it is served."""
        appeal = np.minimum(_MEAN_APPEAL * worth / worth.mean(), _MOST_APPEAL)
        self.layout.worth[:] = worth[self._user]
        self.layout.appeal[:] = np.exp(appeal / self._temperature)[self._user]

    def start_from(self, colours: Ints) -> None:
        """A schedule with too many colours: the streams of the surplus ones begin silent."""
        layout, walk = self.layout, self.walk
        walk.decoder[:] = walk.precoder[:] = np.minimum(colours, len(layout.sees) - 1)
        sent, reach = layout.sees[walk.decoder].astype(np.float32), self._reach.astype(np.float32)
        walk.caused[:] = CLASH * reach @ sent
        # The schedule has no clash, so each stream has an option in which its colour is alone.
        alone = self._owns & (sent @ walk.caused.T.astype(np.float32) <= CLASH)
        option = alone.argmax(axis=1)
        walk.choice[:] += self._owns.cumsum(axis=1)[np.arange(len(option)), option] - 1
        walk.suffered[:] = CLASH * (reach[option].T @ sent - sent)

    def advance(self, sweeps: int = 0) -> float:
        """Walk for so many sweeps, or else for one slice. Returns the work."""
        m = len(self._owns)
        moves = sweeps * m or max(m, round(_CONFLICTS_PER_SLICE / self._move_cost))
        work = heat_bath.sweep(self.layout, self.walk, self._rng.random((moves, 2)))
        # A walk that ends at once has still drawn all its random numbers.
        return self._move_cost * work + moves * _STEPS_PER_DRAW / _STEPS_PER_CONFLICT + 1


def _lists(rows: Bools) -> Lists:
    start = np.concatenate([[0], rows.sum(axis=1).cumsum()])
    return Lists(start.astype(np.uint32), np.nonzero(rows)[1].astype(np.uint32))


def _padded(rows: Bools) -> heat_bath.Counts:
    return np.ascontiguousarray(np.pad(rows, ((0, 1), (0, -rows.shape[1] % _LANES))), np.int32)
