"""The single runs that are worth a look, with the numbers that `solve --row` takes."""

from topocli.algorithms.registry import DEFAULT_ALGORITHM, ITERATIVE
from topocli.output.tables.summary import describe, varying
from topocli.output.text.columns import aligned
from topocli.sweep.config import ANY_STREAMS, SUM
from topocli.sweep.results import Key, Results


def rows_report(title: str, results: Results) -> str:
    """The table of `topocli report --rows`: the runs that deserve a second look, and why."""
    rows = {key: row for row, key in enumerate(results.keys())}
    swept, proved = varying(rows), results.proved
    lines = [
        [str(row), describe(key, swept), key.algorithm, str(key.trial), reason]
        for key, row in rows.items()
        if (reason := _unchecked(results, row) if proved[row] else _unproved(results, key, rows))
    ]
    if not lines:
        return "No run is unproved, failed, or below a proved bound."
    table = aligned([["row", "point", "algorithm", "trial", "why"], *lines])
    return f"{table}\nTo solve one again: topocli solve {title} --row {lines[0][0]}"


def _unchecked(results: Results, row: int) -> str | None:
    return None if results["proof_checked"][row] else "optimal, but its proof was not checked"


def _unproved(results: Results, key: Key, rows: dict[Key, int]) -> str | None:
    return _failed(results, rows[key]) or _too_good(results, key, rows) or _gap(results, rows[key])


def _failed(results: Results, row: int) -> str | None:
    """The paper's solvers stop at a residual, which seldom leaves a scheme that verifies."""
    if results["algorithm"][row] not in ITERATIVE:
        return None if results["verified"][row] else "failed: its scheme is not verified"
    status, residual = results["status"][row], results["residual"][row]
    return None if status == "converged" else f"failed: {status} at residual {residual:.1e}"


def _too_good(results: Results, key: Key, rows: dict[Key, int]) -> str | None:
    """Against what `exact` proved for the same network."""
    rank, dof = results["rank"][rows[key]], results["dof"][rows[key]]
    same = rows.get(key._replace(algorithm=DEFAULT_ALGORITHM))
    if same is not None and rank < (bound := results["lower_bound"][same]):
        return f"below the bound: rank {rank}, bound {bound}"
    symmetric = "," not in key.d_k
    at_any = rows.get(key._replace(algorithm=DEFAULT_ALGORITHM, d_k=ANY_STREAMS))
    if symmetric and at_any is not None and dof > (ceiling := results["dof_ceiling"][at_any]):
        return f"above the ceiling: DoF {dof:.4g}, ceiling {ceiling:.4g}"
    return None


def _gap(results: Results, row: int) -> str | None:
    if results["d_k"][row] == ANY_STREAMS:
        name, users = ("sum DoF", results["K"][row]) if results.objective == SUM else ("DoF", 1)
        dof, ceiling = (users * results[column][row] for column in ("dof", "dof_ceiling"))
        return f"unproved: {name} {dof:.4g}, ceiling {ceiling:.4g}"
    bound = results["lower_bound"][row]
    return f"unproved: rank {results['rank'][row]}, bound {bound}" if bound else None
