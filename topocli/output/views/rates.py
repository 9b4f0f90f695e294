"""How `topocli rates` shows a comparison, and the means of many."""

import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from topocli.core.phrases import counted
from topocli.output.files.destinations import NetworkFiles
from topocli.output.text.network import size_words
from topocli.output.text.rate_means import means_text
from topocli.output.text.rates import comparison_text, plan_text, remarks, wrapped
from topocli.output.views.answer_view import AnswerView
from topocli.output.views.digest import Digest, NetworkResult
from topocli.questions.answer import AnswerFile
from topocli.questions.question import Headings, Request
from topocli.questions.rates.answer import Comparison
from topocli.questions.rates.means import Means
from topocli.questions.rates.question import CompareRates, Deployment

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class RatesView(AnswerView[Deployment, Comparison]):
    """The methods side by side, the verdict and the best plan."""

    question: CompareRates
    gains_name: str  # for a caption
    sharing_name: str
    draws: bool
    saves: bool

    def heading(self, deployment: Deployment) -> list[str]:
        return [f"Network: {size_words(*deployment.gains.power.shape)}", ""]

    def lines(self, deployment: Deployment, result: Comparison, request: Request) -> list[str]:
        more = remarks(result, deployment.gains)
        return [comparison_text(result), *([wrapped(more)] if more else []), "", plan_text(result)]

    def figure(self, deployment: Deployment, result: Comparison) -> "Figure":
        from topocli.output.figures.rates import draw_rates

        return draw_rates(result, self.caption(size_words(*deployment.gains.power.shape)))

    def digest(
        self, headings: Headings, networks: NetworkFiles, as_json: bool
    ) -> Digest[Comparison]:
        noun = "slice" if networks.is_one_stack else "network"
        return _MeanRates(self, noun, needs_json=as_json or self.saves)

    def caption(self, size: str) -> str:
        """Return the words under a figure, which say what was compared."""
        return f"{self.gains_name}: {size}, sharing {self.sharing_name}."


class _MeanRates(Digest[Comparison]):
    """Nothing is printed for each network. The JSON is one object, which lists them all."""

    has_figure = True

    def __init__(self, view: RatesView, noun: str, needs_json: bool) -> None:
        self.noun = noun
        self._view = view
        self._needs_json = needs_json
        self._means = Means(view.question, with_users=view.draws)
        self._count = 0
        self._packed_json: list[bytes] = []  # compressed, as a stack may have very many slices

    def kept(self, answer: Comparison) -> Comparison:
        return answer.without_plans()

    def add(self, result: NetworkResult[Comparison]) -> str:
        self._count += 1
        if result.answer:
            self._means.add(result.answer)
        if self._needs_json:
            self._packed_json.append(zlib.compress(json.dumps(result.keys).encode()))
        return ""

    def lines(self, left: int) -> list[str]:
        return [means_text(self._means, self.noun, self._count + left, left)]

    def json_pieces(self) -> Iterator[str]:
        yield json.dumps(self._means.as_json() | {"slices": []}).removesuffix("]}")
        for place, packed in enumerate(self._packed_json):
            yield (", " if place else "") + zlib.decompress(packed).decode()
        yield "]}"

    def files(self) -> Iterator[AnswerFile]:
        if self._means.count:
            yield AnswerFile("rates.json", self.json_pieces())

    def figure(self) -> "Figure | None":
        from topocli.output.figures.rate_distribution import draw_distribution

        if not self._means.count:
            return None
        caption = self._view.caption(counted(self._means.count, self.noun))
        return draw_distribution(self._means, self.noun, caption)
