"""A proof as text: on each line a word, then groups of whole numbers with colons between them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from topocli.core import limits
from topocli.core.errors import InputError, shown

# For each word, how many numbers each of its groups has; None is any number of them.
CLAIMS: dict[str, list[int | None]] = {
    "rank": [1],
    "ceiling": [2],
    "region": [None, 1],
    "sharing": [2],
}
_MOST_CLAIMS = 3
SHAPES: dict[str, list[int | None]] = CLAIMS | {
    "allow": [1, None],
    "split": [0],
    "span": [1, None],
    "sent": [2, None],
    "shared": [1, None],
    "premise": [None],
    "step": [None, None],
    "part": [1, None],
    "drop": [1, None, None],
    "union": [1, None, None],
}
_SIGNED_OR_HUGE = re.compile(r"-|[\d_]{100}")
_FREE_NUMBERS = 100_000  # that every proof counts as having, so that no small one is refused


class FalseProof(Exception):
    """The proof can be read, but does not show what it claims."""


class ProofLine(NamedTuple):
    """One line of a proof: where it stands, its first word, and the numbers between colons."""

    number: int
    word: str
    groups: list[list[int]]

    def subset(self, group: int, size: int) -> int:
        """Return a group of numbers from 1 to `size`, as an integer with one bit for each."""
        if not all(1 <= number <= size for number in self.groups[group]):
            raise self.false(f"it names a number that is not between 1 and {size}")
        bits = bytearray(size // 8 + 1)
        for number in self.groups[group]:
            bits[number // 8] |= 1 << number % 8
        return int.from_bytes(bits, "little") >> 1

    def false(self, reason: str) -> FalseProof:
        """Return the error that says why this line does not hold."""
        return FalseProof(f"line {self.number} of the proof ({self.word}) is false: {reason}")


class Pace:
    """A short text must not be able to ask for a long check."""

    def __init__(self) -> None:
        self._work = 0
        self._numbers = _FREE_NUMBERS

    def charge(self, line: ProofLine, work: int) -> None:
        """Count the steps that a line takes to check, and refuse the proof if they are too many."""
        self._work += work
        self._numbers += 1 + sum(map(len, line.groups))
        what = "steps of checking per number in the proof"
        limits.PROOF_WORK.check(self._work // self._numbers, what)


def sections(text: str) -> list[list[tuple[int, str]]]:
    """Return the numbered lines of each claim, the claim first. They are not parsed yet."""
    limits.PROOF_BYTES.check(len(text), "bytes in the proof")
    limits.PROOF_LINES.check(text.count("\n"), "lines in the proof")
    found: list[list[tuple[int, str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith(tuple(CLAIMS)):
            found.append([])
        if found and line.strip():
            found[-1].append((number, line))
        elif line.strip():
            break
    if not 1 <= len(found) <= _MOST_CLAIMS:
        words = ", ".join(CLAIMS)
        raise InputError(f"a proof has 1 to {_MOST_CLAIMS} claims, and opens with one: {words}")
    return found


def parsed(section: list[tuple[int, str]]) -> Iterator[ProofLine]:
    """Yield the lines of a section. Each must have the shape of numbers that its word needs."""
    for number, line in section:
        word, _, rest = line.strip().partition(" ")
        shape = SHAPES.get(word, [])
        try:
            numbers = [list(map(int, group.split())) for group in rest.split(":")]
            readable = all(n in (None, len(each)) for n, each in zip(shape, numbers, strict=True))
        except ValueError:
            readable = False
        if word not in ("premise", "step") and _SIGNED_OR_HUGE.search(rest):
            readable = False
        if not readable:
            raise InputError(f"line {number} of the proof cannot be read: {shown(line)}")
        yield ProofLine(number, word, numbers)
