"""A config file and its overrides → a checked plan, or one error that says where to look."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from topocli.algorithms.registry import ITERATIVE
from topocli.core import limits
from topocli.core.errors import InputError, Note
from topocli.core.values import KeyProblem, Place
from topocli.sweep.config import ANY_STREAMS, CONVERGENCE, SUM, Config
from topocli.sweep.variants import Variants, variants_of
from topocli.sweep.yaml_text import Document, read_document

if TYPE_CHECKING:
    from topocli.sweep.plan import Plan

# Overriding these keys leaves every figure that the config asks for possible.
_HARMLESS_TO_FIGURES = {"trials", "seed", "figures"}


def load_plan(path: Path, overrides: Sequence[tuple[str, str]] = ()) -> "Plan":
    """Read a config. Each override is KEY=VALUE, and the words by which an error should name it."""
    document = read_document(path)
    for assignment, origin in overrides:
        document.override(assignment, origin)
    return plan_of(document, path.parent)


def plan_of(document: Document, folder: Path) -> "Plan":
    """Check a config, and load the networks and code that it names, relative to `folder`."""
    try:
        config = _checked_keys(document)
        variants = variants_of(config, folder, document.overridden.get("algorithm"))
        _check_traces(config, variants)
        _check_streams(config, variants)
        plan = _with_networks(config, variants, folder)
        _check_figures(plan, document)
    except KeyProblem as problem:
        raise InputError(_told(problem, document)) from None
    return plan


def _told(problem: KeyProblem, document: Document) -> str:
    return f"{document.origin(problem.place)}: {problem.sentence()}"


def _checked_keys(document: Document) -> Config:
    try:
        return Config.model_validate(document.data)
    except ValidationError as error:
        raise KeyProblem.first_of(error) from None


def _check_traces(config: Config, variants: list[Variants]) -> None:
    for each in variants:
        if config.experiment == CONVERGENCE and not each.method.algorithm.iterative:
            raise KeyProblem(
                each.place,
                f"{each.name} has no iterations to trace; choose from {', '.join(ITERATIVE)}, "
                "or a function marked with @topocli.fixed_rank_solver",
            )


def _check_streams(config: Config, variants: list[Variants]) -> None:
    """Refuse `d_k: any` and `objective: sum` where they have no meaning."""
    entries = config.networks or []
    used: dict[Place, tuple[str, ...]] = {
        ("networks", position, "d_k"): entry.d_k
        for position, entry in enumerate(entries)
        if entry.d_k
    }
    if not entries or len(used) < len(entries):
        used["d_k",] = config.d_k
    others = ", ".join(each.name for each in variants if not each.method.proves)
    for place, counts in used.items():
        if config.objective == SUM and set(counts) != {ANY_STREAMS}:
            raise KeyProblem(
                ("objective",),
                f"can be {SUM} only with d_k: {ANY_STREAMS}, as it chooses each user's streams",
            )
        if ANY_STREAMS in counts and config.rank:
            raise KeyProblem(place, f"cannot be {ANY_STREAMS} at a fixed rank; give a number")
        if ANY_STREAMS in counts and others:
            raise KeyProblem(
                place,
                f"can be {ANY_STREAMS} only for the algorithm exact, not for {others}; give "
                "a number, or run them apart, which may be into the same result file",
            )


def _with_networks(config: Config, variants: list[Variants], folder: Path) -> "Plan":
    # These import NumPy, for which the errors above need not wait.
    from topocli.sweep.own_model import OwnModel
    from topocli.sweep.plan import Plan
    from topocli.sweep.random_networks import random_networks

    methods = [each.method for each in variants]
    model = None
    if config.networks:
        from topocli.sweep.given_networks import given_networks

        source = given_networks(config, methods, folder)
    elif config.channel == "gains":
        reason = "can be gains only with networks, each with a file and a threshold"
        raise KeyProblem(("channel",), reason)
    elif config.has_own_model:
        model = OwnModel(config, folder)
        source = model.source()
    else:
        source = random_networks(config, methods)
    plan = Plan(config, variants, source, model)
    try:
        limits.RUNS.check(plan.runs, "runs in the grid")
    except InputError as error:
        raise KeyProblem((), error) from None
    return plan


def _check_figures(plan: "Plan", document: Document) -> None:
    """A run that overrides the grid may leave out what a figure needs, and gets only a note."""
    from topocli.sweep.figure_checks import check_figure_names, figure_problems

    check_figure_names(plan.config.figures)
    for problem in figure_problems(plan):
        if document.overridden.keys() <= _HARMLESS_TO_FIGURES:
            raise problem
        plan.source.notes.append(Note(_told(problem, document)))
