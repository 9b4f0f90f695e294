"""Keeping only the rows with given values, as `plot --only` does."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from topocli.core.errors import InputError, located, shown, suggestion
from topocli.core.values import number
from topocli.sweep.keys import USUAL_KEYS
from topocli.sweep.keys import key_name as key_name
from topocli.sweep.results import RATES, Results

_MOST_LISTED = 20


def picked(results: Results, only: Mapping[str, object]) -> Results:
    """`only` gives, for each key, a value, several, or text with commas between them."""
    if not isinstance(only, Mapping):
        raise InputError(f"only must be a mapping such as {{'q': 1}}, got {shown(only)}")
    keys = [*filter(results.values_of, USUAL_KEYS), *(["power_db"] if results.power_db else [])]
    rows = np.ones(len(results), np.bool_)
    for typed, wanted in only.items():
        if (name := key_name(typed)) not in keys:
            raise InputError(f"these runs have no key {shown(typed)} ({suggestion(name, keys)})")
        if name == "power_db":
            results = _at_powers(results, _matching(name, wanted, results.power_db))
        else:
            rows &= np.isin(results[name], _matching(name, wanted, results.values_of(name)))
    if not rows.any():
        raise InputError(f"no run has those values of {' and '.join(only)} together; drop one")
    return results.select(rows)


def _matching(name: str, wanted: object, stored: list[Any]) -> list[Any]:
    if isinstance(wanted, str):  # a name, or a count for each user, may have commas of its own
        wanted = [wanted] if wanted.strip() in stored else wanted.strip().strip("[]").split(",")
    found = []
    for each in wanted if isinstance(wanted, Iterable) else [wanted]:
        if isinstance(stored[0], str):
            text = str(each).strip()
            same = [value for value in stored if value in (text, text.lower())][:1]
        else:
            with located(name):
                target = float(number(each))
            same = [value for value in stored if np.isclose(value, target, rtol=1e-12, atol=0)]
        if not same:
            listed = ", ".join(v if isinstance(v, str) else f"{v:g}" for v in stored[:_MOST_LISTED])
            more = ", ..." if len(stored) > _MOST_LISTED else ""
            raise InputError(f"no run has {name} = {each}; choose from {listed}{more}")
        found += same
    if not found:
        raise InputError(f"{name} has no value to keep; give at least one")
    return found


def _at_powers(results: Results, powers: list[float]) -> Results:
    kept, powers = np.isin(results.power_db, powers), sorted(set(powers))
    sweep = {"": results.settings["sweep"][""] | {"power_db": powers}}
    return replace(
        results,
        arrays=results.arrays | {name: results[name][:, kept] for name in RATES},
        meta=results.meta | {"settings": results.settings | {"sweep": sweep}},
    )
