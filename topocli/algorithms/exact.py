"""The algorithm `exact`, from a network to an outcome, for each of its three questions."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from topocli.algorithms.outcome import Outcome, Wishes
from topocli.algorithms.registry import Method
from topocli.core import limits
from topocli.exact import any_streams, claims, sharing
from topocli.exact.bottleneck import bottleneck
from topocli.exact.budget import Budget
from topocli.exact.design import Bound
from topocli.exact.portfolio import Job
from topocli.exact.problem import Problem
from topocli.exact.search import best_checked, narrow
from topocli.exact.transceivers import Checked
from topocli.network.model import Network


class Exact:
    """One solve. Its time limit and its clock start here."""

    def __init__(
        self, network: Network, method: Method, rng: np.random.Generator, wishes: Wishes
    ) -> None:
        self._network, self._wishes, self._began = network, wishes, time.thread_time()
        budget = Budget.of(network, **method.options, interrupted=wishes.interrupted)
        self._by_default = method.options["conflicts"] is None
        self._job = Job(budget, int(rng.integers(2**63)), wishes.announce, wishes.prove)

    def least_rank(self) -> Outcome:
        if self._by_default:
            self._job = replace(self._job, budget=self._job.budget.for_least_rank(self._network))
        gap = narrow(self._network, self._job)
        bound, minimal = self._explained(gap.bound)
        checked = best_checked(self._network, gap.designs)
        return self._outcome(self._network, checked, bound, minimal, [claims.on_rank(bound)])

    def best_dof(self) -> Outcome:
        network, checked, bound, ceiling = any_streams.best_dof(self._network, self._job)
        proofs = [claims.on_dof(ceiling), *[claims.on_rank(bound)] * (bound.kind != "inequalities")]
        outcome = self._outcome(network, checked, bound, False, proofs)
        met = ceiling.dof == Fraction(int(network.streams[0]), checked.scheme.rank)
        return replace(
            outcome,
            status="optimal" if met else "gap",
            bottleneck=tuple(sorted(ceiling.users)),
            bottleneck_minimal=met and bound.kind == "chain",
            dof_ceiling=ceiling.dof,
        )

    def dof_ceiling(self) -> Fraction:
        single = Network(self._network.links, self._network.sharing)
        return any_streams.least_ratio(Problem(single), self._job).dof

    def least_sharing(self, most: int | None) -> tuple[Outcome, sharing.TradeOff]:
        found = sharing.trade_off(self._network, most, self._job)
        chosen, bound, minimal = found.chosen, found.bound, False
        if found.bound_allowance is None:
            bound, minimal = self._explained(bound)
            proofs = [claims.on_rank(bound)]
        else:
            proofs = [claims.on_sharing(self._network, bound, found.bound_allowance)]
        if chosen.least:
            proofs.append(claims.on_sharing(self._network, chosen.least, chosen.shared - 1))
        outcome = self._outcome(chosen.network, found.checked, bound, minimal, proofs)
        counted = found.bound_allowance is not None  # then no set of users is to blame
        return replace(outcome, bottleneck=()) if counted else outcome, found

    def _explained(self, bound: Bound) -> tuple[Bound, bool]:
        if self._wishes.explain:
            return bottleneck(self._network, bound, self._job)
        return bound, bound.kind == "chain"

    def _outcome(
        self,
        network: Network,
        checked: Checked,
        bound: Bound,
        minimal: bool,
        proofs: list[Iterator[str]],
    ) -> Outcome:
        scheme = checked.scheme
        if self._wishes.prove:
            self._wishes.announce("writing and checking the proof")
            scheme = replace(scheme, proof=_text(line for proof in proofs for line in proof))
        chain = bound.users if bound.kind == "chain" else ()
        return Outcome(
            scheme,
            "optimal" if scheme.rank == bound.rank else "gap",
            time.thread_time() - self._began,
            lower_bound=bound.rank,
            proof=bound.kind,
            witness=tuple(s for k in chain for s in np.flatnonzero(network.owner == k).tolist()),
            bottleneck=tuple(sorted(bound.users)),
            bottleneck_minimal=minimal,
            verdict=None if scheme.proof else checked.verdict,
            network=network,
        )


def _text(lines: Iterable[str]) -> str | None:
    """None if the checker would refuse it for its size."""
    text = "\n".join(lines) + "\n"
    fits = len(text) <= limits.PROOF_BYTES.most and text.count("\n") <= limits.PROOF_LINES.most
    return text if fits else None
