"""What stored rows depend on beside their key, as a result file records it.

Every setting has an owner: the whole sweep, one entry of `algorithm`, or one network or model.
An owner's setting either has one fixed value, or is swept, and then has a column.
"""

from typing import Any, NamedTuple

from topocli.algorithms.registry import BUILT_IN, DEFAULT_ACCEPT
from topocli.sweep.keys import OPTION, SOLVER_SETTINGS, bare_name, is_algorithm_setting

# The scopes of the owners. The last two are also the columns that hold their names.
SWEEP = "sweep"
ALGORITHM = "algorithm"
NETWORK = "network"
WHOLE = ""  # the name of the one owner in the scope of the sweep

Settings = dict[str, dict[str, dict[str, Any]]]  # scope → owner → setting → value, as in JSON

_SWEPT = "swept"
_NOT_OPTIONS = ("revision", "use", *SOLVER_SETTINGS, _SWEPT)


class OwnerSettings(NamedTuple):
    """The settings of one owner."""

    fixed: dict[str, Any]
    swept: tuple[str, ...] = ()

    @classmethod
    def of(cls, values: dict[str, Any], swept: tuple[str, ...]) -> "OwnerSettings":
        """Return the settings in which all of these values are fixed, but for the swept ones."""
        return cls({name: value for name, value in values.items() if name not in swept}, swept)

    @classmethod
    def from_json(cls, settings: Settings, scope: str, owner: str) -> "OwnerSettings":
        """Read what `as_json` wrote for one owner, in this format or an earlier one."""
        stored = settings[scope].get(owner, {})
        fixed = {name: value for name, value in stored.items() if name != _SWEPT}
        swept = tuple(stored.get(_SWEPT, ()))
        if scope != ALGORITHM:
            return cls(fixed, swept)
        fixed = {_full_name(name): value for name, value in fixed.items()}
        if "accept" not in (*fixed, *swept) and fixed.get("tolerance") is not None:
            if owner in BUILT_IN:
                fixed["accept"] = DEFAULT_ACCEPT  # before format 4 there was no other test
            else:
                fixed[OPTION + "tolerance"] = fixed.pop("tolerance")  # and it was a plug-in's own
        return cls(fixed, swept)

    def as_json(self) -> dict[str, Any]:
        """Return the form that the file has, in which an option goes by its bare name if it can."""
        stored = {_short_name(name): value for name, value in self.fixed.items()}
        if self.swept:
            stored[_SWEPT] = list(self.swept)
        return stored

    def joined(self, earlier: "OwnerSettings") -> "OwnerSettings":
        """Return the settings for a file with the rows of both. What was once swept stays so."""
        swept = tuple(dict.fromkeys([*earlier.swept, *self.swept]))
        return OwnerSettings.of(self.fixed, swept)

    def changes_from(self, earlier: "OwnerSettings") -> list[str]:
        """Return the names of the settings whose one value has changed to another."""
        swept = {*earlier.swept, *self.swept}
        names = dict.fromkeys([*self.fixed, *earlier.fixed])
        return [
            name
            for name in names
            if name not in swept and self.fixed.get(name) != earlier.fixed.get(name)
        ]


def swept_names(settings: Settings) -> tuple[str, ...]:
    """Return the keys that any owner sweeps: first those of the networks, then the algorithms'."""
    names = {
        name
        for owners in settings.values()
        for stored in owners.values()
        for name in stored.get(_SWEPT, ())
    }
    return tuple(sorted(names, key=lambda name: (is_algorithm_setting(name), "." in name, name)))


def _full_name(stored: str) -> str:
    if stored in _NOT_OPTIONS or stored.startswith(OPTION):
        return stored
    return OPTION + stored


def _short_name(name: str) -> str:
    if name.startswith(OPTION) and bare_name(name) not in _NOT_OPTIONS:
        return bare_name(name)
    return name
