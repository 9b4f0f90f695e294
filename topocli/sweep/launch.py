"""Starting sweeps: `topocli.run`, and the parts that the command shares with it."""

import os
import sys
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from topocli.core.errors import InputError, RunError
from topocli.running.executors import Workers, chosen_workers
from topocli.running.meter import Meter
from topocli.sweep.document import read_document
from topocli.sweep.journal import load_results
from topocli.sweep.loading import plan_of
from topocli.sweep.mappings import as_document, overridden
from topocli.sweep.plan import Plan
from topocli.sweep.results import Results
from topocli.sweep.runner import Tally, run_sweep


def run(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    **keys: Any,
) -> Results:
    """Run a sweep, and return its `Results`. Runs that fail give a warning, and have no row.

    Args:
        config: a YAML file, or a mapping with its keys.
        out: a `.npz` result file. Only the runs that it lacks are computed, and all its rows are
            returned. By default nothing stays on disk.
        jobs: the number of worker processes. By default, one for each allowed CPU.
        scheduler: the address of a Dask scheduler, to run there instead.
        force: replace the rows in `out` that no longer match the config.
        keys: override those of the config, as in `trials=10`.

    >>> results = run({"K": 3, "p": [0, 1], "q": 0, "algorithm": "exact"}, jobs=1)
    >>> results["rank"].tolist()
    [1, 3]
    """
    if isinstance(config, Mapping):
        document, folder = as_document(config), Path()
    elif isinstance(config, str | os.PathLike):
        document, folder = read_document(path := Path(config).expanduser()), path.parent
    else:
        raise InputError(f"run needs a config's path or a mapping, got {type(config).__name__}")
    if out is not None and Path(out).suffix != ".npz":
        raise InputError(f"out is the result file, so it must end in .npz, got {out}")
    plan = plan_of(overridden(document, keys), folder)
    for note in plan.notes:
        print(note, file=sys.stderr)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(out or Path(scratch, "sweep.npz")).expanduser()
        with chosen_workers(jobs, scheduler) as workers:
            tally = run_watched(plan, path, workers, force)
        results = load_results(path)
    if tally.failed == plan.runs:
        raise RunError("every run failed; the reasons are on standard error")
    if tally.failed:  # raising would lose the other runs
        warnings.warn(f"{tally.failed:,} runs failed and have no row", RuntimeWarning, stacklevel=2)
    if plan.skipped:
        first = f"networks skipped: {len(plan.skipped):,}; the first: {plan.skipped[0]}"
        warnings.warn(first, RuntimeWarning, stacklevel=2)
    return results


def run_watched(plan: Plan, path: Path, workers: Workers, force: bool) -> Tally:
    """`run_sweep`, with its progress on standard error."""
    with closing(Meter(path.stem)) as meter:
        return run_sweep(plan, path, workers, force, meter)
