"""A config file and its overrides → a checked plan, or one error that says where to look."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from topocli.algorithms.registry import Method, known_name, resolve
from topocli.core.errors import InputError
from topocli.core.values import KeyProblem, blaming
from topocli.sweep.config import Config
from topocli.sweep.document import Document, read_document

if TYPE_CHECKING:
    from topocli.sweep.plan import Plan


def load_plan(path: Path, overrides: Sequence[tuple[str, str]] = ()) -> "Plan":
    """Each override is KEY=VALUE and the words by which an error should name it."""
    document = read_document(path)
    for assignment, origin in overrides:
        document.override(assignment, origin)
    return plan_of(document, path.parent)


def plan_of(document: Document, folder: Path) -> "Plan":
    """The files that the config names are relative to `folder`."""
    try:
        try:
            config = Config.model_validate(document.data)
        except ValidationError as error:
            raise KeyProblem.first_of(error) from None
        methods = _methods(config)
        from topocli.sweep.plan import make_plan  # NumPy, which most errors need not wait for

        return make_plan(config, methods, folder)
    except KeyProblem as problem:
        raise InputError(f"{document.origin(problem.place)}: {problem.sentence()}") from None


def _methods(config: Config) -> list[Method]:
    methods = {}
    for name in dict.fromkeys([*config.algorithm, *config.options]):
        place = ("algorithm",) if name in config.algorithm else ("options", name)
        with blaming(place, "cannot be used: "):
            options = config.options.get(name, {})
            methods[name] = resolve(known_name(name), options, config.tolerance)
        if methods[name].tolerance is not None:
            methods[name] = replace(methods[name], accept=config.accept)
    return [methods[name] for name in config.algorithm]
