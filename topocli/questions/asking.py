"""The former way to ask. It goes once the sweep has moved to `question.py`."""

from topocli.network.model import Network
from topocli.questions import question
from topocli.questions.request import Request
from topocli.questions.solution import Solution


def ask(network: Network, request: Request) -> Solution:
    """Return the answer, with its scheme judged and its proof checked."""
    how = question.Request(request.method, request.seed, request.trial)
    solution: Solution = question.ask(request.question, network, how)
    return solution
