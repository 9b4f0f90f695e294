"""Summaries → the tables and notes that `topocli report` prints."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from topocli.algorithms.registry import ACCEPT_VERIFIED
from topocli.output.tables.failures import failure_notes
from topocli.output.tables.intervals import Estimate
from topocli.output.tables.measures import COST, EQUAL_POWER_RATE, LEAKAGE
from topocli.output.tables.naming import describe, value_text
from topocli.output.tables.points import GridPoint, all_keys, values_of, varying
from topocli.output.tables.sets import with_sets_pooled
from topocli.output.tables.summary import BesidePaper, RatesAtPower, Summary, summarise
from topocli.output.text.columns import aligned
from topocli.sweep.config import CHANNELS, CONVERGENCE, FIXED_RANK, SUM, SUM_RATE

Cells = dict[str, str]  # one line of a table, by the headings of its columns

_AGREES = {True: "yes", False: "NO", None: ""}
_NO_RESULT = "none"
_LARGEST_DENOMINATOR = 10**6


def report_text(title: str, summaries: Sequence[Summary]) -> str:
    """Return the report of one result file: its tables, the means of its sets, and its failures."""
    points = [summary.point for summary in summaries]
    results = points[0].table.results
    parts = _tables_and_notes(title, summaries)
    if results.sets:
        sets = [point for point in with_sets_pooled(points) if point.is_set]
        if sets:
            parts += _tables_and_notes("All networks of each set together", summarise(sets))
    parts.append("\n".join(failure_notes(results)))
    return "\n\n".join(filter(None, parts))


def _tables_and_notes(title: str, summaries: Sequence[Summary]) -> list[str]:
    points = [summary.point for summary in summaries]
    experiment = points[0].table.results.experiment
    varied = varying(points)
    swept = [key for key in all_keys(points) if key in varied or len(values_of(points, key)) > 1]
    common = (key for key in all_keys(points) if key not in swept)
    fixed = (describe(next(p for p in points if key in p.values), [key]) for key in common)
    parts = [f"{title}: {experiment}; {', '.join(fixed)}".rstrip("; ")]

    at_one_rank = {CONVERGENCE: _convergence_cells, FIXED_RANK: _fixed_rank_cells}
    cells = at_one_rank.get(experiment, _search_cells)
    parts.append(_table(swept, ((summary.point, cells(summary)) for summary in summaries)))
    if experiment == SUM_RATE:
        lines = ((s.point, _rate_cells(s, rates)) for s in summaries for rates in s.rates)
        parts.append(_table(swept, lines))
        parts.append("\n".join(_rate_notes(points)))
    return [*parts, *_notes(points)]


def _table(keys: Sequence[str], lines: Iterable[tuple[GridPoint, Cells]]) -> str:
    rows: list[list[str]] = []
    for point, cells in lines:
        if not rows:
            rows.append([*keys, "algorithm", "trials", *cells])
        values = map(value_text, point.under(keys))
        rows.append([*values, point.entry.name, str(len(point)), *cells.values()])
    return aligned(rows)


def _search_cells(summary: Summary) -> Cells:
    point = summary.point
    is_sum = point.table.results.objective == SUM
    name = "sum DoF" if is_sum else "DoF"
    dof = _compared_cells(name, summary.dof, ".3f")
    if len(point) == 1 and summary.dof.estimate.is_known:
        fraction = Fraction(summary.dof.estimate.mean).limit_denominator(_LARGEST_DENOMINATOR)
        dof[name] += f" = {fraction}"
    return {
        "failed": str(point.failures or ""),
        "mean rank": "" if is_sum else _formatted(summary.mean_rank, ".2f"),
        **dof,
        "published RTR": _formatted(summary.published_rtr, ".3f"),
        "s per run": f"{point['seconds'].mean():.3f}",
        "verified": f"{point['verified'].mean():.0%}",
        **_proof_cells(summary, "proved optimal", "optimal, unchecked"),
        f"{name} ceiling": _formatted(summary.ceiling, ".3f"),
        "below bound": _formatted(summary.bound.share_below, ".1%"),
        "rank - optimum": _formatted(summary.bound.distance, "+.2f"),
    }


def _fixed_rank_cells(summary: Summary) -> Cells:
    point = summary.point
    return {
        **_estimate_cells("success", summary.success, ".1%"),
        "verified": f"{point['verified'].mean():.0%}",
        **_proof_cells(summary, "decided", "decided, unchecked"),
        "below bound": _formatted(summary.bound.share_below, ".1%"),
        "iterations": f"{point['iterations'].mean():.0f}" if point.entry.iterative else "",
        "s per run": f"{point['seconds'].mean():.3f}",
        "why not": _statuses_of_failures(point) if point.entry.iterative else "",
    }


def _convergence_cells(summary: Summary) -> Cells:
    point = summary.point
    return {
        "rank": "" if "rank" in point.values else str(point["rank"][0]),
        "converged": f"{summary.success.mean:.0%}",
        "iterations": f"{point['iterations'].mean():.0f}",
        "s per run": f"{point['seconds'].mean():.3f}",
        "final cost": f"{COST.sample(point).mean():.1e}",
        "final leakage": f"{LEAKAGE.sample(point).mean():.1e}",
        "status": ", ".join(sorted(set(point["status"]))),
    }


def _rate_cells(summary: Summary, rates: RatesAtPower) -> Cells:
    return {
        "P (dB)": value_text(rates.power),
        **_compared_cells("bit/s/Hz", rates.papers_rule, ".1f"),
        "radiated / P": _formatted(summary.radiated_power, ".1f"),
        "at equal power": _formatted(rates.equal_power.mean, ".1f"),
    }


def _proof_cells(summary: Summary, if_checked: str, if_unchecked: str) -> Cells:
    share = _formatted(summary.optimal, ".1%")
    if summary.point.unchecked:
        return {if_checked: "", if_unchecked: share}
    return {if_checked: share, if_unchecked: ""}


def _compared_cells(name: str, compared: BesidePaper, spec: str) -> Cells:
    return {
        **_estimate_cells(name, compared.estimate, spec),
        "published": _formatted(compared.published, spec),
        "agrees": _AGREES[compared.agrees],
    }


def _estimate_cells(name: str, estimate: Estimate, spec: str) -> Cells:
    has_interval = not math.isnan(estimate.low)
    interval = f"{estimate.low:{spec}} to {estimate.high:{spec}}" if has_interval else ""
    return {name: _formatted(estimate.mean, spec) or _NO_RESULT, "95% interval": interval}


def _statuses_of_failures(point: GridPoint) -> str:
    counts = Counter(point["status"][~point["success"]].tolist())
    return ", ".join(f"{count} {status}" for status, count in counts.most_common())


def _formatted(value: float | None, spec: str) -> str:
    return "" if value is None or math.isnan(value) else format(value, spec)


def _notes(points: Sequence[GridPoint]) -> Iterator[str]:
    if points[0].table.results.objective == SUM:
        yield "The sum is over all users, of whom some may be silent, with any streams."
    elif any(point.any_streams for point in points):
        yield "Only where d_k = any: the rank is per stream, and the ceiling holds for all d_k."
    entries = points[0].table.entries.values()
    verifying = [entry.name for entry in entries if entry.fixed.get("accept") == ACCEPT_VERIFIED]
    if verifying:
        yield f"Only verified schemes were accepted from {', '.join(verifying)}."
    unchecked = sum(point.unchecked for point in points)
    if unchecked:
        yield (
            f"The proofs of {unchecked:,} runs were NOT checked, so their bounds rest on the "
            "solver's word. To check them, run again with another --out."
        )


def _rate_notes(points: Sequence[GridPoint]) -> Iterator[str]:
    channels = dict.fromkeys(point.channel for point in points)
    for channel in channels:
        names = dict.fromkeys(str(p.values["network"]) for p in points if p.channel == channel)
        whose = f" of {', '.join(names)}" if len(channels) > 1 else ""
        yield f"Channel{whose}: {CHANNELS[channel]}."
    yield "bit/s/Hz follows the paper's rule: the busiest transmitter has P, and others add to it."
    have_equal_power = [EQUAL_POWER_RATE.applies(point) for point in points]
    if any(have_equal_power):
        yield "At equal power, all transmitters together radiate P per channel use."
    if not all(have_equal_power):
        yield "Rows from format 1 lack the radiated power; for it, run again with another --out."
