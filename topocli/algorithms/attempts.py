"""Running an algorithm that proves nothing. Each solver is imported when it is first needed."""

import sys
import time
from contextlib import redirect_stdout

import numpy as np

from topocli.algorithms import plugins
from topocli.algorithms.effort import Attempt, Effort
from topocli.algorithms.memory import check_network_memory
from topocli.algorithms.registry import BUILT_IN, Method
from topocli.core.array_types import Complexes
from topocli.core.context import Context
from topocli.core.errors import InputError, RunError
from topocli.network.model import Network
from topocli.scheme.model import Scheme, require_fit


def seek_least_rank(
    network: Network, method: Method, rng: np.random.Generator, context: Context
) -> Attempt:
    """Return the scheme of the least rank that the algorithm accepts, or its last failed fit."""
    check_network_memory(method, network)
    if method.name not in BUILT_IN:
        return _plug_in(network, method, rng)
    from topocli.algorithms import paper

    return paper.answer(network, method, rng, context)


def solve_at_rank(
    network: Network,
    method: Method,
    rank: int,
    rng: np.random.Generator,
    channel: Complexes | None = None,
) -> Attempt:
    """Run an iterative solver at one rank. With a channel, the effort has a trace on it."""
    from topocli.algorithms import paper

    return paper.solve_at_rank(network, method, rank, rng, channel)


def _plug_in(network: Network, method: Method, rng: np.random.Generator) -> Attempt:
    name = method.name
    function = plugins.load(name)
    options = dict(plugins.options_model(name).model_validate(method.options))
    began = time.perf_counter()  # wall time: a plug-in may work in other threads or programs
    try:
        with redirect_stdout(sys.stderr):
            scheme = function(network, rng, **options)
        seconds = time.perf_counter() - began
        if not isinstance(scheme, Scheme):
            raise InputError(f"it returned {type(scheme).__name__}, not a topocli.Scheme")
        require_fit(network, scheme)
    except (Exception, SystemExit) as error:
        raise RunError(f"{name} failed: {type(error).__name__}: {error}") from error
    return Attempt(scheme, Effort("returned", seconds))
