"""The two kinds of error that reach a user as a message instead of a traceback."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the thing, its value and the remedy.

    >>> try:
    ...     Network(["12", "01"])
    ... except InputError as error:
    ...     print(error)
    links row 1 is '12'; use only 0 and 1
    """


class RunError(RuntimeError):
    """The input was fine, but the work could not be finished, as when a file cannot be written.

    >>> open("taken", "w").close()
    >>> pair = Network(["11", "11"])
    >>> try:
    ...     save_scheme("taken/pair.npz", pair, solve(pair).scheme)
    ... except RunError:
    ...     print("not saved")
    not saved
    """


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file name, line or key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or all of them."""
    by_lower_case = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if near:
        return f"did you mean {by_lower_case[near[0]]}?"
    return f"choose from {', '.join(by_lower_case.values())}" if by_lower_case else "none exists"


def shown(value: object) -> str:
    """A value as it goes into a message: quoted, and cut if it is long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
