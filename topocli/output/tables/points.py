"""Rows → points: the trials of one algorithm at one value of every key."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from topocli.algorithms.registry import BUILT_IN
from topocli.core.array_types import Ints
from topocli.core.ordering import natural
from topocli.sweep.config import ANY_STREAMS, CONVERGENCE, FIXED_RANK
from topocli.sweep.results import Results
from topocli.sweep.stored_entries import StoredEntry

Value = float | str  # of a key
Item = TypeVar("Item")
Name = TypeVar("Name", bound=Hashable)

POWER = "power_db"  # a key of the rates only, of which a row has one for each power
FILE = "file"  # a key in a figure of several result files


class RunTable:
    """The rows of one result file, with what reports and figures derive from them.

    Beside the file's own columns it has `proved`, `counted_rank` and `counted_dof`. The last two
    are what a run counts as in a mean: a failed search counts at rank m, the number of streams,
    where users take turns, whatever scheme it returned.
    """

    def __init__(self, results: Results, name: str = "") -> None:
        self.results = results
        self.name = name
        self.entries = results.entries
        self.key_names = results.key_names
        self.setting_names = results.setting_names
        self.swept = results.swept
        self.powers = results.power_db
        self.seeks_least_rank = results.experiment not in (FIXED_RANK, CONVERGENCE)
        self.given = set(results["network"][results.is_given].tolist())
        self.on_gains = set(results["network"][results.on_gains].tolist())
        self.sweeps_p = len(results.values_of("p")) > 1 and len(results.values_of("q")) == 1

        failed = ~results["success"] & self.seeks_least_rank
        streams = np.rint(results["dof"] * results["rank"] * results["K"])
        self.columns = results.arrays | {
            "proved": results.proved,
            "counted_rank": np.where(failed, streams, results["rank"]),
            "counted_dof": np.where(failed, 1 / results["K"], results["dof"]),
        }


@dataclass(frozen=True, eq=False)
class GridPoint:
    """The trials of one algorithm at one value of every key. `point["rank"]` is their column."""

    table: RunTable
    entry: StoredEntry
    values: dict[str, Value]  # of the keys that apply to it
    rows: Ints
    is_set: bool = False  # whether its trials are those of a whole set of given networks
    rival: "GridPoint | None" = None  # what it is compared with, row by row

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.table.columns[column][self.rows]

    def at(self, more: Mapping[str, Value]) -> "GridPoint":
        """Return the same trials with more keys, or with other values of some."""
        return replace(self, values={**self.values, **more})

    def under(self, keys: Iterable[str]) -> tuple[Value | None, ...]:
        """Return its values of these keys, with None for each that does not apply."""
        return tuple(map(self.values.get, keys))

    def setting(self, full_name: str) -> Any:
        """Return its value of a setting such as `options.starts`, be that swept or fixed."""
        column = self.table.swept.get(full_name, "")
        return self.values.get(column, self.entry.fixed.get(full_name))

    @property
    def networks(self) -> frozenset[tuple[str, Value]]:
        """The values that decide its networks and starts, which no setting of an algorithm does."""
        settings = self.table.setting_names
        return frozenset(item for item in self.values.items() if item[0] not in settings)

    @property
    def is_given(self) -> bool:
        """Whether its networks were given, and not drawn by a model."""
        return self.is_set or self.values["network"] in self.table.given

    @property
    def channel(self) -> str:
        """What its rates were computed on, by the name that a config has for it."""
        network = self.table.columns["network"][self.rows[0]]
        return "gains" if network in self.table.on_gains else "random"

    @property
    def any_streams(self) -> bool:
        """Whether the number of streams was searched too."""
        return self.values.get("d_k") == ANY_STREAMS

    @property
    def failures(self) -> int:
        """How many of its runs had no success."""
        return len(self) - int(np.count_nonzero(self["success"]))

    @property
    def has_bounds(self) -> bool:
        """Whether each of its runs comes with a bound."""
        return self.any_streams or bool(self["lower_bound"].all())

    @property
    def has_gap(self) -> bool:
        """Whether a run's scheme and bound leave its question open."""
        return self.has_bounds and not self["proved"].all()

    @property
    def unchecked(self) -> int:
        """How many of its runs have a bound whose proof the checker has not seen."""
        return int(np.count_nonzero((self["lower_bound"] > 0) & ~self["proof_checked"]))


def grid_points(table: RunTable) -> list[GridPoint]:
    """Group the rows of a file into points, in the order of a report."""
    columns = [table.columns[name] for name in ("algorithm", *table.key_names)]
    codes = np.array([np.unique(column, return_inverse=True)[1] for column in columns])
    order = np.lexsort(codes)
    changes = np.flatnonzero(np.diff(codes[:, order]).any(axis=0)) + 1
    first_rows = order[np.concatenate([[0], changes])]
    cells = zip(*(column[first_rows].tolist() for column in columns), strict=True)
    points = []
    for rows, (algorithm, *values) in zip(np.split(order, changes), cells, strict=True):
        named = zip(table.key_names, values, strict=True)
        applying = {key: value for key, value in named if _applies(value)}
        points.append(GridPoint(table, table.entries[algorithm], applying, rows))
    return in_order(points)


def in_order(points: Sequence[GridPoint]) -> list[GridPoint]:
    """Sort points by their networks, then by algorithm, and then by the algorithm's settings."""
    settings = setting_keys(points)
    network_keys = [key for key in all_keys(points) if key not in settings]
    places = {name: place for place, name in enumerate(algorithms_of(points))}

    def order(point: GridPoint) -> tuple[object, ...]:
        networks = map(value_order, point.under(network_keys))
        return *networks, places[point.entry.name], *map(value_order, point.under(settings))

    return sorted(points, key=order)


@lru_cache(maxsize=1024)
def value_order(value: Value | None) -> tuple[Any, ...]:
    """Return the sort key of a value: none first, then numbers, then text as people count it."""
    if value is None:
        return (0,)
    return (2, natural(value)) if isinstance(value, str) else (1, value)


def algorithms_of(points: Sequence[GridPoint]) -> list[str]:
    """Return the names of the algorithms: built-in ones in their usual order, then the others."""
    present = {point.entry.name for point in points}
    uses = {name: each.use for table in tables_of(points) for name, each in table.entries.items()}
    places = {use: place for place, use in enumerate(BUILT_IN)}
    names = (name for name in uses if name in present)
    return sorted(names, key=lambda name: places.get(uses[name], len(places)))


def tables_of(points: Iterable[GridPoint]) -> list[RunTable]:
    """Return the files that the points come from."""
    return list(dict.fromkeys(point.table for point in points))


def all_keys(points: Sequence[GridPoint]) -> list[str]:
    """Return the keys that apply to any of the points, in the order of the files' columns."""
    present = dict.fromkeys(key for point in points for key in point.values)
    columns = (key for table in tables_of(points) for key in table.key_names if key in present)
    return list(dict.fromkeys([*columns, *present]))


def setting_keys(points: Sequence[GridPoint]) -> list[str]:
    """Return those keys of the points that change an algorithm, but neither network nor start."""
    tables = tables_of(points)
    of_networks = {POWER}
    for table in tables:
        of_networks |= set(table.key_names) - set(table.setting_names)
    return [key for key in all_keys(points) if key not in of_networks]


def values_of(points: Iterable[GridPoint], key: str) -> list[Value]:
    """Return the distinct values that the points have under a key, in order."""
    return sorted({point.values[key] for point in points if key in point.values}, key=value_order)


def varying(points: Sequence[GridPoint]) -> list[str]:
    """Return the keys that tell points apart. A setting does so only within one algorithm."""
    settings = setting_keys(points)
    by_algorithm = grouped(points, lambda point: point.entry.name).values()
    keys = []
    for key in all_keys(points):
        groups = by_algorithm if key in settings else [points]
        if any(len({point.values.get(key) for point in group}) > 1 for group in groups):
            keys.append(key)
    return keys


def at_each_power(points: Iterable[GridPoint]) -> list[GridPoint]:
    """Return every point once for each transmit power of its file."""
    return [point.at({POWER: power}) for point in points for power in point.table.powers]


def grouped(items: Iterable[Item], name: Callable[[Item], Name]) -> dict[Name, list[Item]]:
    """Return the items that share each value of `name`, in the order of their first appearance."""
    groups: dict[Name, list[Item]] = {}
    for item in items:
        groups.setdefault(name(item), []).append(item)
    return groups


def split_by(points: Iterable[GridPoint], keys: Sequence[str]) -> list[list[GridPoint]]:
    """Return the points that share each combination of values of these keys, in order."""
    groups = grouped(points, lambda point: point.under(keys))
    return [groups[values] for values in sorted(groups, key=lambda each: [*map(value_order, each)])]


def _applies(value: Value) -> bool:
    return value != "" if isinstance(value, str) else not math.isnan(value)
