"""The algorithm `exact`: run a question's agenda, then read a checked solution from it."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from topocli.algorithms.effort import Effort
from topocli.core.errors import RunError
from topocli.exact import portfolio, scheduler, writing
from topocli.exact.agendas import rank
from topocli.exact.agendas.bottleneck import Bottleneck
from topocli.exact.agendas.dof import BestDof
from topocli.exact.agendas.sharing import LeastSharing
from topocli.exact.findings import Bound, OuterBound
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.scheduler import Budget, Task, default_conflicts
from topocli.network.model import Network
from topocli.questions.checking import Proof, checked_proof, first_verified
from topocli.questions.request import AnyStreams, FewestMessages, Request
from topocli.questions.solution import (
    PLAIN_DENOMINATOR,
    DofSolution,
    SharingSolution,
    Solution,
    Step,
    decimal,
)

_MORE_SEARCH = 10  # times the budget, as advice


def answer(network: Network, request: Request) -> Solution:
    """Any question but `UpToStreams`, which is a series of these."""
    match request.question:
        case AnyStreams() as question:
            return _best_dof(Solve(network, request, default_conflicts(network, True)), question)
        case FewestMessages(most):
            return _least_sharing(Solve(network, request), most)
    return _least_rank(Solve(network, request))


def dof_ceiling(network: Network, request: Request) -> Fraction | None:
    """For any equal number of streams, without the search for schemes. None if unchecked."""
    solve = Solve(network, request, default_conflicts(network, True))
    best = BestDof(solve.known, Objective.of([1] * network.users))
    best.start()
    task = portfolio.outer_bound_task(solve.known, best.objective, 1)
    solve.run(lambda: [task] if len(set(best.gap())) > 1 else [], lambda: "seeking a ceiling")
    ceiling = _rounded_up(best.gap()[1])
    claim = writing.ceiling_claim(ceiling, best.outer_bound())
    return ceiling if checked_proof(network, claim, request).text else None


def warm_up() -> None:
    """Compile what is compiled, or load it from the cache."""
    from topocli.exact.schemes.local_search import Walker, codebook

    problem = Knowledge(network := Network([[1]])).problem(network.streams)
    Walker(problem, codebook("units", 1), np.random.default_rng(0)).advance(sweeps=1)


class Solve:
    """One network with its knowledge and its budget: the request's, or else `usual`."""

    def __init__(self, network: Network, request: Request, usual: int | None = None) -> None:
        options, seed = request.method.options, int(request.generator(network).integers(2**63))
        self.network, self.request, self._began = network, request, time.thread_time()
        self.known = Knowledge(
            network, seed, request.context, options["check"], options["iterations"]
        )
        self._usual = usual or default_conflicts(network)
        self.budget = Budget(self._usual if options["conflicts"] is None else options["conflicts"])

    def run(self, agenda: Callable[[], Iterable[Task]], stage: Callable[[], str]) -> None:
        """Work on the agenda until it is empty or the budget is spent, telling each stage."""

        def announced() -> Iterable[Task]:
            self.request.announce(stage())
            return agenda()

        scheduler.run(announced, self.known, self.budget)

    def effort(self) -> Effort:
        """So far."""
        larger = _MORE_SEARCH * max(self._usual, int(self.budget.conflicts))
        seconds = time.thread_time() - self._began
        return Effort(seconds=seconds, larger_budget=larger if self.budget.used_up else 0)


def _least_rank(solve: Solve) -> Solution:
    known, network, streams = solve.known, solve.network, solve.network.streams
    portfolio.start(known, streams)
    solve.run(
        lambda: rank.agenda(known, streams),
        lambda: f"the least rank is {known.bound(streams).rank} to {known.rank(streams)}",
    )
    found = first_verified(network, known.designs_for(streams))
    bound, minimal = _explained(solve)
    effort = solve.effort()
    proof = checked_proof(network, writing.rank_claim(network, bound), solve.request)
    return _with_bound(found, bound, minimal, proof, effort)


def _best_dof(solve: Solve, question: AnyStreams) -> DofSolution:
    known, network, amounts = solve.known, solve.network, question.amounts_for(solve.network)
    best = BestDof(known, objective := Objective.of(amounts, question.is_demand))
    unit = max(amounts) / max(objective.amounts)
    unit = 1 / unit if question.is_demand else unit  # from the objective's values to the user's
    best.start()
    solve.run(
        best.agenda,
        lambda: "the best is {:.4g} to {:.4g}".format(*(float(unit * each) for each in best.gap())),
    )
    found, outer, effort = (
        first_verified(network, best.designs()),
        best.outer_bound(),
        solve.effort(),
    )
    streams = found.network.streams
    value, ceiling = unit * objective.worth(streams) / found.rank, unit * best.gap()[1]
    ceiling = ceiling if ceiling == value else _rounded_up(ceiling)

    alike = len(set(amounts)) == 1
    per_user = amounts[0] if question.is_demand else Fraction(1, sum(amounts))
    if alike and question.is_demand:
        claims = writing.ceiling_claim(ceiling * per_user, outer)
    else:
        claims = writing.region_claim(network, outer)
    bound = writing.rank_bound(network, outer, streams)
    if (higher := known.bound(streams)).rank > bound.rank:
        bound, claims = higher, chain(claims, writing.rank_claim(network, higher))
    proof = checked_proof(found.network, claims, solve.request)
    found = _with_bound(found, bound, outer.acyclic and value == ceiling, proof, effort)
    found = replace(_marked(found, value == ceiling), bottleneck=_users_of(outer, objective))
    return DofSolution(
        **vars(found),
        user_dof=tuple(Fraction(count, found.rank) for count in streams.tolist()),
        value=value,
        value_ceiling=ceiling,
        dof_ceiling=ceiling * per_user if alike else None,
        objective=("demand" if question.amounts else "equal") if question.is_demand else "sum",
    )


def _least_sharing(solve: Solve, most: int | None) -> SharingSolution:
    known, allowed, request = solve.known, solve.network, solve.request
    least = LeastSharing(known, allowed, most)
    solve.run(least.agenda, lambda: "{} shared messages give rank {}".format(*least.chosen()))
    chosen = least.chosen()
    found = first_verified(Network(allowed.links, chosen.sharing), [chosen.design])
    bound, minimal = known.bound(allowed.streams, most), False
    if bound.allowance is None:
        bound, minimal = _explained(solve)
    effort = solve.effort()

    def claims(*bounds: Bound | None) -> Iterator[str]:
        return chain(*(writing.rank_claim(allowed, each) for each in bounds if each))

    proof, steps = checked_proof(allowed, claims(bound, least.against_fewer(chosen)), request), []
    for point in least.front():
        if (fewer := least.against_fewer(point)) and point is not chosen and proof.text:
            fewer = fewer if checked_proof(allowed, claims(fewer), request).text else None
        steps.append(Step(point.shared, point.rank, bool(fewer) or not point.shared))
    found = _with_bound(found, bound, minimal, proof, effort)
    if bound.allowance is not None:  # then no set of users is to blame
        found = replace(found, bottleneck=())
    return SharingSolution(
        **vars(found),
        shared=tuple((j, k) for k, j in np.argwhere(chosen.sharing.T).tolist() if j != k),
        sharing_optimal=next(step.proved for step in steps if step.rank == chosen.rank),
        steps=tuple(steps),
    )


def _explained(solve: Solve) -> tuple[Bound, bool]:
    """The bound on the rank, from few users if that was asked for, and whether each is needed."""
    bottleneck = Bottleneck(solve.known, solve.network.streams)
    if solve.request.explain:
        solve.request.announce("seeking the fewest users that need this rank")
        scheduler.run(bottleneck.agenda, solve.known, solve.budget.for_explaining())
    return bottleneck.bound, bottleneck.minimal


def _with_bound(
    found: Solution, bound: Bound, minimal: bool, proof: Proof, effort: Effort
) -> Solution:
    if bound.rank > found.rank:
        raise RunError("exact found a bound above its own rank; please report this network")
    order, owner = bound.users if bound.kind == "chain" else (), found.network.owner
    solution = replace(
        found,
        scheme=replace(found.scheme, proof=proof.text),
        lower_bound=bound.rank,
        proof=bound.kind,
        proof_checked=proof.text is not None,
        unchecked_because=proof.unchecked_because,
        witness=tuple(s for k in order for s in np.flatnonzero(owner == k).tolist()),
        bottleneck=tuple(sorted(bound.users)),
        bottleneck_minimal=minimal,
        effort=effort,
    )
    return _marked(solution, bound.rank == found.rank)


def _marked(solution: Solution, optimal: bool) -> Solution:
    effort = solution.effort._replace(status="optimal" if optimal else "gap")
    return replace(solution, optimal=optimal, effort=effort)


def _users_of(outer: OuterBound, objective: Objective) -> tuple[int, ...]:
    return tuple(sorted(k for k in outer.weights if objective.amounts[k]))


def _rounded_up(ceiling: Fraction) -> Fraction:
    """Never up to 1, which would leave open a demand that is ruled out."""
    rounded = Fraction(decimal(ceiling, math.ceil))
    return ceiling if ceiling.denominator <= PLAIN_DENOMINATOR or rounded == 1 else rounded
