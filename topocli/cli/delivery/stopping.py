"""Ctrl-C or SIGTERM as a request to finish early, with the answer so far."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from topocli.cli import exits

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Stop:
    """It holds back a signal such as Ctrl-C, so that a search can still give its best so far."""

    def __init__(self) -> None:
        self._signal: int | None = None

    def asked(self) -> bool:
        """Say whether a signal has come."""
        return self._signal is not None

    @contextmanager
    def deferred(self, able: bool = True) -> Iterator[None]:
        """If the work is `able` to stop by itself, the first signal is only noted."""
        usual = {number: signal.getsignal(number) for number in _SIGNALS if able}

        def restore() -> None:
            for number, handler in usual.items():
                signal.signal(number, handler)

        def note(number: int, frame: object) -> None:
            self._signal = number
            restore()

        for number in usual:
            signal.signal(number, note)
        try:
            yield
        finally:
            restore()

    def resume(self) -> None:
        """Exit as the signal that was noted would have made the process do."""
        if self._signal is not None:
            sys.exit(exits.signal_code(self._signal))
