"""The arguments that the public functions have in common."""

from collections.abc import Callable
from dataclasses import replace

from topocli.algorithms.registry import Method
from topocli.core import values
from topocli.core.context import Context
from topocli.core.errors import InputError, Option, located
from topocli.network.model import Network
from topocli.questions.question import Request

ProgressCallback = Callable[[str], None]


def require_network(network: object, caller: str) -> None:
    """Refuse an array or a file name where the function `caller` needs a Network."""
    if not isinstance(network, Network):
        raise InputError(f"{caller} needs a topocli.Network, got {type(network).__name__}")


def request_of(
    method: Method, seed: int, progress: ProgressCallback | None, prove: bool | None = None
) -> Request:
    """Return the request that these arguments make, once they are checked."""
    if method.proves and prove is not None:
        method = replace(method, options=method.options | {"check": bool(prove)})
    context = Context(announce=progress) if progress else Context()
    with located(Option("seed")):
        return Request(method, values.whole(0)(seed), explain=bool(prove), context=context)
