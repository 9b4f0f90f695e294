"""Summaries → the tables of `topocli report`, as text and as CSV."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

from topocli.output.tables.summary import POINT_KEYS, Estimate, Summary, describe, varying
from topocli.output.text.columns import aligned
from topocli.storage.csv_files import csv_table
from topocli.sweep.config import CHANNELS

_AGREES = {True: "yes", False: "NO", None: ""}


def text_report(title: str, summaries: list[Summary]) -> str:
    """The tables and notes that `topocli report` prints for one result file."""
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
        parts.append(table((s, _rate_cells(s, power)) for s in summaries for power in s.rates))
        parts.append("\n".join(_rate_notes(summaries)))
    if summaries[0].is_sum:
        parts.append("The sum is over all users, of whom some may be silent, with any streams.")
    elif any(s.any_streams for s in summaries):
        parts.append(
            "Only where d_k = any: the rank is per stream, and the ceiling holds for all d_k."
        )
    if unchecked := sum(s.unchecked for s in summaries):
        parts.append(
            f"The proofs of {unchecked:,} runs were NOT checked, so their bounds rest on the "
            "solver's word. To check them, run again with another --out."
        )
    return "\n\n".join(parts)


def write_csv(path: Path, reports: dict[str, list[Summary]]) -> None:
    """One line for each point and algorithm, and in a sum-rate file for each power too."""
    with csv_table(path) as table:
        for title, summaries in reports.items():
            for record in chain.from_iterable(map(_records, summaries)):
                table.add({"file": title} | record)
        table.write()


def _rate_cells(s: Summary, power: float) -> dict[str, str]:
    equal = s.equal_power_rates.get(power)
    return {
        "P (dB)": f"{power:g}",
        **_estimate("bit/s/Hz", s.rates[power], 1),
        "radiated / P": _formatted(s.radiated_power, ".1f"),
        "at equal power": _formatted(equal.mean if equal else None, ".1f"),
    }


def _rate_notes(summaries: list[Summary]) -> Iterator[str]:
    channels = dict.fromkeys(s.channel for s in summaries)
    for channel in channels:
        names = dict.fromkeys(s.key.network for s in summaries if s.channel == channel)
        whose = f" of {', '.join(names)}" if len(channels) > 1 else ""
        yield f"Channel{whose}: {CHANNELS[channel]}."
    yield "bit/s/Hz follows the paper's rule: the busiest transmitter has P, and others add to it."
    if any(s.equal_power_rates for s in summaries):
        yield "At equal power, all transmitters together radiate P per channel use."
    if not all(s.equal_power_rates for s in summaries):
        yield "Rows from format 1 lack the radiated power; for it, run again with another --out."


def _rank_cells(s: Summary) -> dict[str, str]:
    name = "sum DoF" if s.is_sum else "DoF"
    cells = {"mean rank": "" if s.is_sum else f"{s.mean_rank:.2f}"} | _estimate(name, s.dof, 3)
    if len(s.rows) == 1:
        cells[name] += f" = {Fraction(s.dof.mean).limit_denominator(10**6)}"
    return cells | {
        "published RTR": _formatted(s.published_rtr, ".3f"),
        "s per run": f"{s.rows['seconds'].mean():.3f}",
        "verified": _formatted(s.rows["verified"].mean(), ".0%"),
        "proved optimal": _formatted(None if s.unchecked else s.optimal, ".1%"),
        "optimal, unchecked": _formatted(s.optimal if s.unchecked else None, ".1%"),
        f"{name} ceiling": _formatted(s.ceiling, ".3f"),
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
        equal = s.equal_power_rates.get(power, nothing)
        yield {name: getattr(s.key, name) for name in (*POINT_KEYS, "algorithm")} | {
            "trials": len(s.rows),
            "mean_rank": s.mean_rank,
            **_with_interval("dof", s.dof),
            "power_db": power,
            **_with_interval("sum_rate", rate),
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
            "channel": s.channel if s.rates else None,
            "radiated_power": s.radiated_power,
            **_with_interval("sum_rate_equal_power", equal),
            "published_rtr": s.published_rtr,
            "objective": s.rows.objective if s.any_streams else None,
            "unchecked": s.unchecked,
        }


def _with_interval(name: str, value: Estimate) -> dict[str, float]:
    return {name: value.mean, f"{name}_low": value.low, f"{name}_high": value.high}


def _final(s: Summary, trace: str) -> float:
    return float(sum(values[-1] for values in s.rows[trace]) / len(s.rows))


def _formatted(value: float | None, spec: str) -> str:
    return "" if value is None else format(value, spec)
