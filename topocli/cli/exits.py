"""The one rule for the exit codes of all commands."""

SUCCESS = 0
FAILED = 1  # a check or a piece of work
BAD_INPUT = 2

_BY_SIGNAL = 128  # as in a shell


def exit_code(*, failed: bool = False, bad_input: bool = False) -> int:
    """Return the code for a command that did many things. A failure outranks bad input."""
    if failed:
        return FAILED
    return BAD_INPUT if bad_input else SUCCESS


def signal_code(number: int) -> int:
    """Return the code for a command that this signal has stopped."""
    return _BY_SIGNAL + number
