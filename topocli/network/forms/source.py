"""A file being read: its bytes, text, lines and cells, each worked out when a form first asks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, shown, suggestion
from topocli.network.forms.cells import Line, Row, content_lines, split
from topocli.network.reading import Reading
from topocli.storage.text_files import decode

_HEAD = 20_000  # characters in which a form must show itself
_MOST_NAMED = 12


@dataclass
class Source:
    data: bytes
    suffix: str
    reading: Reading
    notes: list[str]
    holds_gains: bool = False
    chose_variable: bool = False
    chose_slice: bool = False

    @property
    def expects_weights(self) -> bool:
        return self.holds_gains or self.reading.threshold is not None

    @cached_property
    def text(self) -> str:
        limits.TEXT_BYTES.check(len(self.data), "bytes of text")
        text = decode(self.data)
        limits.TEXT_LINES.check(text.count("\n"), "lines in the file")
        return text

    @cached_property
    def lines(self) -> list[Line]:
        return content_lines(self.text)

    @cached_property
    def code(self) -> str:
        """The text without its comments and empty lines."""
        return "\n".join(line.text for line in self.lines)

    @cached_property
    def rows(self) -> list[Row]:
        return split(self.lines)

    def has_line(self, pattern: str) -> bool:
        """Whether a line near the top starts so, blanks and case aside."""
        return bool(re.search(rf"(?im)^[ \t]*(?:{pattern})", self.text[:_HEAD]))

    def check_nesting(self) -> None:
        """For text that goes to a recursive parser."""
        brackets = np.frombuffer(re.sub(r"[^][(){}]+", "", self.text).encode(), np.uint8)
        steps = np.where(np.isin(brackets, list(b"[({")), np.int8(1), np.int8(-1))
        limits.FILE_DEPTH.check(int(steps.cumsum(dtype=np.int32).max(initial=0)), "nesting")

    def choose(self, shapes: Mapping[str, tuple[int, ...]], kind: str = "variable") -> str:
        """The wanted variable, or the only matrix beside numbers and vectors.

        The shape (0,) stands for something that may hold a matrix, but cannot be read.
        """
        wanted, self.chose_variable = self.reading.variable, True
        if wanted is not None and wanted not in shapes:
            raise InputError(f"has no matrix called {shown(wanted)} ({suggestion(wanted, shapes)})")
        sides = {name: sum(side != 1 for side in shape) for name, shape in shapes.items()}
        candidates = (
            [name for name in shapes if sides[name] > 1 or shapes[name] == (0,)]
            or [name for name in shapes if sides[name]]
            or [*shapes]
        )
        if not candidates:
            raise InputError("holds no numeric matrix; save one as a variable of its own")
        if wanted is None and len(candidates) > 1:
            names = ", ".join(candidates[:_MOST_NAMED]) + ", ..." * (len(candidates) > _MOST_NAMED)
            raise InputError(f"holds {names}; say which with the option variable")
        if len(shapes) > 1:
            self.notes.append(f"took the {kind} {wanted or candidates[0]}")
        return wanted or candidates[0]

    def choose_slice(self, count: int, what: str) -> int:
        """The position, from 0, of the wanted one in a stack of networks."""
        wanted, self.chose_slice = self.reading.slice or 1, True
        if wanted > count:
            raise InputError(f"has no slice {wanted}, as it holds {count} {what}")
        if count > 1:
            took = f"took slice {wanted} of a stack of {count} {what}"
            guessed = f"warning: {took}; choose another with the option slice"
            self.notes.append(took if self.reading.slice else guessed)
        return wanted - 1
