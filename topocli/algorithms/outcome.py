"""What an algorithm is told beside its settings, and what it hands back before it is judged."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from topocli.core.array_types import Floats
from topocli.network.model import Network
from topocli.scheme.check import Verdict
from topocli.scheme.model import Scheme


class Wishes(NamedTuple):
    """None of them changes a rank or a bound, unless the search is interrupted."""

    announce: Callable[[str], None] = lambda stage: None
    explain: bool = False  # look for the fewest users that need the rank
    prove: bool = False  # put the proof into the scheme
    interrupted: Callable[[], bool] = bool  # once true, `exact` returns what it has


@dataclass(frozen=True)
class Outcome:
    scheme: Scheme
    status: str
    seconds: float
    residual: float | None = None  # the solver's own, if it has one
    iterations: int = 0
    hessian_products: int = 0
    trace: Floats | None = None  # cost, leakage and seconds; one row per iteration
    lower_bound: int = 0
    proof: str = ""
    witness: tuple[int, ...] = ()
    bottleneck: tuple[int, ...] = ()
    bottleneck_minimal: bool = False
    verdict: Verdict | None = None  # if the judge has seen this very scheme already
    network: Network | None = None  # if the algorithm chose the streams or the sharing
    dof_ceiling: Fraction | None = None  # holds for every number of streams
