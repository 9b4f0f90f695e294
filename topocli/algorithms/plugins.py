"""Other people's algorithms, found through entry points and imported only when named."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import create_model

from topocli.core.errors import InputError
from topocli.core.values import Section

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "topocli.algorithms"


@cache
def installed() -> dict[str, "EntryPoint"]:
    """The entry points that other packages offer as algorithms, by lower-case name."""
    from importlib.metadata import entry_points

    return {entry.name.lower(): entry for entry in entry_points(group=GROUP)}


@cache
def load(name: str) -> Callable[..., Any]:
    """Import a plug-in's function, and refuse it unless it takes a network and a generator."""
    if name not in installed():
        raise InputError(f"the plug-in {name} is not installed for {sys.executable}")
    entry = installed()[name]
    try:
        with redirect_stdout(sys.stderr):
            function: Callable[..., Any] = entry.load()
        inspect.signature(function).bind_partial("network", "rng")
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the plug-in {name} ({entry.value}) cannot be used: {type(error).__name__}: {error}; "
            "mend or reinstall it"
        ) from None
    return function


@cache
def revision(name: str) -> str:
    """The function's `revision` attribute, or else a digest of its file: edits make rows stale."""
    function = load(name)
    if hasattr(function, "revision"):
        return str(function.revision)
    source = Path(getattr(sys.modules[installed()[name].module], "__file__", None) or "")
    return hashlib.sha256(source.read_bytes() if source.is_file() else b"").hexdigest()[:12]


@cache
def options_model(name: str) -> type[Section]:
    """The function's parameters after the network and the generator are its options."""
    fields: dict[str, Any] = {}
    for parameter in list(inspect.signature(load(name)).parameters.values())[2:]:
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        default = ... if parameter.default is parameter.empty else parameter.default
        kind = parameter.annotation
        if kind is parameter.empty:
            kind = type(default) if isinstance(default, int | float | str) else Any
        fields[parameter.name] = (kind, default)
    module = installed()[name].module  # where annotations written as text are looked up
    return create_model("Options", __base__=Section, __module__=module, **fields)
