"""What the delivery of answers asks of a command's view."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Generic

from topocli.output.files.destinations import NetworkFiles
from topocli.output.views.digest import Digest
from topocli.output.views.tally import Tally
from topocli.questions.question import AnswerT, Headings, Request, Subject

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class AnswerView(ABC, Generic[Subject, AnswerT]):
    """The text and the figure of one kind of answer. Many networks get a table by default."""

    @abstractmethod
    def heading(self, subject: Subject) -> list[str]:
        """Return the lines that say what was read. They are printed before the search."""

    @abstractmethod
    def lines(self, subject: Subject, answer: AnswerT, request: Request) -> list[str]:
        """Return the answer for one network as text."""

    @abstractmethod
    def figure(self, subject: Subject, answer: AnswerT) -> "Figure":
        """Return the picture that `--draw` saves for one network."""

    def check_figure(self, subject: Subject) -> None:
        """Refuse, before the search, a network that cannot be drawn."""

    def digest(self, headings: Headings, networks: NetworkFiles, as_json: bool) -> Digest[AnswerT]:
        """Return what gathers the answers for many networks."""
        return Tally(headings, networks, as_json)
