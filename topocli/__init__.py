"""Topological interference management: the least rank of a network, a scheme, and a proof.

The names in `__all__` are the whole public API. They load on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from topocli.core.errors import InputError, RunError
from topocli.core.version import __version__

if TYPE_CHECKING:
    from topocli.algorithms.fixed_rank import FixedRank
    from topocli.algorithms.marking import fixed_rank_solver
    from topocli.api.drawing import draw
    from topocli.api.fitting import fit, polish
    from topocli.api.rates import compare_rates
    from topocli.api.region import Region, dof_region
    from topocli.api.solving import best_dof, least_sharing, solve
    from topocli.api.sweeps import run
    from topocli.network.generators import random_network
    from topocli.network.model import Network
    from topocli.output.figures.plotting import plot
    from topocli.output.tables.report_columns import report
    from topocli.questions.scheme_answer import Solution
    from topocli.reading.loader import read_network
    from topocli.scheme.check import Verdict, verify
    from topocli.scheme.files import load_scheme, save_scheme
    from topocli.scheme.model import Scheme
    from topocli.sweep.journal import load_results
    from topocli.sweep.results import Results

__all__ = [
    "FixedRank",
    "InputError",
    "Network",
    "Region",
    "Results",
    "RunError",
    "Scheme",
    "Solution",
    "Verdict",
    "__version__",
    "best_dof",
    "compare_rates",
    "dof_region",
    "draw",
    "fit",
    "fixed_rank_solver",
    "least_sharing",
    "load_results",
    "load_scheme",
    "plot",
    "polish",
    "random_network",
    "read_network",
    "report",
    "run",
    "save_scheme",
    "solve",
    "verify",
]

_HOMES = {
    "FixedRank": "algorithms.fixed_rank",
    "Network": "network.model",
    "Region": "api.region",
    "Results": "sweep.results",
    "Scheme": "scheme.model",
    "Solution": "questions.scheme_answer",
    "Verdict": "scheme.check",
    "best_dof": "api.solving",
    "compare_rates": "api.rates",
    "dof_region": "api.region",
    "draw": "api.drawing",
    "fit": "api.fitting",
    "fixed_rank_solver": "algorithms.marking",
    "least_sharing": "api.solving",
    "load_results": "sweep.journal",
    "load_scheme": "scheme.files",
    "plot": "output.figures.plotting",
    "polish": "api.fitting",
    "random_network": "network.generators",
    "report": "output.tables.report_columns",
    "run": "api.sweeps",
    "read_network": "reading.loader",
    "save_scheme": "scheme.files",
    "solve": "api.solving",
    "verify": "scheme.check",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'topocli' has no attribute {name!r}")
        return getattr(import_module(f"topocli.{_HOMES[name]}"), name)
