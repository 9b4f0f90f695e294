"""What all questions have in common. Commands, sweeps and Python all go through `ask`."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from topocli.algorithms.registry import Method
from topocli.core.context import Context
from topocli.core.errors import InputError, Option
from topocli.network.generators import Purpose, trial_generator
from topocli.network.model import Network
from topocli.questions.answer import Answer


class HasUsers(Protocol):
    """What a question is asked about, such as a network or its gains."""

    @property
    def users(self) -> int: ...


Subject = TypeVar("Subject", bound=HasUsers)
AnswerT = TypeVar("AnswerT", bound=Answer)
AnswerT_co = TypeVar("AnswerT_co", bound=Answer, covariant=True)


@dataclass(frozen=True)
class Request:
    """How a question is to be answered: by which algorithm, from which seed, and until when."""

    method: Method
    seed: int = 0
    trial: int = 0
    explain: bool = False  # also look for the fewest users that need the rank
    context: Context = field(default_factory=Context)

    @property
    def time_limit(self) -> float | None:
        """Return the seconds that each network may take, or None if there is no limit."""
        return self.method.options.get("time_limit") if self.method.proves else None

    def generator(self, network: Network) -> np.random.Generator:
        """Return a fresh generator, so that every question starts from the same random numbers."""
        return trial_generator(self.seed, network.users, self.trial, Purpose.SOLVER)

    def under(self, context: Context) -> Self:
        """Return the same request with another context, such as a share of this one's."""
        return replace(self, context=context)


class Headings(NamedTuple):
    """The headings of a table of many networks, which name the cells of each answer's line."""

    shown: tuple[str, ...]
    counted: tuple[str, ...]  # the summary says how many networks have each value of these


class Question(ABC, Generic[Subject, AnswerT_co]):
    """A question with its settings. It must pickle, as it may go to a worker."""

    needs_proofs: ClassVar[bool] = True
    # The names of the files that an answer saves in a folder; None if it saves one scheme file.
    file_names: ClassVar[re.Pattern[str] | None] = None

    @property
    @abstractmethod
    def headings(self) -> Headings:
        """Return the headings under which the answers stand in a table."""

    @abstractmethod
    def answer(self, subject: Subject, request: Request) -> AnswerT_co:
        """Find the answer. Once the request's context has stopped, return the best so far."""

    def check_method(self, method: Method) -> None:
        """Refuse an algorithm that cannot answer this question."""
        if self.needs_proofs and not method.proves:
            raise InputError(
                f"{method.name} only looks for a low rank at fixed streams; any streams, "
                "unequal rates and the least sharing need ",
                Option("algorithm"),
                " exact",
            )


def ask(question: Question[Subject, AnswerT], subject: Subject, request: Request) -> AnswerT:
    """Return the answer, with its schemes judged and its proofs checked.

    The time limit starts here, so it holds for each network anew.
    """
    question.check_method(request.method)
    return question.answer(subject, request.under(request.context.within(request.time_limit)))
