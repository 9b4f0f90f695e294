"""The result file: its columns, and reading and writing it."""

import json
import math
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topocli.algorithms.registry import ITERATIVE
from topocli.core import limits
from topocli.core.array_types import Bools, Ints
from topocli.core.errors import InputError, located
from topocli.core.values import whole
from topocli.network.generators import drawn_network
from topocli.network.model import Network
from topocli.storage.atomic import replacing
from topocli.storage.numpy_files import Arrays, read_npz
from topocli.storage.text_files import read_bytes
from topocli.sweep.config import ANY_STREAMS, EQUAL, TOPOLOGY_KEYS, parse_streams
from topocli.sweep.entries import Entry, stored_entry
from topocli.sweep.figure_settings import FigureSettings
from topocli.sweep.keys import USUAL_KEYS, column_named, columns_of, is_algorithm_setting
from topocli.sweep.keys import Key as Key
from topocli.sweep.settings import ALGORITHM, NETWORK, OwnerSettings, swept_names
from topocli.sweep.settings import Settings as Settings

FORMAT_VERSION = 4

Row = dict[str, Any]


def generated_network(key: Key, seed: int) -> Network:
    """Draw the random network of a run again, from its key and the sweep's seed."""
    assert key.q is not None
    value = getattr(key, TOPOLOGY_KEYS[key.network])
    return drawn_network(key.network, key.K, value, key.q, key.trial, seed, parse_streams(key.d_k))


COLUMNS: dict[str, type] = {
    **dict.fromkeys(["network", "d_k", "algorithm", "status", "proof"], np.str_),
    **dict.fromkeys(["K", "trial", "rank", "lower_bound", "iterations"], np.int64),
    **dict.fromkeys(["p", "radius", "neighbours", "q", "dof", "residual", "seconds"], np.float64),
    "dof_ceiling": np.float64,
    "hessian_products": np.int64,
    "success": np.bool_,
    "verified": np.bool_,
    "certified": np.bool_,
    "proof_checked": np.bool_,
}
TRACES = ("trace_cost", "trace_leakage", "trace_seconds")
RATES = ("sum_rate", "sum_rate_equal_power")  # each has a number for every row and power
# What rows of an older format, in a file or in its journal, have in the columns that came later.
_UNRECORDED = dict.fromkeys(["dof_ceiling", "radiated_power", "sum_rate_equal_power"], math.nan) | {
    "proof_checked": False
}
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
        rows = [_UNRECORDED | row if "success" in row else _upgraded_row(row) for row in rows]
        arrays: Arrays = {n: np.array([r[n] for r in rows], kind) for n, kind in COLUMNS.items()}
        results = cls(arrays, meta)
        if results.experiment == "sum_rate":
            arrays["radiated_power"] = np.array([r["radiated_power"] for r in rows], np.float64)
            for name in RATES:
                arrays[name] = np.empty((len(rows), len(results.power_db)))
                for i, row in enumerate(rows):
                    arrays[name][i] = row[name]
        if results.experiment == "convergence":
            for name in TRACES:
                arrays[name] = _ragged([np.array(row[name], np.float64) for row in rows])
        return results

    def __len__(self) -> int:
        return len(self["trial"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.arrays[name]

    def __repr__(self) -> str:
        lines = [f"Results: {len(self):,} runs of a {self.experiment} experiment"]
        for name in USUAL_KEYS:
            if values := list(map(str, self.values_of(name))):
                few = values if len(values) <= _MOST_LISTED else [*values[:2], "...", values[-1]]
                lines.append(f"  {name}: {', '.join(few)}")
        return "\n".join(lines)

    @property
    def columns(self) -> Arrays:
        """All one-dimensional, as pandas wants them: a row's rates are one entry, an array."""
        return {name: a if a.ndim == 1 else _ragged(a) for name, a in self.arrays.items()}

    @property
    def settings(self) -> Settings:
        settings: Settings = self.meta["settings"]
        return settings

    @property
    def sets(self) -> dict[str, str]:
        """For each network that came from a pattern, a folder or a whole stack, which one."""
        sets = self.meta.get("sets")
        return sets if isinstance(sets, dict) else {}

    @property
    def experiment(self) -> str:
        return str(self.settings["sweep"][""]["experiment"])

    @property
    def objective(self) -> str:
        """What `d_k: any` makes largest: the "equal" DoF of all users, or their "sum"."""
        return str(self.settings["sweep"][""].get("objective", EQUAL))

    @property
    def seed(self) -> int:
        return int(self.settings["sweep"][""]["seed"])

    @property
    def power_db(self) -> list[float]:
        return list(self.settings["sweep"][""]["power_db"])

    @property
    def proved(self) -> Bools:
        """The rows with a certified scheme that meets its bound: with `d_k: any`, the ceiling.

        The column `proof_checked` says which of those bounds the checker has seen.
        """
        any_streams = self["d_k"] == ANY_STREAMS
        at_bound, at_ceiling = (
            self["rank"] == self["lower_bound"],
            self["dof"] == self["dof_ceiling"],
        )
        return np.asarray(self["certified"] & np.where(any_streams, at_ceiling, at_bound))

    @property
    def swept(self) -> dict[str, str]:
        """The column of each swept key that not every file has, by the key's full name."""
        return columns_of(swept_names(self.settings), COLUMNS)

    @property
    def key_names(self) -> list[str]:
        """The columns that tell these runs apart, beside `algorithm` and `trial`."""
        names = [*USUAL_KEYS[:-2], *self.swept.values()]
        return [name for name in names if self.values_of(name)]

    @property
    def setting_names(self) -> list[str]:
        """Those of `key_names` that are an algorithm's, and change neither network nor start."""
        columns = [column for name, column in self.swept.items() if is_algorithm_setting(name)]
        return [column for column in columns if self.values_of(column)]

    def column_name(self, typed: object) -> str:
        """Return the column that any spelling of a key stands for, or else the tidied spelling."""
        return column_named(typed, self.swept)

    @property
    def entries(self) -> dict[str, Entry]:
        """What each value of the column `algorithm` stands for."""
        described = self.meta.get("entries", {})
        present = self.values_of("algorithm")
        entries = {}
        for name in dict.fromkeys([*described, *self.settings[ALGORITHM], *present]):
            if name in present:
                settings = OwnerSettings.from_json(
                    ALGORITHM, self.settings[ALGORITHM].get(name, {})
                )
                entries[name] = stored_entry(name, described.get(name, {}), settings, self.swept)
        return entries

    @property
    def figures(self) -> list[FigureSettings]:
        """The figures that the config asks for."""
        return [FigureSettings.model_validate(each) for each in self.meta.get("figures", [])]

    @property
    def is_given(self) -> Bools:
        """The rows whose network was given under `networks`, and not drawn by a model."""
        return np.asarray(np.isnan(self["q"]))

    @property
    def on_gains(self) -> Bools:
        """The rows whose rates come from the gains in their network's file."""
        names = [name for name, stored in self.settings[NETWORK].items() if "gains" in stored]
        return self.is_given & np.isin(self["network"], names)

    def values_of(self, name: str) -> list[Any]:
        """The distinct values of a column, in order and without NaN."""
        values = np.unique(self[name]).tolist()
        return [v for v in values if not (isinstance(v, float) and math.isnan(v))]

    def on_given_gains(self, key: Key) -> bool:
        """Whether a run's rates come from the gains in its network's file, or a random channel."""
        return key.q is None and "gains" in self.settings["network"].get(key.network, {})

    def key(self, row: int) -> Key:
        with located("row"):
            if (row := whole(0)(row)) >= len(self):
                raise InputError(f"there is no row {row}; the {len(self):,} rows count from 0")
        return next(self.select(np.array([row])).keys())

    def network(self, row: int) -> Network:
        """The network of one run. With `d_k: any`, it has one stream per user."""
        key = self.key(row)
        if key.q is not None:
            return generated_network(key, self.seed)
        if (given := self.networks.get(key.network)) is None:
            raise InputError(
                f"the network {key.network} is not in this file, which an earlier topocli wrote; "
                "run its config once more to add it"
            )
        return Network(given.links, given.sharing, parse_streams(key.d_k))

    def keys(self) -> Iterator[Key]:
        for values in zip(*(self[name].tolist() for name in USUAL_KEYS), strict=True):
            yield Key._make([*(None if v != v else v for v in values), ()])

    def select(self, rows: Bools | Ints) -> "Results":
        return replace(self, arrays={name: column[rows] for name, column in self.arrays.items()})

    def extended(self, rows: Sequence[Row]) -> "Results":
        """With more rows, in an order that does not depend on when each one finished."""
        more = Results.of(rows, self.meta)
        joined = {name: np.concatenate([self[name], more[name]]) for name in more.arrays}
        order = np.lexsort([joined[name] for name in [*USUAL_KEYS[-2::-1], "trial"]])
        return replace(self, arrays=joined).select(order)


def write_results(path: Path, results: Results) -> None:
    """Save the columns, given networks and settings as one `.npz`, whole or not at all."""
    arrays = dict(results.arrays)
    if results.experiment == "sum_rate":
        arrays["power_db"] = np.array(results.power_db, np.float64)
    if results.experiment == "convergence":
        arrays["trace_offsets"] = np.cumsum([0, *map(len, results[TRACES[0]])])
        arrays |= {name: np.concatenate([np.zeros(0), *results[name]]) for name in TRACES}
    for i, network in enumerate(results.networks.values()):
        arrays |= {f"given_links_{i}": network.links, f"given_sharing_{i}": network.sharing}
    arrays |= {
        "given_names": np.array(list(results.networks), np.str_),
        "format_version": np.array(FORMAT_VERSION),
        "meta": np.array(json.dumps(results.meta)),
    }
    # np.savez_compressed, but at the fastest level: the last save must fit in a Ctrl-C.
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_results(path: Path) -> Results:
    """A result file of this or an earlier format, checked. `load_results` adds its journal."""
    arrays = read_npz(read_bytes(path, limits.RESULT_BYTES), limits.RESULT_BYTES)
    version = arrays.get("format_version")
    if version is None or version.size != 1 or version.dtype.kind not in "iu":
        raise InputError("is not a topocli result file")
    if version.item() > FORMAT_VERSION:
        raise InputError(
            f"has format version {version.item()}, but this topocli reads up to {FORMAT_VERSION}; "
            "upgrade topocli"
        )
    try:
        return _from_arrays(_upgraded(arrays, version.item()))
    except (KeyError, ValueError, TypeError, IndexError) as error:
        raise InputError(f"is not a whole topocli result file ({error!r})") from None


def _from_arrays(arrays: Arrays) -> Results:
    columns: Arrays = {
        name: arrays[name].astype(kind, casting="same_kind") for name, kind in COLUMNS.items()
    }
    networks = {
        str(name): Network(arrays[f"given_links_{i}"], arrays[f"given_sharing_{i}"])
        for i, name in enumerate(arrays["given_names"])
    }
    results = Results(columns, json.loads(arrays["meta"].item()), networks)
    if not all(isinstance(results.settings[scope], dict) for scope in ("algorithm", "network")):
        raise ValueError("its settings are damaged")
    if results.experiment == "convergence":
        offsets = arrays["trace_offsets"]
        columns |= {name: _ragged(np.split(arrays[name], offsets)[1:-1]) for name in TRACES}
    if results.experiment == "sum_rate":
        columns["radiated_power"] = arrays["radiated_power"].astype(np.float64, casting="same_kind")
    if any(column.shape != (len(results),) for column in columns.values()):
        raise ValueError("its columns differ in length")
    if not ((results["rank"] >= 1) & (results["dof"] > 0)).all():
        raise ValueError("it has a rank below 1, or a DoF that is not positive")
    if results.experiment == "sum_rate":
        columns |= {n: arrays[n].reshape(len(results), len(results.power_db)) for n in RATES}
    return results


def _upgraded(arrays: Arrays, version: int) -> Arrays:
    """Format 1 has no given networks and lacks some measures. Format 2 checked no proofs."""
    shape, added = arrays["trial"].shape, {}
    if version < 2:
        added = {"dof_ceiling": np.full(shape, np.nan), "given_names": np.array([], np.str_)}
        if "sum_rate" in arrays:
            added["radiated_power"] = np.full(shape, np.nan)
            added["sum_rate_equal_power"] = np.full(arrays["sum_rate"].shape, np.nan)
    if version < 3:
        added["proof_checked"] = np.zeros(shape, np.bool_)
    if version < 4:
        added["success"] = _old_success(arrays["algorithm"], arrays["status"], arrays["verified"])
    return arrays | added


def _upgraded_row(row: Row) -> Row:
    success = _old_success(row["algorithm"], row["status"], row["verified"])
    return _UNRECORDED | row | {"success": bool(success)}


def _old_success(algorithm: Any, status: Any, verified: Any) -> Bools:
    return np.asarray(np.where(np.isin(algorithm, ITERATIVE), status == "converged", verified))


def _ragged(arrays: Sequence[NDArray[Any]] | NDArray[Any]) -> NDArray[Any]:
    """A column whose entries are arrays."""
    return np.fromiter(arrays, dtype=object, count=len(arrays))
