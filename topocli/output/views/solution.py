"""How `topocli solve` shows a solution, whichever question it answers."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from topocli.network.model import Network
from topocli.output.text.network import as_read_lines
from topocli.output.text.scheme import scheme_lines
from topocli.output.text.solution import solution_lines
from topocli.output.views.answer_view import AnswerView
from topocli.questions.question import Request
from topocli.questions.scheme_answer import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class SolutionView(AnswerView[Network, Solution]):
    """The rank, the status and the reason, and then the scheme if it is wanted."""

    shows_sharing: bool
    shows_scheme: bool

    def heading(self, network: Network) -> list[str]:
        return as_read_lines(network, self.shows_sharing)

    def lines(self, network: Network, solution: Solution, request: Request) -> list[str]:
        lines = solution_lines(solution, request)
        if not (self.shows_scheme and solution.success and solution.verified):
            return lines
        scheme = scheme_lines(solution.network, solution.scheme)
        return [*lines, "", *scheme] if scheme else lines

    def figure(self, network: Network, solution: Solution) -> "Figure":
        from topocli.output.figures.network import draw_network

        return draw_network(solution.network, solution.scheme, solution)
