"""`topocli plot` and `topocli report`. Neither solves anything."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from topocli.core.errors import InputError, located, suggestion

if TYPE_CHECKING:
    from topocli.sweep.results import Results

_FORMATS = ("pdf", "png", "svg")
_paths = click.argument(
    "paths",
    metavar="PATH...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
)


@click.command()
@_paths
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Put the figures here, in the same subfolders.  [default: beside each result]",
)
@click.option(
    "--format",
    "formats",
    metavar="pdf,png,svg",
    default="pdf,png",
    show_default=True,
    help="File types.",
)
@click.option(
    "--x", metavar="KEY", help="The key that goes across.  [default: that with the most values]"
)
@click.option(
    "--only",
    metavar="KEY=VALUE[,VALUE]",
    multiple=True,
    help="Draw only the runs with these values. Repeat it for more keys.",
)
def plot(
    paths: tuple[Path, ...], out: Path | None, formats: str, x: str | None, only: tuple[str, ...]
) -> None:
    """Draw the figures of result files, or of all those under a folder.

    \b
    Examples:
      topocli plot results/ --format pdf
      topocli plot results/sweep.npz --x K --only q=1
    """
    kinds = [kind.strip(" .").lower() for kind in formats.split(",")]
    for kind in set(kinds) - set(_FORMATS):
        raise InputError(f"--format {kind} is not known ({suggestion(kind, _FORMATS)})")
    wanted, files, skipped = _wanted(only), _result_files(paths), list[Path]()
    stems = {
        file: (out / within if out else file).with_suffix("") for file, within in files.items()
    }
    if len(set(stems.values())) < len(stems):
        raise InputError(f"two results would share figure names in {out}; plot their common folder")
    from topocli.output.figures.sweeps import plot_results

    for file, results in _readable(list(files), skipped):
        with _skipping(file, skipped), located(file):
            for written in plot_results(results, stems[file], kinds, x, wanted):
                click.echo(written)
    sys.exit(2 if skipped else 0)


@click.command()
@_paths
@click.option(
    "--csv",
    "csv_file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write the numbers here.",
)
@click.option(
    "--check",
    is_flag=True,
    help="Exit 1 unless points were compared with the paper's Figs. 6 and 7, and all agree.",
)
@click.option(
    "--rows",
    is_flag=True,
    help="Also list the runs worth a look: unproved, failed, or below a proved bound.",
)
def report(paths: tuple[Path, ...], csv_file: Path | None, check: bool, rows: bool) -> None:
    """Print the table of each result file, beside the published values.

    \b
    Examples:
      topocli report results/fig_dof_q.npz --check --csv dof_q.csv
      topocli report results/fig_dof_p.npz --rows
    """
    from topocli.output.tables.rows import rows_report
    from topocli.output.tables.sets import set_means
    from topocli.output.tables.summary import summarise
    from topocli.output.tables.tables import text_report, write_csv

    if csv_file and csv_file.suffix.lower() == ".npz":
        raise InputError(f"--csv {csv_file} is the name of a result file; end it in .csv")
    skipped: list[Path] = []
    reports, parts = {}, []
    for file, results in _readable(list(_result_files(paths)), skipped):
        reports[title := file.as_posix()] = summarise(results)
        parts.append(text_report(title, reports[title]))
        if means := set_means(results):
            parts.append(text_report("All networks of each set together", means))
        parts += [rows_report(title, results)] if rows else []
    click.echo("\n\n".join(parts))
    if csv_file and reports:
        write_csv(csv_file, reports)
    estimates = (e for each in reports.values() for s in each for e in (s.dof, *s.rates.values()))
    verdicts = [estimate.agrees for estimate in estimates if estimate.agrees is not None]
    if verdicts:
        click.echo(f"\n{sum(verdicts)} of {len(verdicts)} published points agree")
    elif check:
        click.echo("nothing could be compared: no point has the paper's settings", err=True)
    sys.exit(1 if check and not (verdicts and all(verdicts)) else 2 if skipped else 0)


def _wanted(only: tuple[str, ...]) -> dict[str, str]:
    """A key that is given twice keeps the values of both."""
    wanted: dict[str, str] = {}
    for each in only:
        key, _, values = each.partition("=")
        if not key.strip() or not values.strip():
            raise InputError(f"--only {each}: write KEY=VALUE, such as q=1 or K=10,20")
        wanted[key] = f"{wanted[key]},{values}" if key in wanted else values
    return wanted


def _result_files(paths: tuple[Path, ...]) -> dict[Path, Path]:
    """Each file, and its path within the folder that was named."""
    files: dict[Path, Path] = {}
    for path in paths:
        inside = sorted(path.rglob("[!.]*.npz")) if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path} holds no .npz result file; make one with topocli run")
        files |= {file: file.relative_to(path if path.is_dir() else path.parent) for file in inside}
    return files


def _readable(files: list[Path], skipped: list[Path]) -> Iterator[tuple[Path, "Results"]]:
    from topocli.sweep.journal import load_results

    for file in files:
        with _skipping(file, skipped):
            results = load_results(file)
            if not len(results):
                raise InputError(f"{file}: holds no finished run yet")
            yield file, results


@contextmanager
def _skipping(file: Path, skipped: list[Path]) -> Iterator[None]:
    """One unfit file does not stop the others."""
    try:
        yield
    except InputError as error:
        click.echo(f"skipped {error}", err=True)
        skipped.append(file)
