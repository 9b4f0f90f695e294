"""From a network to its best DoF over all stream counts, by the searches of `exact`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from topocli.core.phrases import decimal
from topocli.exact import portfolio, writing
from topocli.exact.agendas.dof import BestDof, usual_conflicts
from topocli.exact.objective import Objective
from topocli.exact.scheduler import Task, default_conflicts
from topocli.network.model import Network
from topocli.questions.checking import checked_proof, first_verified, measured_against, with_bound
from topocli.questions.dof.answer import Aim, DofSolution
from topocli.questions.exact_run import ExactRun
from topocli.questions.question import Request

_PLAIN_DENOMINATOR = 1000  # a ceiling that is no plainer is rounded up


def best_dof(
    network: Network, amounts: Sequence[Fraction], aim: Aim, request: Request
) -> DofSolution:
    """Return the best scheme for this demand or these weights, with a ceiling and its proof."""
    run = ExactRun(network, request, usual_conflicts(network))
    objective = Objective.of(amounts, is_demand=not aim.is_sum)
    scale = max(amounts) / max(objective.amounts)
    unit = scale if aim.is_sum else 1 / scale  # turns the objective's values into the user's
    best = BestDof(run.known, objective)

    def stage() -> str:
        reached, ceiling = best.gap()
        return f"the best is {float(unit * reached):.4g} to {float(unit * ceiling):.4g}"

    best.start()
    run.work(best.agenda, stage)
    found = first_verified(network, best.designs(), request.context)
    outer = best.outer_bound()
    effort = run.effort()

    streams = found.network.streams
    value = unit * objective.worth(streams) / found.rank
    ceiling = unit * best.gap()[1]
    if ceiling != value:
        ceiling = _rounded_up(ceiling)
    dof_ceiling = _ceiling_per_user(ceiling, amounts, aim)
    if dof_ceiling is None or aim.is_sum:
        claims = writing.region_claim(network, outer)
    else:
        claims = writing.ceiling_claim(dof_ceiling, outer)
    bound = writing.rank_bound(network, outer, streams)
    known_bound = run.known.bound(streams)
    if known_bound.rank > bound.rank:
        bound = known_bound
        claims = chain(claims, writing.rank_claim(network, bound))

    solution = with_bound(found, bound, checked_proof(found.network, claims, request), effort)
    solution = replace(
        measured_against(solution, value, ceiling),
        bottleneck=tuple(sorted(k for k in outer.weights if amounts[k])),
        bottleneck_minimal=outer.acyclic and value == ceiling,
        dof_ceiling=dof_ceiling,
    )
    return DofSolution(
        **vars(solution),
        user_dof=tuple(Fraction(count, found.rank) for count in streams.tolist()),
        value=value,
        value_ceiling=ceiling,
        aim=aim,
    )


def proved_ceiling(network: Network, request: Request) -> Fraction | None:
    """Return a DoF that no equal number of streams exceeds, or None if its proof is unchecked.

    No scheme is sought.
    """
    run = ExactRun(network, request, default_conflicts(network, True))
    best = BestDof(run.known, Objective.of([1] * network.users))
    best.start()
    task = portfolio.outer_bound_task(run.known, best.objective, 1)

    def agenda() -> list[Task]:
        reached, ceiling = best.gap()
        return [] if reached == ceiling else [task]

    run.work(agenda, lambda: "seeking a ceiling")
    ceiling = _rounded_up(best.gap()[1])
    claim = writing.ceiling_claim(ceiling, best.outer_bound())
    return ceiling if checked_proof(network, claim, request).text else None


def _ceiling_per_user(ceiling: Fraction, amounts: Sequence[Fraction], aim: Aim) -> Fraction | None:
    """Return the ceiling on the mean DoF, which is known only if all the amounts are equal."""
    if len(set(amounts)) > 1:
        return None
    return ceiling / sum(amounts) if aim.is_sum else ceiling * amounts[0]


def _rounded_up(ceiling: Fraction) -> Fraction:
    """Never round up to 1, which would leave open a demand that is ruled out."""
    rounded = Fraction(decimal(ceiling, math.ceil))
    if ceiling.denominator <= _PLAIN_DENOMINATOR or rounded == 1:
        return ceiling
    return rounded
