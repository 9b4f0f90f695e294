"""A file being read: its bytes, text, lines and cells, each worked out when a form first asks."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Note, Option, shown, suggestion
from topocli.core.phrases import first_few
from topocli.reading.formats import tuples
from topocli.reading.formats.cells import GAP, CellRow, TextLine, content_lines, split
from topocli.reading.formats.content import Content
from topocli.reading.options import ReadOptions
from topocli.storage.text_files import decode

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


@dataclass
class InputFile:
    """What every reader gets: a file's bytes, the options, and a list for its notes."""

    data: bytes
    suffix: str
    options: ReadOptions
    expected: Expectation = field(default_factory=Expectation)
    notes: list[Note] = field(default_factory=list)
    wanted: str | None = field(
        init=False
    )  # the option variable, until something has gone by that name
    titles: tuple[str, ...] = ()  # of what has been chosen, the most specific first

    def __post_init__(self) -> None:
        self.wanted = self.options.variable

    @property
    def expects_weights(self) -> bool:
        return self.expected.holds_gains or self.options.threshold is not None

    @property
    def is_said_to_list(self) -> bool:
        """Whether the option format or the file's ending says that each line is an edge."""
        return self.options.format == "edges" or self.suffix in (".edges", ".edgelist")

    @property
    def allows_gaps(self) -> bool:
        return math.isnan(self.options.no_link or 0)

    def without_gaps(self, cells: list[str]) -> list[str]:
        """With -inf for each blank, NaN or dash, if the option no-link says so."""
        return ["-inf" if GAP.fullmatch(c) else c for c in cells] if self.allows_gaps else cells

    @cached_property
    def text(self) -> str:
        limits.TEXT_BYTES.check(len(self.data), "bytes of text")
        text = decode(self.data)
        limits.TEXT_LINES.check(text.count("\n"), "lines in the file")
        if preamble := _PREAMBLE.match(text):
            self.notes.append(Note("skipped the line of JSON above its table"))
            return "\n" * preamble[0].count("\n") + text[preamble.end() :]
        return text

    @cached_property
    def lines(self) -> list[TextLine]:
        said = self.is_said_to_list or self.options.format == "adjacency"
        return tuples.with_whole_names(content_lines(self.text), said)

    @cached_property
    def code(self) -> str:
        """The text without its comments and empty lines."""
        return "\n".join(line.text for line in self.lines)

    @cached_property
    def rows(self) -> list[CellRow]:
        return split(self.lines)

    def has_line(self, pattern: str) -> bool:
        """Whether a line near the top starts so, blanks and case aside."""
        return bool(re.search(rf"(?im)^[ \t]*(?:{pattern})", self.text[:_HEAD]))

    def check_nesting(self) -> None:
        """For text that goes to a recursive parser."""
        brackets = np.frombuffer(re.sub(r"[^][(){}]+", "", self.text).encode(), np.uint8)
        steps = np.where(np.isin(brackets, list(b"[({")), np.int8(1), np.int8(-1))
        limits.FILE_DEPTH.check(int(steps.cumsum(dtype=np.int32).max(initial=0)), "nesting")

    def choose(
        self, shapes: Mapping[str, tuple[int, ...]], kind: str = "variable", outer: bool = False
    ) -> str:
        """The wanted variable, or the only matrix beside numbers and vectors.

        The shape (0,) stands for something that may hold a matrix, but cannot be read. An `outer`
        thing, such as a sheet, has columns to choose from in turn: `column`, or `sheet.column`.
        """
        wanted, self.wanted = self.wanted, None
        if wanted is not None and wanted not in shapes:
            holder, _, column = wanted.rpartition(".")
            if not outer or (holder not in shapes and len(shapes) > 1):
                what = "matrix" if kind == "variable" else kind
                raise InputError(
                    f"has no {what} called {shown(wanted)} ({suggestion(wanted, shapes)})"
                )
            wanted, self.wanted = (holder, column) if holder in shapes else (None, wanted)
        sides = {name: sum(side != 1 for side in shape) for name, shape in shapes.items()}
        candidates = (
            [name for name in shapes if sides[name] > 1 or shapes[name] == (0,)]
            or [name for name in shapes if sides[name]]
            or [*shapes]
        )
        if not candidates:
            raise InputError("holds no numeric matrix; save one as a variable of its own")
        if wanted is None and len(candidates) > 1:
            names = first_few(candidates, _MOST_NAMED)
            raise InputError(f"holds {names}; say which with ", Option("variable"))
        name = wanted or candidates[0]
        if len(shapes) > 1:
            self.notes.append(Note(f"took the {kind} {name}"))
        self.titles = (name, *self.titles)
        return name


class Stack(NamedTuple):
    """Several networks in one file. Only the one that is taken is converted."""

    size: int
    what: str  # they are, in the plural
    take: Callable[[int, InputFile], Content]  # by its position, from 0
    has_axis: bool = False  # whether it is a 3-D array
