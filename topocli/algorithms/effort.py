"""What an algorithm hands back: its scheme, and an account of the search."""

from typing import NamedTuple

from topocli.core.array_types import Floats
from topocli.scheme.model import Scheme


class Effort(NamedTuple):
    """How the search went. Most of these are columns of a result file."""

    status: str = ""
    seconds: float = 0  # without the check of the proof
    residual: float | None = None  # the solver's own, if it has one
    iterations: int = 0
    hessian_products: int = 0
    trace: Floats | None = None  # cost, leakage and seconds; one row per iteration
    larger_budget: int = 0  # in conflicts; 0 if the search had nothing more to try
    accepted: bool | None = None  # an iterative solver's last fit; None for other algorithms

    def succeeded(self, verified: bool) -> bool:
        """Say whether the last fit was accepted or, if there was no fit, the scheme verified."""
        return verified if self.accepted is None else self.accepted


class Attempt(NamedTuple):
    """A scheme as an algorithm left it. The caller has it judged."""

    scheme: Scheme
    effort: Effort
