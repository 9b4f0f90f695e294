"""What the answers for many networks are gathered into, one after the other and in order."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

from topocli.questions.answer import AnswerFile, Outcome, TableLine
from topocli.questions.question import AnswerT

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class NetworkResult(NamedTuple, Generic[AnswerT]):
    """All that is kept of one network among many. It holds nothing large."""

    name: str
    users: int | None  # None if it could not be read
    outcome: Outcome
    line: TableLine
    keys: dict[str, Any]  # of --json
    error: str = ""  # why it has no answer
    answer: AnswerT | None = None  # as `Digest.kept` left it


class Digest(ABC, Generic[AnswerT]):
    """It says what to print for each network, and what to print and save after the last."""

    noun = "network"
    has_figure = False

    def kept(self, answer: AnswerT) -> AnswerT | None:
        """Return the little that `add` needs of an answer, beside its line and its JSON."""
        return None

    @abstractmethod
    def add(self, result: NetworkResult[AnswerT]) -> str:
        """Take the next network, and return any text to print for it at once."""

    @abstractmethod
    def lines(self, left: int) -> list[str]:
        """Return the summary. `left` networks were not reached, as the command was stopped."""

    def json_pieces(self) -> Iterator[str]:
        """Yield the pieces of a last line for `--json`, if there is one."""
        yield from ()

    def files(self) -> Iterator[AnswerFile]:
        """Yield the files that `--out` saves beside those of each network."""
        yield from ()

    def figure(self) -> "Figure | None":
        """Return the picture that `--draw` saves, or None if there is nothing to draw."""
        return None
