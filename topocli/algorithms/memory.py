"""The memory that a solve needs is checked before any is taken."""

from topocli.algorithms.registry import BUILT_IN, Method
from topocli.core import limits
from topocli.network.model import Network

_BYTES_PER_ENTRY = 80  # of X that a constraint reads: its indices, its value and their sorting
_BYTES_PER_FACTOR_ENTRY = 160  # ten complex arrays of the shape of Y


def check_memory(method: Method, m: float, columns: float, entries: float, rank: int = 1) -> None:
    """Refuse a solve whose index arrays and iterates would not fit, from the shape of X.

    An algorithm that proves never forms X. The limit on streams is all that it needs.
    """
    if method.proves:
        return
    if method.algorithm == BUILT_IN["nuclear"]:
        rank = int(m)
    _check_size(m, columns, entries, rank, f"one solve by {method.name}")


def check_network_memory(method: Method, network: Network, rank: int = 1) -> None:
    """Apply `check_memory` to this network's X."""
    if not method.proves:
        check_memory(method, *_shape_of_X(network), rank)


def check_problem_memory(network: Network, rank: int) -> None:
    """Refuse a fixed-rank problem that would not fit, whichever solver it is for."""
    _check_size(*_shape_of_X(network), rank, f"the problem at rank {rank}")


def _shape_of_X(network: Network) -> tuple[int, int, int]:
    """Return the numbers of rows, of columns that are kept, and of entries that are constrained."""
    rows = network.streams @ network.links
    columns = (network.links.T & network.sharing) @ network.streams
    return len(network.owner), int(columns.sum()), int(rows @ columns)


def _check_size(m: float, columns: float, entries: float, rank: int, what: str) -> None:
    iterates = _BYTES_PER_FACTOR_ENTRY * rank * (m + columns)
    limits.SOLVE_BYTES.check(int(_BYTES_PER_ENTRY * entries + iterates), f"bytes for {what}")
