"""When a search must stop early, and where it reports."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Clock:
    """Work is counted, not timed, so only an early stop makes an answer depend on the machine."""

    announce: Callable[[str], None]
    interrupted: Callable[[], bool]
    deadline: float = math.inf
    cuts: list[float] = field(default_factory=list)  # when work was left undone; parts share it

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def over(self) -> bool:
        """Ask only when there is more to do."""
        if over := self.interrupted() or self.seconds_left <= 0:
            self.cuts.append(time.monotonic())
        return over

    def part(self, share: float, stage: str) -> "Clock":
        """A clock for one stage, with this share of the time that is left."""
        return replace(
            self,
            announce=lambda words: self.announce(f"{stage}, {words}"),
            deadline=time.monotonic() + share * self.seconds_left,
        )
