"""Result files with rows made up by a test, so that every number is known."""

from pathlib import Path

from commands import write_config

import topocli
from topocli.output.tables.report_columns import report
from topocli.sweep.loading import load_plan
from topocli.sweep.results import COLUMNS, Results, read_results, write_results

RESULT = Path("results/sweep.npz")
# Published: 0.2725, from 500 trials.
PAPER = {"K": 20, "p": 0.2, "q": 0, "algorithm": "rtr", "trials": 100}


def made_up(values=lambda key: {}, **keys):
    plan = load_plan(Path(write_config(**keys)))
    rows = []
    for task in plan.tasks():
        row = {name: kind() for name, kind in COLUMNS.items()} | task.key._asdict()
        row |= {"success": True, "dof_ceiling": float("nan"), "rank": 3 + task.key.trial % 2}
        row |= {"proof_checked": task.method.proves} | values(task.key)
        rows.append(row | {"dof": row["dof"] or 1 / row["rank"]})
    write_results(RESULT, Results.of(rows, {"settings": plan.settings()}))
    return report(read_results(RESULT))


def figures(**view):
    return topocli.plot(topocli.load_results(RESULT), **view)


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]
