"""How many searches failed, why, and what would help: the same words for run, report and plot."""

from collections import Counter

from topocli.algorithms.advice import Remedy, why_failed
from topocli.core.phrases import plural
from topocli.output.tables.points import RunTable
from topocli.sweep.results import Results

HOW_FAILURES_COUNT = (
    "A failed run counts at full rank, as if users took turns. A point with no success is left out."
)


def failure_notes(results: Results) -> list[str]:
    """Return a sentence for each algorithm and cause of failure, and one on how failures count.

    At a rank that was asked for, a run without success is what is measured, and gets no note.
    """
    if results["success"].all():
        return []
    table = RunTable(results)
    if not table.seeks_least_rank:
        return []
    notes = []
    for name, entry in table.entries.items():
        own = results["algorithm"] == name
        runs = int(own.sum())
        statuses = results["status"][own & ~results["success"]].tolist()
        causes = Counter(why_failed(entry.use, status) for status in statuses)
        for cause, count in causes.most_common():
            note = (
                f"{count:,} of {runs:,} {plural('run', runs)} of {name} failed: it {cause.reason}."
            )
            if cause.remedies:
                remedies = (_as_config_key(remedy, name) for remedy in cause.remedies)
                note += f" Try {', or '.join(remedies)}."
            notes.append(note)
    return [*notes, HOW_FAILURES_COUNT]


def _as_config_key(remedy: Remedy, algorithm: str) -> str:
    key = f"options.{algorithm}.{remedy.setting}" if remedy.is_option else remedy.setting
    return f"{remedy.change} {key}"
