"""What an author may choose about a figure: one model for the flags, Python and `figures:`."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationError

from topocli.core.errors import InputError, Option, shown
from topocli.core.values import KeyProblem, Section, number
from topocli.sweep.keys import key_name

MEASURES = ("dof", "rank", "success", "verified", "optimal", "seconds", "iterations", "sum_rate")
TRACE_MEASURES = ("cost", "leakage")  # of a convergence experiment, against TRACE_KEYS
TRACE_KEYS = ("iterations", "seconds")

_LEAST_INCHES = 1
_MOST_INCHES = 50
_PLAIN_STEM = re.compile(r"\w[\w .,=+-]{0,99}")


def _stem(value: object) -> str:
    """Convert to the stem of a file name, which cannot lead out of its folder."""
    if not _PLAIN_STEM.fullmatch(str(value)):
        raise InputError(
            f"must be a plain file name with no folder, such as dof_by_q, got {shown(value)}"
        )
    return str(value)


def _size(value: object) -> tuple[float, float]:
    """Convert `3.5x2.5`, or a pair of numbers, to a width and a height in inches."""
    sides = re.split("[xX×]", value) if isinstance(value, str) else value
    pair = list(sides) if isinstance(sides, Iterable) else []
    if len(pair) != 2:
        raise InputError(f"must be a width and a height in inches, as 3.5x2.5, got {shown(value)}")
    width, height = (float(number(side)) for side in pair)
    if min(width, height) < _LEAST_INCHES or max(width, height) > _MOST_INCHES:
        raise InputError(
            f"is in inches, from {_LEAST_INCHES} to {_MOST_INCHES} a side, got {shown(value)}"
        )
    return width, height


def _keys(value: object) -> tuple[str, ...]:
    """Convert a key, a list of keys, or text with commas between them."""
    if value is None:
        return ()
    keys = value if isinstance(value, list | tuple) else str(value).split(",")
    return tuple(dict.fromkeys(str(key).strip() for key in keys))


def _mapping(value: object) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise InputError(f"must be a mapping of names to values, got {shown(value)}")
    return {str(key): each for key, each in value.items()}


class FigureSettings(Section):
    """The keywords of `topocli.plot`, and the stem of the figure's files."""

    name: Annotated[str, BeforeValidator(_stem)] | None = None
    x: str | None = None
    y: Annotated[str, BeforeValidator(key_name)] | None = None
    curves: Annotated[tuple[str, ...], BeforeValidator(_keys)] = ()
    only: Annotated[dict[str, Any], BeforeValidator(_mapping)] = Field(default_factory=dict)
    versus: str | None = None
    labels: Annotated[dict[str, str], BeforeValidator(_mapping)] = Field(default_factory=dict)
    size: Annotated[tuple[float, float], BeforeValidator(_size)] | None = None
    caption: bool = True


def figure_settings(**given: object) -> FigureSettings:
    """Check the flags or keywords that a user gave, with an error that names the one at fault."""
    try:
        return FigureSettings.model_validate(given)
    except ValidationError as error:
        problem = KeyProblem.first_of(error)
        raise InputError(Option(str(problem.place[0]), bare=True), " ", problem) from None
