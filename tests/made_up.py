"""Result files with rows made up by a test, so that every number is known."""

from pathlib import Path

from commands import write_config

import topocli
from topocli.sweep.columns import COLUMNS
from topocli.sweep.config_to_plan import load_plan
from topocli.sweep.result_file import read_results, write_results
from topocli.sweep.results import Results
from topocli.sweep.stored_settings import swept_names

RESULT = Path("results/sweep.npz")
# Published: 0.2725, from 500 trials.
PAPER = {"K": 20, "p": 0.2, "q": 0, "algorithm": "rtr", "trials": 100}


def made_up(values=lambda key: {}, path=RESULT, **keys):
    """Write the file of a config with these keys, and return its report's columns.

    A run succeeds at rank 3 or 4 in turn, unless `values` says otherwise for its key.
    """
    plan = load_plan(Path(write_config(**keys)))
    rows = []
    for solve in plan.solves(swept_names(plan.settings())):
        for key in solve.keys:
            row = {name: kind() for name, kind in COLUMNS.items()} | key._asdict()
            row["rank"] = int(key.values().get("rank", 3 + key.trial % 2))
            row["proof_checked"] = solve.run.method.proves
            row |= {"success": True, "dof_ceiling": float("nan"), "least_rank": 0} | values(key)
            rows.append(row | {"dof": row["dof"] or 1 / row["rank"]})
    write_results(Path(path), Results.of(rows, plan.meta()))
    return topocli.report(read_results(Path(path)))


def figures(**view):
    return topocli.plot(topocli.load_results(RESULT), **view)


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]
