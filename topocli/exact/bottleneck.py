"""A few users that alone already need the rank, and of which none can be spared."""

from dataclasses import replace

from topocli.exact.bounds.parts import neighbourhoods
from topocli.exact.design import Bound
from topocli.exact.portfolio import Job
from topocli.exact.problem import Problem
from topocli.exact.search import decide
from topocli.network.model import Network

_SHARE, _SHARE_OF_SPENT = 0.02, 0.06  # of the budget, and of what the solve itself has used
_SCHEMES_SHARE = 0.3
_FIRST_BLOCK = 0.25  # of the users


def bottleneck(network: Network, bound: Bound, job: Job) -> tuple[Bound, bool]:
    """The same bound from as few users as can be found, and whether they are known to be minimal.

    The least tied users are left out first, in blocks that shrink when one proves too large.
    """
    conflicts = _SHARE * job.budget.total + _SHARE_OF_SPENT * job.budget.spent
    job = replace(job, budget=job.budget.fresh(conflicts, _SCHEMES_SHARE))
    job.announce(f"looking for the users that need rank {bound.rank}")
    if bound.kind == "chain":  # the others have fewer streams than that in all
        return bound, True
    untried = next(neighbourhoods(Problem(network, sorted(bound.users)), len(bound.users))).users
    block, minimal = max(1, round(_FIRST_BLOCK * len(untried))), True
    while untried and bound.kind != "chain":
        if (
            min(job.budget.schemes.conflicts, job.budget.bounds.conflicts) <= 0
            or job.budget.stopped()
        ):
            return bound, False
        rest = sorted(set(bound.users) - set(untried[-block:]))
        found = decide(Problem(network, rest), bound.rank - 1, job) if rest else True
        if isinstance(found, Bound):
            bound, untried = found, [k for k in untried if k in found.users]
        elif block > 1:
            block //= 2
        else:
            untried.pop()
            minimal &= found is not None
    return bound, minimal or bound.kind == "chain"
