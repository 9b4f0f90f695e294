"""The memory that a solve needs is checked before any is taken."""

from topocli.algorithms.registry import Method
from topocli.core import limits
from topocli.network.model import Network


def check_memory(method: Method, m: float, columns: float, entries: float, rank: int = 1) -> None:
    """Refuse a solve whose index arrays and iterates would not fit, from the shape of X.

    An algorithm that proves never forms X. The limit on streams is all that it needs.
    """
    if not method.proves:
        rank = int(m) if method.name == "nuclear" else rank
        needed = 80 * entries + m * columns + 160 * rank * (m + columns)
        limits.SOLVE_BYTES.check(int(needed), f"bytes for one solve by {method.name}")


def check_network_memory(method: Method, network: Network, rank: int = 1) -> None:
    """`check_memory` for this network's X."""
    if not method.proves:
        rows = network.streams @ network.links
        columns = (network.links.T & network.sharing) @ network.streams
        check_memory(method, len(network.owner), int(columns.sum()), int(rows @ columns), rank)
