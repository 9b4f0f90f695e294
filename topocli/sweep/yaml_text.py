"""YAML text → plain lists, mappings and strings, with the line of every value.

It is built from the parser's events. So no tag is ever acted on, PyYAML guesses no types (it reads
5:20 as 320 and 010 as 8), and the limits hold before anything large exists.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from topocli.core import limits
from topocli.core.errors import InputError, located, shown
from topocli.core.values import Place
from topocli.storage.text_files import UNKNOWN, decode, read_bytes
from topocli.sweep.keys import key_name

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PLAIN_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map")}
_LIBYAML_DEPTH = 1000  # libyaml reads ahead, and stops at this depth by itself
# The mappings whose keys are names that users or plug-ins choose, by the keys that lead to them.
_OF_OWN_NAMES = (
    ("parameters",),
    ("algorithm", "options"),
    ("figures", "labels"),
    ("figures", "only"),
)


@dataclass
class Document:
    """A config before it is checked, with the place where each value was written, for errors."""

    name: str
    data: dict[str, Any] = field(default_factory=dict)
    origins: dict[Place, str] = field(default_factory=dict)
    # The top keys that were set from outside, each with the value that it had before, or None.
    overridden: dict[str, Any] = field(default_factory=dict)

    def origin(self, place: Place) -> str:
        """Return where a value was written, or else the nearest thing that holds it."""
        prefixes = (place[:size] for size in range(len(place), 0, -1))
        return next((self.origins[key] for key in prefixes if key in self.origins), self.name)

    def override(self, assignment: str, origin: str) -> None:
        """Apply KEY=VALUE, where dots in KEY reach into mappings."""
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{origin}: write KEY=VALUE, such as p=0.3")
        place: Place = ()
        for part in key.split("."):
            place += (spelling(part, place),)
        limits.CONFIG_DEPTH.check(len(place), f"{origin}: nesting")
        top = str(place[0])
        self.overridden.setdefault(top, self.data.get(top))
        mapping = self.data
        for parent in place[:-1]:
            inner = mapping.get(str(parent), {})
            if not isinstance(inner, dict):
                raise InputError(f"{origin}: {parent} is not a mapping; set it whole")
            copied = dict(inner)  # as an alias may share it
            mapping[str(parent)] = copied
            mapping = copied
        mapping[str(place[-1])] = _Builder(origin, {}, lines=False).build(text, place)
        self.origins = {key: at for key, at in self.origins.items() if key[: len(place)] != place}
        self.origins[place] = origin


def read_document(path: Path) -> Document:
    """Parse a YAML config, keeping the line of each value."""
    with located(path):
        text = decode(read_bytes(path, limits.CONFIG_BYTES))
    document = Document(str(path))
    data = _Builder(str(path), document.origins, lines=True).build(text, ())
    if not isinstance(data, dict):
        raise InputError(f"{path}: a config is a mapping of key: value, got {shown(data)}")
    document.data = data
    return document


def spelling(key: str, within: Place) -> str:
    """Return a key's one spelling: case is ignored and - stands for _, but not in own names."""
    key = key.strip()
    path = tuple(step for step in within if isinstance(step, str))
    if path == ("options",):
        return key.lower()
    if path[:1] == ("options",) or any(path[: len(own)] == own for own in _OF_OWN_NAMES):
        return key
    return key_name(key)


class _Builder:
    def __init__(self, name: str, origins: dict[Place, str], lines: bool) -> None:
        self.name = name
        self.origins = origins
        self.lines = lines
        self.anchors: dict[str, tuple[Any, int]] = {}  # each with the number of values in it
        self.values = 0

    def build(self, text: str, place: Place) -> Any:
        events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        documents = []
        try:
            for event in events:
                if isinstance(event, yaml.NodeEvent):
                    documents.append(self._value(event, events, place))
        except yaml.MarkedYAMLError as error:
            if "nesting depth" in str(error.problem):
                limits.CONFIG_DEPTH.check(
                    _LIBYAML_DEPTH, f"{self._at(error.problem_mark)}: nesting"
                )
            hint = (
                "indent with spaces, not tabs"
                if "\t" in text
                else "check indents and brackets, a space after each colon, and # for comments"
            )
            if "alias" in str(error.context):
                hint = "put a pattern that starts with * in quotes"
            raise InputError(
                f"{self._at(error.problem_mark)}: not valid YAML ({error.problem}); {hint}"
            ) from None
        except (yaml.YAMLError, UnicodeError) as error:
            raise InputError(f"{self.name}: not valid YAML ({error})") from None
        documents = [document for document in documents if document != ""]
        if len(documents) > 1:
            raise InputError(f"{self.name}: holds several YAML documents; give each its own file")
        return documents[0] if documents else ""

    def _at(self, mark: Any) -> str:
        return f"{self.name}:{mark.line + 1}" if self.lines and mark else self.name

    def _value(self, event: Any, events: Iterator[Any], place: Place) -> Any:
        at = self._at(event.start_mark)
        before = self.values
        self.origins.setdefault(place, at)
        limits.CONFIG_DEPTH.check(len(place), f"{at}: nesting")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(f"{at}: *{event.anchor} is not defined above it")
            value, size = self.anchors[event.anchor]
            self._count(size, at)
            return value
        if event.tag and event.tag not in _PLAIN_TAGS:
            raise InputError(f"{at}: the tag {event.tag} is not allowed; a config is plain data")
        self._count(1, at)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value
            if UNKNOWN in value:
                raise InputError(f"{at}: {shown(value)} is in an unknown encoding; save as UTF-8")
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(events), yaml.SequenceEndEvent):
                value.append(self._value(item, events, (*place, len(value))))
        else:
            value = self._mapping(events, place)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _mapping(self, events: Iterator[Any], place: Place) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            at = self._at(event.start_mark)
            if not isinstance(event, yaml.ScalarEvent) or event.tag:
                raise InputError(f"{at}: a key must be a plain word")
            key = spelling(event.value, place)
            if key in mapping:
                first = self.origins[*place, key]
                raise InputError(f"{at}: {key} is repeated (first at {first}); keep one of them")
            self.origins[*place, key] = at
            mapping[key] = self._value(next(events), events, (*place, key))
        if isinstance(mapping.get("<<"), dict):
            merged = mapping.pop("<<")
            return {**merged, **mapping}
        return mapping

    def _count(self, values: int, at: str) -> None:
        self.values += values
        limits.CONFIG_VALUES.check(self.values, f"{at}: values, with aliases written out")
