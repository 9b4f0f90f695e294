"""Topological interference management: the least rank of a network, a scheme, and a proof.

The names in `__all__` are the whole public API. They load on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from topocli.core.errors import InputError, RunError
from topocli.core.version import __version__

if TYPE_CHECKING:
    from topocli.algorithms.solution import Solution, solve
    from topocli.network.model import Network
    from topocli.scheme.check import Verdict, verify
    from topocli.scheme.files import load_scheme, save_scheme
    from topocli.scheme.model import Scheme

__all__ = [
    "InputError",
    "Network",
    "RunError",
    "Scheme",
    "Solution",
    "Verdict",
    "__version__",
    "load_scheme",
    "save_scheme",
    "solve",
    "verify",
]

_HOMES = {
    "Network": "network.model",
    "Scheme": "scheme.model",
    "Solution": "algorithms.solution",
    "Verdict": "scheme.check",
    "load_scheme": "scheme.files",
    "save_scheme": "scheme.files",
    "solve": "algorithms.solution",
    "verify": "scheme.check",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'topocli' has no attribute {name!r}")
        return getattr(import_module(f"topocli.{_HOMES[name]}"), name)
