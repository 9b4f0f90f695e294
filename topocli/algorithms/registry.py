"""The algorithms, and what each can do. Naming one imports no solver, so errors come quickly."""

import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import ValidationError
from pydantic_core import PydanticSerializationError

from topocli.algorithms.marking import is_fixed_rank_solver
from topocli.algorithms.options import (
    AltminOptions,
    ExactOptions,
    GeneratorOptions,
    RcgOptions,
    RtrOptions,
    VarproOptions,
)
from topocli.algorithms.own_code import entry_points
from topocli.algorithms.own_code.function import (
    InstalledFunction,
    OwnFunction,
    names_own_function,
    own_function,
)
from topocli.algorithms.own_code.parameters import options_model
from topocli.algorithms.own_code.sources import innermost
from topocli.core import values
from topocli.core.errors import InputError, Option, located, shown, suggestion
from topocli.core.values import KeyProblem, Section

DEFAULT_ALGORITHM = "exact"  # reports set the others beside its bounds
DEFAULT_TOLERANCE = 1e-3
DEFAULT_ACCEPT = "residual"  # the paper's test
ACCEPT_VERIFIED = "verified"
ACCEPTANCE_TESTS = (DEFAULT_ACCEPT, ACCEPT_VERIFIED)


class Algorithm(NamedTuple):
    """What an algorithm declares about itself, be it built in or a user's own."""

    name: str
    label: str
    revision: int | str  # raise it with any change that alters the algorithm's rows
    own_options: type[Section] = Section  # of a built-in algorithm; use `options`
    iterative: bool = False  # runs at a fixed rank, and can be traced
    has_tolerance: bool = False  # stops at a residual, so `tolerance` and `accept` apply to it
    proves: bool = False  # answers every question with a bound, and can stop at any time
    compiled_from: float = 0  # users, from which a run is likely to need compiled code
    code: OwnFunction | None = None  # None if it is built in
    # An earlier revision whose proved answers still stand, as no search could improve on them.
    closes_gaps_of: int | None = None

    @property
    def options(self) -> type[Section]:
        """The model that checks its options and fills in their defaults."""
        return _options_of(self.code) if self.code else self.own_options

    def sweeps(self, option: str) -> bool:
        """Say whether a list is several values of this option, as it is for any scalar."""
        field = self.options.model_fields.get(option)
        return field is not None and _is_scalar(field.annotation)


_ALGORITHMS = (
    Algorithm("altmin", "AltMin", 1, AltminOptions, iterative=True, has_tolerance=True),
    Algorithm("rcg", "RCG", 1, RcgOptions, iterative=True, has_tolerance=True),
    Algorithm("rtr", "RTR", 1, RtrOptions, iterative=True, has_tolerance=True),
    Algorithm("varpro", "VarPro", 1, VarproOptions, iterative=True),
    Algorithm("nuclear", "Nuclear norm", 1, compiled_from=math.inf),
    Algorithm("exact", "Exact", 4, ExactOptions, proves=True, compiled_from=12, closes_gaps_of=3),
)
BUILT_IN = {algorithm.name: algorithm for algorithm in _ALGORITHMS}
ITERATIVE = tuple(algorithm.name for algorithm in _ALGORITHMS if algorithm.iterative)


@dataclass(frozen=True)
class Method:
    """An algorithm with everything resolved that its results depend on. It pickles."""

    algorithm: Algorithm
    options: dict[str, Any]
    tolerance: float | None  # None if the algorithm has no use for one
    accept: str | None  # one of ACCEPTANCE_TESTS, or likewise None

    @property
    def name(self) -> str:
        """The name of the algorithm itself, whatever a config calls this variant of it."""
        return self.algorithm.name

    @property
    def revision(self) -> int | str:
        """The algorithm's revision in the process that made this method."""
        return self.algorithm.revision

    def revision_here(self) -> int | str:
        """Return the revision in this process, as a worker may have other code than its client."""
        code = self.algorithm.code
        return code.revision if code else BUILT_IN[self.name].revision

    @property
    def proves(self) -> bool:
        """Whether the algorithm answers every question with a bound."""
        return self.algorithm.proves


def known_name(value: object) -> str:
    """Return the name of a built-in or installed algorithm in lower case. Nothing is imported."""
    name = str(value).strip().lower()
    if name in BUILT_IN or name in entry_points.installed():
        return name
    words = name.replace(",", " ").split()
    if ":" in name:
        remedy = "for a function of your own, write FILE.py:FUNCTION"
    elif len(words) > 1:
        remedy = f"did you mean [{', '.join(words)}]?"
    else:
        remedy = suggestion(name, [*BUILT_IN, *entry_points.installed()])
    raise InputError(f"{shown(value)} is not known ({remedy})")


def find_algorithm(value: object, folder: Path = Path()) -> Algorithm:
    """Take a name, a function, or `FILE.py:FUNCTION` with the file relative to `folder`.

    This runs a user's code, so it is never for a value that comes from a result file.
    """
    if isinstance(value, Algorithm):
        return value
    if names_own_function(value):
        return _own_algorithm(own_function(value, folder))
    name = known_name(value)
    return BUILT_IN[name] if name in BUILT_IN else _own_algorithm(InstalledFunction(name))


def resolve(
    algorithm: object,
    options: Mapping[str, Any],
    tolerance: float = DEFAULT_TOLERANCE,
    accept: str = DEFAULT_ACCEPT,
) -> Method:
    """Fill in the defaults, and drop the settings that the algorithm has no use for.

    The algorithm is anything that `find_algorithm` takes. A bad option raises KeyProblem.
    """
    found = find_algorithm(algorithm)
    place = ("options", found.name)
    try:
        resolved = found.options.model_validate(options).model_dump(mode="json", warnings=False)
    except ValidationError as error:
        raise KeyProblem.first_of(error, within=place) from None
    except PydanticSerializationError:
        raise KeyProblem(place, "must be numbers, text or lists of them") from None
    if not found.has_tolerance:
        return Method(found, resolved, None, None)
    return Method(found, resolved, tolerance, accept)


def method_of(
    algorithm: object,
    options: Mapping[str, Any] | None,
    tolerance: object = DEFAULT_TOLERANCE,
    accept: object = DEFAULT_ACCEPT,
) -> Method:
    """Resolve what a user gave as flags or arguments, with errors that name the argument."""
    with located(Option("tolerance")):
        checked_tolerance = values.tolerance(tolerance)
    with located(Option("accept")):
        checked_accept = values.one_of(*ACCEPTANCE_TESTS)(accept)
    with located(Option("algorithm")):
        found = find_algorithm(algorithm)
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a mapping of names to values, got {shown(options)}")
    try:
        return resolve(found, dict(options or {}), checked_tolerance, checked_accept)
    except KeyProblem as problem:
        raise InputError(problem.sentence()) from None


def own_parameters(code: OwnFunction) -> list[inspect.Parameter]:
    """Return the parameters of a user's algorithm that follow the arguments that it is given."""
    function = code.load()
    if is_fixed_rank_solver(function):
        return code.parameters_after("problem", "start", "rng")
    if inspect.isgeneratorfunction(innermost(function)):
        raise InputError(f"{code.origin} is a generator; put @topocli.fixed_rank_solver above it")
    return code.parameters_after("network", "rng")


def _own_algorithm(code: OwnFunction) -> Algorithm:
    _options_of(code)  # refuses a function of the wrong form at once
    iterative = is_fixed_rank_solver(code.load())
    return Algorithm(
        name=code.name,
        label=code.name,
        revision=code.revision,
        iterative=iterative,
        has_tolerance=iterative,
        compiled_from=0 if iterative else math.inf,
        code=code,
    )


@lru_cache
def _options_of(code: OwnFunction) -> type[Section]:
    base = GeneratorOptions if is_fixed_rank_solver(code.load()) else Section
    return options_model(code, own_parameters(code), base)


def _is_scalar(kind: Any) -> bool:
    origin = get_origin(kind)
    if origin is Annotated:
        return _is_scalar(get_args(kind)[0])
    if origin in (Union, UnionType):
        return all(map(_is_scalar, get_args(kind)))
    is_enum = isinstance(kind, type) and issubclass(kind, Enum)
    return is_enum or origin is Literal or kind in (bool, int, float, str, NoneType)
