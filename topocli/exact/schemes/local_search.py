"""The searches that walk over a codebook of decoders."""

import numpy as np

from topocli.core.context import Context
from topocli.core.jit import is_cached
from topocli.exact.findings import Closer, Search
from topocli.exact.knowledge import Goal
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.exact.schemes import heat_bath
from topocli.exact.schemes.walker import Walker, codebook
from topocli.exact.transceivers import tightened
from topocli.network.model import Network

_COMPILE_SECONDS = 10
_PRICE_STEP = 0.02  # of a shared message, in clashes
_HIGHEST_PRICE = 0.9
_LEAST_GAIN = 1e-9  # of the worth; less is rounding


def must_wait(context: Context) -> bool:
    """Say whether compiling the search might overrun the time limit."""
    return context.left() < _COMPILE_SECONDS and not is_cached(heat_bath.sweep)


def serve_all(goal: Goal, book_name: str) -> Search:
    """Seek decoders from this codebook that serve every stream. It never gives up."""
    if must_wait(goal.known.context):
        return
    problem = goal.problem
    book = codebook(book_name, goal.rank)
    walker = Walker(problem, book, goal.rng)
    yield 0
    start = next(goal.known.designs_for(problem.all_streams))
    if book_name == "units" and start.is_schedule:
        yield from walker.start_from(start.certificate.argmax(axis=0))
    toll = None if problem.allowance is None else _Toll(problem, problem.allowance, walker)
    record = 0.0
    while True:
        yield from walker.advance()
        served = walker.best_worth
        solved = served == len(problem.owner)
        if toll is not None:
            solved = toll.accepts(solved)
        if solved:
            yield tightened(problem.all_streams, walker.best_decoders())
            return
        if served > record:
            record = served
            yield Closer()


class _Toll:
    """A price on shared messages. It rises while the walk serves everyone with too many."""

    def __init__(self, problem: Problem, allowance: int, walker: Walker) -> None:
        stream, self._option = np.nonzero(problem.owns[problem.owner])  # for each choice
        self._user = problem.owner[stream]
        self._is_paid = self._option != problem.free[self._user]
        self._allowance = allowance
        self._walker = walker
        self._price = 0.0

    def accepts(self, serves_all: bool) -> bool:
        """Say whether the walk's best state is a solution, and set the price for the next slice."""
        walker = self._walker
        paid = walker.best_choices[self._is_paid[walker.best_choices]]
        messages = set(zip(self._user[paid], self._option[paid], strict=True))
        step = _PRICE_STEP if serves_all else -_PRICE_STEP
        self._price = np.clip(self._price + step, 0, _HIGHEST_PRICE)
        walker.charge(self._price * self._is_paid)
        return serves_all and len(messages) <= self._allowance


def serve_best(goal: Goal, objective: Objective) -> Search:
    """Seek ever better choices of streams to serve at this rank, for a weighted sum."""
    if must_wait(goal.known.context):
        return
    problem = goal.problem
    walker = Walker(problem, codebook("sums", goal.rank), goal.rng, everyone=False)
    walker.value_users(objective.shares[problem.users])
    record = 0.0
    while True:
        yield from walker.advance()
        if walker.best_worth > record * (1 + _LEAST_GAIN):
            record = walker.best_worth
            users = np.array(problem.users)[problem.owner[walker.served]]
            streams = np.bincount(users, minlength=problem.network.users)
            yield tightened(streams, walker.best_decoders())
            yield Closer()


def warm_up() -> None:
    """Compile the walk, or load it from the cache."""
    network = Network([[1]])
    problem = Problem(network, network.streams)
    walker = Walker(problem, codebook("units", 1), np.random.default_rng(0))
    for _price in walker.advance(sweeps=1):
        pass
