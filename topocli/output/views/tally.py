"""The usual digest of many networks: a line for each, and how many have each value."""

import json
import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction

from topocli.core.phrases import fraction_text
from topocli.output.files.destinations import NetworkFiles
from topocli.output.text.columns import aligned
from topocli.output.views.digest import Digest, NetworkResult
from topocli.questions.answer import Number, Outcome
from topocli.questions.question import AnswerT, Headings

_MEANINGS = {
    Outcome.PROVED: "Proved best",
    Outcome.OPEN: "Open",
    Outcome.UNCHECKED: "Best by the solver's word, but the proof is NOT checked",
    Outcome.VERIFIED: "Verified, with no proof that it is best",
    Outcome.UNVERIFIED: "NOT verified, so not a working scheme",
    Outcome.SEARCH_FAILED: "Search failed, so no rank is counted",
    Outcome.SKIPPED: "Skipped",
    Outcome.FAILED: "Failed",
}
_ROUTINE = (Outcome.PROVED, Outcome.VERIFIED)  # their networks are not named in the summary
_WITH_BOUNDS = (Outcome.PROVED, Outcome.OPEN, Outcome.UNCHECKED)
_MOST_NAMED = 20
_MOST_VALUES = 30  # beyond these, the summary gives only the range and the mean
_WIDEST_NAME = 60
_SLICE_WIDTH = len("#10000")
_CELL_WIDTH = 5
_TEXT_WIDTH = 100


class Tally(Digest[AnswerT]):
    """Lines are printed as they come, so the widths are settled before the first."""

    def __init__(self, headings: Headings, networks: NetworkFiles, as_json: bool) -> None:
        self._headings = headings
        self._as_json = as_json
        name_width = min(_WIDEST_NAME, max(len(str(file)) for file in networks.files))
        if networks.sliced:
            name_width += _SLICE_WIDTH
        self._titles = ["network", "users", *headings.shown]
        self._widths = [max(_CELL_WIDTH, len(title)) for title in self._titles]
        self._widths[0] = max(self._widths[0], name_width)
        self._outcomes: Counter[Outcome] = Counter()
        self._names: dict[Outcome, list[str]] = defaultdict(list)
        self._values: Counter[tuple[Number, ...]] = Counter()
        self._proved: Counter[tuple[Number, ...]] = Counter()
        self._remarks: dict[str, None] = {}

    def add(self, result: NetworkResult[AnswerT]) -> str:
        is_first = not self._outcomes
        self._count(result)
        if self._as_json:
            return json.dumps(result.keys)
        header = self._padded(self._titles) + "status\n" if is_first else ""
        cells = [result.line.cells.get(heading, "") for heading in self._headings.shown]
        status = result.outcome.value
        if result.outcome is Outcome.OPEN:
            status += f": {result.line.gap}"
        return header + self._padded([result.name, result.users or "", *cells]) + status

    def lines(self, left: int) -> list[str]:
        lines = [""]
        if 0 < len(self._values) <= _MOST_VALUES:
            lines += [self._counts(), ""]
        if self._values:
            lines += [self._mean(column) for column in range(len(self._headings.counted))]
        lines += [self._outcome_line(outcome) for outcome in _MEANINGS if self._outcomes[outcome]]
        lines += [textwrap.fill(remark, _TEXT_WIDTH) for remark in self._remarks]
        if self._outcomes[Outcome.OPEN]:
            lines.append("Take an open one alone to see which flag buys more search.")
        if left:
            lines.append(f"Stopped with {self._outcomes.total():,} done and {left:,} left.")
        return lines

    def _count(self, result: NetworkResult[AnswerT]) -> None:
        self._outcomes[result.outcome] += 1
        if self._outcomes[result.outcome] <= _MOST_NAMED:
            self._names[result.outcome].append(result.name)
        if result.line.remark:
            self._remarks[result.line.remark] = None
        if result.line.cells:
            value = tuple(result.line.cells[heading] for heading in self._headings.counted)
            self._values[value] += 1
            self._proved[value] += result.outcome is Outcome.PROVED

    def _padded(self, cells: Sequence[object]) -> str:
        pairs = zip(cells, self._widths, strict=True)
        return "".join(f"{_text(cell):{width}}  " for cell, width in pairs)

    def _counts(self) -> str:
        has_bounds = any(self._outcomes[outcome] for outcome in _WITH_BOUNDS)
        rows = [
            [*map(_text, value), f"{count:,}", f"{self._proved[value]:,}" if has_bounds else ""]
            for value, count in sorted(self._values.items())
        ]
        return aligned([[*self._headings.counted, "networks", "proved"], *rows])

    def _mean(self, column: int) -> str:
        total = sum(float(value[column]) * count for value, count in self._values.items())
        mean = total / self._values.total()
        values = [value[column] for value in self._values]
        heading = self._headings.counted[column]
        return f"Mean {heading}: {mean:.4f}, from {_text(min(values))} to {_text(max(values))}"

    def _outcome_line(self, outcome: Outcome) -> str:
        count = self._outcomes[outcome]
        total = self._outcomes.total()
        line = f"{_MEANINGS[outcome]}: {count:,} of {total:,}"
        if outcome in _ROUTINE or count == total:
            return line
        more = f" and {count - _MOST_NAMED:,} more" if count > _MOST_NAMED else ""
        return f"{line} ({', '.join(self._names[outcome])}{more})"


def _text(cell: object) -> str:
    return fraction_text(cell) if isinstance(cell, Fraction) else str(cell)
