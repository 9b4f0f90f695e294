"""The former way to state a request. It goes once the sweep has moved to `question.py`."""

from dataclasses import dataclass, field
from typing import Any

from topocli.algorithms.registry import Method
from topocli.questions import question as current
from topocli.questions.dof.question import AnyStreams
from topocli.questions.least_rank import LeastRank

__all__ = ["AnyStreams", "LeastRank", "Question", "Request"]

Question = current.Question[Any, Any]


@dataclass(frozen=True)
class Request:
    """A question, with all that its answer depends on beside the network."""

    method: Method
    question: Question = field(default_factory=LeastRank)
    seed: int = 0
    trial: int = 0
