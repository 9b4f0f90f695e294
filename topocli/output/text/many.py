"""The answers for many networks: a line for each, and how many have each value."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from topocli.cli.reading import as_flags
from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.output.text.columns import aligned
from topocli.questions.request import Question
from topocli.questions.solution import Solution
from topocli.reading.many import Found
from topocli.running.batch import Fault

PROVED, OPEN, UNCHECKED = "proved", "open", "unchecked"
VERIFIED, UNVERIFIED = "verified", "unverified"  # from an algorithm that proves no bound
SKIPPED, FAILED = "skipped", "failed"

_MEANINGS = {
    PROVED: "Proved best",
    OPEN: "Open",
    UNCHECKED: "Best by the solver's word, but the proof is NOT checked",
    VERIFIED: "Verified, with no proof that it is best",
    UNVERIFIED: "NOT verified, so not a working scheme",
    SKIPPED: "Skipped",
    FAILED: "Failed",
}
_MOST_NAMED = 20
_MOST_VALUES = 30  # beyond these, the summary gives only the range and the mean
_WIDEST_NAME, _SLICE_WIDTH, _CELL_WIDTH = 60, len("#10000"), 5


class Line(NamedTuple):
    """All that is kept of one network's answer."""

    name: str
    outcome: str  # a key of _MEANINGS
    values: dict[str, int | Fraction]  # by their headings
    gap: str  # what is not ruled out, if it is open
    keys: dict[str, Any]  # of --json
    notes: list[str] | None  # None if it could not be read

    @property
    def fault(self) -> str:
        """Why it has no answer, or nothing."""
        return str(self.keys.get("error", ""))

    @property
    def row(self) -> dict[str, Any]:
        """Of --csv."""
        first = {"network": self.name, "users": self.values.get("users"), "status": self.outcome}
        return first | self.keys | {"error": self.fault}


def line_of(found: Found[tuple[Network, list[str]]], answer: Solution | Fault) -> Line:
    """With nothing large in it."""
    name, notes = found.name, None if isinstance(found.value, InputError) else found.value[1]
    if not isinstance(answer, Solution):
        outcome = SKIPPED if isinstance(answer, InputError) else FAILED
        return Line(name, outcome, {}, "", {"network": name, "error": as_flags(str(answer))}, notes)
    line, outcome = answer.table_line(), answer.standing.outcome
    gap = line.gap if outcome == OPEN else ""
    cells: Any = line.cells if answer.standing.found else {}
    return Line(name, outcome, cells, gap, {"network": name} | answer.as_json(), notes)


class Table:
    """Lines that are printed as they come, so the widths are settled before the first."""

    def __init__(self, question: Question, files: Sequence[Path], sliced: bool) -> None:
        self._headings = ["users", *question.headings.shown]
        name = min(_WIDEST_NAME, max(len(str(file)) for file in files)) + _SLICE_WIDTH * sliced
        self._widths = [max(name, len("network"))]
        self._widths += [max(_CELL_WIDTH, len(heading)) for heading in self._headings]
        self._header = self._padded(["network", *self._headings]) + "status\n"

    def text(self, line: Line) -> str:
        """The first comes with the headings."""
        header, self._header = self._header, ""
        cells = [str(line.values.get(heading, "")) for heading in self._headings]
        status = f"{line.outcome}: {line.gap}" if line.gap else line.outcome
        return header + self._padded([line.name, *cells]) + status

    def _padded(self, cells: list[str]) -> str:
        return "".join(f"{c.ljust(width)}  " for c, width in zip(cells, self._widths, strict=True))


class Tally:
    """Counts, and the first few names of each outcome that asks for a look."""

    def __init__(self, question: Question) -> None:
        self._headings = question.headings.counted
        self._outcomes: Counter[str] = Counter()
        self._names: dict[str, list[str]] = {}
        self._values: Counter[tuple[int | Fraction, ...]] = Counter()
        self._proved: Counter[tuple[int | Fraction, ...]] = Counter()

    def add(self, line: Line) -> None:
        """One more network."""
        self._outcomes[line.outcome] += 1
        if len(names := self._names.setdefault(line.outcome, [])) < _MOST_NAMED:
            names.append(line.name)
        if line.values:
            value = tuple(line.values[heading] for heading in self._headings)
            self._values[value] += 1
            self._proved[value] += line.outcome == PROVED

    @property
    def networks(self) -> int:
        return self._outcomes.total()

    @property
    def solved(self) -> int:
        return self._values.total()

    @property
    def exit_code(self) -> int:
        """As for one network: 1 for work that failed, and 2 for bad input."""
        return 1 if self._outcomes[FAILED] else 2 if self._outcomes[SKIPPED] else 0

    def lines(self, proves: bool, left: int) -> list[str]:
        """`left` networks were not reached, as the command was stopped."""
        lines = self._counts(proves) if self.solved else []
        for outcome, meaning in _MEANINGS.items():
            if count := self._outcomes[outcome]:
                more = f" and {count - _MOST_NAMED:,} more" if count > _MOST_NAMED else ""
                named = f" ({', '.join(self._names[outcome])}{more})"
                is_routine = outcome in (PROVED, VERIFIED) or count == self.networks
                lines.append(
                    f"{meaning}: {count:,} of {self.networks:,}{'' if is_routine else named}"
                )
        if self._outcomes[OPEN]:
            lines.append("Solve an open one alone to see which flag buys more search.")
        if left:
            lines.append(f"Stopped with {self.networks:,} done and {left:,} left.")
        return lines

    def _counts(self, proves: bool) -> list[str]:
        rows = [
            [*map(str, value), f"{count:,}", f"{self._proved[value]:,}" if proves else ""]
            for value, count in sorted(self._values.items())
        ]
        table = aligned([[*self._headings, "networks", "proved"], *rows])
        means = []
        for i, heading in enumerate(self._headings):
            mean = sum(float(value[i]) * n for value, n in self._values.items()) / self.solved
            values = [value[i] for value in self._values]
            means.append(f"Mean {heading}: {mean:.4f}, from {min(values)} to {max(values)}")
        return [table, "", *means] if len(rows) <= _MOST_VALUES else means
