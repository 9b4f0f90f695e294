"""The result file: its columns, and reading and writing it."""

import json
import math
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from topocli.core import limits
from topocli.core.array_types import Bools, Ints
from topocli.core.errors import InputError
from topocli.storage.atomic import replacing
from topocli.storage.numpy_files import Arrays, read_npz
from topocli.storage.text_files import read_bytes

FORMAT_VERSION = 1

Row = dict[str, Any]
# What rows depend on beside their key: scope (sweep, algorithm, network) → name → setting → value.
Settings = dict[str, dict[str, dict[str, Any]]]


class Key(NamedTuple):
    """Which run a row is. None stands where the file has NaN."""

    network: str
    K: int
    p: float | None
    radius: float | None
    neighbours: float | None
    q: float | None
    d_k: str
    algorithm: str
    trial: int

    def __str__(self) -> str:
        return ", ".join(f"{key}={v}" for key, v in self._asdict().items() if v is not None)


COLUMNS: dict[str, type] = {
    **dict.fromkeys(["network", "d_k", "algorithm", "status", "proof"], np.str_),
    **dict.fromkeys(["K", "trial", "rank", "lower_bound", "iterations"], np.int64),
    **dict.fromkeys(["p", "radius", "neighbours", "q", "dof", "residual", "seconds"], np.float64),
    "hessian_products": np.int64,
    "verified": np.bool_,
    "certified": np.bool_,
}
TRACES = ("trace_cost", "trace_leakage", "trace_seconds")


@dataclass(frozen=True)
class Results:
    """Columns of equal length. In memory a trace column holds one array per row."""

    columns: Arrays
    meta: dict[str, Any]

    @classmethod
    def of(cls, rows: Sequence[Row], meta: dict[str, Any]) -> "Results":
        results = cls(
            {n: np.array([r[n] for r in rows], kind) for n, kind in COLUMNS.items()}, meta
        )
        if results.experiment == "sum_rate":
            rates = np.array([row["sum_rate"] for row in rows], np.float64)
            results.columns["sum_rate"] = rates.reshape(len(rows), len(results.power_db))
        if results.experiment == "convergence":
            for name in TRACES:
                results.columns[name] = _ragged([np.array(row[name], np.float64) for row in rows])
        return results

    def __len__(self) -> int:
        return len(self.columns["trial"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    @property
    def settings(self) -> Settings:
        settings: Settings = self.meta["settings"]
        return settings

    @property
    def experiment(self) -> str:
        return str(self.settings["sweep"][""]["experiment"])

    @property
    def power_db(self) -> list[float]:
        return list(self.settings["sweep"][""]["power_db"])

    def keys(self) -> Iterator[Key]:
        for values in zip(*(self[name].tolist() for name in Key._fields), strict=True):
            yield Key._make(None if isinstance(v, float) and math.isnan(v) else v for v in values)

    def select(self, rows: Bools | Ints) -> "Results":
        return Results({name: column[rows] for name, column in self.columns.items()}, self.meta)

    def extended(self, rows: Sequence[Row]) -> "Results":
        """With more rows, in an order that does not depend on when each one finished."""
        more = Results.of(rows, self.meta)
        joined = {name: np.concatenate([self[name], more[name]]) for name in more.columns}
        order = np.lexsort([joined[name] for name in [*Key._fields[-2::-1], "trial"]])
        return Results(joined, self.meta).select(order)


def write_results(path: Path, results: Results) -> None:
    arrays = dict(results.columns)
    if results.experiment == "sum_rate":
        arrays["power_db"] = np.array(results.power_db, np.float64)
    if results.experiment == "convergence":
        arrays["trace_offsets"] = np.cumsum([0, *map(len, results[TRACES[0]])])
        arrays |= {name: np.concatenate([np.zeros(0), *results[name]]) for name in TRACES}
    arrays |= {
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
        return _from_arrays(arrays)
    except (KeyError, ValueError, TypeError, IndexError) as error:
        raise InputError(f"is not a whole topocli result file ({error!r})") from None


def _from_arrays(arrays: Arrays) -> Results:
    columns: Arrays = {
        name: arrays[name].astype(kind, casting="same_kind") for name, kind in COLUMNS.items()
    }
    results = Results(columns, json.loads(arrays["meta"].item()))
    if not all(isinstance(results.settings[scope], dict) for scope in ("algorithm", "network")):
        raise ValueError("its settings are damaged")
    if results.experiment == "convergence":
        offsets = arrays["trace_offsets"]
        columns |= {name: _ragged(np.split(arrays[name], offsets)[1:-1]) for name in TRACES}
    if any(column.shape != (len(results),) for column in columns.values()):
        raise ValueError("its columns differ in length")
    if (results["rank"] < 1).any():
        raise ValueError("it has a rank below 1")
    if results.experiment == "sum_rate":
        columns["sum_rate"] = arrays["sum_rate"].reshape(len(results), len(results.power_db))
    return results


def _ragged(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return np.fromiter(arrays, dtype=object, count=len(arrays))
