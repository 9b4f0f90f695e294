"""`topocli plot`: the figures of result files, and their numbers. It solves nothing."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from topocli.cli.exits import exit_code
from topocli.cli.result_files import Skipper, result_files, result_paths
from topocli.core.errors import InputError, located, suggestion

if TYPE_CHECKING:
    from topocli.output.tables.points import RunTable
    from topocli.sweep.figure_settings import FigureSettings

_FORMATS = ("pdf", "png", "svg", "eps", "csv", "tex")


@click.command()
@result_paths
@click.option(
    "--x", metavar="KEY", help="The key that goes across.  [default: that with the most values]"
)
@click.option(
    "--y",
    metavar="MEASURE",
    help="dof, rank, success, verified, optimal, seconds, iterations or sum_rate; of traces, cost "
    "or leakage.  [default: by the experiment]",
)
@click.option(
    "--curves",
    metavar="KEY",
    multiple=True,
    help="A key that makes curves in place of panels. Repeat it for more.",
)
@click.option(
    "--only",
    metavar="KEY=VALUE[,VALUE]",
    multiple=True,
    help="Draw only the runs with these values. Repeat it for more keys.",
)
@click.option(
    "--versus",
    metavar="ALGORITHM",
    help="Draw each other algorithm's difference from this one, trial by trial.",
)
@click.option(
    "--label",
    "labels",
    metavar="NAME=TEXT",
    multiple=True,
    help="The text for an algorithm, a curve, a key or a measure. It may hold $...$.",
)
@click.option("--size", metavar="WxH", help="Width and height in inches, such as 3.5x2.5.")
@click.option("--no-caption", is_flag=True, help="Leave out the note under the panels.")
@click.option("--together", is_flag=True, help="Draw one figure from all the files.")
@click.option(
    "--name",
    metavar="STEM",
    help="The stem of the files.  [default: the result's, with a word for each flag]",
)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Put the figures here, in the same subfolders.  [default: beside each result]",
)
@click.option(
    "--format",
    "formats",
    metavar=",".join(_FORMATS),
    default="pdf,png",
    show_default=True,
    help="File types. csv and tex hold the figure's numbers, for pgfplots and as a table.",
)
def plot(
    paths: tuple[Path, ...],
    *,
    only: tuple[str, ...],
    labels: tuple[str, ...],
    no_caption: bool,
    together: bool,
    out: Path | None,
    formats: str,
    **choices: object,
) -> None:
    """Draw the figures of result files, or of all those under a folder.

    With no flag but --out and --format, it draws the `figures` of a config that has any.

    \b
    Examples:
      topocli plot results/ --format pdf
      topocli plot results/sweep.npz --x K --only q=1
      topocli plot results/sweep.npz --y seconds --curves q --size 3.5x2.5 --no-caption
      topocli plot results/sweep.npz --versus rtr --format pdf,csv,tex --name gain
    """
    from topocli.sweep.figure_settings import figure_settings

    kinds = _kinds(formats)
    settings = figure_settings(only=_wanted_values(only), caption=not no_caption, **choices)
    files = result_files(paths)
    folders = {file: (out / within if out else file).parent for file, within in files.items()}
    if not together:
        _require_own_names(folders, settings.name)

    skipper = Skipper()
    tables = skipper.opened(files)
    texts = _label_texts(labels, list(tables.values()))
    groups = [tables] if together and tables else [{file: each} for file, each in tables.items()]
    writer = _FigureWriter(kinds, skipper)
    for group in groups:
        own_labels = _labels_for(texts, list(group.values()), list(tables.values()))
        folder = out if together and out else folders[next(iter(group))]
        writer.write_all(group, settings.model_copy(update={"labels": own_labels}), folder)
    sys.exit(exit_code(bad_input=skipper.has_skipped))


class _FigureWriter:
    """Writes figures and prints their paths. No figure takes the files of an earlier one."""

    def __init__(self, kinds: Sequence[str], skipper: Skipper) -> None:
        self._kinds = kinds
        self._skipper = skipper
        self._stems: set[Path] = set()

    def write_all(
        self, group: dict[Path, "RunTable"], settings: "FigureSettings", folder: Path
    ) -> None:
        """Write the figures of one file, or of several together, and tell of failed runs."""
        from topocli.output.figures.plotting import figures_wanted
        from topocli.output.tables.failures import failure_notes
        from topocli.output.tables.rows_to_curves import chosen_rows

        tables = list(group.values())
        figures_before = len(self._stems)
        for figure in figures_wanted(tables, settings):
            place = ", ".join(map(str, group))
            if figure is not settings:
                place += f": figure {figure.name}"
            with self._skipper.skipping(), located(place):
                self._write(group, figure, folder)
        if len(self._stems) > figures_before:
            files = {table.name: file for file, table in group.items()}
            for table in chosen_rows(tables, settings.only):
                for note in failure_notes(table.results):
                    click.echo(f"{files[table.name]}: {note}", err=True)

    def _write(
        self, group: dict[Path, "RunTable"], settings: "FigureSettings", folder: Path
    ) -> None:
        from topocli.output.figures.plotting import write_figure
        from topocli.output.figures.stems import stem_of
        from topocli.output.tables.rows_to_curves import tabulate

        first_stem = stem_of([file.stem for file in group], settings)
        for table in tabulate(list(group.values()), settings):
            stem = first_stem + table.ending
            if folder / stem in self._stems:
                raise InputError(
                    f"another figure is already called {folder / stem}; plot this file on its "
                    "own, with another --out"
                )
            self._stems.add(folder / stem)
            paths = [folder / f"{stem}.{kind}" for kind in self._kinds]
            for path in write_figure(table, settings, paths):
                click.echo(path)


def _kinds(formats: str) -> list[str]:
    kinds = [kind.strip(" .").lower() for kind in formats.split(",")]
    for kind in kinds:
        if kind not in _FORMATS:
            raise InputError(f"--format {kind} is not known ({suggestion(kind, _FORMATS)})")
    return list(dict.fromkeys(kinds))


def _require_own_names(folders: dict[Path, Path], name: str | None) -> None:
    stems = {folder / (name or file.stem) for file, folder in folders.items()}
    if len(stems) == len(folders):
        return
    if name:
        raise InputError(
            "--name would be that of several figures; add --together, or name one file"
        )
    raise InputError("two results would share figure names in --out; plot their common folder")


def _wanted_values(only: Sequence[str]) -> dict[str, str]:
    """A key that is given twice keeps the values of both."""
    wanted: dict[str, str] = {}
    for each in only:
        key, _, values = each.partition("=")
        if not key.strip() or not values.strip():
            raise InputError(f"--only {each}: write KEY=VALUE, such as q=1 or K=10,20")
        wanted[key] = f"{wanted[key]},{values}" if key in wanted else values
    return wanted


def _label_texts(labels: Sequence[str], tables: Sequence["RunTable"]) -> dict[str, str]:
    from topocli.output.tables.naming import split_label

    texts = {}
    for each in labels:
        name, text = split_label(each, tables)
        if not name or not text:
            raise InputError(f"--label {each}: write NAME=TEXT, such as rtr=Proposed")
        texts[name] = text
    return texts


def _labels_for(
    texts: dict[str, str], own: Sequence["RunTable"], everyone: Sequence["RunTable"]
) -> dict[str, str]:
    """Leave out the labels that are meant for other files. One that fits none is refused later."""
    from topocli.output.tables.naming import can_have_label

    return {
        name: text
        for name, text in texts.items()
        if can_have_label(name, own) or not can_have_label(name, everyone)
    }
