"""The algorithms that installed packages offer. Each is imported only when it is named."""

import sys
from functools import cache
from typing import TYPE_CHECKING, Any

from topocli.core.errors import InputError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "topocli.algorithms"


@cache
def installed() -> dict[str, "EntryPoint"]:
    """Return the entry points that other packages offer as algorithms, by lower-case name."""
    from importlib.metadata import entry_points

    return {entry.name.lower(): entry for entry in entry_points(group=GROUP)}


def load(name: str) -> Any:
    """Import a plug-in's function. A worker may lack a plug-in that the command has."""
    if name not in installed():
        raise InputError(f"it is not installed for {sys.executable}")
    return installed()[name].load()
