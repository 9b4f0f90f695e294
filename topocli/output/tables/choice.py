"""A figure's settings, checked against what the result files hold."""

from collections.abc import Sequence
from dataclasses import dataclass

from topocli.core.errors import InputError, Option, shown, suggestion
from topocli.output.tables.measures import (
    COST,
    EQUAL_POWER_RATE,
    LEAKAGE,
    SUM_RATE,
    Measure,
    MeasureKind,
    measures_of,
)
from topocli.output.tables.points import POWER, GridPoint, RunTable, all_keys, tables_of
from topocli.sweep import config
from topocli.sweep.figure_settings import TRACE_KEYS, FigureSettings

_USUAL_MEASURE = {
    config.DOF: "dof",
    config.SUM_RATE: "sum_rate",
    config.FIXED_RANK: "success",
    config.CONVERGENCE: "success",  # where traces will not do
}


@dataclass(frozen=True)
class FigureChoice:
    """What is to be shown of some points. Keys have the names of their columns."""

    measures: list[Measure]  # both rules for power go side by side, and two traces apart
    x: str | None
    curves: list[str]
    versus: str | None
    picks_networks: bool  # whether given networks were asked for by name, and stay apart
    is_one_figure: bool  # whether different network models share a figure
    is_one_panel: bool

    @property
    def kind(self) -> MeasureKind:
        """What all of its measures are."""
        return self.measures[0].kind


def choice_of(
    points: Sequence[GridPoint], settings: FigureSettings, is_one_panel: bool
) -> FigureChoice:
    """Fill in the usual measure, and refuse a measure or key that the points lack."""
    tables = tables_of(points)
    x = None if settings.x is None else _column(tables, settings.x)
    measures = _measures(points, settings, x)
    kind = measures[0].kind
    keys = all_keys(points) + ([POWER] if kind is MeasureKind.RATE else [])
    if x is not None:
        _require("x", x, list(TRACE_KEYS) if kind is MeasureKind.TRACE else keys)
    curves = [_column(tables, key) for key in settings.curves]
    for key in curves:
        _require("curves", key, [each for each in [*keys, "algorithm"] if each != x])
    if kind is MeasureKind.TRACE and settings.versus is not None:
        raise InputError(
            Option("versus", bare=True),
            " does not compare traces; set ",
            Option("y", bare=True),
            " to success, seconds or iterations",
        )
    return FigureChoice(
        measures=measures[:1] if is_one_panel else measures,
        x=x,
        curves=curves,
        versus=settings.versus,
        picks_networks=_picks_networks(tables, settings),
        is_one_figure=is_one_panel or len(tables) > 1,
        is_one_panel=is_one_panel,
    )


def _measures(
    points: Sequence[GridPoint], settings: FigureSettings, x: str | None
) -> list[Measure]:
    table = points[0].table
    experiment = table.results.experiment
    wants_traces = x in (None, *TRACE_KEYS) and settings.versus is None
    if experiment == config.CONVERGENCE and settings.y is None and wants_traces:
        return [COST, LEAKAGE]
    at_hand = {
        name: measure
        for name, measure in measures_of(table).items()
        if any(map(measure.applies, points))
    }
    name = settings.y or _USUAL_MEASURE[experiment]
    _require("y", name, list(at_hand))
    if name == SUM_RATE.name and EQUAL_POWER_RATE.name in at_hand:
        return [SUM_RATE, EQUAL_POWER_RATE]
    return [at_hand[name]]


def _picks_networks(tables: Sequence[RunTable], settings: FigureSettings) -> bool:
    """Say whether `only` names any network, as against whole sets."""
    sets = {name for table in tables for name in table.results.sets.values()}
    for key, wanted in settings.only.items():
        if _column(tables, key) == "network":
            names = wanted if isinstance(wanted, list | tuple) else str(wanted).split(",")
            return not sets.issuperset(str(name).strip() for name in names)
    return False


def _column(tables: Sequence[RunTable], typed: str) -> str:
    """Return the column that any spelling of a key stands for in one of the files."""
    names = [table.results.column_name(typed) for table in tables]
    known = (name for name, table in zip(names, tables, strict=True) if name in table.key_names)
    return next(known, names[0])


def _require(option: str, name: str, known: list[str]) -> None:
    if name not in known:
        raise InputError(
            Option(option, bare=True),
            f" cannot be {name or shown(name)} for these runs{listing(name, known)}",
        )


def listing(typed: str, known: Sequence[str]) -> str:
    """Return the end of an error about an unknown name: all known ones, and the nearest."""
    listed = f"choose from {', '.join(known)}"
    nearest = suggestion(typed, known)
    return f"; {listed}" if nearest == listed else f" ({nearest}); {listed}"
