"""What is asked over all stream counts."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from topocli.core.errors import InputError, Option, located
from topocli.core.phrases import counted
from topocli.network.model import Network, user_names
from topocli.questions.dof.amounts import amounts_of
from topocli.questions.dof.answer import Aim, DofSolution
from topocli.questions.question import Headings, Question, Request
from topocli.reading.user_labels import places_of_users


@dataclass(frozen=True)
class AnyStreams(Question[Network, DofSolution]):
    """What is the largest multiple of a demand, or else the largest weighted sum?

    Without `amounts`, every user's is 1. With `labels`, these say whose each of them is.
    """

    amounts: tuple[Fraction, ...] | None = None
    is_demand: bool = True
    labels: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: object, is_demand: bool) -> Self:
        """Return the question for a demand or for weights as the user gave them."""
        with located(Option("demand" if is_demand else "weights")):
            amounts, labels = amounts_of(given)
        return cls(amounts, is_demand, labels)

    @property
    def aim(self) -> Aim:
        """Return the quantity that is made as large as it can be."""
        if self.is_demand:
            return Aim.DEMAND if self.amounts else Aim.EQUAL
        if self.amounts and set(self.amounts) != {1}:
            return Aim.WEIGHTED_SUM
        return Aim.SUM

    @property
    def headings(self) -> Headings:
        if self.aim is Aim.EQUAL:
            return Headings(shown=("streams", "rank", "DoF"), counted=("DoF",))
        return Headings(shown=("rank", self.aim.value), counted=(self.aim.value,))

    def answer(self, network: Network, request: Request) -> DofSolution:
        from topocli.questions.dof.search import best_dof  # a sweep is planned without the searches

        amounts = self.amounts or (Fraction(1),) * network.users
        if len(amounts) != network.users:
            raise InputError(
                f"{'demand' if self.is_demand else 'weights'}: {counted(len(amounts), 'number')} "
                f"for {counted(network.users, 'user')}; give one for each"
            )
        if self.labels:
            with located(Option("demand" if self.is_demand else "weights")):
                places = places_of_users(self.labels, user_names(network))
            amounts = tuple(amounts[place] for place in places)
        return best_dof(network, amounts, self.aim, request)
