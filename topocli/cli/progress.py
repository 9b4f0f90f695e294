"""A solve's stages on standard error: a live line on a terminal, and plain ones in a log."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_START = 2.0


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
