"""The one way from a request to its solution. Each solver is imported when it is first needed."""

from topocli.algorithms.attempts import seek_least_rank
from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.questions.request import Request, UpToStreams
from topocli.questions.solution import Solution, judged


def ask(network: Network, request: Request) -> Solution:
    """The answer, with its scheme judged and its proof checked."""
    request, method = request.started(), request.method
    if isinstance(request.question, UpToStreams):
        from topocli.questions.streams import up_to_streams

        return up_to_streams(network, request, request.question.most)
    if not (method.proves or network.streams.all()):
        raise InputError(f"{method.name} needs a stream for every user; only exact allows none")
    if method.proves:
        from topocli.questions.exact import answer

        return answer(network, request)
    context = request.context._replace(announce=request.announce)
    attempt = seek_least_rank(network, method, request.generator(network), context)
    return judged(network, *attempt)
