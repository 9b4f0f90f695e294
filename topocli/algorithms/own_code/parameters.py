"""The parameters of a user's function, as options that a config or a flag can set."""

import inspect
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BeforeValidator, PydanticUserError, TypeAdapter, create_model
from pydantic_core import PydanticSerializationError, to_jsonable_python

from topocli.algorithms.own_code.function import OwnFunction
from topocli.algorithms.own_code.sources import innermost
from topocli.core.errors import InputError
from topocli.core.values import Section, as_meant

# A config's values arrive as text. Where no type says better, 0.5 is a number and false is False.
_AS_MEANT = Annotated[Any, BeforeValidator(as_meant)]
# A default of 1 does not rule out 1.5.
_KINDS_OF_DEFAULTS: dict[type, Any] = {bool: bool, int: int | float, float: float, str: str}


def options_model(
    code: OwnFunction, parameters: Iterable[inspect.Parameter], base: type[Section] = Section
) -> type[Section]:
    """Return a model that converts a value for each parameter by its annotation or its default."""
    names = getattr(innermost(code.load()), "__globals__", {})
    fields: dict[str, Any] = {}
    for parameter in filter(_can_be_set, parameters):
        default = ... if parameter.default is parameter.empty else parameter.default
        fields[parameter.name] = (_kind(parameter, names), default)
    try:
        return create_model("Options", __base__=base, **fields)
    except (NameError, ValueError, PydanticUserError) as error:
        raise InputError(f"{code.origin} has a parameter that cannot be set: {error}") from None


def _can_be_set(parameter: inspect.Parameter) -> bool:
    """A parameter whose default no config could hold, such as a function, keeps that default."""
    if parameter.default is parameter.empty:
        return True
    try:
        to_jsonable_python(parameter.default)
    except PydanticSerializationError:
        return False
    return not parameter.name.startswith("_")


def _kind(parameter: inspect.Parameter, names: dict[str, Any]) -> Any:
    kind = parameter.annotation
    if kind is parameter.empty:
        return _KINDS_OF_DEFAULTS.get(type(parameter.default), _AS_MEANT)
    try:
        if isinstance(kind, str):
            kind = eval(kind, names)  # the user's own annotation, which Python has kept as text
        TypeAdapter(kind)
    except (NameError, AttributeError, SyntaxError, TypeError, PydanticUserError):
        return _AS_MEANT
    is_vague = kind in (Any, list, tuple, dict)
    return Annotated[kind, BeforeValidator(as_meant)] if is_vague else kind
