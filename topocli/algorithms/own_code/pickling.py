"""Pickling a function with its code, for a worker that cannot import it."""

import sys
from collections.abc import Callable
from typing import Any

from topocli.algorithms.own_code.sources import is_own_module


def by_value(function: Callable[..., Any]) -> bytes:
    """Pickle a function together with all that it uses from the user's own modules."""
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for name, module in list(sys.modules.items())
        if getattr(module, "__name__", None) == name
        and name not in registered
        and is_own_module(module)
    ]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(function))
    except (TypeError, RecursionError):
        pass  # A module holds something that does not pickle, but a worker may import it instead.
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    return bytes(cloudpickle.dumps(function))
