"""What an algorithm hands back, before it is judged."""

from dataclasses import dataclass
from fractions import Fraction

from topocli.core.array_types import Floats
from topocli.network.model import Network
from topocli.scheme.model import Scheme


@dataclass(frozen=True)
class Outcome:
    scheme: Scheme
    status: str
    seconds: float
    residual: float | None = None  # the solver's own, if it has one
    iterations: int = 0
    hessian_products: int = 0
    lower_bound: int = 0
    proof: str = ""
    witness: tuple[int, ...] = ()
    trace: Floats | None = None  # cost, leakage and seconds; one row per iteration
    network: Network | None = None  # if the algorithm chose the streams or the sharing
    dof_ceiling: Fraction | None = None  # holds for every number of streams
