"""Local search over a palette of decoders. The steps themselves are in `heat_bath`."""

import time
from collections.abc import Callable
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Ints
from topocli.core.jit import is_cached
from topocli.exact.budget import Attempt, Work
from topocli.exact.design import Design, Goal
from topocli.exact.problem import Problem
from topocli.exact.schemes import heat_bath
from topocli.exact.schemes.heat_bath import CLASH, Layout, Lists, Walk
from topocli.exact.transceivers import tightened

_COMPILE_SECONDS = 10
_CONFLICTS_PER_SLICE = 300
_STEPS_PER_CONFLICT = 50_000  # a step is one entry of a table
_STEPS_PER_MOVE = 80  # beside those
_MOST_CLASHES = 30  # beyond this all choices are equally bad, and the odds stay above zero
_LANES = 8  # rows are padded to a multiple of this, so that they are added as whole vectors
_PRICE_STEP, _HIGHEST_PRICE = 0.02, 0.9  # of a shared message, in clashes
# A walk that serves everyone with too many messages stops again at once, to have them counted.
# So a short slice is tried first, and the counting, which takes most of the time, is paid for.
_SHORT_SLICE, _CONFLICTS_PER_COUNT = 20, 1  # sweeps; conflicts


class Palette(NamedTuple):
    decoders: Ints  # in rows
    precoders: Ints
    temperature: float  # in clashes
    memory: int  # how many raised weights are kept, for each stream


def units(rank: int) -> Palette:
    """Schedules."""
    return Palette(np.eye(rank, dtype=np.int64), np.eye(rank, dtype=np.int64), 0.12, 15)


def sums(rank: int) -> Palette:
    """A decoder adds up some channel uses; a precoder takes one, or two with opposite signs."""
    unit = units(rank).decoders
    differences = [unit[i] - unit[j] for i, j in combinations(range(rank), 2)]
    subsets = np.array(sorted(product((1, 0), repeat=rank), key=sum)[1:])
    return Palette(subsets, np.array([*unit, *differences]), 0.17, 10)


def differences(rank: int) -> Palette:
    """The same with the roles exchanged."""
    palette = sums(rank)
    return palette._replace(decoders=palette.precoders, precoders=palette.decoders)


def must_wait(deadline: float) -> bool:
    """Whether compiling the search might overrun the time limit."""
    return deadline - time.monotonic() < _COMPILE_SECONDS and not is_cached(heat_bath.sweep)


def anneal(goal: Goal, palette_of: Callable[[int], Palette]) -> Attempt[Design]:
    """It never gives up. If messages are counted, their price rises until few enough are used."""
    if must_wait(goal.deadline):
        return None
    problem, palette = goal.problem, palette_of(goal.rank)
    walker = Walker(problem, palette, goal.rng)
    if goal.best and goal.best.is_schedule and palette_of is units:
        walker.start_from(abs(goal.best.certificate).argmax(axis=0))
    stream, option = np.nonzero(problem.owns[problem.owner])
    paid, price = option != problem.free[problem.owner[stream]], 0.0
    solved = False
    while True:
        if solved:
            yield Work(_CONFLICTS_PER_COUNT + walker.advance(_SHORT_SLICE).conflicts)
        if walker.walk.best_worth[0] < walker.layout.enough:
            yield walker.advance()
        decoder, choice = walker.walk.best
        solved = bool((decoder < len(palette.decoders)).all())
        used = choice[paid[choice]]
        messages = set(zip(problem.owner[stream[used]], option[used], strict=True))
        if solved and (problem.allowance is None or len(messages) <= problem.allowance):
            design = Design.from_integers(palette.decoders[decoder].T)
            spread = design.decoders if design.is_schedule else tightened(design.decoders)
            return design._replace(decoders=spread)
        if problem.allowance is not None:
            step = _PRICE_STEP if solved else -_PRICE_STEP
            price = min(max(price + step, 0), _HIGHEST_PRICE)
            walker.layout.appeal[:] = np.exp(-price * paid / palette.temperature)
            walker.walk.best_worth[0] = 0


class Walker:
    """A walk, with all the tables that it needs."""

    def __init__(
        self, problem: Problem, palette: Palette, rng: np.random.Generator, everyone: bool = True
    ) -> None:
        self._owns, self._reach = problem.owns[problem.owner], problem.reach[:, problem.owner]
        self._rng, sees = rng, palette.decoders @ palette.precoders.T != 0
        (options, m), (decoders, precoders) = self._reach.shape, sees.shape
        places = int(self._owns.sum())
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
            odds=np.exp(-np.arange(_MOST_CLASHES * CLASH) / (CLASH * palette.temperature)),
            enough=float(m) if everyone else np.inf,
        )
        self.walk = Walk(
            decoder=np.full(m, decoders),
            precoder=np.full(m, precoders),
            choice=self.layout.options_of.start[:-1].astype(np.int64),
            caused=np.zeros((options, self.layout.sees.shape[1]), np.int32),
            suffered=np.zeros((m, self.layout.seen_by.shape[1]), np.int32),
            weight=np.zeros((options, m), np.int32),
            raised=np.zeros((palette.memory * m, 2), np.int64),
            clock=np.zeros(1, np.int64),
            best=np.full((2, m), [[decoders], [0]]),
            best_worth=np.zeros(1),
            precoder_odds=np.zeros(precoders),
            decoder_odds=np.zeros(decoders),
        )
        per_move = _STEPS_PER_MOVE + 3 * decoders + 3 * precoders + sees.sum() / 4
        steps = places * precoders + m * per_move
        self._sweep_cost = float(steps + 2 * self._reach.sum()) / _STEPS_PER_CONFLICT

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

    def advance(self, sweeps: int = 0) -> Work:
        sweeps = sweeps or max(1, round(_CONFLICTS_PER_SLICE / self._sweep_cost))
        uniform = self._rng.random((sweeps, len(self._owns), 2))
        return Work(self._sweep_cost * heat_bath.sweep(self.layout, self.walk, uniform))


def _lists(rows: Bools) -> Lists:
    start = np.concatenate([[0], rows.sum(axis=1).cumsum()])
    return Lists(start.astype(np.uint32), np.nonzero(rows)[1].astype(np.uint32))


def _padded(rows: Bools) -> heat_bath.Counts:
    return np.ascontiguousarray(np.pad(rows, ((0, 1), (0, -rows.shape[1] % _LANES))), np.int32)
