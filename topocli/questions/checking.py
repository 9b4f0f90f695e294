"""Nothing that `exact` finds is reported before the judge or the checker of proofs has seen it."""

import time
from collections.abc import Iterable
from typing import NamedTuple

from topocli.algorithms.effort import Effort
from topocli.core import limits
from topocli.core.errors import InputError, RunError
from topocli.exact.findings import Design
from topocli.exact.sat import TraceLost
from topocli.exact.transceivers import scheme_of
from topocli.network.model import Network
from topocli.proof.check import check_proof
from topocli.proof.text import FalseProof
from topocli.questions.request import Request
from topocli.questions.solution import Solution, judged

_GRACE = 1.0  # seconds for which a check goes on although the user has asked to stop


class Proof(NamedTuple):
    """A text that the checker has accepted, or else why there is none."""

    text: str | None
    unchecked_because: str = ""


def first_verified(network: Network, designs: Iterable[Design]) -> Solution:
    """The scheme of the first design that passes. A schedule, which always does, is among them."""
    faults: tuple[str, ...] = ()
    for design in designs:
        served = Network(network.links, network.sharing, design.streams)
        if scheme := scheme_of(served, design):
            solution = judged(served, scheme, Effort())
            if not (faults := solution.faults):
                return solution
    raise _failed("; ".join(faults) or "no transmitter fits")


def checked_proof(network: Network, lines: Iterable[str], request: Request) -> Proof:
    """Write the claims down, and have them checked against the network."""
    if not request.method.options["check"]:
        return Proof(None, "checking was turned off")
    request.announce("writing and checking the proof")
    began, kept, size = time.monotonic(), [], 0

    def given_up() -> bool:
        return request.context.interrupted() and time.monotonic() > began + _GRACE

    try:
        for line in lines:
            kept.append(line)
            limits.PROOF_BYTES.check(size := size + len(line) + 1, "bytes in the proof")
            if given_up():
                break
        check_proof(network, text := "\n".join(kept) + "\n", given_up)
    except TraceLost as error:
        return Proof(None, str(error))
    except InputError as error:
        return Proof(None, f"it is too large ({error})")
    except FalseProof as error:
        if not given_up():
            raise _failed(str(error)) from None
    return Proof(None, "the check was stopped") if given_up() else Proof(text)


def _failed(reason: str) -> RunError:
    return RunError(f"exact failed its own check ({reason}); please report this network")
