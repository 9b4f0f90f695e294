"""Summaries → the columns of `topocli report --csv` and of `topocli.report`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from topocli.core.errors import InputError
from topocli.output.tables.intervals import UNKNOWN, Estimate
from topocli.output.tables.measures import COST, LEAKAGE
from topocli.output.tables.points import GridPoint, RunTable, grid_points
from topocli.output.tables.summary import BesidePaper, RatesAtPower, Summary, summarise
from topocli.storage.csv_files import write_table
from topocli.sweep.config import CONVERGENCE
from topocli.sweep.results import Results

Record = dict[str, Any]  # one line; NaN or empty text stands for what does not apply

# Every report has these, in this order. Any other key comes after the numbers.
_USUAL_KEYS = ("network", "K", "p", "radius", "neighbours", "q", "d_k")
_NO_RATES = RatesAtPower(math.nan, BesidePaper(UNKNOWN), UNKNOWN)


def report(results: Results) -> dict[str, list[Any]]:
    """Return the columns of `topocli report --csv`, as a mapping that `pandas.DataFrame` takes.

    There is a line for each point and algorithm, and in a sum-rate experiment for each power.
    These are the numbers that the figures show: `dof` is the paper's mean, 1 / mean(1 / DoF),
    which is lower than the plain mean of the column `results["dof"]`. A number that does not
    apply is NaN, and `file` is empty.

    Args:
        results: from `run` or `load_results`.

    >>> results = run({"K": [2, 4], "p": 1, "q": 0, "algorithm": "exact"}, jobs=1)
    >>> columns = report(results)
    >>> columns["K"], columns["dof"], columns["share_optimal"]
    ([2, 4], [0.5, 0.25], [1.0, 1.0])
    """
    summaries = summarise(grid_points(table_of(results, "report")))
    records = list(_records("", summaries))
    return {name: [record[name] for record in records] for name in records[0]}


def table_of(results: object, function: str, name: str = "") -> RunTable:
    """Check what a caller gave to one of the public functions, and prepare its rows."""
    if not isinstance(results, Results):
        raise InputError(
            f"{function} needs what topocli.run or topocli.load_results returns, "
            f"got {type(results).__name__}"
        )
    if not len(results):
        raise InputError(f"there is no finished run to {function} yet")
    return RunTable(results, name)


def write_report_csv(path: Path, reports: Mapping[str, Sequence[Summary]]) -> None:
    """Write the summaries of several files, each under its title, as one table."""
    lines = (line for title, summaries in reports.items() for line in _records(title, summaries))
    write_table(path, lines)


def _records(title: str, summaries: Sequence[Summary]) -> Iterator[Record]:
    for summary in summaries:
        point = summary.point
        for rates in summary.rates or [_NO_RATES]:
            record: Record = {"file": title}
            record |= {key: _cell(point, key) for key in _USUAL_KEYS}
            record |= _numbers(summary, rates)
            yield record | _other_keys(point, record)


def _numbers(summary: Summary, rates: RatesAtPower) -> Record:
    point = summary.point
    results = point.table.results
    is_traced = results.experiment == CONVERGENCE
    compared = rates.papers_rule if summary.rates else summary.dof
    return {
        "algorithm": point.entry.name,
        "trials": len(point),
        "mean_rank": summary.mean_rank,
        **_with_interval("dof", summary.dof.estimate),
        "power_db": rates.power,
        **_with_interval("sum_rate", rates.papers_rule.estimate),
        "published": _number(compared.published),
        "agrees": compared.agrees,
        "seconds": float(point["seconds"].mean()),
        "share_verified": float(point["verified"].mean()),
        "share_optimal": _number(summary.optimal),
        "dof_ceiling": _number(summary.ceiling),
        "share_below_bound": _number(summary.bound.share_below),
        "distance_from_optimum": _number(summary.bound.distance),
        "final_cost": float(COST.sample(point).mean()) if is_traced else math.nan,
        "final_leakage": float(LEAKAGE.sample(point).mean()) if is_traced else math.nan,
        "channel": point.channel if summary.rates else "",
        "radiated_power": _number(summary.radiated_power),
        **_with_interval("sum_rate_equal_power", rates.equal_power),
        "published_rtr": _number(summary.published_rtr),
        "objective": results.objective if point.any_streams else "",
        "unchecked": point.unchecked,
        "failed": point.failures,
        **_with_interval("share_success", summary.success),
        "iterations": float(point["iterations"].mean()) if point.entry.iterative else math.nan,
        "rank": math.nan if point.table.seeks_least_rank else int(point["rank"][0]),
    }


def _other_keys(point: GridPoint, record: Record) -> Record:
    """A key whose name the report has for something else goes by its full name."""
    cells = {}
    for full_name, column in point.table.swept.items():
        if column in point.table.key_names:
            cells[full_name if column in record else column] = _cell(point, column)
    return cells


def _cell(point: GridPoint, key: str) -> object:
    is_text = point.table.columns[key].dtype.kind == "U"
    return point.values.get(key, "" if is_text else math.nan)


def _with_interval(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate.mean, f"{name}_low": estimate.low, f"{name}_high": estimate.high}


def _number(value: float | None) -> float:
    return math.nan if value is None else value
