"""Progress on standard error: a live line on a terminal, and an occasional plain one in a log."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from tqdm import tqdm

_LOG_PAUSE = 60.0
_QUIET_START = 2.0


class SweepProgress:
    def __init__(self, name: str) -> None:
        self._name, self._began = name, time.monotonic()
        self._logged, self._stored, self._done, self._total = self._began, 0, 0, 0
        self._bar: tqdm[NoReturn] | None = None

    def start(self, stored: int, total: int) -> None:
        self._stored, self._done, self._total = stored, stored, total
        if sys.stderr.isatty() and stored < total:
            # Runs differ widely in length, so the time left comes from the mean of them all.
            self._bar = tqdm(desc=self._name, initial=stored, total=total, unit="run", smoothing=0)

    def advance(self) -> None:
        self._done += 1
        if self._bar is not None:
            self._bar.update()
        elif (now := time.monotonic()) > self._logged + _LOG_PAUSE:
            self._logged = now
            left = (now - self._began) * (self._total - self._done) / (self._done - self._stored)
            self.say(f"{self._done} of {self._total} runs, {tqdm.format_interval(left)} left")

    def say(self, message: str) -> None:
        tqdm.write(f"{self._name}: {message}", file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def stages() -> Iterator[Callable[[str], None]]:
    """Show the latest stage of a solve and the time so far, once it has taken a while."""
    stage, began, ended = "starting", time.monotonic(), threading.Event()

    def announce(words: str) -> None:
        nonlocal stage
        stage = words

    def show() -> None:
        live, shown, pause = sys.stderr.isatty(), "", _QUIET_START
        while not ended.wait(pause):
            line, pause = f"[{time.monotonic() - began:.0f} s] {stage}", 0.5
            if live or stage != shown:
                print(
                    f"\r{line}\x1b[K" if live else line,
                    end="" if live else "\n",
                    file=sys.stderr,
                    flush=True,
                )
            shown = stage
        if live and shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield announce
    finally:
        ended.set()
        thread.join()
