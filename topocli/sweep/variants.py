"""The entries of `algorithm` → the variants of each algorithm, with the settings that it uses."""

import pickle
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field, StringConstraints, ValidationError

from topocli.algorithms.own_code.function import PlainFunction, names_own_function
from topocli.algorithms.registry import (
    ACCEPT_VERIFIED,
    BUILT_IN,
    Algorithm,
    Method,
    find_algorithm,
    known_name,
    resolve,
)
from topocli.core.errors import InputError, shown, suggestion
from topocli.core.values import KeyProblem, Place, Section, blaming, is_range, several
from topocli.sweep.config import AcceptanceTests, Config, Name, SettingValues, Tolerances
from topocli.sweep.keys import OPTION, SOLVER_SETTINGS, bare_name
from topocli.sweep.stored_entries import IN_PYTHON
from topocli.sweep.stored_settings import OwnerSettings


class AlgorithmEntry(Section):
    """An entry of `algorithm`. A bare name or function is the same as `use` alone."""

    use: Any
    name: Annotated[Name, StringConstraints(strip_whitespace=True)] | None = None
    label: Name | None = None
    tolerance: Tolerances | None = None
    accept: AcceptanceTests | None = None
    options: dict[str, Any] = Field(default_factory=dict)


@dataclass(frozen=True)
class Variants:
    """One entry of `algorithm`, at every combination of its settings."""

    name: str
    entry: AlgorithmEntry
    place: Place  # of the entry in its config
    method: Method  # at the first value of each setting
    settings: dict[str, SettingValues]  # all that the algorithm uses, options as `options.NAME`

    @cached_property
    def axes(self) -> dict[str, tuple[Any, ...]]:
        """The values of each setting."""
        return {name: setting.values for name, setting in self.settings.items()}

    @property
    def swept(self) -> tuple[str, ...]:
        """The settings that were given as a list or a range."""
        return tuple(name for name, setting in self.settings.items() if setting.is_swept)

    def method_at(self, values: Mapping[str, Any]) -> Method:
        """Return the method of the variant that has these values on the axes."""
        options = {name: values[OPTION + name] for name in self.method.options}
        return Method(self.method.algorithm, options, values.get("tolerance"), values.get("accept"))

    def owner_settings(self) -> OwnerSettings:
        """Return all that this entry's rows depend on."""
        fixed: dict[str, Any] = {"revision": self.method.revision, "tolerance": None}
        if self.method.name != self.name:
            fixed["use"] = self.method.name
        fixed |= {name: values[0] for name, values in self.axes.items()}
        return OwnerSettings.of(fixed, self.swept)

    def description(self) -> dict[str, Any]:
        """Return what a report must know of this entry, as it may not import the algorithm."""
        algorithm = self.method.algorithm
        label = self.entry.label
        return {"use": _use(algorithm), "label": label, "iterative": algorithm.iterative}

    def as_given(self) -> str | dict[str, Any]:
        """Return the entry as a config would have it, but for its options."""
        use = _use(self.method.algorithm)
        keys = self.entry.model_dump(mode="json", exclude={"use", "options"}, exclude_none=True)
        return {"use": use, **keys} if keys else use

    def options_as_given(self) -> dict[str, Any]:
        """Return each option's value, or the list of its values, with the defaults filled in."""
        options = (name for name in self.settings if name.startswith(OPTION))
        return {bare_name(name): self.settings[name].as_json() for name in options}


class _Written(NamedTuple):
    """A value as the config has it, and where."""

    value: Any
    place: Place


def variants_of(config: Config, folder: Path, replaced: object = None) -> list[Variants]:
    """Resolve the entries of `algorithm`. This runs the Python files that they name.

    `replaced` is the config's own `algorithm`, if that was overridden. Its entries can be chosen
    by their names, and may keep their `options` while they are left out.
    """
    earlier = _by_own_name(replaced)
    entries: dict[str, Variants] = {}
    owners_of_options = set(earlier)
    for written in _written_entries(config.algorithm):
        if isinstance(written.value, str) and written.value.lower() in earlier:
            written = written._replace(value=earlier[written.value.lower()])
        entry = _checked_entry(written)
        with blaming((*written.place, "use") if isinstance(written.value, dict) else written.place):
            algorithm = find_algorithm(entry.use, folder)
        name = entry.name or algorithm.name
        _check_name(name, algorithm, entries, written.place)
        variants = _variants(config, entry, name, algorithm, written.place)
        with blaming(written.place):
            pickle.dumps(variants.method)  # a function that cannot reach a worker is refused now
        entries[name.lower()] = variants
        owners_of_options |= {name.lower(), *_names_in_use(algorithm)}
    for name in config.options:
        if name not in owners_of_options:
            _check_unused_options(config, name, owners_of_options)
    return list(entries.values())


def _by_own_name(algorithm: object) -> dict[str, object]:
    """Return the entries under the names that only this config gives them. No file is run."""
    entries: dict[str, object] = {}
    for entry in algorithm if isinstance(algorithm, list) else [algorithm]:
        keys = entry if isinstance(entry, dict) else {"use": entry}
        use = keys.get("use")
        if names_own_function(use):
            function = getattr(use, "__name__", str(use)).rpartition(":")[2]
            if function.lower() not in BUILT_IN:
                entries.setdefault(function.lower(), entry)
        if "name" in keys:
            entries[str(keys["name"]).lower()] = entry
    return entries


def _written_entries(value: object) -> list[_Written]:
    """Return the entries with their places. The same bare name twice is one entry."""
    if not isinstance(value, list):
        return [_Written(value, ("algorithm",))]
    if not value:
        raise KeyProblem(("algorithm",), "is an empty list; give at least one value")
    entries: dict[object, _Written] = {}
    for position, each in enumerate(value):
        identity = each.strip().lower() if isinstance(each, str) and ":" not in each else position
        entries.setdefault(identity, _Written(each, ("algorithm", position)))
    return list(entries.values())


def _checked_entry(written: _Written) -> AlgorithmEntry:
    keys = written.value if isinstance(written.value, dict) else {"use": written.value}
    try:
        return AlgorithmEntry.model_validate(keys)
    except ValidationError as error:
        raise KeyProblem.first_of(error, within=written.place) from None


def _check_name(name: str, algorithm: Algorithm, taken: dict[str, Variants], place: Place) -> None:
    remedy = "give each its own, as in {name: mine, use: ...}"
    if name.lower() in taken:
        raise KeyProblem(place, f"has two entries with the name {name}; {remedy}")
    if BUILT_IN.get(name.lower(), algorithm) is not algorithm:
        raise KeyProblem(
            place,
            f"has the built-in name {name} for {_use(algorithm)}; "
            "choose another, as in {name: mine, use: ...}",
        )


def _variants(
    config: Config, entry: AlgorithmEntry, name: str, algorithm: Algorithm, place: Place
) -> Variants:
    settings: dict[str, SettingValues] = {}
    for key in SOLVER_SETTINGS:
        own = getattr(entry, key)
        if algorithm.has_tolerance:
            settings[key] = own or getattr(config, key)
        elif own and not (algorithm.iterative and own.values == (ACCEPT_VERIFIED,)):  # as varpro is
            raise KeyProblem((*place, key), f"has no meaning for {algorithm.name}; remove it")

    # Key by key, the later wins.
    options: dict[str, _Written] = {}
    for owner in _names_in_use(algorithm):
        options |= _options_under(config, owner)
    options |= _placed(entry.options, (*place, "options"))
    options |= _options_under(config, name.lower())
    method, option_values = _resolved_options(algorithm, options, place)
    method = replace(method, **{key: setting.values[0] for key, setting in settings.items()})
    return Variants(name, entry, place, method, settings | option_values)


def _names_in_use(algorithm: Algorithm) -> list[str]:
    """Return the keys of `options` that reach every entry which uses this algorithm."""
    names = [algorithm.name.lower(), _use(algorithm).lower()]
    return [name for name in names if BUILT_IN.get(name, algorithm) is algorithm]


def _use(algorithm: Algorithm) -> str:
    code = algorithm.code
    if isinstance(code, PlainFunction):
        return f"{IN_PYTHON}:{code.name}"
    return code.origin if code and code.file else algorithm.name


def _options_under(config: Config, owner: str) -> dict[str, _Written]:
    place = ("options", owner)
    options = config.options.get(owner, {})
    if not isinstance(options, dict):
        raise KeyProblem(place, f"must be a mapping of key: value, got {shown(options)}")
    return _placed(options, place)


def _placed(options: dict[str, Any], within: Place) -> dict[str, _Written]:
    return {name: _Written(value, (*within, name)) for name, value in options.items()}


def _resolved_options(
    algorithm: Algorithm, options: dict[str, _Written], place: Place
) -> tuple[Method, dict[str, SettingValues]]:
    """Return the method at the first values, and the values of all options.

    Each value is converted once, beside the first values of the other options.
    """
    listed = {name: _listed(algorithm, name, written) for name, written in options.items()}
    first = {name: setting.values[0] for name, setting in listed.items()}
    with _blaming_options(options, place):
        method = resolve(algorithm, first)
        converted = {name: SettingValues((value,)) for name, value in method.options.items()}
        for name, setting in listed.items():
            if setting.is_swept:
                methods = (resolve(algorithm, first | {name: each}) for each in setting.values)
                values = dict.fromkeys(each.options[name] for each in methods)
                converted[name] = SettingValues(tuple(values), is_swept=True)
    return method, {OPTION + name: setting for name, setting in converted.items()}


def _listed(algorithm: Algorithm, name: str, written: _Written) -> SettingValues:
    """Return an option's values, still as text. A list is one value unless the option sweeps."""
    if name in SOLVER_SETTINGS and name not in algorithm.options.model_fields:
        raise KeyProblem(written.place, "is no option; set it in the config itself, or in an entry")
    if not algorithm.sweeps(name):
        return SettingValues((written.value,))
    takes_text = algorithm.options.model_fields[name].annotation in (str, str | None)
    is_swept = isinstance(written.value, list) or (is_range(written.value) and not takes_text)
    if not is_swept:
        return SettingValues((written.value,))
    try:
        values = several(_not_empty, written.value, with_ranges=not takes_text)
    except InputError as error:
        raise KeyProblem(written.place, error) from None
    return SettingValues(values, is_swept=True)


def _not_empty(value: object) -> object:
    if value == "":  # a column has no text where a key does not apply
        raise InputError("has an empty value in its list; remove it")
    return value


@contextmanager
def _blaming_options(options: dict[str, _Written], entry_place: Place) -> Iterator[None]:
    """Move a fault that `resolve` finds to where the option was written, or else to its entry."""
    try:
        yield
    except KeyProblem as problem:
        _, _, *inner = problem.place
        if inner and inner[0] in options:
            raise KeyProblem((*options[str(inner[0])].place, *inner[1:]), problem) from None
        raise KeyProblem((*entry_place, "options", *inner), problem) from None


def _check_unused_options(config: Config, name: str, owners: set[str]) -> None:
    """Options may wait for an algorithm that is left out for now, but they must be its own."""
    place = ("options", name)
    try:
        known = known_name(name)
    except InputError:
        remedy = suggestion(name, sorted({*owners, *BUILT_IN}))
        if not isinstance(config.options[name], dict):
            remedy = f"put it under an algorithm, as in {{rtr: {{{name}: ...}}}}"
        raise KeyProblem(place, f"is neither an algorithm nor an entry's name ({remedy})") from None
    with blaming(place, "cannot be used: "):
        _resolved_options(find_algorithm(known), _options_under(config, name), ())
