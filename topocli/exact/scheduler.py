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
        """An explanation may take a moment, and a little of what the answer took."""
        return Budget(min(self.conflicts, 8_000 + self.spent / 16))


def default_conflicts(network: Network, every_stream_count: bool = False) -> int:
    """Fifteen to thirty seconds, and more with each stream.

    Over all stream counts most gains come early, from linear programs. Those for schemes grow with
    the users, and those for the ceiling outgrow the links.
    """
    usual = 600_000 + 200 * (network.users if every_stream_count else len(network.owner))
    early = max(3_500 * network.users, 50_000 + 5 * int(network.links.sum()) ** 2 // 2)
    return min(usual, early) if every_stream_count else usual


@dataclass
class _Turn:
    task: Task
    search: Search
    idle: float = 0  # work since it began or last came closer, its next slice included
    price: float = 0  # of that slice

    def due(self) -> float:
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
    itself, so a question may have others as its tasks.
    """
    turns: dict[Hashable, _Turn] = {}
    while tasks := [task for task in agenda() if task.key not in known.exhausted]:
        turns = {task.key: turns.get(task.key) or _Turn(task, task.start()) for task in tasks}
        for task in tasks:
            turns[task.key].task = task
        while True:
            turn = min(turns.values(), key=_Turn.due)
            yield turn.price
            event, turn.price = next(turn.search, None), 0
            if isinstance(event, Closer):
                turn.idle = 0
            elif isinstance(event, float | int):
                turn.price, turn.idle = event, turn.idle + event
            else:
                break
        if event is None:
            known.exhausted.add(turn.task.key)
        else:
            yield event
