"""When work must stop: at a time limit, or at a user's request."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple


class Clock(NamedTuple):
    """By default it never stops anything."""

    deadline: float = math.inf  # by `time.monotonic`
    interrupted: Callable[[], bool] = bool

    def left(self) -> float:
        """Seconds to the deadline."""
        return self.deadline - time.monotonic()

    def stopped(self) -> bool:
        """Whether the answer so far is wanted now."""
        return self.left() < 0 or self.interrupted()
