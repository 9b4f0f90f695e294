"""`topocli.plot`, and the files that the command of that name writes."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from topocli.core.errors import InputError
from topocli.output.figures import style
from topocli.output.figures.whole_figure import draw_figure, draw_on
from topocli.output.tables.booktabs import tex_text
from topocli.output.tables.curve_csv import csv_text
from topocli.output.tables.curves import CurveTable
from topocli.output.tables.points import RunTable
from topocli.output.tables.report_columns import table_of
from topocli.output.tables.rows_to_curves import tabulate
from topocli.storage.atomic import replacing
from topocli.sweep.figure_settings import FigureSettings, figure_settings
from topocli.sweep.results import Results


class Figures(list[Figure]):
    """A list that a notebook shows as its pictures."""

    def _repr_html_(self) -> str:
        return "".join(map(style.as_html, self))


def plot(
    results: Results | Sequence[Results] | Mapping[str, Results],
    x: str | None = None,
    only: Mapping[str, object] | None = None,
    *,
    y: str | None = None,
    curves: str | Sequence[str] | None = None,
    versus: str | None = None,
    labels: Mapping[str, str] | None = None,
    size: tuple[float, float] | str | None = None,
    caption: bool = True,
    ax: Axes | None = None,
) -> list[Figure]:
    """Return the matplotlib figures of a sweep, as `topocli plot` draws them. No file is written.

    With no other argument, these are the `figures` of the sweep's config if it has any. Each curve
    is a line that has its legend's text as its label.

    Args:
        results: from `run` or `load_results`. Several, in a list or by name, are drawn together.
        x: the key that goes across. By default, that with the most values.
        only: keeps the rows with given values, as in `{"q": [0, 1]}`.
        y: the measure: dof, rank, success, verified, optimal, seconds, iterations or sum_rate,
            and of traces cost or leakage.
        curves: a key, or several, to make curves in place of panels.
        versus: an algorithm. The others are drawn as their paired differences from it.
        labels: texts by the name of an algorithm, a curve, a key or a measure. They may hold `$…$`.
        size: the width and the height in inches.
        caption: whether to put a note on the settings under the panels.
        ax: your own axes. All curves go there, under your rcParams and with no caption.

    >>> results = run({"K": [2, 3], "p": 1, "q": [0, 1], "algorithm": "exact"}, jobs=1)
    >>> (figure,) = plot(results, x="K", only={"q": 0}, y="rank", labels={"exact": "Optimum"})
    >>> [(line.get_label(), line.get_ydata().tolist()) for line in figure.axes[0].lines]
    [('Optimum', [2.0, 3.0])]
    >>> figure.savefig("rank.png")
    """
    files = _files(results)
    settings = figure_settings(
        x=x, y=y, curves=curves, only=only, versus=versus, labels=labels, size=size, caption=caption
    )
    if ax is not None:
        return _on_own_axes(ax, files, settings)
    return Figures(
        draw_figure(table, each.size, each.caption)
        for each in figures_wanted(files, settings)
        for table in tabulate(files, each)
    )


def figures_wanted(files: Sequence[RunTable], settings: FigureSettings) -> list[FigureSettings]:
    """Return the figures that a file's config asks for, unless the caller has chosen anything."""
    is_plain = len(files) == 1 and settings == FigureSettings()
    return (files[0].results.figures if is_plain else []) or [settings]


def write_figure(
    table: CurveTable, settings: FigureSettings, paths: Sequence[Path]
) -> Iterator[Path]:
    """Write one figure in the format of each path's ending, and yield each path once it is done."""
    figure = None
    for path in paths:
        if path.suffix in (".csv", ".tex"):
            text = csv_text(table) if path.suffix == ".csv" else tex_text(table, settings.caption)
            with replacing(path) as file:
                file.write(text.encode(errors="replace"))
        else:
            figure = figure or draw_figure(table, settings.size, settings.caption)
            style.save(figure, path)
        yield path


def _files(results: object) -> list[RunTable]:
    if isinstance(results, Mapping) and results:
        return [table_of(each, "plot", str(name)) for name, each in results.items()]
    if isinstance(results, list | tuple) and results:
        return [table_of(each, "plot", f"file {n}") for n, each in enumerate(results, start=1)]
    return [table_of(results, "plot")]


def _on_own_axes(axes: object, files: list[RunTable], settings: FigureSettings) -> list[Figure]:
    if not isinstance(axes, Axes):
        raise InputError(
            f"ax must be one matplotlib Axes, got {type(axes).__name__}; for several, call plot "
            "once for each, and choose its runs with only"
        )
    if settings.size:
        raise InputError("size has no effect with ax; give your own figure that size")
    (table,) = tabulate(files, settings, is_one_panel=True)
    draw_on(axes, table)
    return [axes.figure.figure]  # the whole figure, also if the axes are in a subfigure
