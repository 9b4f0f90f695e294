"""A file or an array → the networks in it, each of which is converted only when it is taken."""

import copy
import re
from pathlib import Path
from typing import NamedTuple

from numpy.typing import ArrayLike

from topocli.core import limits
from topocli.core.errors import InputError, Note, Option, located, shown
from topocli.network.model import dense_array
from topocli.reading.formats import words
from topocli.reading.formats.array_stacks import array_content, unfolded
from topocli.reading.formats.content import Content, EdgeList, NumberTable
from topocli.reading.formats.direction import with_stated_direction
from topocli.reading.formats.edge_lists import is_edge_list, read_plain
from topocli.reading.formats.input_file import Expectation, InputFile, Stack
from topocli.reading.formats.recognition import EDGE_LIST, TABLE, recognised, with_article
from topocli.reading.options import FLAT_FORMATS, ReadOptions
from topocli.storage import archives
from topocli.storage.foreign import needing_library
from topocli.storage.text_files import read_bytes

_TOP_COMMENTS = re.compile(r"(?:^|(?<=[\r\xbf\xfe\xff]))[#%]+ *([ -~]+)", re.MULTILINE)
_TOP_BYTES = 2000
_SLICE = Option("slice")
ARRAY = "array"  # the form of what is in memory already


class OpenedInput(NamedTuple):
    """A file or an array that has been read once, and whose networks can be taken one by one."""

    name: str  # the path, or what the array is for
    file: InputFile  # with the notes on the file as a whole
    form: str
    stack: Stack  # of one network, for most files
    hints: list[str]  # comments, or the file's name, that say what the entries are

    def chosen_slice(self) -> "Slice":
        """Return the network that the option slice names, or else the first."""
        given = self.file.options.slice
        size = self.stack.size
        with located(self.name):
            if isinstance(given, str):
                raise InputError("can give only one network here; set ", _SLICE, " to a number")
            number = given or 1
            if number > size and not self.stack.what:
                raise InputError("holds no stack of matrices; leave out ", _SLICE)
            if number > size:
                raise InputError(f"has no slice {number}, as it holds {size} {self.stack.what}")
        if size == 1:
            return Slice(self, 0, self.name)
        took = f"took slice {number} of a stack of {size:,} {self.stack.what}"
        note = Note(took, topic="slice")
        if not given:
            note = Note(took, "; choose another with ", _SLICE, is_doubt=True, topic="first slice")
        return Slice(self, number - 1, self.name, (note,))

    def slice_at(self, position: int) -> "Slice":
        """Return the network at a position from 0, under a name of its own such as `H.npy#3`."""
        name = f"{self.name}#{position + 1}" if self.stack.what else self.name
        return Slice(self, position, name)


class Slice(NamedTuple):
    """One network of an input that has been opened."""

    opened: OpenedInput
    position: int  # from 0
    name: str
    notes: tuple[Note, ...] = ()  # on how it was chosen

    @property
    def options(self) -> ReadOptions:
        """The options with which its input was opened."""
        return self.opened.file.options

    def content(self, notes: list[Note]) -> tuple[Content, str]:
        """Return its table or edges and the name of its form, and add to the notes."""
        notes += [*self.opened.file.notes, *self.notes]
        file = copy.copy(self.opened.file)  # so that no slice leaves a trace for the next
        file.notes = notes
        with needing_library(with_article(self.opened.form)):
            content, form, file = self._taken(file)
        if isinstance(content, NumberTable) and is_edge_list(content, file):
            content = read_plain(content, file)
        if isinstance(content, EdgeList):
            content = with_stated_direction(content, file)
        _check_options_were_used(content, form, file)
        if not (content.unit or file.options.gains_in) and any(map(words.in_decibels, file.titles)):
            content = content._replace(unit="db")
        content = content._replace(titles=(*file.titles, *self.opened.hints))
        if form in (TABLE, ARRAY) and isinstance(content, EdgeList):
            form = EDGE_LIST
        return content, form

    def _taken(self, file: InputFile) -> tuple[Content, str, InputFile]:
        """Return its content and its form, with the file or the part of it that they came from."""
        form = self.opened.form
        found = self.opened.stack.take(self.position, file)
        while isinstance(found, InputFile | Stack):
            if isinstance(found, InputFile):
                file = found
                form, found = recognised(file)
            elif found.size == 1:
                found = found.take(0, file)
            else:
                raise InputError(
                    f"holds {found.size:,} {found.what} inside one slice of its stack; name one of "
                    "them with ",
                    Option("variable"),
                    ", or save it by itself",
                )
        return found, form, file


def open_file(path: Path, options: ReadOptions, expected: Expectation) -> OpenedInput:
    """Read a file and settle its form, variable and axis. Content decides, seldom the ending."""
    name = str(path)
    with located(name):
        data = read_bytes(path, limits.FILE_BYTES)
        if data.startswith(archives.GZIP):
            data = archives.gunzip(data)
            path = Path(path.stem)
        file = InputFile(data, path.suffix.lower(), options, expected)
        form, found = recognised(file)
        stack = _as_stack(found, file)
    # These speak of more than the entries, so they are believed only where they warn of losses.
    top = data[:_TOP_BYTES].decode("latin-1").replace("\0", "")
    asides = [*_TOP_COMMENTS.findall(top), path.stem]
    hints = [text for text in asides if words.quantity(text) in ("loss", "gain")]
    return OpenedInput(name, file, form, stack, hints)


def open_array(
    array: ArrayLike, name: str, options: ReadOptions, expected: Expectation
) -> OpenedInput:
    """Open an array as its `.npy` file would be, but as a matrix unless a format is given."""
    values = dense_array(array, name)
    if values.dtype.kind not in "biufc":
        raise InputError(f"{name} must be a matrix of numbers or a file, got {shown(array)}")
    file = InputFile(b"", "", options, expected)
    with located(name):
        found = array_content(values, file)
        if isinstance(found, NumberTable):
            found = found._replace(is_matrix=not options.format)
        return OpenedInput(name, file, ARRAY, _as_stack(found, file), [])


def _as_stack(found: Content | Stack, file: InputFile) -> Stack:
    if isinstance(found, NumberTable):
        found = unfolded(found, file)
    elif file.options.format in FLAT_FORMATS:
        raise InputError("holds no table of flattened matrices; leave out ", Option("format"))
    stack = found if isinstance(found, Stack) else Stack(1, "", lambda *_: found)
    if file.options.slice_axis and not stack.has_axis:
        raise InputError("holds no 3-D array; leave out ", Option("slice_axis"))
    return stack


def _check_options_were_used(content: Content, form: str, file: InputFile) -> None:
    if file.wanted is not None:
        raise InputError(
            f"has nothing called {shown(file.wanted)} to choose; leave out ", Option("variable")
        )
    said = file.options.format
    if isinstance(content, EdgeList):
        fitting: tuple[str, ...] = ("edges", "adjacency", "metis")
    else:
        fitting = ("table", "lists") if content.is_from_lists else ("table", *FLAT_FORMATS)
    if said and said not in fitting:
        raise InputError(
            f"is {with_article(form)} that cannot be read as {said}; leave out ", Option("format")
        )
