"""The runs of a sweep in memory, as columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Bools, Ints
from topocli.core.errors import InputError, located
from topocli.core.values import whole
from topocli.network.model import Network
from topocli.questions.answer import is_optimal
from topocli.storage.numpy_files import Arrays
from topocli.sweep.columns import (
    COLUMNS,
    RATES,
    TRACES,
    Row,
    applies,
    cell_column,
    cells_of,
    joined_cells,
    object_column,
    swept_columns,
)
from topocli.sweep.config import (
    ANY_STREAMS,
    CONVERGENCE,
    EQUAL,
    FIXED_RANK,
    LINK_KEYS,
    SHARING_KEYS,
    SUM_RATE,
)
from topocli.sweep.figure_settings import FigureSettings
from topocli.sweep.keys import (
    PARAMETER,
    USUAL_KEYS,
    Key,
    as_text,
    column_named,
    is_algorithm_setting,
)
from topocli.sweep.network_packing import KEPT_NETWORK, unpacked
from topocli.sweep.network_source import network_of
from topocli.sweep.stored_entries import StoredEntry, stored_entry
from topocli.sweep.stored_settings import ALGORITHM, NETWORK, SWEEP, WHOLE, OwnerSettings, Settings

_MOST_LISTED = 8


@dataclass(frozen=True, eq=False)
class Results:
    """The runs of a sweep, one row each. `results["rank"]` is a column.

    Attributes:
        arrays: the columns. One of rates is rows × powers, and one of traces holds an array a row.
            `rank` is in channel uses, `dof` in symbols per channel use and `sum_rate` in bit/s/Hz.
        meta: the config, the settings that rows depend on, the versions and the machine.
        networks: the given networks by name, with one stream per user.

    >>> results = run({"K": [2, 4], "p": 1, "q": 0, "algorithm": "exact"}, jobs=1)
    >>> len(results), results["dof"].tolist(), results.network(1).users
    (2, [0.5, 0.25], 4)
    """

    arrays: Arrays
    meta: dict[str, Any]
    networks: dict[str, Network] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: Sequence[Row], meta: dict[str, Any]) -> "Results":
        """Return these rows, in their order, with the columns that the settings in `meta` need."""
        arrays: Arrays = {}
        for name, kind in COLUMNS.items():
            arrays[name] = np.array([row[name] for row in rows], kind)
        results = cls(arrays, meta)
        cells = [dict(row.get("swept", ())) for row in rows]
        for name, column in results.swept.items():
            if column not in COLUMNS:
                arrays[column] = cell_column([each.get(name, "") for each in cells])
        if results.keeps_networks:
            kept = (row.get(KEPT_NETWORK, "") for row in rows)
            arrays[KEPT_NETWORK] = object_column(kept, len(rows))
        arrays |= _columns_of_experiment(rows, results.experiment, len(results.power_db))
        return results

    def __len__(self) -> int:
        return len(self.arrays["trial"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.arrays[name if name in self.arrays else self.swept[name]]

    def __repr__(self) -> str:
        lines = [f"Results: {len(self):,} runs of a {self.experiment} experiment"]
        for name in (*self.key_names, "algorithm", "trial") if len(self) else ():
            values = [as_text(value) for value in self.values_of(name)]
            if len(values) > _MOST_LISTED:
                values = [*values[:2], "...", values[-1]]
            lines.append(f"  {name}: {', '.join(values)}")
        if failed := np.count_nonzero(~self["success"]):
            lines.append(f"  runs without success: {failed:,}")
        return "\n".join(lines)

    @property
    def columns(self) -> Arrays:
        """All one-dimensional, as pandas wants them: a row's rates are one entry, an array."""
        return {
            name: column if column.ndim == 1 else object_column(column, len(column))
            for name, column in self.arrays.items()
            if name != KEPT_NETWORK
        }

    @property
    def settings(self) -> Settings:
        """What the rows depend on beside their keys."""
        settings: Settings = self.meta["settings"]
        return settings

    @property
    def sets(self) -> dict[str, str]:
        """For each network that came from a pattern, a folder or a whole stack, which one."""
        sets = self.meta.get("sets")
        return sets if isinstance(sets, dict) else {}

    @property
    def experiment(self) -> str:
        """The kind of experiment that these runs are, such as "dof"."""
        return str(self.settings[SWEEP][WHOLE]["experiment"])

    @property
    def objective(self) -> str:
        """What `d_k: any` makes largest: the "equal" DoF of all users, or their "sum"."""
        return str(self.settings[SWEEP][WHOLE].get("objective", EQUAL))

    @property
    def seed(self) -> int:
        """The seed of all the sweep's random numbers."""
        return int(self.settings[SWEEP][WHOLE]["seed"])

    @property
    def power_db(self) -> list[float]:
        """The powers of the columns of rates, in rising order."""
        return list(self.settings[SWEEP][WHOLE]["power_db"])

    @property
    def proved(self) -> Bools:
        """The rows with a certified scheme that meets its bound: with `d_k: any`, the ceiling.

        At a fixed rank, they are the rows in which a bound or a certified scheme decides whether
        that rank can be reached. `proof_checked` says which of the bounds the checker has seen.
        """
        certified = self["certified"]
        if self.experiment == FIXED_RANK:
            is_decided = certified | (self["lower_bound"] > self["rank"])
            return np.asarray(is_decided & (self["lower_bound"] > 0))
        at_ceiling = is_optimal(certified, self["dof"], self["dof_ceiling"])
        at_bound = is_optimal(certified, self["rank"], self["lower_bound"])
        return np.asarray(np.where(self["d_k"] == ANY_STREAMS, at_ceiling, at_bound))

    @cached_property
    def swept(self) -> dict[str, str]:
        """The column of each swept key that not every file has, by the key's full name."""
        return swept_columns(self.settings)

    @property
    def key_names(self) -> list[str]:
        """The columns that tell these runs apart, beside `algorithm` and `trial`."""
        of_models = [column for name, column in self.swept.items() if name.startswith(PARAMETER)]
        of_networks = ["network", "K", *LINK_KEYS, *of_models, *SHARING_KEYS, "d_k"]
        names = [name for name in (*of_networks, *self.swept.values()) if name in self.arrays]
        return [name for name in dict.fromkeys(names) if applies(self[name]).any()]

    @property
    def setting_names(self) -> list[str]:
        """Those of `key_names` that are an algorithm's, and change neither network nor start."""
        columns = [column for name, column in self.swept.items() if is_algorithm_setting(name)]
        return [column for column in columns if applies(self[column]).any()]

    def column_name(self, typed: object) -> str:
        """Return the column that any spelling of a key stands for, or else the tidied spelling."""
        return column_named(typed, self.swept)

    @property
    def entries(self) -> dict[str, StoredEntry]:
        """What each value of the column `algorithm` stands for."""
        described = self.meta.get("entries", {})
        present = self.values_of("algorithm")
        entries = {}
        for name in dict.fromkeys([*described, *self.settings[ALGORITHM], *present]):
            if name in present:
                settings = OwnerSettings.from_json(self.settings, ALGORITHM, name)
                entries[name] = stored_entry(name, described.get(name, {}), settings, self.swept)
        return entries

    @property
    def figures(self) -> list[FigureSettings]:
        """The figures that the config asks for."""
        return [FigureSettings.model_validate(each) for each in self.meta.get("figures", [])]

    @property
    def keeps_networks(self) -> bool:
        """Whether the rows hold the networks of a user's model, which alone has a revision."""
        return any("revision" in stored for stored in self.settings[NETWORK].values())

    @property
    def is_built_in(self) -> Bools:
        """The rows whose links a built-in topology drew."""
        families = [applies(self[key]) for key in LINK_KEYS if key in self.arrays]
        return np.asarray(np.any(families, axis=0))

    @property
    def is_given(self) -> Bools:
        """The rows whose network was given under `networks`, and not drawn by a model."""
        if self.keeps_networks:
            return np.asarray(~self.is_built_in & (self[KEPT_NETWORK] == ""))
        return ~self.is_built_in

    @property
    def on_gains(self) -> Bools:
        """The rows whose rates come from the gains in their network's file."""
        names = [name for name, stored in self.settings[NETWORK].items() if "gains" in stored]
        return self.is_given & np.isin(self["network"], names)

    def values_of(self, name: str) -> list[Any]:
        """Return the distinct values of a column in order, without NaN or an empty text."""
        values = np.unique(self[name])
        return list(values[applies(values)].tolist())

    def key(self, row: int) -> Key:
        """Return which run a row is. Rows count from 0."""
        return next(self._only(row).keys())

    def network(self, row: int) -> Network:
        """Return the network of one run. With `d_k: any`, it has one stream per user."""
        run = self._only(row)
        key = next(run.keys())
        base = None
        if run.is_given[0]:
            base = self._given_network(key.network)
        elif not run.is_built_in[0]:
            base = unpacked(run[KEPT_NETWORK][0])
        return network_of(key.values(), self.seed, base)

    def _given_network(self, name: str) -> Network:
        if name not in self.networks:
            raise InputError(
                f"the network {name} is not in this file, which an earlier topocli wrote; "
                "run its config once more to add it"
            )
        return self.networks[name]

    def _only(self, row: int) -> "Results":
        with located("row"):
            position = whole(0)(row)
            if position >= len(self):
                raise InputError(f"there is no row {row}; the {len(self):,} rows count from 0")
        return self.select(np.array([position]))

    def keys(self) -> Iterator[Key]:
        """Yield the key of each row."""
        usual = [_with_none_for_nan(self[name]) for name in USUAL_KEYS]
        cells = [cells_of(self[column]) for column in self.swept.values()]
        known: dict[tuple[Any, ...], Any] = {}  # so that equal tuples share their memory
        for values in zip(*usual, *cells, strict=True):
            of_swept = values[len(usual) :]
            if of_swept not in known:
                pairs = zip(self.swept, of_swept, strict=True)
                known[of_swept] = tuple((name, cell) for name, cell in pairs if cell != "")
            yield Key._make([*values[: len(usual)], known[of_swept]])

    def select(self, rows: Bools | Ints) -> "Results":
        """Return the rows that a mask or a list of row numbers picks."""
        return replace(self, arrays={name: column[rows] for name, column in self.arrays.items()})

    def extended(self, rows: Sequence[Row]) -> "Results":
        """Return these runs and more rows, ordered as by `joined`."""
        return self.joined([Results.of(rows, self.meta)])

    def joined(self, others: Sequence["Results"]) -> "Results":
        """Return all the rows, in an order that does not depend on when each one finished."""

        def whole_column(name: str) -> NDArray[Any]:
            parts = [each[name] for each in (self, *others)]
            return joined_cells(parts) if name in self.swept.values() else np.concatenate(parts)

        by_priority = ["trial", *USUAL_KEYS[:-1], *self.swept.values()]
        order = np.lexsort([whole_column(name) for name in reversed(by_priority)])
        return replace(self, arrays={name: whole_column(name)[order] for name in self.arrays})


def _columns_of_experiment(rows: Sequence[Row], experiment: str, powers: int) -> Arrays:
    """A row that lacks a rate has NaN there, as one from the journal of an early format does."""
    arrays: Arrays = {}
    if experiment == SUM_RATE:
        arrays["radiated_power"] = np.array([row.get("radiated_power") for row in rows], np.float64)
        for name in RATES:
            arrays[name] = np.empty((len(rows), powers))
            for position, row in enumerate(rows):
                arrays[name][position] = row.get(name, np.nan)
    if experiment == CONVERGENCE:
        for name in TRACES:
            traces = (np.array(row[name], np.float64) for row in rows)
            arrays[name] = object_column(traces, len(rows))
    if experiment == FIXED_RANK:
        arrays["least_rank"] = np.array([row.get("least_rank", 0) for row in rows], np.int64)
    return arrays


def _with_none_for_nan(column: NDArray[Any]) -> list[Any]:
    """Return a column as a list, in which equal values share their memory."""
    values, positions = np.unique(column, return_inverse=True)
    distinct = values.astype(object)
    if column.dtype.kind == "f":
        distinct[np.isnan(values)] = None
    return list(distinct[positions])
