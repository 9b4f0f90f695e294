"""How many runs are done, on standard error: a bar on a terminal, or a line a minute in a log."""

import sys
import time
from typing import NoReturn

from tqdm import tqdm

_LOG_PAUSE = 60.0  # seconds


class Meter:
    """The time left goes by the runs after the first, which also waits for its worker to start."""

    def __init__(self, name: str, unit: str = "run") -> None:
        self._name = name
        self._unit = unit
        self._stored = 0
        self._done = 0
        self._total = 0
        self._began = time.monotonic()
        self._logged = self._began
        self._bar: tqdm[NoReturn] | None = None

    def start(self, stored: int, total: int) -> None:
        """Begin to count, with `stored` of the runs done before."""
        self._stored = stored
        self._done = stored
        self._total = total
        self._logged = time.monotonic()
        self._new_bar()

    @property
    def left(self) -> int:
        """Return how many runs are known to be still to do."""
        return self._total - self._done

    def expect(self, more: int) -> None:
        """Raise the total, as when a file turns out to hold a stack."""
        self._total += more
        if self._bar is not None:
            self._bar.total = self._total

    def advance(self) -> None:
        """Count one more run as done."""
        self._done += 1
        now = time.monotonic()
        timed = self._done - self._stored - 1
        if not timed:
            self._began = now
            self._new_bar()
        elif self._bar is not None:
            self._bar.update()
        elif now > self._logged + _LOG_PAUSE:
            self._logged = now
            seconds_left = (now - self._began) * self.left / timed
            done = f"{self._done} of {self._total} {self._unit}s"
            self.say(f"{done}, {tqdm.format_interval(seconds_left)} left")

    def say(self, message: str) -> None:
        """Print a message under the meter's name, above the bar."""
        tqdm.write(f"{self._name}: {message}", file=sys.stderr)

    def echo(self, line: str, err: bool = False) -> None:
        """Print a line as it is, above the bar."""
        stream = sys.stderr if err else sys.stdout
        tqdm.write(line, file=stream)
        stream.flush()

    def close(self) -> None:
        """Leave the bar as it stands."""
        if self._bar is not None:
            self._bar.close()

    def _new_bar(self) -> None:
        if self._bar is not None:
            self._bar.leave = False
            self._bar.close()
        if sys.stderr.isatty() and self._stored < self._total:
            # Runs differ widely in length, so the time left comes from the mean of them all.
            self._bar = tqdm(
                desc=self._name, initial=self._done, total=self._total, unit=self._unit, smoothing=0
            )
