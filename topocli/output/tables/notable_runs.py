"""The single runs that are worth a look, with the numbers that `solve --row` takes."""

from collections.abc import Sequence

from topocli.output.tables.naming import describe
from topocli.output.tables.pairing import on_common_trials, provers_by_networks
from topocli.output.tables.points import GridPoint, RunTable, varying
from topocli.output.text.columns import aligned
from topocli.sweep.config import ANY_STREAMS, FIXED_RANK, SUM

Reasons = dict[int, str]  # why each of some rows is listed


def notable_runs_text(title: str, points: Sequence[GridPoint]) -> str:
    """Return the table of `topocli report --rows`: the runs that deserve a second look, and why."""
    swept = varying(points)
    provers = provers_by_networks(points)
    lines = {}
    for point in points:
        at_any = point.at({"d_k": ANY_STREAMS})
        # Of several reasons for one row, the last is given.
        reasons = _unproved(point)
        reasons |= _above_ceiling(point, provers.get(at_any.networks))
        reasons |= _below_bound(point, provers.get(point.networks))
        reasons |= _failed(point)
        for row, reason in reasons.items():
            trial = str(point.table.columns["trial"][row])
            lines[row] = [str(row), describe(point, swept), point.entry.name, trial, reason]
    if not lines:
        return "No run is unproved, failed, or below a proved bound."
    headings = ["row", "point", "algorithm", "trial", "why"]
    table = aligned([headings, *(lines[row] for row in sorted(lines))])
    return f"{table}\nTo solve one again: topocli solve {title} --row {min(lines)}"


def _failed(point: GridPoint) -> Reasons:
    """In a fixed-rank experiment, a run without success is an ordinary answer."""
    if point.table.results.experiment == FIXED_RANK:
        return {}
    rows = point.rows[~point["success"]].tolist()
    if not point.entry.iterative:
        return dict.fromkeys(rows, "failed: its scheme is not verified")
    statuses = point.table.columns["status"]
    residuals = point.table.columns["residual"]
    return {row: f"failed: {statuses[row]} at residual {residuals[row]:.1e}" for row in rows}


def _below_bound(point: GridPoint, prover: GridPoint | None) -> Reasons:
    if prover is None or point.has_bounds:
        return {}
    ours, theirs = on_common_trials(point, prover)
    runs = zip(
        ours.rows.tolist(), ours["success"], ours["rank"], theirs["lower_bound"], strict=True
    )
    return {
        row: f"below the bound: rank {rank}, bound {bound}"
        for row, success, rank, bound in runs
        if success and rank < bound
    }


def _above_ceiling(point: GridPoint, prover: GridPoint | None) -> Reasons:
    """The ceiling for any streams bounds the DoF only where all users have the same number."""
    is_symmetric = str(point.values.get("d_k")).isdigit()
    if prover is None or point.has_bounds or not is_symmetric:
        return {}
    ours, theirs = on_common_trials(point, prover)
    runs = zip(ours.rows.tolist(), ours["success"], ours["dof"], theirs["dof_ceiling"], strict=True)
    return {
        row: f"above the ceiling: DoF {dof:.4g}, ceiling {ceiling:.4g}"
        for row, success, dof, ceiling in runs
        if success and dof > ceiling
    }


def _unproved(point: GridPoint) -> Reasons:
    proved = point["proved"]
    unchecked = point.rows[proved & ~point["proof_checked"]].tolist()
    has_bound = point.any_streams | (point["lower_bound"] > 0)
    answer = "optimal" if point.table.seeks_least_rank else "decided"
    reasons = dict.fromkeys(unchecked, f"{answer}, but its proof was not checked")
    for row in point.rows[~proved & has_bound].tolist():
        reasons[row] = f"unproved: {_gap(point.table, row)}"
    return reasons


def _gap(table: RunTable, row: int) -> str:
    columns = table.columns
    if columns["d_k"][row] != ANY_STREAMS:
        found = columns["rank" if table.seeks_least_rank else "least_rank"][row]
        return f"rank {found}, bound {columns['lower_bound'][row]}"
    dof = columns["dof"][row]
    ceiling = columns["dof_ceiling"][row]
    if table.results.objective == SUM:
        users = columns["K"][row]
        return f"sum DoF {users * dof:.4g}, ceiling {users * ceiling:.4g}"
    return f"DoF {dof:.4g}, ceiling {ceiling:.4g}"
