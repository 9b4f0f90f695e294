"""The one way from files or arrays to networks, or to gains, with their sharing."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from numpy.typing import ArrayLike

from topocli.core.array_types import Bools, Ints
from topocli.core.errors import InputError, Message, Note, Option, located, tell_caller
from topocli.network.channel import Gains
from topocli.network.direct import with_direct_links
from topocli.network.model import Network, with_user_names
from topocli.reading.file_lists import FileList, is_several, listed
from topocli.reading.file_slices import OpenedInput, Slice, open_array, open_file
from topocli.reading.formats.input_file import Expectation
from topocli.reading.options import RULES, ReadOptions
from topocli.reading.orienting import GAINS_IN
from topocli.reading.sharing import Sharing, SharingReader
from topocli.reading.to_gains import gains_in
from topocli.reading.to_links import LinksAsRead, links_in

FileOrArray = str | os.PathLike[str] | ArrayLike
Streams = int | Sequence[int] | Ints
Value = TypeVar("Value")


class LoadedNetwork(NamedTuple):
    """A network, with the notes on how it was read."""

    network: Network
    notes: list[Note]
    gains: Gains | None = None  # if they were asked for too


class LoadedGains(NamedTuple):
    """Gains and their sharing, with any threshold that was given and the notes on the reading."""

    gains: Gains
    held: Bools  # T × K
    threshold: float | None
    notes: list[Note]


@dataclass(frozen=True)
class Found(Generic[Value]):
    """What was read of one network among many, or why it could not be."""

    name: str  # its path, and for a slice `#` and its number
    path: Path
    slice: int | None  # from 1; None unless it is one of a whole stack
    slices: int  # how many networks its file gives
    value: Value | InputError

    def named(self, problem: InputError | Message | str) -> Message:
        """Return a message with this network's name in front, unless it is there already."""
        if isinstance(problem, InputError):
            problem = problem.message
        message = Message(problem) if isinstance(problem, str) else problem
        return message.without(self.name).at(self.name)


@dataclass(frozen=True)
class Loader(Generic[Value]):
    """It reads any number of networks alike. `links_loader` and `gains_loader` make one."""

    options: ReadOptions
    _sharing: SharingReader
    _read: Callable[[Slice], Value]
    _holds_gains: bool

    @property
    def sharing_file(self) -> Path | None:
        """The file of the sharing; None if that is a word or an array."""
        return self._sharing.file

    def one(self, source: FileOrArray) -> Value:
        """Return the network in a file or an array, or the chosen slice of its stack."""
        return self._read(self._open(source).chosen_slice())

    def is_many(self, names: Sequence[str | Path], folder: Path = Path()) -> bool:
        """Return whether these are several files, a folder, a pattern or a whole stack."""
        return len(names) > 1 or self.options.takes_all_slices or is_several(str(names[0]), folder)

    def files(
        self, names: Iterable[str | Path], folder: Path = Path(), besides: Sequence[Path] = ()
    ) -> FileList:
        """Return the files that the names stand for, without the sharing's and `besides`."""
        others = [*besides, self.sharing_file] if self.sharing_file else besides
        return listed(map(str, names), folder, others)

    def each(self, sources: Iterable[FileOrArray]) -> Iterator[Found[Value]]:
        """Yield the network of each source or, if the options say so, all of its slices.

        Nothing is read before it is asked for, and only one file is held at a time.
        """
        for source in sources:
            path = Path(source) if isinstance(source, str | os.PathLike) else Path(self._array_name)
            if not self.options.takes_all_slices:
                yield Found(str(path), path, None, 1, _tried(partial(self.one, source)))
                continue
            opened = _tried(partial(self._open_whole, source))
            if isinstance(opened, InputError):
                yield Found(str(path), path, None, 1, opened)
                continue
            for position in range(opened.stack.size):
                part = opened.slice_at(position)
                number = position + 1 if opened.stack.what else None
                value = _tried(partial(self._read, part))
                yield Found(part.name, path, number, opened.stack.size, value)

    @property
    def _array_name(self) -> str:
        return "gains" if self._holds_gains else "links"

    def _open(self, source: FileOrArray) -> OpenedInput:
        expected = Expectation(self._holds_gains, self._sharing.needs_square)
        if isinstance(source, str | os.PathLike):
            return open_file(Path(source), self.options, expected)
        return open_array(source, self._array_name, self.options, expected)

    def _open_whole(self, source: FileOrArray) -> OpenedInput:
        """The slices of a stack have one unit, so a doubt about some is a doubt about all.

        Otherwise the draws in dB that happen to be all positive would pass for powers. A single
        slice with such a doubt is taken to be damaged.
        """
        opened = self._open(source)
        if self.options.gains_in or not opened.file.expects_weights or opened.stack.size == 1:
            return opened
        doubts = []
        for position in range(opened.stack.size):
            value = _tried(partial(self._read, opened.slice_at(position)))
            if isinstance(value, InputError) and GAINS_IN in value.message.options:
                doubts.append(value)
            if len(doubts) > 1:
                with located(opened.name):
                    raise InputError("the unit of its slices is in doubt: ", doubts[0])
        return opened


def links_loader(
    options: ReadOptions,
    sharing: Sharing = "none",
    streams: Streams = 1,
    *,
    with_gains: bool = False,
) -> Loader[LoadedNetwork]:
    """Return a loader of networks. `with_gains` keeps the gains of which a threshold made links."""
    reader = SharingReader(sharing, options.sharing)
    threshold = options.threshold if with_gains else None

    def read(part: Slice) -> LoadedNetwork:
        gains = None
        with located(part.name):
            if threshold is None:
                heard = links_in(part)
            else:
                gains, notes, names, labels = gains_in(part, is_shared=not reader.is_none)
                strength = None if options.keep_diagonal else gains.strength
                heard = LinksAsRead(gains.above(threshold), notes, names, strength, labels)
        held, sharing_notes = _sharing_for(
            part, heard.matrix, heard.names, heard.user_names, reader
        )
        links, direct_notes = _with_direct_links(heard, held)
        notes = [note.at(part.name) for note in (*heard.notes, *direct_notes)]
        with located(part.name):
            network = with_user_names(Network(links, held, streams), heard.user_names)
        return LoadedNetwork(network, [*notes, *sharing_notes], gains)

    return Loader(options, reader, read, threshold is not None)


def gains_loader(options: ReadOptions, sharing: Sharing = "none") -> Loader[LoadedGains]:
    """Return a loader of gains with their sharing."""
    reader = SharingReader(sharing, options.sharing)
    unused = [option for option in options.given() if not RULES[option.name].for_gains]

    def read(part: Slice) -> LoadedGains:
        with located(part.name):
            gains, notes, names, labels = gains_in(part, is_shared=not reader.is_none)
        notes += [Note(option, " has no effect on gains", is_doubt=True) for option in unused]
        held, sharing_notes = _sharing_for(part, gains.power > 0, names, labels, reader)
        notes = [*(note.at(part.name) for note in notes), *sharing_notes]
        if len(held) == held.shape[1] and not held.diagonal().all():
            lacking = (
                f"transmitter {held.diagonal().argmin() + 1} lacks its own message; "
                "such a message goes by its strongest holder"
            )
            notes.append(Note(lacking, is_doubt=True, topic="own message").at("sharing"))
        return LoadedGains(gains, held, options.threshold, notes)

    return Loader(options, reader, read, True)


def read_sharing(sharing: Sharing, options: ReadOptions, links: Bools) -> tuple[Bools, list[Note]]:
    """Return the T × K sharing for links that are at hand, read with `options.sharing`."""
    users, transmitters = links.shape
    return SharingReader(sharing, options.sharing).held((users, transmitters))


def read_network(
    path: FileOrArray,
    sharing: Sharing = "none",
    streams: int | Sequence[int] = 1,
    **reader_options: Any,
) -> Network:
    """Read a network from a file in any form that `topocli solve` reads, or from an array.

    What was assumed goes to the logger "topocli". A guess that may change the network is also
    given as a `UserWarning`.

    Args:
        path: a matrix with a row for each receiver, an edge list or a graph.
        sharing: "none", "full", or a matrix or file of which transmitter holds which message.
        streams: one count for all users, or one for each.
        reader_options: the command's reading flags, with _ for -. Among them, `variable` names the
            matrix or sheet, `transpose` swaps rows and columns, and `threshold`, in the file's
            own unit, makes links of the gains above it. `sharing_variable` and the like are for
            the sharing file.

    >>> import numpy as np
    >>> np.savetxt("gains.txt", [[-60, -95], [-80, -62]])
    >>> read_network("gains.txt", gains_in="db", threshold=-90).links.tolist()
    [[True, False], [True, True]]
    """
    loaded = links_loader(ReadOptions.from_keywords(reader_options), sharing, streams).one(path)
    tell_caller(loaded.notes)
    return loaded.network


def _sharing_for(
    part: Slice, heard: Bools, names: Sequence[str], labels: Sequence[str], reader: SharingReader
) -> tuple[Bools, list[Note]]:
    rows, columns = heard.shape
    if reader.is_none and rows != columns:  # user k has transmitter k, so this is a slip
        with located(part.name):
            raise InputError(
                f"has {rows} rows and {columns} columns, so a row or column is missing or extra; "
                "if receivers and transmitters do differ in number, sharing 'none' has no "
                "meaning: set ",
                Option("sharing"),
                " to full or to a matrix",
            )
    return reader.held((rows, columns), names, part, labels)


def _with_direct_links(heard: LinksAsRead, held: Bools) -> tuple[Bools, list[Note]]:
    if heard.strength is None:
        return heard.matrix, []
    links = with_direct_links(heard.matrix, heard.strength, held)
    added = int(links.sum() - heard.matrix.sum())
    if not added:
        return links, []
    kept = f"direct links always count, so kept {added} that the threshold would drop"
    return links, [Note(kept, topic="direct links")]


def _tried(work: Callable[[], Value]) -> Value | InputError:
    try:
        return work()
    except InputError as error:
        return InputError(error.message)  # without its traceback, which holds the whole file
