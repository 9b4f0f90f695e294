"""The one way from a request to its solution. Each solver is imported when it is first needed."""

import sys
import time
from contextlib import redirect_stdout
from importlib import import_module

from topocli.algorithms import plugins
from topocli.algorithms.registry import BUILT_IN, Method
from topocli.algorithms.request import Request, UpToStreams
from topocli.algorithms.solution import Effort, Solution, judged
from topocli.core import limits
from topocli.core.errors import InputError, RunError
from topocli.network.model import Network
from topocli.scheme.model import Scheme, require_fit


def ask(network: Network, request: Request) -> Solution:
    """The answer, with its scheme judged and its proof checked."""
    request, method = request.started(), request.method
    if isinstance(request.question, UpToStreams):
        from topocli.algorithms.streams import up_to_streams

        return up_to_streams(network, request, request.question.most)
    if not (method.proves or network.streams.all()):
        raise InputError(f"{method.name} needs a stream for every user; only exact allows none")
    check_network_memory(method, network)
    if method.name not in BUILT_IN:
        return _plug_in(network, request)
    solution: Solution = import_module(BUILT_IN[method.name].module).answer(network, request)
    return solution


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


def _plug_in(network: Network, request: Request) -> Solution:
    name = request.method.name
    function = plugins.load(name)
    options = dict(plugins.options_model(name).model_validate(request.method.options))
    began = time.perf_counter()  # wall time: a plug-in may work in other threads or programs
    try:
        with redirect_stdout(sys.stderr):
            scheme = function(network, request.generator(network), **options)
        seconds = time.perf_counter() - began
        if not isinstance(scheme, Scheme):
            raise InputError(f"it returned {type(scheme).__name__}, not a topocli.Scheme")
        require_fit(network, scheme)
    except (Exception, SystemExit) as error:
        raise RunError(f"{name} failed: {type(error).__name__}: {error}") from error
    return judged(network, scheme, Effort("returned", seconds))
