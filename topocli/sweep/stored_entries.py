"""What a result file says of each entry of `algorithm`, so that no solver need be imported."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from topocli.algorithms.registry import BUILT_IN
from topocli.sweep.stored_settings import OwnerSettings

IN_PYTHON = "<python>"  # stands for the file of a function that was handed to `topocli.run`


class StoredEntry(NamedTuple):
    """One value of the column `algorithm`."""

    name: str
    use: str  # a built-in's or plug-in's name, or FILE.py:FUNCTION for a user's own function
    label: str  # the config's, or else that of a built-in under its own name, or else the name
    is_labelled: bool  # whether the label is the config's, which alone may hold $…$
    iterative: bool  # it solves at one rank at a time
    proves: bool
    fixed: dict[str, Any]  # its settings that do not sweep, with options as `options.NAME`
    swept: tuple[str, ...]  # the columns of its settings that do

    @property
    def is_own_function(self) -> bool:
        """Whether it uses a function of a user's, which no result file can make topocli load."""
        return ":" in self.use


def stored_entry(
    name: str, described: Mapping[str, Any], settings: OwnerSettings, columns: Mapping[str, str]
) -> StoredEntry:
    """Return an entry from its description in a file. Before format 4, there was only its name."""
    use = str(described.get("use", name))
    built_in = BUILT_IN.get(use)
    usual_label = built_in.label if built_in and name == use else name
    return StoredEntry(
        name=name,
        use=use,
        label=str(described.get("label") or usual_label),
        is_labelled=bool(described.get("label")),
        iterative=bool(described.get("iterative", built_in and built_in.iterative)),
        proves=bool(built_in and built_in.proves),
        fixed=settings.fixed,
        swept=tuple(columns[each] for each in settings.swept),
    )
