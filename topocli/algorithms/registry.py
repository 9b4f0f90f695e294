"""The algorithms and their options. Naming one imports no solver, so that errors come quickly."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import ValidationError

from topocli.algorithms import plugins
from topocli.core import values
from topocli.core.errors import InputError, located, shown, suggestion
from topocli.core.values import Count, KeyProblem, Natural, NotNegative, Positive, Section

DEFAULT_TOLERANCE = 1e-3
ACCEPTANCE_TESTS = ("residual", "verified")
DEFAULT_ACCEPT = "residual"  # the paper's test
DEFAULT_ALGORITHM = "exact"  # reports set the others beside its bounds


class RtrOptions(Section):
    max_iterations: Count = 500
    gradient_tolerance: NotNegative = 1e-6
    starts: Count = 1


class RcgOptions(RtrOptions):
    max_iterations: Count = 2000


class AltminOptions(Section):
    max_rounds: Count = 50
    max_steps: Count = 500
    starts: Count = 1


class ExactOptions(Section):
    conflicts: Natural | None = None  # by the size of the network
    iterations: Natural = 20_000
    time_limit: Positive | None = None
    check: bool = True  # write the proof down, and have it checked


class BuiltIn(NamedTuple):
    """What an algorithm declares about itself."""

    label: str
    revision: int  # raise it with any change that alters the algorithm's rows
    options: type[Section]
    module: str = "topocli.algorithms.paper"  # has `answer(network, request)`
    iterative: bool = False  # runs at a fixed rank until the residual is under the tolerance
    proves: bool = False  # answers every question with a bound, and can stop at any time
    compiled_from: float = 0  # users, from which a run is likely to need compiled code


BUILT_IN = {
    "altmin": BuiltIn("AltMin", 1, AltminOptions, iterative=True),
    "rcg": BuiltIn("RCG", 1, RcgOptions, iterative=True),
    "rtr": BuiltIn("RTR", 1, RtrOptions, iterative=True),
    "nuclear": BuiltIn("Nuclear norm", 1, Section, compiled_from=math.inf),
    "exact": BuiltIn(
        "Exact", 3, ExactOptions, "topocli.questions.exact", proves=True, compiled_from=12
    ),
}
ITERATIVE = tuple(name for name, algorithm in BUILT_IN.items() if algorithm.iterative)


@dataclass(frozen=True)
class Method:
    """An algorithm with everything resolved that its results depend on."""

    name: str
    revision: int | str
    options: dict[str, Any]
    tolerance: float | None  # None if the algorithm has no use for one
    accept: str | None = None  # one of ACCEPTANCE_TESTS; None if the algorithm has no use for one

    @property
    def proves(self) -> bool:
        """See `BuiltIn.proves`."""
        return proves(self.name)


def proves(name: str) -> bool:
    """Whether the algorithm of this name declares `BuiltIn.proves`."""
    return name in BUILT_IN and BUILT_IN[name].proves


def method_of(
    algorithm: str, options: Mapping[str, Any] | None, tolerance: object = DEFAULT_TOLERANCE
) -> Method:
    """From what a user gave, with errors that name the argument."""
    with located("tolerance"):
        accepted = values.tolerance(tolerance)
    with located("algorithm"):
        name = known_name(algorithm)
    try:
        return resolve(name, dict(options or {}), accepted)
    except KeyProblem as problem:
        raise InputError(problem.sentence()) from None


def known_name(value: object) -> str:
    """A built-in or installed algorithm's name, in lower case."""
    name = str(value).strip().lower()
    if name not in BUILT_IN and name not in plugins.installed():
        remedy = suggestion(name, [*BUILT_IN, *plugins.installed()])
        if len(words := name.replace(",", " ").split()) > 1:
            remedy = f"did you mean [{', '.join(words)}]?"
        raise InputError(f"{shown(value)} is not known ({remedy})")
    return name


def resolve(name: str, options: Mapping[str, Any], tolerance: float = DEFAULT_TOLERANCE) -> Method:
    """With the defaults filled in. A bad option raises KeyProblem."""
    if name in BUILT_IN:
        revision: int | str = BUILT_IN[name].revision
        model = BUILT_IN[name].options
    else:
        revision, model = plugins.revision(name), plugins.options_model(name)
    try:
        resolved = model.model_validate(options).model_dump(mode="json")
    except ValidationError as error:
        raise KeyProblem.first_of(error, within=("options", name)) from None
    return Method(name, revision, resolved, tolerance if name in ITERATIVE else None)
