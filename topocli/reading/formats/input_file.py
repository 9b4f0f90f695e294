"""A file being read: its bytes, text, lines and cells, each worked out when a form first asks."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Note, Option, Part, shown, suggestion
from topocli.core.phrases import first_few
from topocli.reading.formats import tuple_names
from topocli.reading.formats.cells import GAP, CellRow, split
from topocli.reading.formats.content import PLAIN_FORMS, Content
from topocli.reading.formats.text_lines import TextLine, comments, content_lines
from topocli.reading.options import ReadOptions
from topocli.storage.text_files import decode

Shapes = Mapping[str, tuple[int, ...]]  # of a file's variables by name

UNREADABLE = (0,)  # the shape of something that may hold a matrix, but cannot be read
SOME_MATRIX = (2, 2)  # the shape of a matrix whose size is not known yet

_HEAD = 20_000  # characters in which a form must show itself
_MOST_NAMED = 12
# A testbed's trace describes itself in a line of JSON above its table.
_PREAMBLE = re.compile(r'\A\s*"?\{ *".*\}[" \t,;]*(?=\n\s*["\w,;][^\n{}]*$)', re.MULTILINE)


class Expectation(NamedTuple):
    """What is known of a file from its use, before it is read."""

    holds_gains: bool = False
    # Whether its matrix must be square; None if either will do. Finding out may read the sharing.
    needs_square: Callable[[], bool | None] = lambda: True
    stack_size: int = 1  # how many networks it is the sharing of
    shape: tuple[int, ...] | None = None  # that of the matrix, where its network settles it


@dataclass
class InputFile:
    """What every reader gets: a file's bytes, the options, and a list for its notes."""

    data: bytes
    suffix: str
    options: ReadOptions
    expected: Expectation = field(default_factory=Expectation)
    notes: list[Note] = field(default_factory=list)
    wanted: str | None = field(init=False)  # the option variable, until something has that name
    titles: tuple[str, ...] = ()  # of what has been chosen, the most specific first
    remarks: tuple[str, ...] = ()  # its comments
    headings: tuple[str, ...] = ()  # the rows above its data
    is_part: bool = False  # whether it is one of several networks in a text
    first_line: int = 1  # of such a part in its file
    counts_from_zero: bool = False  # whether the other parts show that users count from 0

    def __post_init__(self) -> None:
        self.wanted = self.options.variable

    def part(self, text: str, first_line: int, remarks: tuple[str, ...] = ()) -> "InputFile":
        """Return a stretch of the text as a file of its own, which adds to the same notes."""
        part = replace(
            self, data=text.encode(), remarks=remarks, is_part=True, first_line=first_line
        )
        part.wanted = self.wanted
        return part

    def pass_over(self, headings: list[CellRow]) -> None:
        """Keep the text of rows that are no data, since it may say something about them."""
        self.headings += tuple(" ".join(row.cells).strip() for row in headings)

    def note(self, *parts: Part, topic: str = "") -> None:
        """Say what was assumed or done."""
        self.notes.append(Note(*parts, topic=topic))

    def doubt(self, *parts: Part, topic: str = "") -> None:
        """Warn of a guess that may have changed the network."""
        self.notes.append(Note(*parts, is_doubt=True, topic=topic))

    @property
    def expects_weights(self) -> bool:
        """Whether the entries are to be gains, and not just 0 and 1."""
        return self.expected.holds_gains or self.options.threshold is not None

    @property
    def is_said_to_list(self) -> bool:
        """Whether the option format or the file's ending says that each line is an edge."""
        return self.options.format == "edges" or self.suffix in (".edges", ".edgelist")

    @property
    def allows_gaps(self) -> bool:
        """Whether the option no-link says that a gap is no link."""
        return math.isnan(self.options.no_link or 0)

    def without_gaps(self, cells: list[str]) -> list[str]:
        """Return the cells with -inf for each blank, NaN or dash, if gaps are allowed."""
        if not self.allows_gaps:
            return cells
        return ["-inf" if GAP.fullmatch(cell) else cell for cell in cells]

    @cached_property
    def text(self) -> str:
        """The whole text, with plain line ends."""
        limits.TEXT_BYTES.check(len(self.data), "bytes of text")
        text = decode(self.data)
        limits.TEXT_LINES.check(text.count("\n"), "lines in the file")
        self.remarks += tuple(comments(text))
        if preamble := _PREAMBLE.match(text):
            self.note("skipped the line of JSON above its table")
            return "\n" * preamble[0].count("\n") + text[preamble.end() :]
        return text

    @cached_property
    def bare_lines(self) -> list[TextLine]:
        """The lines that hold data, without their comments. There is at least one."""
        lines = content_lines(self.text, self.first_line)
        if not lines:
            raise InputError(f"holds no data; {PLAIN_FORMS}")
        return lines

    @cached_property
    def lines(self) -> list[TextLine]:
        """The bare lines, in which each tuple that names a node is one word."""
        is_list_of_lines = self.is_said_to_list or self.options.format == "adjacency"
        return tuple_names.with_whole_names(self.bare_lines, is_list_of_lines)

    @cached_property
    def code(self) -> str:
        """The text without its comments and empty lines."""
        return "\n".join(line.text for line in self.lines)

    @cached_property
    def rows(self) -> list[CellRow]:
        """The cells of each line."""
        return split(self.lines)

    def has_line(self, pattern: str) -> bool:
        """Return whether a line near the top starts so, blanks and case aside."""
        return bool(re.search(rf"(?im)^[ \t]*(?:{pattern})", self.text[:_HEAD]))

    def check_nesting(self) -> None:
        """Refuse text that is nested too deeply for a recursive parser."""
        brackets = np.frombuffer(re.sub(r"[^][(){}]+", "", self.text).encode(), np.uint8)
        steps = np.where(np.isin(brackets, list(b"[({")), np.int8(1), np.int8(-1))
        limits.FILE_DEPTH.check(int(steps.cumsum(dtype=np.int32).max(initial=0)), "nesting")

    def choose(self, shapes: Shapes, kind: str = "variable", outer: bool = False) -> str:
        """Return the wanted variable, or the only matrix beside numbers and vectors.

        An `outer` thing, such as a sheet, has columns to choose from in turn: the option is then
        `column` or `sheet.column`.
        """
        wanted = self._take_wanted(shapes, kind, outer)
        matrices = [name for name, shape in shapes.items() if is_matrix_shape(shape)]
        vectors = [name for name, shape in shapes.items() if math.prod(shape) != 1]
        candidates = matrices or vectors or list(shapes)
        if not candidates:
            raise InputError("holds no numeric matrix; save one as a variable of its own")
        if wanted is None and len(candidates) > 1:
            names = first_few(candidates, _MOST_NAMED)
            raise InputError(f"holds {names}; say which with ", Option("variable"))
        name = wanted or candidates[0]
        if len(shapes) > 1:
            self.note(f"took the {kind} {name}")
        self.titles = (name, *self.titles)
        return name

    def _take_wanted(self, shapes: Shapes, kind: str, outer: bool) -> str | None:
        """Return the part of the option variable that names one of these, and keep the rest."""
        wanted = self.wanted
        if wanted is None or wanted in shapes:
            self.wanted = None
            return wanted
        holder, _, column = wanted.rpartition(".")
        if outer and holder in shapes:
            self.wanted = column
            return holder
        if outer and len(shapes) <= 1:
            return None
        what = "matrix" if kind == "variable" else kind
        raise InputError(f"has no {what} called {shown(wanted)} ({suggestion(wanted, shapes)})")


class Stack(NamedTuple):
    """Several networks in one file. Only the one that is taken is converted."""

    size: int
    what: str  # they are, in the plural; empty for a file of one network
    # By its position from 0. It may give a part of the text, whose form is then recognised.
    take: Callable[[int, InputFile], "Content | InputFile | Stack"]
    has_axis: bool = False  # whether the option slice-axis applies to it


def is_matrix_shape(shape: tuple[int, ...]) -> bool:
    """Return whether a variable of this shape may be a network."""
    return shape == UNREADABLE or sum(side != 1 for side in shape) > 1
