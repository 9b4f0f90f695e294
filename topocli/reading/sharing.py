"""The sharing that goes with some networks: a word, a matrix, or a stack that follows theirs."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from topocli.core.array_types import Bools
from topocli.core.errors import InputError, Note, Option, located
from topocli.network.model import sharing_matrix
from topocli.reading.file_slices import OpenedInput, Slice, open_array, open_file
from topocli.reading.formats.input_file import Expectation
from topocli.reading.options import SHARING_GROUP, ReadOptions
from topocli.reading.orienting import Shape
from topocli.reading.to_links import sharing_in

Sharing = str | os.PathLike[str] | ArrayLike

_WORDS = ("none", "full")
_SLICE = Option("slice", within=SHARING_GROUP)


class SharingReader:
    """It gives each network its sharing. A file is opened once, however many networks there are."""

    def __init__(self, sharing: Sharing, options: ReadOptions) -> None:
        self.file: Path | None = None
        self._options = options
        self._plain: ArrayLike | None = None  # a word, or a matrix that is taken as it is
        self._array: ArrayLike = ()
        self._opened: dict[tuple[object, ...], OpenedInput | InputError] = {}
        self._last: dict[object, tuple[Bools, list[Note]]] = {}
        if options.takes_all_slices:
            raise InputError(
                "a stack of sharing follows the slices of the networks by itself; leave out ",
                _SLICE,
                ", or give it a number",
            )
        if not isinstance(sharing, str | os.PathLike):
            if options.given() or _is_stack(sharing):
                self._array = sharing
                self._options = replace(options, keep_diagonal=True)  # as `Network` does
            else:
                self._plain = sharing
        elif str(sharing).lower() in _WORDS:
            self._plain = str(sharing).lower()
            for unused in options.given():
                option = replace(unused, within=SHARING_GROUP)
                raise InputError("the sharing is not a file; leave out ", option)
        elif os.path.exists(sharing):  # noqa: PTH110, as Path.exists raises on a very long name
            self.file = Path(sharing)
        else:
            raise InputError(f"sharing must be none, full or a file, but {sharing} is not there")

    @property
    def is_none(self) -> bool:
        """Whether each transmitter holds only its own message."""
        return isinstance(self._plain, str) and self._plain == "none"

    def needs_square(self) -> bool | None:
        """Return whether users and transmitters must be equal in number; None if either will do."""
        if isinstance(self._plain, str):
            return True if self.is_none else None
        try:
            if self._plain is not None:
                held = np.asarray(self._plain)
            else:
                held, _ = sharing_in(self._open(1, is_square=True).slice_at(0), None, ())
        except ValueError:  # it is refused when it is read for a network
            return None
        return len(held) == held.shape[1] if held.ndim == 2 else None

    def held(
        self,
        shape: Shape,
        names: Sequence[str] = (),
        network: Slice | None = None,
        labels: Sequence[str] = (),
    ) -> tuple[Bools, list[Note]]:
        """Return the T × K sharing for K × T links, and notes.

        `names` are what the network's edges call the users, and `labels` what any form of it does.
        """
        users, transmitters = shape
        if self._plain is not None:
            return sharing_matrix(self._plain, users, transmitters), []
        try:
            part = self._slice_for(network, users, transmitters)
            key = (part.position, part.name, shape, tuple(names), tuple(labels))
            if key not in self._last:
                with located(part.name):
                    held, notes = sharing_in(part, (transmitters, users), names, labels)
                notes = [note.within(SHARING_GROUP).at(part.opened.name) for note in notes]
                self._last = {key: (held, notes)}
        except InputError as error:
            raise InputError(error.message.within(SHARING_GROUP)) from None
        return self._last[key]

    def _slice_for(self, network: Slice | None, users: int, transmitters: int) -> Slice:
        networks = network.opened.stack.size if network else 1
        shape = (transmitters, users) if networks == 1 else None  # those of a stack may differ
        opened = self._open(networks, users == transmitters, shape)
        size = opened.stack.size
        if network is None or 1 in (networks, size) or self._options.slice:
            return opened.chosen_slice()
        if size != networks:
            raise InputError(
                f"{opened.name} holds {size:,} {opened.stack.what}, but {network.opened.name} has "
                f"{networks:,} networks; give a sharing for each, or choose one for all with ",
                _SLICE,
            )
        follows = Note("took the slice of the same number as the network's")
        return opened.slice_at(network.position)._replace(notes=(follows,))

    def _open(
        self, networks: int, is_square: bool, shape: tuple[int, int] | None = None
    ) -> OpenedInput:
        key = (networks, is_square, shape)
        if key not in self._opened:
            expected = Expectation(needs_square=lambda: is_square, stack_size=networks, shape=shape)
            try:
                if self.file:
                    self._opened = {key: open_file(self.file, self._options, expected)}
                else:
                    opened = open_array(self._array, SHARING_GROUP, self._options, expected)
                    self._opened = {key: opened}
            except InputError as error:
                self._opened = {key: InputError(error.message)}
        found = self._opened[key]
        if isinstance(found, InputError):
            raise InputError(found.message)
        return found


def _is_stack(sharing: ArrayLike) -> bool:
    try:
        return np.ndim(sharing) == 3
    except ValueError:  # its rows differ in length, which `sharing_matrix` will say
        return False
