"""What a run asks about its network: the least rank, the best DoF, or a solve at one rank."""

from dataclasses import dataclass
from typing import Any

from topocli.algorithms.dispatch import solve_at_rank
from topocli.network.generators import Purpose, trial_generator
from topocli.network.model import Network
from topocli.questions.dof.question import AnyStreams
from topocli.questions.least_rank import LeastRank
from topocli.questions.question import Question, Request
from topocli.questions.scheme_answer import Solution, judged
from topocli.scheme.rates import rayleigh_channel
from topocli.sweep.config import ANY_STREAMS, EQUAL


@dataclass(frozen=True)
class AtRank(LeastRank):
    """What does an iterative solver reach at this one rank? Other algorithms seek the least."""

    rank: int
    is_traced: bool = False

    def answer(self, network: Network, request: Request) -> Solution:
        method = request.method
        if not method.algorithm.iterative:
            return super().answer(network, request)
        channel = None
        if self.is_traced:
            rng = trial_generator(request.seed, network.users, request.trial, Purpose.CHANNEL)
            channel = rayleigh_channel(network, rng)
        attempt = solve_at_rank(network, method, self.rank, request.generator(network), channel)
        return judged(network, attempt.scheme, attempt.effort, method.name)


def question_of(
    d_k: str, objective: str, rank: int | None = None, is_traced: bool = False
) -> Question[Network, Any]:
    """Return what a run with these settings asks."""
    if rank is not None:
        return AtRank(rank, is_traced)
    if d_k == ANY_STREAMS:
        return AnyStreams(is_demand=objective == EQUAL)
    return LeastRank()
