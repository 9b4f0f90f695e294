"""The `figures` of a config are checked against its grid, so that no typo waits for the work."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from topocli.core.errors import shown
from topocli.core.phrases import first_few
from topocli.core.values import KeyProblem, Place, blaming
from topocli.sweep.columns import RATES, swept_columns
from topocli.sweep.config import CONVERGENCE, SUM_RATE
from topocli.sweep.figure_settings import MEASURES, TRACE_KEYS, TRACE_MEASURES, FigureSettings
from topocli.sweep.keys import USUAL_KEYS, as_cell, column_named
from topocli.sweep.picking import matching_values
from topocli.sweep.plan import Plan

_MOST_LISTED = 30


def check_figure_names(figures: Sequence[FigureSettings]) -> None:
    """Refuse a figure with no name, or with another's: the name is the stem of its files."""
    taken = set()
    for position, figure in enumerate(figures):
        place = ("figures", position, "name")
        if figure.name is None:
            raise KeyProblem(place, "is missing; it is the stem of the figure's files")
        if figure.name.lower() in taken:
            raise KeyProblem(place, f"{figure.name} is taken; give each figure a name of its own")
        taken.add(figure.name.lower())


def figure_problems(plan: Plan) -> Iterator[KeyProblem]:
    """Yield the first fault of each figure that the plan's rows could not give."""
    if not plan.config.figures:
        return
    columns = swept_columns(plan.settings())
    grid = _values_by_column(plan, columns)
    for position, figure in enumerate(plan.config.figures):
        try:
            _check(figure, ("figures", position), plan.config.experiment, grid, columns)
        except KeyProblem as problem:
            yield problem


def _check(
    figure: FigureSettings,
    place: Place,
    experiment: str,
    grid: dict[str, list[Any]],
    columns: dict[str, str],
) -> None:
    measures = _measures(experiment)
    keys = [name for name in grid if name != "trial"]
    across = [name for name in keys if name != "algorithm"]
    if experiment == CONVERGENCE:
        across += TRACE_KEYS

    if figure.y is not None:
        _check_among(figure.y, measures, (*place, "y"))
    if figure.x is not None:
        _check_among(column_named(figure.x, columns), across, (*place, "x"))
    for key in figure.curves:
        _check_among(column_named(key, columns), keys, (*place, "curves"))
    for key, wanted in figure.only.items():
        column = column_named(key, columns)
        _check_among(column, grid, (*place, "only"))
        with blaming((*place, "only"), "cannot be met: "):
            matching_values(column, wanted, grid[column])
    if figure.versus is not None:
        with blaming((*place, "versus"), "cannot be met: "):
            matching_values("algorithm", [figure.versus], grid["algorithm"])
    curve_prefixes = tuple(f"{name}_" for name in grid["algorithm"])
    for name in figure.labels:
        if not name.startswith(curve_prefixes):
            named = [*grid["algorithm"], *across, *measures, *grid["network"]]
            _check_among(name, named, (*place, "labels"))


def _measures(experiment: str) -> list[str]:
    of_all = [name for name in MEASURES if name not in RATES]
    of_some = {SUM_RATE: RATES, CONVERGENCE: TRACE_MEASURES}
    return [*of_all, *of_some.get(experiment, ())]


def _check_among(name: str, known: Collection[str], place: Place) -> None:
    if name not in known:
        listed = first_few(list(dict.fromkeys(known)), _MOST_LISTED)
        raise KeyProblem(place, f"cannot be {shown(name)} here; choose from {listed}")


def _values_by_column(plan: Plan, columns: dict[str, str]) -> dict[str, list[Any]]:
    """Return the values that each key will have in the result file."""
    config = plan.config
    all_axes = [*plan.source.grids, plan.rank_axis]
    all_axes += [{"algorithm": (each.name,), **each.axes} for each in plan.variants]
    found: dict[str, dict[Any, None]] = defaultdict(dict)
    for axes in all_axes:
        for name, values in axes.items():
            if name in columns:
                found[columns[name]] |= dict.fromkeys(map(as_cell, values))
            elif name in USUAL_KEYS:
                found[name] |= dict.fromkeys(values)
    grid = {name: [value for value in values if value != ""] for name, values in found.items()}
    grid["network"] += dict.fromkeys(plan.source.sets.values())
    grid["trial"] = list(range(config.trials))
    grid["power_db"] = list(config.power_db)
    return {name: values for name, values in grid.items() if values}
