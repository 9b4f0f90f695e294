"""Summaries → the tables of `topocli report`, as text and as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from topocli.report.columns import aligned
from topocli.report.summary import POINT_KEYS, Estimate, Summary, describe, varying

_AGREES = {True: "yes", False: "NO", None: ""}


def text_report(title: str, summaries: list[Summary]) -> str:
    swept, experiment = varying(s.key for s in summaries), summaries[0].rows.experiment
    fixed = describe(summaries[0].key, (name for name in POINT_KEYS if name not in swept))

    def table(rows: Iterable[tuple[Summary, dict[str, str]]]) -> str:
        cells = [
            {name: describe(s.key, [name]).removeprefix(f"{name} = ") for name in swept}
            | {"algorithm": s.key.algorithm, "trials": str(len(s.rows))}
            | more
            for s, more in rows
        ]
        return aligned([list(cells[0]), *(list(row.values()) for row in cells)])

    cells = _convergence_cells if experiment == "convergence" else _rank_cells
    parts = [
        f"{title}: {experiment}; {fixed}".rstrip("; "),
        table((s, cells(s)) for s in summaries),
    ]
    if experiment == "sum_rate":
        rates = ((s, power, rate) for s in summaries for power, rate in s.rates.items())
        parts.append(
            table(
                (s, {"P (dB)": f"{P:g}"} | _estimate("bit/s/Hz", rate, 1)) for s, P, rate in rates
            )
        )
    return "\n\n".join(parts)


def csv_report(reports: dict[str, list[Summary]]) -> str:
    """One line for each point and algorithm, and in a sum-rate file for each power too."""
    records = [
        {"file": title} | record
        for title, summaries in reports.items()
        for summary in summaries
        for record in _records(summary)
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _inert(value) for name, value in each.items()} for each in records)
    return text.getvalue()


def _rank_cells(s: Summary) -> dict[str, str]:
    cells = {"mean rank": f"{s.mean_rank:.2f}"} | _estimate("DoF", s.dof, 3)
    if len(s.rows) == 1:
        cells["DoF"] += f" = {Fraction(s.dof.mean).limit_denominator(10**6)}"
    return cells | {
        "s per run": f"{s.rows['seconds'].mean():.3f}",
        "verified": _formatted(s.rows["verified"].mean(), ".0%"),
        "proved optimal": _formatted(s.optimal, ".1%"),
        "DoF ceiling": _formatted(s.ceiling, ".3f"),
        "below bound": _formatted(s.below_bound, ".1%"),
        "rank - optimum": _formatted(s.distance, "+.2f"),
    }


def _convergence_cells(s: Summary) -> dict[str, str]:
    return {
        "rank": f"{s.mean_rank:g}",
        "iterations": f"{s.rows['iterations'].mean():.0f}",
        "s per run": f"{s.rows['seconds'].mean():.3f}",
        "final cost": f"{_final(s, 'trace_cost'):.1e}",
        "final leakage": f"{_final(s, 'trace_leakage'):.1e}",
        "status": ", ".join(sorted(set(s.rows["status"]))),
    }


def _estimate(name: str, value: Estimate, digits: int) -> dict[str, str]:
    spec = f".{digits}f"
    return {
        name: format(value.mean, spec),
        "95% interval": ""
        if math.isnan(value.low)
        else f"{value.low:{spec}} to {value.high:{spec}}",
        "published": _formatted(value.published, spec),
        "agrees": _AGREES[value.agrees],
    }


def _records(s: Summary) -> Iterator[dict[str, Any]]:
    traced = s.rows.experiment == "convergence"
    nothing = Estimate(math.nan, math.nan, math.nan)
    for power, rate in s.rates.items() or [(math.nan, nothing)]:
        compared = rate if s.rates else s.dof
        yield {name: getattr(s.key, name) for name in (*POINT_KEYS, "algorithm")} | {
            "trials": len(s.rows),
            "mean_rank": s.mean_rank,
            **dict(zip(("dof", "dof_low", "dof_high"), s.dof[:3], strict=True)),
            "power_db": power,
            **dict(zip(("sum_rate", "sum_rate_low", "sum_rate_high"), rate[:3], strict=True)),
            "published": compared.published,
            "agrees": compared.agrees,
            "seconds": s.rows["seconds"].mean(),
            "share_verified": s.rows["verified"].mean(),
            "share_optimal": s.optimal,
            "dof_ceiling": s.ceiling,
            "share_below_bound": s.below_bound,
            "distance_from_optimum": s.distance,
            "final_cost": _final(s, "trace_cost") if traced else None,
            "final_leakage": _final(s, "trace_leakage") if traced else None,
        }


def _final(s: Summary, trace: str) -> float:
    return float(sum(values[-1] for values in s.rows[trace]) / len(s.rows))


def _formatted(value: float | None, spec: str) -> str:
    return "" if value is None else format(value, spec)


def _inert(value: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return None if isinstance(value, float) and math.isnan(value) else value
