# mypy: ignore-errors
"""Reading many networks one after the other: files, or every slice of their stacks."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Generic, TypeVar

from topocli.core.errors import InputError, located
from topocli.reading.formats.catalogue import Loaded, Origin, Slice, load
from topocli.reading.options import Reading

Value = TypeVar("Value")

_NUMBER = re.compile(r"[-+]?\d[\d.]*(e[-+]?\d+)?")
_MOST_KINDS = 20  # of notes that are no warnings


@dataclass(frozen=True)
class Found(Generic[Value]):
    """What was read of one network, or why it could not be."""

    name: str  # its path, and for a slice `#` and its number
    path: Path
    slice: int | None  # from 1; None unless it is one of a whole stack
    slices: int  # how many networks its file gives
    value: Value | InputError

    def named(self, message: object) -> str:
        """The message, with this network's name in front unless it is there already."""
        return f"{self.name}: {str(message).removeprefix(f'{self.name}: ')}"


def each_network(
    files: Iterable[Path],
    read: Callable[[Origin], Value],
    stacks: Reading | None = None,
    holds_gains: bool = False,
) -> Iterator[Found[Value]]:
    """With `stacks`, each file is loaded once, by that reading, and gives all of its slices.

    Nothing is read before it is asked for, and only one file is held at a time.
    """
    for path in files:
        if stacks is None:
            yield Found(str(path), path, None, 1, _tried(read, path))
            continue
        try:
            with located(path):
                loaded = load(path, stacks, holds_gains)
                if not stacks.gains_in and (holds_gains or stacks.threshold is not None):
                    _require_plain_unit(path, loaded, read)
        except InputError as error:
            yield Found(str(path), path, None, 1, error)
            continue
        for position in range(size := loaded.stack.size):
            part = Slice(path, loaded, position)
            yield Found(str(part), path, part.number, size, _tried(read, part))


def _require_plain_unit(path: Path, loaded: Loaded, read: Callable[[Origin], Any]) -> None:
    """The slices of a stack have one unit, so a doubt about some is a doubt about all.

    Else the draws in dB that happen to be all positive would pass for powers. A single slice with
    such a doubt is taken to be damaged.
    """
    tried = (_tried(read, Slice(path, loaded, n)) for n in range(loaded.stack.size))
    faults = (str(each) for each in tried if isinstance(each, InputError))
    doubts = list(islice((fault for fault in faults if "set the option gains-in" in fault), 2))
    if len(doubts) > 1:
        raise InputError(f"the unit of its slices is in doubt: {doubts[0]}")


def _tried(read: Callable[[Origin], Value], origin: Origin) -> Value | InputError:
    try:
        return read(origin)
    except InputError as error:
        return InputError(str(error))  # without its traceback, which holds the whole file


@dataclass
class _Kind:
    first: str  # the network that had it first; empty if the note names another file
    text: str
    count: int = 0
    alike: bool = True  # word for word, and not only apart from its numbers


class Notes:
    """The notes on reading many networks. Those that differ only in numbers are told once."""

    def __init__(self, what: str = "networks") -> None:
        self._what = what
        self._kinds: dict[str, _Kind] = {}
        self._networks = self._untold = 0

    def add(self, name: str, notes: Iterable[str]) -> None:
        """Those of one more network."""
        self._networks += 1
        by_kind = {_NUMBER.sub("0", note.removeprefix(f"{name}: ")): note for note in notes}
        for key, note in by_kind.items():
            text = note.removeprefix(f"{name}: ")
            if key in self._kinds or len(self._kinds) < _MOST_KINDS or "warning: " in text:
                kind = self._kinds.setdefault(key, _Kind(name if text != note else "", text))
                kind.count += 1
                kind.alike &= text == kind.text
            else:
                self._untold += 1

    def lines(self) -> list[str]:
        """Each kind of note, with the networks that it is about."""
        lines = [self._line(kind) for kind in self._kinds.values()]
        if self._untold:
            lines.append(
                f"{self._untold:,} more notes; a network that is read alone shows all of its own"
            )
        return lines

    def _line(self, kind: _Kind) -> str:
        if not kind.first:
            return kind.text
        if kind.count == 1:
            return f"{kind.first}: {kind.text}"
        if not kind.alike:
            return f"{kind.first}: {kind.text} (and {kind.count - 1:,} more have a note like this)"
        if kind.count == self._networks:
            return f"all {kind.count:,} {self._what}: {kind.text}"
        return f"{kind.first} and {kind.count - 1:,} more: {kind.text}"
