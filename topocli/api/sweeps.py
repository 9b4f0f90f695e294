"""`topocli.run`: a sweep from Python."""

import os
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from topocli.core.errors import InputError, RunError, Spelling, tell_caller
from topocli.output.tables.failures import failure_notes
from topocli.running.executors import chosen_workers
from topocli.sweep.computing import run_sweep
from topocli.sweep.config_to_plan import plan_of
from topocli.sweep.plan import Plan
from topocli.sweep.python_values import as_document, overridden
from topocli.sweep.results import Results
from topocli.sweep.yaml_text import read_document


def run(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    **keys: Any,
) -> Results:
    """Run a sweep, and return its `Results`. Runs that raise give a warning, and have no row.

    A search that accepts no rank has a row without `success`, and is told of on standard error.

    Args:
        config: a YAML file, or a mapping with its keys. There a function may stand for
            `FILE.py:FUNCTION`, and a `Network` for an entry of `networks`.
        out: a `.npz` result file. Only the runs that it lacks are computed, and all its rows are
            returned. By default nothing is written to disk.
        jobs: the number of worker processes. By default, one for each allowed CPU.
        scheduler: the address of a Dask scheduler, to run there instead.
        force: replace the rows in `out` that no longer match the config.
        keys: override those of the config, as in `trials=10`.

    >>> results = run({"K": 3, "p": [0, 1], "q": 0, "algorithm": "exact"}, jobs=1)
    >>> results["rank"].tolist()
    [1, 3]
    """
    if out is not None and Path(out).suffix != ".npz":
        raise InputError(f"out is the result file, so it must end in .npz, got {out}")
    plan = _plan(config, keys)
    _tell_notes(plan)
    path = None if out is None else Path(out).expanduser()
    with chosen_workers(jobs, scheduler) as workers:
        sweep = run_sweep(plan, path, workers, force)
    if sweep.raised == plan.runs:
        raise RunError("every run failed; the reasons are on standard error")
    for note in failure_notes(sweep.results.select(plan.among(sweep.results))):
        print(note, file=sys.stderr)
    if sweep.raised:  # an error here would lose the other runs
        warnings.warn(f"{sweep.raised:,} runs failed and have no row", RuntimeWarning, stacklevel=2)
    if plan.skipped:
        first = plan.skipped[0].spelled(Spelling.KEY)
        skipped = f"networks skipped: {len(plan.skipped):,}; the first: {first}"
        warnings.warn(skipped, RuntimeWarning, stacklevel=2)
    return sweep.results


def _plan(config: object, keys: Mapping[str, Any]) -> Plan:
    if isinstance(config, Mapping):
        return plan_of(overridden(as_document(config), keys), Path())
    if not isinstance(config, str | os.PathLike):
        raise InputError(f"run needs a config's path or a mapping, got {type(config).__name__}")
    path = Path(config).expanduser()
    return plan_of(overridden(read_document(path), keys), path.parent)


def _tell_notes(plan: Plan) -> None:
    """Doubts become warnings. The other notes go to standard error, like the progress."""
    for note in plan.notes:
        if not note.is_doubt:
            print(note.spelled(Spelling.KEY), file=sys.stderr)
    tell_caller(plan.notes, Spelling.KEY)
