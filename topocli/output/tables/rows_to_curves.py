"""Rows → tables of curves. Every figure of a sweep, and every table of one, comes this way."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from topocli.core.errors import InputError, shown
from topocli.core.phrases import first_few
from topocli.output.tables.arrangement import arrange
from topocli.output.tables.choice import choice_of, listing
from topocli.output.tables.contenders import contenders_of
from topocli.output.tables.curves import CurveTable, FigureForm
from topocli.output.tables.naming import Labels, keys_named, labelled_names
from topocli.output.tables.points import POWER, GridPoint, RunTable, Value, grid_points, grouped
from topocli.output.tables.points_to_curves import TableMaker
from topocli.sweep.config import SUM
from topocli.sweep.figure_settings import FigureSettings
from topocli.sweep.picking import matching_values, picked

_MOST_LISTED = 30


def tabulate(
    files: Sequence[RunTable], settings: FigureSettings, is_one_panel: bool = False
) -> list[CurveTable]:
    """Return a table of curves for each figure that the settings make of these files together."""
    _require_one_experiment(files)
    points = [point for file in chosen_rows(files, settings.only) for point in grid_points(file)]
    unfiltered = [p for file in files for p in grid_points(file)] if settings.only else points
    contenders = contenders_of(unfiltered)
    choice = choice_of(points, settings, is_one_panel)
    labels = Labels(settings.labels, files)
    tables: list[CurveTable] = []
    for sheet in arrange(points, choice):
        maker = TableMaker(sheet, choice, labels, contenders)
        tables += maker.traces() if sheet.form is FigureForm.TRACES else [maker.means()]
    for name in settings.labels:
        if name not in labels.used_for_curves and not _is_filtered_out(name, points, unfiltered):
            _require_known_name(name, files, tables)
    return tables


def chosen_rows(files: Sequence[RunTable], only: Mapping[str, object]) -> list[RunTable]:
    """Return the rows with the given values. Of several files, one with such rows is enough."""
    if not only:
        return list(files)
    if len(files) == 1:
        return [RunTable(picked(files[0].results, only), files[0].name)]
    wanted = {typed: _among_all(files, typed, values) for typed, values in only.items()}
    chosen = []
    for file in files:
        stored = {typed: _stored(file, typed) for typed in wanted}
        own = {
            typed: [value for value in values if value in stored[typed]]
            for typed, values in wanted.items()
            if stored[typed]
        }
        with suppress(InputError):  # it has no such row
            chosen.append(RunTable(picked(file.results, own), file.name))
    if not chosen:
        raise InputError(f"no run has those values of {' and '.join(only)} together; drop one")
    return chosen


def _among_all(files: Sequence[RunTable], typed: str, wanted: object) -> list[Value]:
    """Return the wanted values of a key, and refuse a key or a value that no file has."""
    stored = list(dict.fromkeys(value for file in files for value in _stored(file, typed)))
    if not stored:
        keys = dict.fromkeys(key for file in files for key in [*file.key_names, "algorithm"])
        raise InputError(f"these runs have no key {shown(typed)}{listing(typed, list(keys))}")
    return matching_values(typed, wanted, stored)


def _stored(file: RunTable, typed: str) -> list[Value]:
    name = file.results.column_name(typed)
    if name == POWER:
        return list(file.powers)
    is_key = name in (*file.key_names, "algorithm", "trial")
    return file.results.values_of(name) if is_key else []


def _require_one_experiment(files: Sequence[RunTable]) -> None:
    def question(file: RunTable) -> str:
        return "sum DoF" if file.results.objective == SUM else file.results.experiment

    by_question = grouped(files, question)
    if len(by_question) > 1:
        kinds = " and ".join(f"{same[0].name} ({name})" for name, same in by_question.items())
        raise InputError(f"{kinds} are different experiments; plot them apart")


def _is_filtered_out(name: str, points: list[GridPoint], unfiltered: list[GridPoint]) -> bool:
    """Say whether this is the name of a curve that `only` has left out."""
    if "=" not in name or any(keys_named(name, point) for point in points):
        return False
    return any(keys_named(name, point) for point in unfiltered)


def _require_known_name(name: str, files: Sequence[RunTable], tables: Sequence[CurveTable]) -> None:
    curves = (curve.name for table in tables for curve in table.curves)
    known = list(dict.fromkeys([*curves, *(n for file in files for n in labelled_names(file))]))
    if name not in known:
        raise InputError(
            f"nothing in this figure is called {shown(name)}, so it cannot have a label; "
            f"choose from {first_few(known, _MOST_LISTED)}"
        )
