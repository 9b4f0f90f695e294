"""The least rank with the fewest shared messages."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from topocli.core.phrases import counted
from topocli.exact import writing
from topocli.exact.agendas.sharing import LeastSharing
from topocli.exact.findings import Bound
from topocli.network.model import Network
from topocli.questions.answer import Number, Standing, model_remark
from topocli.questions.checking import checked_proof, first_verified, with_bound
from topocli.questions.exact_run import ExactRun
from topocli.questions.question import Headings, Question, Request
from topocli.questions.scheme_answer import Account, Solution

_FOR_STEPS = 1.0  # seconds after a stop in which the proofs of the other steps are still checked


class SharingStep(NamedTuple):
    """A point of the trade-off between shared messages and rank."""

    shared: int  # so many shared messages
    rank: int  # reach this rank
    proved: bool  # and fewer do not


@dataclass(frozen=True, repr=False)
class SharingSolution(Solution):
    """The answer of `least_sharing`. With `max_shared`, the bound holds within that number.

    Attributes:
        network: its sharing holds only the messages in `shared`, and each transmitter's own.
        allowed: the network that was asked about, with all the sharing that it allows.
        shared: pairs of a transmitter and a message.
        sharing_optimal: fewer would not reach this rank.
        steps: the trade-off, from the fewest shared messages to the least rank.
    """

    allowed: Network
    shared: tuple[tuple[int, int], ...]
    sharing_optimal: bool
    steps: tuple[SharingStep, ...]

    @property
    def standing(self) -> Standing:
        """Return the standing of the rank or, once that is settled, of the shared messages."""
        if not self.optimal:
            return super().standing
        fewest = len(self.shared) if self.sharing_optimal else 0
        return super().standing._replace(value=len(self.shared), bound=fewest)

    @property
    def sharing_status(self) -> str:
        """Say in a few words whether fewer messages would do."""
        return self.proved("least") if self.sharing_optimal else "fewer are not ruled out"

    def as_json(self) -> dict[str, Any]:
        pairs = [[j + 1, k + 1] for j, k in self.shared]
        return super().as_json() | {"shared": pairs, "sharing_optimal": self.sharing_optimal}

    def account(self) -> Account:
        account = super().account()
        if not self.bottleneck:
            claim = f"Rank {self.lower_bound - 1} needs more shared messages than that."
            account = account._replace(claim=claim)
        return account._replace(
            remark=model_remark(self.allowed) if self.proof_checked else "",
            preface=tuple(self._trade_off_lines()),
            choices={"Share": self._share_paragraphs()},
            marked=self.shared,
        )

    def _open_words(self) -> str:
        return "fewer shared messages are not ruled out" if self.optimal else self._gap_words()

    def _cells(self) -> dict[str, Number]:
        return super()._cells() | {"shared": len(self.shared)}

    def _details(self) -> list[str]:
        return [f"shared messages: {len(self.shared)} ({self.sharing_status})"]

    def _share_paragraphs(self) -> list[str]:
        if not self.shared:
            return ["nothing"]
        sends = [f"- send message {k + 1} to transmitter {j + 1}" for j, k in self.shared]
        return [f"{counted(len(sends), 'message')} ({self.sharing_status})", *sends]

    def _trade_off_lines(self) -> Iterator[str]:
        most = int(self.allowed.sharing.sum() - np.trace(self.allowed.sharing))
        if not most:
            yield "No message may be shared. Add --sharing full to see which are worth it."
            return
        yield f"What sharing buys (up to {counted(most, 'message')}, each to one more transmitter):"
        for step in self.steps:
            doubt = "" if step.proved else " (fewer are not ruled out)"
            yield f"  {counted(step.shared, 'message')}: rank {step.rank}{doubt}"


@dataclass(frozen=True)
class FewestMessages(Question[Network, SharingSolution]):
    """What is the least rank with at most `most` shared messages, and how few does it need?"""

    most: int | None = None

    @property
    def headings(self) -> Headings:
        return Headings(shown=("rank", "DoF", "shared"), counted=("rank", "shared"))

    def answer(self, allowed: Network, request: Request) -> SharingSolution:
        run = ExactRun(allowed, request)
        least = LeastSharing(run.known, allowed, self.most)
        run.work(least.agenda, lambda: "{} shared messages give rank {}".format(*least.chosen()))
        chosen = least.chosen()
        found = first_verified(
            Network(allowed.links, chosen.sharing), [chosen.design], request.context
        )
        bound = run.known.bound(allowed.streams, self.most)
        # If the number of messages is what forces the rank, no set of users is to blame.
        bottleneck = run.bottleneck() if bound.allowance is None else None
        if bottleneck:
            bound = bottleneck.bound
        effort = run.effort()

        claims = _claims(allowed, bound, least.against_fewer(chosen))
        proof = checked_proof(allowed, claims, request)
        finishing = request.context.with_grace(_FOR_STEPS)
        steps = []
        for point in least.front():
            fewer = least.against_fewer(point)
            is_least = fewer is not None
            if is_least and point is not chosen and proof.text:
                is_least = not finishing.stopped() and _holds(allowed, fewer, request)
            steps.append(SharingStep(point.shared, point.rank, is_least or not point.shared))

        solution = with_bound(found, bound, proof, effort)
        if bottleneck:
            solution = replace(solution, bottleneck_minimal=bottleneck.minimal)
        else:
            solution = replace(solution, bottleneck=())
        return SharingSolution(
            **vars(solution),
            allowed=allowed,
            shared=tuple((j, k) for k, j in np.argwhere(chosen.sharing.T).tolist() if j != k),
            sharing_optimal=next(step.proved for step in steps if step.rank == chosen.rank),
            steps=tuple(steps),
        )


def _holds(network: Network, bound: Bound | None, request: Request) -> bool:
    return checked_proof(network, _claims(network, bound), request).text is not None


def _claims(network: Network, *bounds: Bound | None) -> Iterator[str]:
    for bound in bounds:
        if bound:
            yield from writing.rank_claim(network, bound)
