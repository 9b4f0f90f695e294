"""How many searches failed, why, and what would help: the same words for run, report and plot."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from topocli.algorithms.advice import Failure, Remedy, why_failed
from topocli.core.array_types import Bools
from topocli.core.phrases import first_few, plural
from topocli.output.tables.naming import value_text
from topocli.output.tables.points import RunTable, value_order
from topocli.sweep.columns import applies
from topocli.sweep.results import Results

HOW_FAILURES_COUNT = (
    "A failed run counts at full rank, as if users took turns. A point with no success is left out."
)
_SMALL_GRADIENT = "small_gradient"
# A fit that has lost one of m streams has a residual of about 1 / sqrt(m), which is far above this.
_NEARLY_SOLVED = 1e-2
_MOSTLY = 0.8
_MOST_LISTED = 6


def failure_notes(results: Results) -> list[str]:
    """Return a note for each algorithm and cause of failure, and one on how failures count.

    At a rank that was asked for, a run without success is what is measured. It gets a note only
    if its test on the gradient stopped it close to a solution.
    """
    if results["success"].all():
        return []
    table = RunTable(results)
    if not table.seeks_least_rank:
        return list(_on_early_stops(table))
    return [*_on_failed_searches(table), HOW_FAILURES_COUNT]


def _on_failed_searches(table: RunTable) -> Iterator[str]:
    results = table.results
    for name, entry in table.entries.items():
        own = results["algorithm"] == name
        failed = own & ~results["success"]
        statuses = results["status"][failed].tolist()
        causes = {status: why_failed(entry.use, status) for status in set(statuses)}
        for cause, _ in Counter(map(causes.__getitem__, statuses)).most_common():
            alike = [status for status in causes if causes[status] == cause]
            rows = failed & np.isin(results["status"], alike)
            what = f"{_how_many(rows, own)} of {name} failed: it {cause.reason}."
            yield what + _where(table, rows, own) + _advice(cause, name)


def _on_early_stops(table: RunTable) -> Iterator[str]:
    results = table.results
    stopped = ~results["success"] & (results["status"] == _SMALL_GRADIENT)
    for name, entry in table.entries.items():
        own = results["algorithm"] == name
        rows = own & stopped & (results["residual"] < _NEARLY_SOLVED)
        if rows.any():
            what = (
                f"{_how_many(rows, own)} of {name} stopped on the gradient with a residual of at "
                f"most {results['residual'][rows].max():.1e}. Such a run counts as no success, "
                "which reflects the rule for stopping and not the solver."
            )
            cause = why_failed(entry.use, _SMALL_GRADIENT)
            yield what + _where(table, rows, own) + _advice(cause, name)


def _how_many(rows: Bools, own: Bools) -> str:
    runs = int(own.sum())
    return f"{int(rows.sum()):,} of {runs:,} {plural('run', runs)}"


def _where(table: RunTable, rows: Bools, own: Bools) -> str:
    """Name the swept values that these rows of an algorithm are confined to, or else nearly so."""
    only = []
    mostly = []
    for key in table.key_names:
        column = table.columns[key]
        has_key = applies(column)
        if not has_key[rows].all():
            continue
        counts = Counter(column[rows].tolist())
        if len(counts) < len(np.unique(column[own & has_key])):
            texts = [value_text(value) for value in sorted(counts, key=value_order)]
            only.append(f"{key} = {first_few(texts, _MOST_LISTED)}")
        ((value, count),) = counts.most_common(1)
        if count >= _MOSTLY * rows.sum() and (column[own] == value).mean() < _MOSTLY:
            mostly.append(f"{key} = {value_text(value)}")
    if only:
        return f" This happened only at {' and at '.join(only)}."
    return f" This happened mostly at {' and at '.join(mostly)}." if mostly else ""


def _advice(cause: Failure, algorithm: str) -> str:
    remedies = [_as_config_key(remedy, algorithm) for remedy in cause.remedies]
    return f" Try {', or '.join(remedies)}." if remedies else ""


def _as_config_key(remedy: Remedy, algorithm: str) -> str:
    key = f"options.{algorithm}.{remedy.setting}" if remedy.is_option else remedy.setting
    return f"{remedy.change} {key}"
