"""The least rank at the network's own stream counts, which every algorithm can look for."""

from dataclasses import dataclass, replace

from topocli.algorithms.dispatch import seek_least_rank
from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.questions.question import Headings, Question, Request
from topocli.questions.scheme_answer import Solution, judged


@dataclass(frozen=True)
class LeastRank(Question[Network, Solution]):
    """How few channel uses null all interference?"""

    needs_proofs = False

    @property
    def headings(self) -> Headings:
        return Headings(shown=("rank", "DoF"), counted=("rank",))

    def answer(self, network: Network, request: Request) -> Solution:
        method = request.method
        if method.proves:
            return _with_proof(network, request)
        if not network.streams.all():
            raise InputError(f"{method.name} needs a stream for every user; only exact allows none")
        attempt = seek_least_rank(network, method, request.generator(network), request.context)
        return judged(network, attempt.scheme, attempt.effort, method.name)


def _with_proof(network: Network, request: Request) -> Solution:
    # The searches are imported here, so that the other algorithms start without them.
    from topocli.exact import portfolio, writing
    from topocli.exact.agendas import rank
    from topocli.questions.checking import checked_proof, first_verified, with_bound
    from topocli.questions.exact_run import ExactRun

    run = ExactRun(network, request)
    known = run.known
    streams = network.streams
    portfolio.start(known, streams)
    run.work(
        lambda: rank.agenda(known, streams),
        lambda: f"the least rank is {known.bound(streams).rank} to {known.rank(streams)}",
    )
    found = first_verified(network, known.designs_for(streams), request.context)
    bottleneck = run.bottleneck()
    effort = run.effort()
    proof = checked_proof(network, writing.rank_claim(network, bottleneck.bound), request)
    solution = with_bound(found, bottleneck.bound, proof, effort)
    return replace(solution, bottleneck_minimal=bottleneck.minimal)
