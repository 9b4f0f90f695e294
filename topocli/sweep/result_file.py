"""The `.npz` that holds a result: writing it, and reading it in any format so far."""

import json
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Bools
from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.storage.atomic import replacing
from topocli.storage.numpy_files import Arrays, read_npz
from topocli.storage.text_files import read_bytes
from topocli.sweep import network_packing
from topocli.sweep.columns import COLUMNS, RATES, TRACES, Row, object_column
from topocli.sweep.config import CONVERGENCE, FIXED_RANK, SUM_RATE
from topocli.sweep.network_packing import KEPT_NETWORK
from topocli.sweep.results import Results

FORMAT_VERSION = 4

_EARLY_ITERATIVE = ("altmin", "rcg", "rtr")  # all the iterative solvers before format 4


def is_result_file(path: Path) -> bool:
    """Say whether a file is a sweep's `.npz`, by the names of its arrays alone."""
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return {"format_version.npy", "trial.npy", "meta.npy"} <= set(archive.namelist())
    return False


def write_results(path: Path, results: Results) -> None:
    """Save the columns, networks and settings as one `.npz`, whole or not at all."""
    arrays = dict(results.arrays)
    if results.experiment == SUM_RATE:
        arrays["power_db"] = np.array(results.power_db, np.float64)
    if results.experiment == CONVERGENCE:
        arrays["trace_offsets"] = np.cumsum([0, *map(len, results[TRACES[0]])])
        arrays |= {name: np.concatenate([np.zeros(0), *results[name]]) for name in TRACES}
    if results.keeps_networks:
        arrays |= network_packing.as_arrays(arrays.pop(KEPT_NETWORK))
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
    """Read and check a file of this or an earlier format. `load_results` adds its journal."""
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
        results = _from_arrays(_upgraded(arrays, version.item()))
        _check(results)
    except (KeyError, ValueError, TypeError, IndexError, AttributeError) as error:
        raise InputError(f"is not a whole topocli result file ({error!r})") from None
    return results


def _from_arrays(arrays: Arrays) -> Results:
    columns: Arrays = {
        name: arrays[name].astype(kind, casting="same_kind", copy=False)
        for name, kind in COLUMNS.items()
    }
    networks = {
        str(name): Network(arrays[f"given_links_{i}"], arrays[f"given_sharing_{i}"])
        for i, name in enumerate(arrays["given_names"])
    }
    results = Results(columns, json.loads(arrays["meta"].item()), networks)
    for name in results.swept.values():
        if name not in COLUMNS:
            is_text = arrays[name].dtype.kind == "U"
            columns[name] = arrays[name] if is_text else arrays[name].astype(np.float64)
    if results.keeps_networks:
        columns[KEPT_NETWORK] = network_packing.from_arrays(arrays)
    if results.experiment == CONVERGENCE:
        for name in TRACES:
            traces = np.split(arrays[name], arrays["trace_offsets"])[1:-1]
            columns[name] = object_column(traces, len(traces))
    if results.experiment == FIXED_RANK:
        columns["least_rank"] = arrays["least_rank"].astype(np.int64, casting="same_kind")
    if results.experiment == SUM_RATE:
        columns["radiated_power"] = arrays["radiated_power"].astype(np.float64, casting="same_kind")
        for name in RATES:
            columns[name] = arrays[name].reshape(len(results), len(results.power_db))
    return results


def _check(results: Results) -> None:
    """Raise ValueError for what no topocli has written, so that no later step trips over it."""
    for name, column in results.arrays.items():
        if len(column) != len(results) or (column.ndim != 1 and name not in RATES):
            raise ValueError("its columns differ in length")
    if not ((results["rank"] >= 1) & (results["dof"] > 0)).all():
        raise ValueError("it has a rank below 1, or a DoF that is not positive")
    _ = results.entries, results.figures  # each reads a part of `meta`, and raises if it is damaged


def _upgraded(arrays: Arrays, version: int) -> Arrays:
    """Add the columns that came after this format."""
    shape = arrays["trial"].shape
    added: Arrays = {}
    if version < 2:
        added["dof_ceiling"] = np.full(shape, np.nan)
        added["given_names"] = np.array([], np.str_)
        if "sum_rate" in arrays:
            added["radiated_power"] = np.full(shape, np.nan)
            added["sum_rate_equal_power"] = np.full(arrays["sum_rate"].shape, np.nan)
    if version < 3:
        added["proof_checked"] = np.zeros(shape, np.bool_)
    if version < 4:
        added["success"] = _early_success(arrays)
    return arrays | added


def upgraded_row(row: Row) -> Row:
    """Return a row from a journal with the columns that came after its format."""
    later = {"dof_ceiling": np.nan, "proof_checked": False}
    if "success" not in row:
        later["success"] = bool(_early_success(row))
    return later | row


def _early_success(columns: dict[str, Any]) -> Bools:
    is_iterative = np.isin(columns["algorithm"], _EARLY_ITERATIVE)
    return np.asarray(np.where(is_iterative, columns["status"] == "converged", columns["verified"]))
