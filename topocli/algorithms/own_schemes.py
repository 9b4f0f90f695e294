"""Running a user's function that returns a whole scheme."""

from typing import Any

import numpy as np

from topocli.algorithms.effort import Attempt, Effort
from topocli.algorithms.own_code.function import OwnFunction
from topocli.algorithms.registry import Method, own_parameters
from topocli.core.errors import InputError
from topocli.core.stopwatch import cpu_seconds
from topocli.network.model import Network
from topocli.scheme.model import Scheme, require_fit


def returned_scheme(
    code: OwnFunction, method: Method, network: Network, rng: np.random.Generator
) -> Attempt:
    """Call a function of the form `(network, rng, **options) -> Scheme`, and time it."""
    function = code.load()
    options = own_options(code, method)
    with code.running():
        began = cpu_seconds()
        scheme = function(network, rng, **options)
        seconds = cpu_seconds() - began
        if not isinstance(scheme, Scheme):
            raise InputError(f"it returned {type(scheme).__name__}, not a topocli.Scheme")
        require_fit(network, scheme)
    return Attempt(scheme, Effort("returned", seconds))


def own_options(code: OwnFunction, method: Method) -> dict[str, Any]:
    """Return the options that are the function's own parameters, in their annotated types."""
    options = method.algorithm.options.model_validate(method.options)
    own = {parameter.name for parameter in own_parameters(code)}
    return {name: value for name, value in options if name in own}
