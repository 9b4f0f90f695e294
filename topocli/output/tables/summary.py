"""Points → the numbers of a report, beside the paper and beside the proved optimum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from topocli.output.tables.intervals import Estimate
from topocli.output.tables.measures import (
    EQUAL_POWER_RATE,
    RANK,
    SUCCESS,
    SUM_RATE,
    Measure,
    dof_ceiling,
    measures_of,
)
from topocli.output.tables.pairing import on_common_trials, provers_by_networks
from topocli.output.tables.points import POWER, GridPoint, at_each_power
from topocli.output.tables.published import published, published_rtr


class BesidePaper(NamedTuple):
    """An estimate, and how it compares with the paper's value if there is one."""

    estimate: Estimate
    published: float | None = None
    agrees: bool | None = None


class RatesAtPower(NamedTuple):
    """The sum rate at one transmit power, under the paper's rule and at equal total power."""

    power: float
    papers_rule: BesidePaper
    equal_power: Estimate


class BesideBound(NamedTuple):
    """How an algorithm's ranks compare with what `exact` proved for the same networks."""

    share_below: float | None = None
    distance: float | None = None  # mean(rank − optimum), where the optimum is proved


@dataclass(frozen=True)
class Summary:
    """All that a report says of one algorithm at one point of the grid."""

    point: GridPoint
    dof: BesidePaper
    mean_rank: float  # with `d_k: any`, of the rank per stream
    success: Estimate
    rates: list[RatesAtPower]
    radiated_power: float | None  # None if a row is too old to have it
    published_rtr: float | None
    ceiling: float | None
    optimal: float | None  # the share of the runs that leave no gap
    bound: BesideBound


def summarise(points: Sequence[GridPoint]) -> list[Summary]:
    """Return the summary of each of these points, which are from one file."""
    dof = measures_of(points[0].table)["dof"]
    provers = provers_by_networks(points)
    return [_summary(point, dof, provers.get(point.networks)) for point in points]


def agreements(summaries: Sequence[Summary]) -> Iterator[bool]:
    """Yield, for each value that could be compared with the paper's, whether it agrees."""
    for summary in summaries:
        for compared in (summary.dof, *(rates.papers_rule for rates in summary.rates)):
            if compared.agrees is not None:
                yield compared.agrees


def radiated_power(point: GridPoint) -> float | None:
    """Return the mean total power under the paper's rule as a multiple of P, if it is known."""
    if point.table.powers and EQUAL_POWER_RATE.is_reached(point):
        return float(point["radiated_power"].mean())
    return None


def _summary(point: GridPoint, dof: Measure, prover: GridPoint | None) -> Summary:
    return Summary(
        point,
        dof=_beside_paper(dof, point),
        mean_rank=RANK.estimate(point).mean,
        success=SUCCESS.estimate(point),
        rates=[_rates(each) for each in at_each_power([point])],
        radiated_power=radiated_power(point),
        published_rtr=published_rtr(point),
        ceiling=dof_ceiling(point),
        optimal=float(point["proved"].mean()) if point.has_bounds else None,
        bound=_beside_bound(point, prover),
    )


def _rates(point: GridPoint) -> RatesAtPower:
    power = float(point.values[POWER])
    return RatesAtPower(power, _beside_paper(SUM_RATE, point), EQUAL_POWER_RATE.estimate(point))


def _beside_paper(measure: Measure, point: GridPoint) -> BesidePaper:
    estimate = measure.estimate(point)
    paper = published(point)
    if paper is None:
        return BesidePaper(estimate)
    return BesidePaper(estimate, paper.value, paper.agrees_with(point))


def _beside_bound(point: GridPoint, prover: GridPoint | None) -> BesideBound:
    if prover is None or point.has_bounds:
        return BesideBound()
    ours, theirs = on_common_trials(point, prover)
    if not ours["success"].any():
        return BesideBound()
    excess = ours["counted_rank"] - theirs["lower_bound"]
    share_below = float((ours["success"] & (excess < 0)).mean())
    if not (point.table.seeks_least_rank and theirs["proved"].any()):
        return BesideBound(share_below)
    return BesideBound(share_below, float(excess[theirs["proved"]].mean()))
