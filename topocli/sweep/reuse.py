"""Which stored rows a config may reuse, and the file that holds them beside its new ones."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from topocli.algorithms.registry import Algorithm
from topocli.core.array_types import Bools
from topocli.core.errors import InputError
from topocli.sweep.columns import COLUMNS, cell_column, cells_of
from topocli.sweep.config import SUM_RATE
from topocli.sweep.journal import load_results
from topocli.sweep.keys import Cell, as_cell, as_text, bare_name, is_algorithm_setting
from topocli.sweep.network_packing import KEPT_NETWORK
from topocli.sweep.plan import Plan
from topocli.sweep.provenance import provenance
from topocli.sweep.results import Results
from topocli.sweep.stored_settings import ALGORITHM, NETWORK, SWEEP, OwnerSettings, Settings

_REMEDY = "pass --force to {}, or choose another --out"
_MOST_NAMED = 8


class Reuse(NamedTuple):
    """What a plan can keep of a result file."""

    kept: Results  # under the plan's meta, and with the columns that the plan needs
    stale: list[str]  # what --force throws away, and why
    changed: bool  # whether the file must be written again even if no run is missing


def no_rows(plan: Plan) -> Results:
    """Return the result that a plan starts from if nothing is stored."""
    empty = Results.of([], plan.meta() | provenance())
    return replace(empty, networks=plan.source.given)


def reusable(path: Path, plan: Plan, force: bool) -> Reuse:
    """Return the rows that stay. Without `force`, refuse if any would not."""
    fresh = no_rows(plan)
    if not path.exists():
        return Reuse(fresh, [], True)
    try:
        stored = load_results(path)
    except InputError as error:
        if not force:
            raise InputError(error, "; ", _REMEDY.format("replace it")) from None
        return Reuse(fresh, [str(error)], True)

    keep = np.ones(len(stored), np.bool_)
    stale = []
    for rows, reason in _stale_rows(stored, fresh.settings, plan):
        stale.append(reason)
        keep &= ~rows
    if len(stale) > _MOST_NAMED:
        stale[_MOST_NAMED:] = [f"{len(stale) - _MOST_NAMED:,} more settings differ"]
    if stale and not force:
        raise InputError(f"{path}: {'; '.join(stale)}; {_REMEDY.format('replace those rows')}")
    if not keep.any():
        return Reuse(fresh, stale, True)
    kept = _under_new_meta(stored.select(keep), fresh)
    return Reuse(kept, stale, bool(stale) or _differs(kept, stored))


def _stale_rows(stored: Results, wanted: Settings, plan: Plan) -> Iterator[tuple[Bools, str]]:
    """Yield the rows that depend on a setting whose one value has changed, and the reason."""
    algorithms = {each.name: each.method.algorithm for each in plan.variants}
    for scope, owners in wanted.items():
        for owner in filter(stored.settings[scope].__contains__, owners):
            old = OwnerSettings.from_json(stored.settings, scope, owner)
            new = OwnerSettings.from_json(wanted, scope, owner)
            for name in new.changes_from(old):
                rows = _rows_of(stored, scope, owner)
                if scope == ALGORITHM and name == "revision":
                    rows &= changed_since(old.fixed.get(name), algorithms[owner], stored)
                if rows.any():
                    whose = f"{owner} rows" if owner else "rows"
                    yield rows, f"{rows.sum():,} stored {whose} have {_change(name, old, new)}"


def changed_since(revision: object, algorithm: Algorithm, results: Results) -> Bools:
    """Mark the rows that the algorithm might answer otherwise today than at this revision."""
    if revision == algorithm.revision:
        return np.zeros(len(results), np.bool_)
    proofs_stand = algorithm.closes_gaps_of is not None and revision == algorithm.closes_gaps_of
    if proofs_stand and results.experiment != SUM_RATE:  # a rate depends on the scheme itself
        is_proved = (results["status"] == "optimal") & results["proof_checked"]
        return np.asarray(~is_proved)
    return np.ones(len(results), np.bool_)


def _change(name: str, old: OwnerSettings, new: OwnerSettings) -> str:
    before = as_text(old.fixed.get(name))
    after = as_text(new.fixed.get(name))
    change = f"{bare_name(name)} {before or 'unset'}, but it is now {after or 'unset'}"
    if name == "revision":
        has_digest = isinstance(new.fixed.get(name), str)
        return f"{change}, as its code has been edited" if has_digest else change
    is_scalar = not isinstance(new.fixed.get(name), list | dict)
    if before and after and is_scalar and (is_algorithm_setting(name) or name == "rank"):
        change += f" (to have both, write [{before}, {after}])"
    return change


def _rows_of(results: Results, scope: str, owner: str) -> Bools:
    if scope == SWEEP:
        return np.ones(len(results), np.bool_)
    rows: Bools = results[scope] == owner
    if scope == NETWORK:
        rows &= ~results.is_built_in  # a topology may have the same name
    return rows


def _under_new_meta(kept: Results, fresh: Results) -> Results:
    """Return the kept rows with the plan's meta, in which the other owners stay as they were."""
    meta = dict(fresh.meta)
    meta["settings"] = _joined_settings(kept, fresh.settings)
    for part in ("sets", "entries"):
        now = fresh.meta.get(part, {})
        if earlier := kept.meta.get(part):
            meta[part] = now | {name: each for name, each in earlier.items() if name not in now}
    writers = [*kept.meta.get("earlier", []), {key: kept.meta.get(key) for key in provenance()}]
    meta["earlier"] = [each for each in writers if each != provenance()]

    layout = Results.of([], meta)
    full_names = {column: name for name, column in layout.swept.items() if column not in COLUMNS}
    arrays = {}
    for column in layout.arrays:
        if column in full_names:
            arrays[column] = _swept_column(kept, full_names[column])
        elif column == KEPT_NETWORK and not kept.keeps_networks:
            arrays[column] = np.full(len(kept), "", object)
        else:
            arrays[column] = kept[column]
    return Results(arrays, meta, kept.networks | fresh.networks)


def _joined_settings(kept: Results, wanted: Settings) -> Settings:
    """An owner whose settings mean the same keeps their text, which may be of an older format."""
    joined = {scope: dict(kept.settings[scope]) for scope in wanted}
    for scope, owners in wanted.items():
        with_rows = set(kept.values_of(scope)) if scope != SWEEP else set(owners)
        for owner in owners:
            old = OwnerSettings.from_json(kept.settings, scope, owner)
            new = OwnerSettings.from_json(wanted, scope, owner)
            if owner in with_rows:
                new = new.joined(old)
            if new.changes_from(old) or new.swept != old.swept:
                joined[scope][owner] = new.as_json()
    return joined


def _swept_column(kept: Results, name: str) -> NDArray[Any]:
    """A key that was not swept before gets the one value that each row's owner had for it."""
    if name in kept.swept:
        return cell_column(cells_of(kept[name]))
    cells: list[Cell] = [""] * len(kept)
    for scope, owners in kept.settings.items():
        for owner in owners:
            cell = as_cell(OwnerSettings.from_json(kept.settings, scope, owner).fixed.get(name))
            for row in np.flatnonzero(_rows_of(kept, scope, owner)) if cell != "" else ():
                cells[row] = cell
    return cell_column(cells)


def _differs(kept: Results, stored: Results) -> bool:
    if len(kept.networks) > len(stored.networks):  # format 1 did not store them
        return True
    return (
        kept.settings != stored.settings
        or kept.sets != stored.sets
        or kept.entries != stored.entries
        or kept.figures != stored.figures
    )
