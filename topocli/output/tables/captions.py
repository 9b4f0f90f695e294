"""The note under a figure: what its points have in common, and what a reader must know of them."""

from collections.abc import Iterator, Sequence

import numpy as np

from topocli.algorithms.registry import DEFAULT_ACCEPT, DEFAULT_TOLERANCE
from topocli.core.phrases import plural
from topocli.output.tables.arrangement import Sheet
from topocli.output.tables.choice import FigureChoice
from topocli.output.tables.curves import FigureForm
from topocli.output.tables.failures import HOW_FAILURES_COUNT
from topocli.output.tables.measures import EQUAL_POWER_RATE, MeasureKind
from topocli.output.tables.naming import Labels
from topocli.output.tables.points import (
    GridPoint,
    Value,
    algorithms_of,
    all_keys,
    grouped,
    setting_keys,
    values_of,
    varying,
)
from topocli.output.tables.summary import radiated_power
from topocli.sweep.config import CHANNELS

_USUAL_SETTINGS = {"tolerance": DEFAULT_TOLERANCE, "accept": DEFAULT_ACCEPT}
_MUCH_DEARER = 10  # times the first iteration


def caption(sheet: Sheet, choice: FigureChoice, labels: Labels) -> str:
    """Return the caption of a figure of means."""
    sentences = []
    if sheet.form is not FigureForm.DOTS:
        sentences.append(_setting(sheet, labels))
    elif asked := _asked_rank(sheet.points):
        sentences.append(f"At {labels.describe(asked, asked)}.")
    if choice.kind is MeasureKind.EFFORT and sheet.points[0].table.seeks_least_rank:
        sentences.append("Rejected ranks count too, and each may use up a solver's whole budget.")
    if choice.versus is not None:
        sentences.append("Differences are paired, trial by trial.")
    if choice.kind is MeasureKind.RATE:
        sentences += _on_rates(sheet, choice, labels)
    if choice.kind is not MeasureKind.SHARE:
        sentences += _on_failures(sheet.points)
    return " ".join(sentences)


def trace_caption(points: Sequence[GridPoint], x: str) -> str:
    """Return the caption of a figure of traces, which may be empty."""
    if any(len(point) > 1 for point in points):
        return f"The median of {_trials(points)}, and the band between the quartiles."
    return _why_rtr_slows(points) if x == "seconds" else ""


def common_values(points: Sequence[GridPoint]) -> dict[str, Value]:
    """Return the keys that have one value wherever they apply, with that value.

    A setting that no algorithm here sweeps is a part of what its name stands for, and is left out.
    """
    swept = {key for point in points for key in point.entry.swept}
    left_out = {*varying(points), *(set(setting_keys(points)) - swept)}
    values = {key: values_of(points, key) for key in all_keys(points) if key not in left_out}
    common = {key: each[0] for key, each in values.items() if len(each) == 1}
    return common | _asked_rank(points)


def _asked_rank(points: Sequence[GridPoint]) -> dict[str, Value]:
    """Return the rank as a key, if all runs were asked for the same one."""
    if points[0].table.seeks_least_rank:
        return {}
    ranks = {int(point["rank"][0]) for point in points}
    return {"rank": ranks.pop()} if len(ranks) == 1 else {}


def _setting(sheet: Sheet, labels: Labels) -> str:
    points = sheet.points
    common = common_values(points)
    settings = setting_keys(points)
    networks = labels.describe(common, (key for key in common if key not in settings))
    chosen = _unusual_settings(_with_rivals(points)) | {
        key: common[key] for key in settings if key in common
    }
    parts = [networks, labels.describe(chosen, chosen), _trials(points)]
    front = "" if points[0].is_given or not networks else "Networks: "
    return f"{front}{'; '.join(filter(None, parts))}."


def _unusual_settings(points: Sequence[GridPoint]) -> dict[str, Value]:
    """Return the tolerance and the test of acceptance, where all have one that is not usual."""
    unusual = {}
    for name, usual in _USUAL_SETTINGS.items():
        values = {point.setting(name) for point in points} - {None}
        if len(values) == 1 and usual not in values:
            unusual[name] = values.pop()
    return unusual


def _with_rivals(points: Sequence[GridPoint]) -> list[GridPoint]:
    return [*points, *(point.rival for point in points if point.rival)]


def _trials(points: Sequence[GridPoint]) -> str:
    fewest = min(map(len, points))
    most = max(map(len, points))
    count = str(most) if fewest == most else f"{fewest} to {most}"
    if any(point.is_set for point in points):
        return f"{count} {plural('run', most)} on given networks"
    return f"{count} {plural('trial', most)}"


def _on_failures(points: Sequence[GridPoint]) -> Iterator[str]:
    """A point may be shown more than once, and its runs count only once."""
    if not points[0].table.seeks_least_rank:
        return
    runs = 0
    failures = 0
    for table, own in grouped(_with_rivals(points), lambda point: point.table).items():
        rows = np.unique(np.concatenate([point.rows for point in own]))
        runs += len(rows)
        failures += int(np.count_nonzero(~table.columns["success"][rows]))
    if failures:
        yield f"{failures:,} of {runs:,} {plural('run', runs)} failed. {HOW_FAILURES_COUNT}"


def _on_rates(sheet: Sheet, choice: FigureChoice, labels: Labels) -> Iterator[str]:
    for channel in dict.fromkeys(point.channel for point in sheet.points):
        yield f"Channel: {CHANNELS[channel].replace('-', '−')}."
    if not all(map(EQUAL_POWER_RATE.applies, sheet.points)):
        yield "Schemes differ in total power, which rows of format 1 do not record."
    if sheet.form is not FigureForm.POWERS or len(choice.measures) == 1:
        return
    by_algorithm = grouped(sheet.points, lambda point: point.entry.name)
    totals = []
    for own in (by_algorithm[name] for name in algorithms_of(sheet.points)):
        powers = [power for power in map(radiated_power, own) if power]
        if powers:
            ends = dict.fromkeys(f"{power:.1f}$P$" for power in (min(powers), max(powers)))
            totals.append(f"{labels.algorithm(own[0].entry)} {' to '.join(ends)}")
    if totals:
        yield f"Radiated in all on the left: {', '.join(totals)}."


def _why_rtr_slows(points: Sequence[GridPoint]) -> str:
    """Explain the flat stretches of RTR against time, if its iterations did grow much dearer."""
    for point in points:
        times = np.diff(point["trace_seconds"][0])
        if point.entry.use != "rtr" or not len(times) or times[0] <= 0:
            continue
        if times.max() > _MUCH_DEARER * times[0]:
            return (
                "Each RTR iteration solves a linear system step by step. Near a solution that "
                "system is ill-conditioned and is solved more precisely, so an iteration grows "
                f"from {1000 * times[0]:.2g} ms to as much as {times.max():.2g} s."
            )
    return ""
