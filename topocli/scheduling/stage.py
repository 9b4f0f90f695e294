"""A stage of a comparison: its share of the time, and where it reports."""

import time
from collections.abc import Callable
from typing import NamedTuple

from topocli.core.context import Context


class Stage(NamedTuple):
    """Work is counted, not timed, so only an early stop makes an answer depend on the machine."""

    context: Context
    progress: Callable[[str], None]
    cut_short: set[str]  # the names of the stages that left work undone; all stages share it
    name: str = ""
    rationed: bool = True  # if not, each stage may take all the time that is left

    def announce(self, words: str) -> None:
        self.progress(f"{self.name}{words}")

    def over(self) -> bool:
        """Ask only when there is more to do."""
        if over := self.context.stopped():
            self.cut_short.add(self.name)
        return over

    def part(self, share: float, name: str) -> "Stage":
        """A stage within this one, with a share of the time that is left."""
        context = self.context
        if self.rationed:
            context = context._replace(deadline=time.monotonic() + share * context.left())
        return self._replace(context=context, name=f"{self.name}{name}, ")
