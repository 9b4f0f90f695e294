"""Which stored rows a config may reuse."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from topocli.core.errors import InputError
from topocli.sweep.journal import load_results
from topocli.sweep.keys import bare_name
from topocli.sweep.plan import Plan
from topocli.sweep.provenance import provenance
from topocli.sweep.results import Results
from topocli.sweep.settings import OwnerSettings, Settings

_REMEDY = "pass --force to {}, or choose another --out"
_MOST_NAMED = 8


class Reuse(NamedTuple):
    kept: Results  # under the plan's meta
    stale: list[str]  # what --force throws away, and why
    changed: bool  # whether the file's settings or networks differ from those of `kept`


def reusable(path: Path, plan: Plan, force: bool) -> Reuse:
    """The rows that stay. Without `force`, refuse if any would not."""
    wanted = plan.settings()
    meta = {"config": plan.resolved_config(), "settings": wanted, **provenance()}
    meta |= {"sets": plan.sets} if plan.sets else {}
    nothing = replace(Results.of([], meta), networks=plan.networks)
    if not path.exists():
        return Reuse(nothing, [], True)
    try:
        stored = load_results(path)
    except InputError as error:
        if not force:
            raise InputError(f"{error}; {_REMEDY.format('replace it')}") from None
        return Reuse(nothing, [str(error)], True)

    keep, stale = np.ones(len(stored), dtype=np.bool_), []
    for scope, name, difference in _differences(stored.settings, wanted):
        rows = np.ones_like(keep) if scope == "sweep" else stored[scope] == name
        if scope == "network":
            rows &= np.isnan(stored["q"])  # not the generator of that name
        if rows.any():
            stale.append(
                f"{rows.sum():,} stored {name + ' ' if name else ''}rows have {difference}"
            )
            keep &= ~rows
    if len(stale) > _MOST_NAMED:
        stale[_MOST_NAMED:] = [f"{len(stale) - _MOST_NAMED:,} more settings differ"]
    if stale and not force:
        raise InputError(f"{path}: {'; '.join(stale)}; {_REMEDY.format('replace those rows')}")
    if not keep.any():
        return Reuse(nothing, stale, True)
    meta["settings"] = {scope: stored.settings[scope] | wanted[scope] for scope in wanted}
    if stored.sets:
        meta["sets"] = stored.sets | plan.sets
    earlier = [*stored.meta.get("earlier", []), {key: stored.meta.get(key) for key in provenance()}]
    meta["earlier"] = [each for each in earlier if each != provenance()]
    kept = Results(stored.select(keep).arrays, meta, stored.networks | plan.networks)
    gained = len(kept.networks) > len(stored.networks)  # format 1 did not store them
    return Reuse(
        kept, stale, gained or (kept.settings, kept.sets) != (stored.settings, stored.sets)
    )


def _differences(stored: Settings, wanted: Settings) -> list[tuple[str, str, str]]:
    found = []
    for scope, named in wanted.items():
        for name in filter(stored[scope].__contains__, named):
            old = OwnerSettings.from_json(scope, stored[scope][name])
            new = OwnerSettings.from_json(scope, named[name])
            for key in new.changes_from(old):
                change = f"{old.fixed.get(key)}, but it is now {new.fixed.get(key)}"
                found.append((scope, name, f"{bare_name(key)} {change}"))
    return found
