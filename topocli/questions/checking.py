"""Nothing that `exact` finds is reported before the judge or the checker of proofs has seen it."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from topocli.algorithms.effort import Effort
from topocli.core import limits
from topocli.core.context import Context
from topocli.core.errors import InputError, RunError
from topocli.exact.findings import Bound, Design
from topocli.exact.trace import TraceLost
from topocli.exact.transceivers import scheme_of
from topocli.network.model import Network
from topocli.proof.check import check_proof
from topocli.proof.text import FalseProof
from topocli.questions.answer import Number, is_optimal
from topocli.questions.question import Request
from topocli.questions.scheme_answer import Solution, judged
from topocli.scheme.model import with_proof

_GRACE = 1.0  # seconds that a check always gets, even after Ctrl-C or the time limit
_OVERRUN = 1.5  # seconds by which a check may exceed a time limit
_OVERRUN_SHARE = 0.05  # or this share of the limit, if that is more


class CheckedProof(NamedTuple):
    """A text that the checker has accepted, or else why there is none."""

    text: str | None
    unchecked_because: str = ""


def first_verified(network: Network, designs: Iterable[Design], context: Context) -> Solution:
    """Return the scheme of the first design that passes. A schedule always does."""
    finishing = context.with_grace(_GRACE / 2)
    faults: tuple[str, ...] = ()
    for design in designs:
        served = Network(network.links, network.sharing, design.streams)
        scheme = scheme_of(served, design, finishing)
        if scheme is None:
            continue
        solution = judged(served, scheme, Effort())
        faults = solution.faults
        if not faults:
            return solution
    raise _own_fault("; ".join(faults) or "no transmitter fits")


def checked_proof(network: Network, lines: Iterable[str], request: Request) -> CheckedProof:
    """Write the claims down, and have them checked against the network."""
    if not request.method.options["check"]:
        return CheckedProof(None, "checking was turned off")
    request.context.announce("writing and checking the proof")
    given_up = _for_checking(request).stopped
    stopped = CheckedProof(None, "the check was stopped")
    kept = []
    size = 0
    try:
        for line in lines:
            kept.append(line)
            size += len(line) + 1
            limits.PROOF_BYTES.check(size, "bytes in the proof")
            if given_up():
                return stopped
        text = "\n".join(kept) + "\n"
        check_proof(network, text, given_up)
    except TraceLost as error:
        return CheckedProof(None, str(error))
    except InputError as error:
        return CheckedProof(None, f"it is too large ({error})")
    except FalseProof as error:
        if not given_up():
            raise _own_fault(str(error)) from None
        return stopped
    return stopped if given_up() else CheckedProof(text)


def with_bound(found: Solution, bound: Bound, proof: CheckedProof, effort: Effort) -> Solution:
    """Return a judged scheme together with the bound on its rank, and that bound's proof."""
    if bound.rank > found.rank:
        raise _own_fault("it found a bound above its own rank")
    chain = bound.users if bound.kind == "chain" else ()
    witness = [s for k in chain for s in np.flatnonzero(found.network.owner == k).tolist()]
    solution = replace(
        found,
        scheme=with_proof(found.scheme, proof.text),
        lower_bound=bound.rank,
        proof=bound.kind,
        proof_checked=proof.text is not None,
        unchecked_because=proof.unchecked_because,
        witness=tuple(witness),
        bottleneck=tuple(sorted(bound.users)),
        effort=effort,
    )
    return measured_against(solution, found.rank, bound.rank)


def measured_against(solution: Solution, value: Number, bound: Number) -> Solution:
    """Return the solution marked as optimal or as having a gap, by this value and its bound."""
    optimal = is_optimal(solution.certified, value, bound)
    effort = solution.effort._replace(status="optimal" if optimal else "gap")
    return replace(solution, optimal=optimal, effort=effort)


def _for_checking(request: Request) -> Context:
    """Return the context of a check that begins now. It outlasts the search's a little."""
    overrun = max(_OVERRUN, _OVERRUN_SHARE * (request.time_limit or 0))
    deadline = max(request.context.deadline + overrun, time.monotonic() + _GRACE)
    return request.context.with_grace(_GRACE)._replace(deadline=deadline)


def _own_fault(reason: str) -> RunError:
    return RunError(f"exact failed its own check ({reason}); please report this network")
