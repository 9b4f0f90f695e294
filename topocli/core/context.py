"""The context of a piece of work: its deadline, the user's request to stop, and its progress."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple, Self


def _never() -> bool:
    return False


def _say_nothing(stage: str) -> None:
    pass


class Context(NamedTuple):
    """When work must stop, and whom it tells its stages. The default never stops, and is silent."""

    deadline: float = math.inf  # by `time.monotonic`
    interrupted: Callable[[], bool] = _never
    announce: Callable[[str], None] = _say_nothing  # is told each stage, in a few words

    def left(self) -> float:
        """Return the seconds that remain until the deadline."""
        return self.deadline - time.monotonic()

    def stopped(self) -> bool:
        """Say whether the answer so far is wanted now."""
        return self.left() < 0 or self.interrupted()

    def within(self, seconds: float | None) -> Self:
        """Return a context that ends after so many seconds, unless this one ends sooner."""
        if seconds is None:
            return self
        return self._replace(deadline=min(self.deadline, time.monotonic() + seconds))

    def share(self, fraction: float) -> Self:
        """Return the context of a part of the work, which gets this fraction of the time left."""
        return self.within(fraction * self.left())

    def stage(self, name: str) -> Self:
        """Return a context that puts this name before all that it announces."""
        return self._replace(announce=lambda words: self.announce(f"{name}, {words}"))

    def with_grace(self, seconds: float) -> Self:
        """Return a context that stops so many seconds after this one, for finishing the work."""
        noticed = math.inf  # when the request to stop was first seen

        def interrupted() -> bool:
            nonlocal noticed
            if noticed == math.inf and self.interrupted():
                noticed = time.monotonic()
            return time.monotonic() > noticed + seconds

        return self._replace(deadline=self.deadline + seconds, interrupted=interrupted)
