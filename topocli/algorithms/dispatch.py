"""Running any algorithm on a network. Each solver is imported when it is first needed."""

import sys
import time
from contextlib import redirect_stdout

import numpy as np

from topocli.algorithms import plugins
from topocli.algorithms.outcome import Outcome, Wishes
from topocli.algorithms.registry import BUILT_IN, Method
from topocli.core import limits
from topocli.core.errors import InputError, RunError
from topocli.network.model import Network
from topocli.scheme.model import Scheme, require_fit

_NO_WISHES = Wishes()


def check_memory(name: str, m: float, columns: float, entries: float, rank: int = 1) -> None:
    """Refuse a solve whose index arrays and iterates would not fit, from the shape of X.

    `exact` never forms X. The limit on streams is all that it needs.
    """
    if name == "exact":
        return
    rank = int(m) if name == "nuclear" else rank
    needed = 80 * entries + m * columns + 160 * rank * (m + columns)
    limits.SOLVE_BYTES.check(int(needed), f"bytes for one solve by {name}")


def check_network_memory(name: str, network: Network, rank: int = 1) -> None:
    rows = network.streams @ network.links
    columns = (network.links.T & network.sharing) @ network.streams
    check_memory(name, len(network.owner), int(columns.sum()), int(rows @ columns), rank)


def run_method(
    network: Network, method: Method, rng: np.random.Generator, wishes: Wishes = _NO_WISHES
) -> Outcome:
    check_network_memory(method.name, network)
    if method.name == "exact":
        from topocli.algorithms.exact import Exact

        return Exact(network, method, rng, wishes).least_rank()
    if method.name not in BUILT_IN:
        return _plug_in(network, method, rng)
    from topocli.algorithms import paper

    if method.name == "nuclear":
        return paper.nuclear(network)
    return paper.least_accepted_rank(network, method, rng, wishes.announce)


def run_any_streams(network: Network, method: Method, rng: np.random.Generator) -> Outcome:
    from topocli.algorithms.exact import Exact

    return Exact(network, method, rng, _NO_WISHES).best_dof()


def _plug_in(network: Network, method: Method, rng: np.random.Generator) -> Outcome:
    function = plugins.load(method.name)
    options = dict(plugins.options_model(method.name).model_validate(method.options))
    began = time.perf_counter()  # wall time: a plug-in may work in other threads or programs
    try:
        with redirect_stdout(sys.stderr):
            scheme = function(network, rng, **options)
        seconds = time.perf_counter() - began
        if not isinstance(scheme, Scheme):
            raise InputError(f"it returned {type(scheme).__name__}, not a topocli.Scheme")
        require_fit(network, scheme)
    except (Exception, SystemExit) as error:
        raise RunError(f"{method.name} failed: {type(error).__name__}: {error}") from error
    return Outcome(scheme, "returned", seconds)
