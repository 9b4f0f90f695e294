"""What all answers have in common, and the one rule for calling an answer proved."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from topocli.network.model import Network
from topocli.scheme.model import Scheme

Number = int | Fraction | float


class Outcome(StrEnum):
    """How the work on one network ended. The values are the column `status` of a table."""

    PROVED = "proved"  # nothing is better, and the checker has accepted the proof
    OPEN = "open"  # it works, but something better is not ruled out
    UNCHECKED = "unchecked"  # the solver calls it best, but the proof is not checked
    VERIFIED = "verified"  # it works, and no bound was sought
    UNVERIFIED = "unverified"  # the solver accepted a scheme that does not work
    SEARCH_FAILED = "search_failed"  # the solver accepted nothing
    SKIPPED = "skipped"  # the input was bad, so there is no answer
    FAILED = "failed"  # the work raised an error, so there is no answer


def is_optimal(certified: Any, value: Any, bound: Any) -> Any:
    """Say whether a value is optimal: it is reached in exact arithmetic, and meets its bound.

    The arguments are those of one answer, or arrays with an entry for each row of a sweep.
    """
    return certified & (value == bound)


class Standing(NamedTuple):
    """An answer's value and bound, and what the judges said of them."""

    value: Number
    bound: Number | None  # nothing is better than this; None if no bound was sought
    found: bool = True  # the search ended with a result that it accepted
    verified: bool = True
    certified: bool = True
    proof_checked: bool = True

    @property
    def outcome(self) -> Outcome:
        """Return the strongest thing that may be said of the answer."""
        if not self.found:
            return Outcome.SEARCH_FAILED
        if not self.verified:
            return Outcome.UNVERIFIED
        if self.bound is None:
            return Outcome.VERIFIED
        if not is_optimal(self.certified, self.value, self.bound):
            return Outcome.OPEN
        return Outcome.PROVED if self.proof_checked else Outcome.UNCHECKED


class TableLine(NamedTuple):
    """An answer as one line among those of many networks."""

    cells: dict[str, Number]  # under the question's headings
    gap: str = ""  # what is not ruled out; it is shown if the outcome is open
    remark: str = ""  # a sentence for the foot of the table, where it is printed once


class AnswerFile(NamedTuple):
    """A file that an answer saves: a text, or a scheme with the network that it serves."""

    name: str
    content: str | Iterator[str] | tuple[Network, Scheme]  # a long text may come in pieces
    remark: str = ""  # what the user should know about the file
    copies: Sequence[str] = ()  # the names of further files with the same content


class Answer(ABC):
    """What a question returns for one network. It must pickle, as it may come from a worker."""

    @property
    @abstractmethod
    def standing(self) -> Standing:
        """Return the value and its bound, from which the outcome follows."""

    @abstractmethod
    def as_json(self) -> dict[str, Any]:
        """Return the object that `--json` prints, in which users count from 1."""

    @abstractmethod
    def table_line(self) -> TableLine:
        """Return this answer's line in a table of many networks."""

    @abstractmethod
    def files(self) -> Iterator[AnswerFile]:
        """Yield the files that `--out` saves."""

    def csv_rows(self) -> list[dict[str, Any]]:
        """Return the rows that `--csv` saves."""
        return [self.as_json()]


def model_remark(network: Network) -> str:
    """Return the sentence that must stand beside "proved", or nothing if no message is shared."""
    if not network.sharing.sum(axis=0).max() > 1:
        return ""
    return (
        "With sharing, the proved bounds hold for the paper's model, in which decoders do not "
        "depend on the channel gains."
    )
