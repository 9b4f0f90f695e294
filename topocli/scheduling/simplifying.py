"""A plan with fewer parts, where that costs next to nothing."""

import numpy as np

from topocli.core.context import Context
from topocli.scheduling.candidates import Candidates, Repertoire
from topocli.scheduling.goal import RateGoal, score
from topocli.scheduling.plan import TimePlan
from topocli.scheduling.planning import LEAST_SHARE, PROGRESS, Planner, Proposer
from topocli.scheduling.transmission import Transmission

_ALIKE = 0.25  # a relative difference in power, of about 1 dB
_NO_PROPOSALS = Proposer(Repertoire.SCHEMES, lambda weights, known: [], rounds=0)


def simplified(
    plan: TimePlan, goal: RateGoal, candidates: Candidates, context: Context
) -> TimePlan:
    """Return a plan that is as good, with alike parts merged and without tiny ones."""
    if context.stopped():
        return plan
    return _without_crumbs(_with_alike_parts_merged(plan, goal, candidates, context), goal)


def _with_alike_parts_merged(
    plan: TimePlan, goal: RateGoal, candidates: Candidates, context: Context
) -> TimePlan:
    """A mix nears the best powers of a slot by several close ones. Their mean is simpler to run."""
    groups = _groups_of_alike(plan.parts)
    if len(groups) == len(plan.parts):
        return plan
    powers = np.array([part.powers for part in plan.parts])
    few = Candidates(candidates.snr)
    few.add(candidates.transmissions[: len(candidates.snr)])  # the slots of TDMA
    for group in groups:
        mean = np.average(powers[group], axis=0, weights=plan.times[group])
        few.add([plan.parts[group[0]]._replace(powers=mean.clip(max=1))])
    merged = Planner(few, goal, _NO_PROPOSALS).plan(context)
    return merged if _as_good(merged, plan, goal) else plan


def _groups_of_alike(parts: list[Transmission]) -> list[list[int]]:
    """Put each part with the first before it that has the same beams, senders and about powers."""
    groups: list[list[int]] = []
    with_same_links: dict[tuple[int, bytes], list[list[int]]] = {}
    for position, part in enumerate(parts):
        rivals = with_same_links.setdefault((id(part.beams), part.senders.tobytes()), [])
        for group in rivals:
            if np.allclose(parts[group[0]].powers, part.powers, rtol=_ALIKE, atol=0):
                group.append(position)
                break
        else:
            groups.append([position])
            rivals.append(groups[-1])
    return groups


def _without_crumbs(plan: TimePlan, goal: RateGoal) -> TimePlan:
    """Leave out the parts that give no user a noticeable share of its rate."""
    given = plan.times[:, None] * plan.part_rates
    kept = np.flatnonzero((given > LEAST_SHARE * plan.rates).any(axis=1))
    parts = [plan.parts[position] for position in kept]
    times = plan.times[kept] / plan.times[kept].sum()
    shorter = TimePlan(parts, times, plan.part_rates[kept])
    return shorter if _as_good(shorter, plan, goal) else plan


def _as_good(simpler: TimePlan, plan: TimePlan, goal: RateGoal) -> bool:
    before = score(goal.objective, plan.rates)
    after = score(goal.objective, simpler.rates)
    return bool(goal.met(simpler.rates) and after >= (1 - PROGRESS) * before)
