"""Pickling a function with its code, for a worker that cannot import it."""

import io
import marshal
import sys
from collections.abc import Callable
from types import CodeType
from typing import Any

import cloudpickle

from topocli.algorithms.own_code.sources import is_own_module


def by_value(function: Callable[..., Any]) -> bytes:
    """Pickle a function together with all that it uses from the user's own modules."""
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
        return _dumps(function)
    except (TypeError, RecursionError):
        pass  # A module holds something that does not pickle, but a worker may import it instead.
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    return _dumps(function)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps the file name of the code, which cloudpickle drops, so that an error can show it."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def _dumps(function: Callable[..., Any]) -> bytes:
    pickled = io.BytesIO()
    _Pickler(pickled).dump(function)
    return pickled.getvalue()
