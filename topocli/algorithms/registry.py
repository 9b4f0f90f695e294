"""The algorithms and their options. Naming one imports no solver, so that errors come quickly."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import ValidationError

from topocli.algorithms import plugins
from topocli.core.errors import InputError, shown, suggestion
from topocli.core.values import Count, KeyProblem, Natural, NotNegative, Positive, Section

DEFAULT_TOLERANCE = 1e-3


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


class BuiltIn(NamedTuple):
    label: str
    revision: int  # raise it with any change that alters the algorithm's rows
    options: type[Section]
    iterative: bool  # runs at a fixed rank until the residual is under the tolerance


BUILT_IN = {
    "altmin": BuiltIn("AltMin", 1, AltminOptions, iterative=True),
    "rcg": BuiltIn("RCG", 1, RcgOptions, iterative=True),
    "rtr": BuiltIn("RTR", 1, RtrOptions, iterative=True),
    "nuclear": BuiltIn("Nuclear norm", 1, Section, iterative=False),
    "exact": BuiltIn("Exact", 2, ExactOptions, iterative=False),
}
ITERATIVE = tuple(name for name, algorithm in BUILT_IN.items() if algorithm.iterative)


@dataclass(frozen=True)
class Method:
    """An algorithm with everything resolved that its results depend on."""

    name: str
    revision: int | str
    options: dict[str, Any]
    tolerance: float | None  # None if the algorithm has no use for one


def known_name(value: object) -> str:
    name = str(value).strip().lower()
    if name not in BUILT_IN and name not in plugins.installed():
        remedy = suggestion(name, [*BUILT_IN, *plugins.installed()])
        if len(words := name.replace(",", " ").split()) > 1:
            remedy = f"did you mean [{', '.join(words)}]?"
        raise InputError(f"{shown(value)} is not known ({remedy})")
    return name


def resolve(name: str, options: Mapping[str, Any], tolerance: float = DEFAULT_TOLERANCE) -> Method:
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
