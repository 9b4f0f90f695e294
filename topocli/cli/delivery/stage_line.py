"""The stages that a context announces: a live line on a terminal, and plain lines in a log."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_START = 2.0  # seconds; quicker work shows no stage at all
_PAUSE = 0.5  # seconds between two looks at the stage
_ERASE_REST = "\x1b[K"


@contextmanager
def stage_line() -> Iterator[Callable[[str], None]]:
    """Give a context its `announce`, and show the latest stage with the time so far."""
    stage = "starting"
    began = time.monotonic()
    ended = threading.Event()

    def announce(words: str) -> None:
        nonlocal stage
        stage = words

    def show() -> None:
        is_live = sys.stderr.isatty()
        shown = ""
        while not ended.wait(_PAUSE if shown else _QUIET_START):
            line = f"[{time.monotonic() - began:.0f} s] {stage}"
            if is_live:
                _write(f"\r{line}{_ERASE_REST}")
            elif stage != shown:
                _write(f"{line}\n")
            shown = stage
        if is_live and shown:
            _write(f"\r{_ERASE_REST}")

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield announce
    finally:
        ended.set()
        thread.join()


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
