"""A config given in Python → the lists, mappings and strings that its YAML would give."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.core.values import Place
from topocli.network.model import Network
from topocli.sweep.yaml_text import Document, spelling


def as_document(config: Mapping[str, Any]) -> Document:
    """Return a Python mapping in the form that a YAML config has once it is parsed."""
    return Document("config", _plain(config, ()))


def overridden(document: Document, keys: Mapping[str, Any]) -> Document:
    """Return the document with each of `keys` in place of the whole value that it had."""
    plain = _plain(keys, ())
    origins = {
        place: at for place, at in document.origins.items() if place and place[0] not in plain
    }
    origins |= {(key,): "topocli.run" for key in plain}
    before = {key: document.data.get(key) for key in plain}
    return Document(document.name, document.data | plain, origins, before)


def _plain(value: Any, place: Place) -> Any:
    limits.CONFIG_DEPTH.check(len(place), "config: nesting")
    if callable(value) and _names_code(place):
        return value
    if isinstance(value, Network):
        value = _as_entry(value)
    if isinstance(value, Mapping):
        return _plain_mapping(value, place)
    if hasattr(value, "toarray"):
        limits.USERS.check(max(value.shape), "config: the side of a matrix")
        value = value.toarray()
    if isinstance(value, np.ndarray) and value.dtype == np.bool_ and value.ndim == 2:
        return [(row + ord("0")).tobytes().decode() for row in value.astype(np.uint8)]
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, Collection) and not isinstance(value, str):
        limits.CONFIG_VALUES.check(len(value), "config: values in one list")
        return [_plain(item, (*place, i)) for i, item in enumerate(value)]
    # At 15 digits, the 0.30000000000000004 of np.arange is the 0.3 of a config.
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _names_code(place: Place) -> bool:
    path = tuple(step for step in place if isinstance(step, str))
    return path in (("topology",), ("algorithm",), ("algorithm", "use"))


def _as_entry(network: Network) -> dict[str, Any]:
    """Leave out one stream each and no sharing, so that the config's d_k, q or cache apply."""
    entry: dict[str, Any] = {"links": network.links}
    if not np.array_equal(network.sharing, np.eye(network.users)):
        entry["sharing"] = network.sharing
    streams = network.streams.tolist()
    if len(set(streams)) > 1:
        entry["d_k"] = [streams]
    elif streams[0] > 1:
        entry["d_k"] = streams[0]
    return entry


def _plain_mapping(mapping: Mapping[Any, Any], place: Place) -> dict[str, Any]:
    """A key whose value is None counts as not given."""
    plain: dict[str, Any] = {}
    for typed, value in mapping.items():
        key = spelling(str(typed), place)
        if key in plain:
            raise InputError(f"config: {key} is repeated; keep one of them")
        if value is not None:
            plain[key] = _plain(value, (*place, key))
    return plain
