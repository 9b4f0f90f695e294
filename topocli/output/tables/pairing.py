"""Setting one algorithm's trials beside another's, on the same networks and starts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topocli.core.errors import InputError, Option, shown
from topocli.output.tables.points import GridPoint, grouped, setting_keys, values_of
from topocli.sweep.stored_settings import NETWORK

_VERSUS = Option("versus", bare=True)


def on_common_trials(ours: GridPoint, theirs: GridPoint) -> tuple[GridPoint, GridPoint]:
    """Return both points with only the trials that both have, in one order."""
    _, our_places, their_places = np.intersect1d(
        _trial_names(ours), _trial_names(theirs), assume_unique=True, return_indices=True
    )
    return replace(ours, rows=ours.rows[our_places]), replace(
        theirs, rows=theirs.rows[their_places]
    )


def provers_by_networks(points: Sequence[GridPoint]) -> dict[object, GridPoint]:
    """Return, under `GridPoint.networks`, the point with the bounds that others are set beside."""
    provers = grouped((point for point in points if point.entry.proves), lambda each: each.networks)
    return {networks: max(same, key=_proved_runs) for networks, same in provers.items()}


def paired(points: Sequence[GridPoint], typed: str, x: str | None) -> list[GridPoint]:
    """Return the points of all other algorithms, each with a point of this one as its rival."""
    by_algorithm = grouped(points, lambda point: point.entry.name)
    name = typed if typed in by_algorithm else typed.strip().lower()
    if name not in by_algorithm:
        choices = ", ".join(by_algorithm)
        raise InputError(_VERSUS, f" cannot be {shown(typed)} here; choose from {choices}")
    rivals = by_algorithm.pop(name)
    pairs = [pair for ours in by_algorithm.values() for pair in _pairs(ours, rivals, x)]
    if not pairs:
        raise InputError(
            _VERSUS,
            f" needs another algorithm that met the networks of {name}; run both in one config, "
            "or with one seed",
        )
    return pairs


def _pairs(points: list[GridPoint], rivals: list[GridPoint], x: str | None) -> Iterator[GridPoint]:
    """Pair the points of one algorithm. A setting that both sweep must be the same in a pair.

    Any other setting that the rival sweeps gives a pair for each of its values. Its key says whose
    it is, as in `rtr.starts`, unless it is the key across.
    """
    swept = [key for key in setting_keys(rivals) if len(values_of(rivals, key)) > 1]
    shared = [key for key in swept if _both_sweep(points, rivals, key)]
    candidates = grouped(rivals, lambda rival: (rival.networks, rival.under(shared)))
    for point in points:
        for rival in _nearest(point, candidates.get((point.networks, point.under(shared)), [])):
            ours, theirs = on_common_trials(point, rival)
            more = {}
            for key in swept:
                if key not in shared and key in rival.values:
                    is_across = key == x and key not in point.values
                    more[key if is_across else f"{rival.entry.name}.{key}"] = rival.values[key]
            if len(ours):
                yield replace(ours.at(more), rival=theirs)


def _nearest(point: GridPoint, rivals: list[GridPoint]) -> list[GridPoint]:
    """Return the rivals in the point's own file, or else in the one file with its networks."""
    by_file = grouped(rivals, lambda rival: rival.table)
    if point.table in by_file:
        return by_file[point.table]
    alike = [same for same in by_file.values() if met_the_same_networks(point, same[0])]
    if len(alike) > 1:
        files = " and ".join(same[0].table.name for same in alike)
        raise InputError(_VERSUS, f" could mean the runs of {files}; leave out all but one")
    return alike[0] if alike else []


def met_the_same_networks(ours: GridPoint, theirs: GridPoint) -> bool:
    """Say whether equal keys and trials mean equal networks, which two files need not have."""
    if ours.table is theirs.table:
        return True
    our_file = ours.table.results
    their_file = theirs.table.results
    our_networks = our_file.settings[NETWORK]
    their_networks = their_file.settings[NETWORK]
    in_both = our_networks.keys() & their_networks.keys() & set(ours["network"].tolist())
    same_models = all(our_networks[name] == their_networks[name] for name in in_both)
    return our_file.seed == their_file.seed and same_models


def _both_sweep(ours: list[GridPoint], theirs: list[GridPoint], key: str) -> bool:
    our_values = set(values_of(ours, key))
    return len(our_values) > 1 and not our_values.isdisjoint(values_of(theirs, key))


def _proved_runs(point: GridPoint) -> int:
    return int(point["proved"].sum())


def _trial_names(point: GridPoint) -> NDArray[Any]:
    """In a set, the same trial comes once for each network."""
    if not point.is_set:
        return point["trial"]
    return np.char.add(np.char.add(point["trial"].astype(np.str_), " "), point["network"])
