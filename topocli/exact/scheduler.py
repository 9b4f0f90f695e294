"""The one place that decides what runs next, and the one owner of the budget.

The choice depends only on the work done and on what was found, never on the work left. So the
slices form one fixed sequence, a budget says only where it stops, and more is never worse.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from topocli.exact.findings import Closer, Finding, Search
from topocli.exact.knowledge import Knowledge
from topocli.network.model import Network

_EARLY = 100_000  # conflicts: enough for the few hardest neighbourhoods of a large network

# The default budgets, in conflicts
_USUAL = 600_000
_USUAL_PER_STREAM = 200
_FOR_SCHEMES_PER_USER = 3_500
_FOR_CEILING = 50_000
_FOR_CEILING_PER_SQUARED_LINK = 2.5
# An explanation may take a moment, and a little of what the answer took.
_FOR_EXPLAINING = 8_000
_SHARE_FOR_EXPLAINING = 1 / 16


class Task(NamedTuple):
    """A search with its goal. While it stays on the agenda, it goes on where it stopped."""

    key: Hashable
    start: Callable[[], Search]
    weight: float  # its share of the work, against the weights of the others
    delay: float = 0  # it waits until the others have had this much work per unit of weight
    fading: float = 1  # divides its weight, once it has been idle beyond `_EARLY`


@dataclass
class Budget:
    """Work in SAT conflicts, or in other steps that take as long, so that no machine differs."""

    conflicts: float
    spent: float = 0
    used_up: bool = False  # the last run ended with tasks still waiting

    def for_explaining(self) -> "Budget":
        """Return the small budget for explaining the answer that this one has paid for."""
        return Budget(min(self.conflicts, _FOR_EXPLAINING + _SHARE_FOR_EXPLAINING * self.spent))


def default_conflicts(network: Network, every_stream_count: bool = False) -> int:
    """Return the work of fifteen to thirty seconds, and more with each stream.

    Over all stream counts most gains come early, from linear programs. Those for schemes grow with
    the users, and those for the ceiling outgrow the links.
    """
    if not every_stream_count:
        return _USUAL + _USUAL_PER_STREAM * len(network.owner)
    usual = _USUAL + _USUAL_PER_STREAM * network.users
    for_schemes = _FOR_SCHEMES_PER_USER * network.users
    for_ceiling = _FOR_CEILING + int(_FOR_CEILING_PER_SQUARED_LINK * int(network.links.sum()) ** 2)
    return min(usual, max(for_schemes, for_ceiling))


@dataclass
class _Turn:
    task: Task
    search: Search
    idle: float = 0  # work since it began or last came closer, its next slice included
    price: float = 0  # of that slice

    def due(self) -> float:
        """Return its place in the queue. The least goes first."""
        late = max(0, self.idle - _EARLY) * (self.task.fading - 1)
        return self.task.delay + (self.idle + late) / self.task.weight


def run(agenda: Callable[[], Iterable[Task]], known: Knowledge, budget: Budget) -> None:
    """Work on the agenda until it is empty, the budget is spent or the context says stop."""
    budget.used_up = True
    for event in interleaved(agenda, known):
        if isinstance(event, Finding):
            known.learn(event)
        elif isinstance(event, float | int):
            if known.context.stopped() or budget.spent + event >= budget.conflicts:
                return
            budget.spent += event
    budget.used_up = False


def interleaved(agenda: Callable[[], Iterable[Task]], known: Knowledge) -> Search:
    """Give each slice to the task that has been idle for the least work, by its weight.

    The agenda is read again whenever a search finds something or ends. The result is a search
    itself, so a question may have others as its tasks. A price of 0 changes no task's place, so a
    search may yield it wherever it could be stopped.
    """
    turns: dict[Hashable, _Turn] = {}
    while tasks := [task for task in agenda() if task.key not in known.exhausted]:
        turns = _continued(turns, tasks)
        while True:
            turn = min(turns.values(), key=_Turn.due)
            yield turn.price
            turn.price = 0
            event = next(turn.search, None)
            if isinstance(event, Closer):
                turn.idle = 0
            elif isinstance(event, float | int):
                turn.price = event
                turn.idle += event
            else:
                break
        if event is None:
            known.exhausted.add(turn.task.key)
        else:
            yield event


def _continued(turns: dict[Hashable, _Turn], tasks: list[Task]) -> dict[Hashable, _Turn]:
    """Return a turn for each task. One that was already on the agenda keeps its search."""
    continued = {}
    for task in tasks:
        turn = turns.get(task.key) or _Turn(task, task.start())
        turn.task = task  # its weight may have changed
        continued[task.key] = turn
    return continued
