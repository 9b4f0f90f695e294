"""A row of a result file → all that its run started from."""

import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from topocli.algorithms import plugins
from topocli.algorithms.registry import BUILT_IN, DEFAULT_TOLERANCE, Method, known_name, resolve
from topocli.core.errors import InputError, located
from topocli.core.values import KeyProblem
from topocli.network.model import Network
from topocli.questions.request import Request
from topocli.sweep.journal import load_results
from topocli.sweep.plan import question_of
from topocli.sweep.results import Key, Results


class StoredRun(NamedTuple):
    """A run, ready to be asked again."""

    key: Key
    network: Network  # with `d_k: any`, it has one stream per user
    request: Request  # for today's revision, with the stored options and tolerance
    notes: list[str]  # which run it is, what it gave, and why a replay might differ


def is_result_file(path: Path) -> bool:
    """Whether a file is a sweep's `.npz`, by the names of its arrays alone."""
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return {"format_version.npy", "trial.npy", "meta.npy"} <= set(archive.namelist())
    return False


def stored_run(path: Path, row: int) -> StoredRun:
    """Rows count from 0, as in the file's arrays and in `topocli report --rows`."""
    results = load_results(path)
    with located(path):
        run = run_in(results, row)
    return run._replace(notes=[f"{path}: {note}" for note in run.notes])


def run_in(results: Results, row: int) -> StoredRun:
    network, key = results.network(row), results.key(row)
    stored = results.settings["algorithm"].get(key.algorithm, {})
    method = _method(key.algorithm, stored)
    notes = [f"row {row} ({key}) has rank {results['rank'][row]}, DoF {results['dof'][row]:.4g}"]
    if stored.get("revision") != method.revision:
        notes.append(
            f"it was solved by revision {stored.get('revision')} of {method.name}, and this is "
            f"{method.revision}, so the answer may differ"
        )
    if results.experiment == "convergence":
        notes.append("it was traced at that fixed rank, whereas solve searches for the least")
    request = Request(method, question_of(key.d_k, results.objective), results.seed, key.trial)
    return StoredRun(key, network, request, notes)


def _method(name: str, stored: dict[str, Any]) -> Method:
    """An option that a later revision has dropped is left out."""
    with located("the algorithm of that row"):
        model = (
            BUILT_IN[name].options if known_name(name) in BUILT_IN else plugins.options_model(name)
        )
    options = {key: value for key, value in stored.items() if key in model.model_fields}
    try:
        return resolve(name, options, stored.get("tolerance") or DEFAULT_TOLERANCE)
    except KeyProblem as problem:
        raise InputError(f"the stored {problem.sentence()}") from None
