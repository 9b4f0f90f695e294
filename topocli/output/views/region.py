"""How `topocli region` shows a region."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.output.text.network import as_read_lines
from topocli.output.text.region import region_lines
from topocli.output.text.solution import more_search
from topocli.output.views.answer_view import AnswerView
from topocli.questions.question import Request
from topocli.questions.region.answer import RegionAnswer
from topocli.questions.region.question import DRAWN_AXES, DofRegion

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class RegionView(AnswerView[Network, RegionAnswer]):
    """The inequalities and the corners, and then the LaTeX if it is wanted."""

    question: DofRegion
    shows_sharing: bool
    shows_latex: bool

    def heading(self, network: Network) -> list[str]:
        self.question.axes_in(network)  # a refusal comes before any other output
        return [*as_read_lines(network, self.shows_sharing), ""]

    def lines(self, network: Network, region: RegionAnswer, request: Request) -> list[str]:
        lines = region_lines(region)
        if not region.exact:
            lines += more_search(region.larger_budget, request)
        return [*lines, "", region.latex] if self.shows_latex else lines

    def check_figure(self, network: Network) -> None:
        count = len(self.question.axes_in(network))
        if count not in DRAWN_AXES:
            raise InputError(f"--draw shows two or three users, not {count}; choose with --axes")

    def figure(self, network: Network, region: RegionAnswer) -> "Figure":
        from topocli.output.figures.region import draw_region

        return draw_region(region)
