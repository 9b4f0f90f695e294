"""What a user is told in place of a traceback: two kinds of error, and notes.

A message holds the options that it speaks of as data, and each front end spells them in its own
way: `--gains-in` on the command line, and `gains_in` in a config or in Python.
"""

import copy
import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, Self

_LONGEST_SHOWN = 60  # characters of a value in a message


class Spelling(Enum):
    """How a front end writes the name of an option."""

    FLAG = "flag"  # --sharing-gains-in
    KEY = "key"  # sharing.gains_in, in a config
    KEYWORD = "keyword"  # sharing_gains_in, in Python


@dataclass(frozen=True)
class Option:
    """Something that a user can set, under the name of its keyword argument."""

    name: str
    within: str = ""  # the group that it is in, such as "sharing" for those of the sharing file
    bare: bool = False  # whether to leave out the words "the option" in front of a name

    def spelled(self, spelling: Spelling) -> str:
        """Return the words that stand for this option in a sentence."""
        names = [self.within, self.name] if self.within else [self.name]
        if spelling is Spelling.FLAG:
            return "--" + "-".join(names).replace("_", "-")
        name = ".".join(names) if spelling is Spelling.KEY else "_".join(names)
        return name if self.bare else f"the option {name}"


@dataclass(init=False, unsafe_hash=True)
class Message:
    """A sentence that is made of text and options, with the places that it is about in front.

    A part may also be another message or an `InputError`, whose options are kept.
    """

    parts: tuple[str | Option, ...]
    places: tuple[str | Option, ...]  # such as a file and then a line, or an option

    def __init__(self, *parts: "Part") -> None:
        self.parts = tuple(piece for part in parts for piece in _pieces(part))
        self.places = ()

    def __str__(self) -> str:
        return self.spelled(Spelling.KEYWORD)

    @property
    def options(self) -> list[Option]:
        """The options that the message speaks of."""
        named = (part for part in self.pieces() if isinstance(part, Option))
        return [replace(option, bare=False) for option in named]

    def pieces(self) -> list[str | Option]:
        """Return the whole message in order: its places, and then its parts."""
        return [*self._front(), *self.parts]

    def spelled(self, spelling: Spelling) -> str:
        """Return the text for one front end."""
        return "".join(
            piece.spelled(spelling) if isinstance(piece, Option) else piece
            for piece in self.pieces()
        )

    def at(self, place: object) -> Self:
        """Return the message with a file name, line, key or `Option` in front."""
        front = replace(place, bare=True) if isinstance(place, Option) else str(place)
        return self._with((front, *self.places), self.parts)

    def without(self, place: object) -> Self:
        """Return the message without this place, if that is the one in front."""
        if self.places[:1] != (str(place),):
            return self
        return self._with(self.places[1:], self.parts)

    def within(self, group: str) -> Self:
        """Return the message with its options moved into a group, such as "sharing"."""
        parts = tuple(
            replace(part, within=group) if isinstance(part, Option) else part for part in self.parts
        )
        return self._with(self.places, parts)

    def _front(self) -> list[str | Option]:
        return [piece for place in self.places for piece in (place, ": ")]

    def _with(self, places: tuple[str | Option, ...], parts: tuple[str | Option, ...]) -> Self:
        changed = copy.copy(self)
        changed.places = places
        changed.parts = parts
        return changed


@dataclass(init=False, unsafe_hash=True)
class Note(Message):
    """Something that was assumed or done on the way to an answer.

    A doubt is a guess that may have changed the answer, and is shown as a warning. Notes of one
    `topic` are told once for many networks, even if their numbers differ.
    """

    is_doubt: bool
    topic: str

    def __init__(self, *parts: "Part", is_doubt: bool = False, topic: str = "") -> None:
        super().__init__(*parts)
        self.is_doubt = is_doubt
        self.topic = topic

    def _front(self) -> list[str | Option]:
        return [*super()._front(), "warning: "] if self.is_doubt else super()._front()


class InputError(ValueError):
    """Bad input. The message names the thing, its value and the remedy.

    >>> try:
    ...     Network(["12", "01"])
    ... except InputError as error:
    ...     print(error)
    links row 1 is '12'; use only 0 and 1
    """

    def __init__(self, *parts: "Part") -> None:
        if len(parts) == 1 and isinstance(parts[0], Message):
            self.message = parts[0]
        else:
            self.message = Message(*parts)
        super().__init__(str(self.message))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle skips `__init__`, whose arguments differ from one subclass to the next."""
        return _blank_error, (type(self), *self.args), vars(self)

    def spelled(self, spelling: Spelling) -> str:
        """Return the text for one front end. `str` gives the one for Python."""
        return self.message.spelled(spelling)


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


Part = str | Option | Message | InputError


def _pieces(part: Part) -> list[str | Option]:
    if isinstance(part, InputError):
        return part.message.pieces()
    if isinstance(part, Message):
        return part.pieces()
    return [part if isinstance(part, Option) else str(part)]


def _blank_error(kind: type[InputError], *arguments: object) -> InputError:
    return kind.__new__(kind, *arguments)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file name, line, key or `Option` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message.at(place)) from None


def tell_caller(notes: Iterable[Note], spelling: Spelling = Spelling.KEYWORD) -> None:
    """Pass notes on to a Python caller: all to the logger "topocli", and doubts as warnings."""
    import logging

    logger = logging.getLogger("topocli")
    for note in notes:
        text = note.spelled(spelling)
        if logger.hasHandlers():  # without one, logging would print a doubt a second time
            logger.log(logging.WARNING if note.is_doubt else logging.INFO, "%s", text)
        if note.is_doubt:
            warnings.warn(text, UserWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """Return the `stacklevel` at which a warning points at the line that called topocli."""
    level = 0
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "topocli":
        frame = frame.f_back
        level += 1
    return level


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the remedy for an unknown name: the nearest known one, or all of them."""
    by_lower_case = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if near:
        return f"did you mean {by_lower_case[near[0]]}?"
    return f"choose from {', '.join(by_lower_case.values())}" if by_lower_case else "none exists"


def shown(value: object) -> str:
    """Return a value as it goes into a message: quoted, and cut if it is long."""
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."
