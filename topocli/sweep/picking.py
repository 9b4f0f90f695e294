"""Keeping only the rows with given values, as `plot --only` does."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from topocli.core.errors import InputError, located, shown
from topocli.core.phrases import first_few
from topocli.core.values import is_number, number
from topocli.sweep.columns import RATES, applies
from topocli.sweep.keys import as_text
from topocli.sweep.results import Results
from topocli.sweep.stored_settings import SWEEP, WHOLE

_MOST_LISTED = 20
_SAME_NUMBER = 1e-12  # relative, so that 0.1 + 0.2 picks 0.3


def picked(results: Results, only: Mapping[str, object]) -> Results:
    """Return the rows with the values in `only`: one, several, or text with commas between them.

    An algorithm's setting does not rule out the algorithms to which it does not apply.
    """
    if not isinstance(only, Mapping):
        raise InputError(f"only must be a mapping such as {{'q': 1}}, got {shown(only)}")
    keys = [*results.key_names, "algorithm", "trial"]
    if results.power_db:
        keys.append("power_db")
    rows = np.ones(len(results), np.bool_)
    for typed, wanted in only.items():
        name = results.column_name(typed)
        if name not in keys:
            raise InputError(
                f"these runs have no key {shown(typed)}; choose from {', '.join(keys)}"
            )
        if name == "power_db":
            results = _at_powers(results, matching_values(name, wanted, results.power_db))
            continue
        matches = np.isin(results[name], _wanted_values(results, name, wanted))
        if name in results.setting_names:
            matches |= ~applies(results[name])
        rows &= matches
    if not rows.any():
        raise InputError(f"no run has those values of {' and '.join(only)} together; drop one")
    return results.select(rows)


def _wanted_values(results: Results, name: str, wanted: object) -> list[Any]:
    """The name of a set of networks stands for all of its members."""
    sets = results.sets if name == "network" else {}
    stored = results.values_of(name)
    found = matching_values(name, wanted, [*dict.fromkeys(sets.values()), *stored])
    return [*found, *(member for member, its_set in sets.items() if its_set in found)]


def matching_values(name: str, wanted: object, stored: Sequence[Any]) -> list[Any]:
    """Return those of a key's stored values that are wanted, and refuse any that is not there."""
    if isinstance(wanted, str):  # a name, or a count for each user, may have commas of its own
        wanted = [wanted] if wanted.strip() in stored else wanted.strip().strip("[]").split(",")
    found = []
    for each in wanted if isinstance(wanted, Iterable) else [wanted]:
        with located(name):
            same = _same_as(each, stored)
        if not same:
            listed = first_few([as_text(value) for value in stored], _MOST_LISTED)
            raise InputError(f"no run has {name} = {each}; choose from {listed}")
        found += same
    if not found:
        raise InputError(f"{name} has no value to keep; give at least one")
    return found


def _same_as(wanted: object, stored: Sequence[Any]) -> list[Any]:
    if not any(isinstance(value, str) for value in stored):
        target = float(number(wanted))
        return [value for value in stored if math.isclose(value, target, rel_tol=_SAME_NUMBER)]
    text = str(wanted).strip()
    by_text = {as_text(value): value for value in stored}
    if text in by_text:
        return [by_text[text]]
    plain = as_text(float(text)) if is_number(text) else text.lower()
    return [value for spelled, value in by_text.items() if spelled.lower() == plain][:1]


def _at_powers(results: Results, powers: list[float]) -> Results:
    kept = np.isin(results.power_db, powers)
    whole = results.settings[SWEEP][WHOLE] | {"power_db": sorted(set(powers))}
    return replace(
        results,
        arrays=results.arrays | {name: results[name][:, kept] for name in RATES},
        meta=results.meta | {"settings": results.settings | {SWEEP: {WHOLE: whole}}},
    )
