"""Rows → tables of curves. Every figure of a sweep, and every table of one, comes this way."""

from collections.abc import Mapping, Sequence

from topocli.core.errors import InputError, shown
from topocli.core.phrases import first_few
from topocli.output.tables.arrangement import arrange
from topocli.output.tables.curves import CurveTable, Form
from topocli.output.tables.filling import Filler
from topocli.output.tables.naming import Labels, labelled_names
from topocli.output.tables.points import (
    RunTable,
    grid_points,
    grouped,
)
from topocli.output.tables.view import view_of
from topocli.sweep.config import SUM
from topocli.sweep.figure_settings import FigureSettings
from topocli.sweep.picking import picked

_MOST_LISTED = 30


def tabulate(
    files: Sequence[RunTable], settings: FigureSettings, is_one_panel: bool = False
) -> list[CurveTable]:
    """Return a table of curves for each figure that the settings make of these files together."""
    _require_one_experiment(files)
    points = [point for file in chosen_rows(files, settings.only) for point in grid_points(file)]
    view = view_of(points, settings, is_one_panel)
    labels = Labels(settings.labels, files)
    tables: list[CurveTable] = []
    for sheet in arrange(points, view):
        filler = Filler(sheet, view, labels)
        tables += filler.traces() if sheet.form is Form.TRACES else [filler.means()]
    _require_known_labels(settings.labels, files, tables)
    return tables


def chosen_rows(files: Sequence[RunTable], only: Mapping[str, object]) -> list[RunTable]:
    """Return the rows with the given values. Of several files, one with such rows is enough."""
    if not only:
        return list(files)
    chosen = []
    refusals = []
    for file in files:
        try:
            chosen.append(RunTable(picked(file.results, _asked_of(file, files, only)), file.name))
        except InputError as refusal:
            refusals.append(refusal)
    if not chosen:
        raise refusals[0]
    return chosen


def _asked_of(
    file: RunTable, files: Sequence[RunTable], only: Mapping[str, object]
) -> dict[str, object]:
    """Leave out the keys that only other files have, and the values that only they have."""
    others = [each for each in files if each is not file]
    asked = {}
    for typed, wanted in only.items():
        is_theirs = any(each.results.column_name(typed) in each.key_names for each in others)
        if file.results.column_name(typed) in file.key_names or not is_theirs:
            asked[typed] = wanted
    return asked


def _require_one_experiment(files: Sequence[RunTable]) -> None:
    def question(file: RunTable) -> str:
        return "sum DoF" if file.results.objective == SUM else file.results.experiment

    by_question = grouped(files, question)
    if len(by_question) > 1:
        kinds = " and ".join(f"{same[0].name} ({name})" for name, same in by_question.items())
        raise InputError(f"{kinds} are different experiments; plot them apart")


def _require_known_labels(
    labels: Mapping[str, str], files: Sequence[RunTable], tables: Sequence[CurveTable]
) -> None:
    if not labels:
        return
    curves = (curve.name for table in tables for curve in table.curves)
    known = list(dict.fromkeys([*curves, *(n for file in files for n in labelled_names(file))]))
    for name in labels:
        if name not in known:
            raise InputError(
                f"nothing in this figure is called {shown(name)}, so it cannot have a label; "
                f"choose from {first_few(known, _MOST_LISTED)}"
            )
