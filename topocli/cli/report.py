"""`topocli report`: the tables of result files. It solves nothing."""

import sys
from pathlib import Path

import click

from topocli.cli.exits import exit_code
from topocli.cli.result_files import Skipper, result_files, result_paths
from topocli.core.errors import InputError


@click.command()
@result_paths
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
    from topocli.output.tables.notable_runs import notable_runs_text
    from topocli.output.tables.points import grid_points
    from topocli.output.tables.report_columns import write_report_csv
    from topocli.output.tables.report_text import report_text
    from topocli.output.tables.summary import agreements, summarise

    if csv_file and csv_file.suffix.lower() == ".npz":
        raise InputError(f"--csv {csv_file} is the name of a result file; end it in .csv")
    skipper = Skipper()
    reports = {}
    parts = []
    for file, table in skipper.opened(result_files(paths)).items():
        title = file.as_posix()
        points = grid_points(table)
        reports[title] = summarise(points)
        parts.append(report_text(title, reports[title]))
        if rows:
            parts.append(notable_runs_text(title, points))
    if csv_file:
        write_report_csv(csv_file, reports)
    click.echo("\n\n".join(parts))

    verdicts = [agrees for summaries in reports.values() for agrees in agreements(summaries)]
    if verdicts:
        click.echo(f"\n{sum(verdicts)} of {len(verdicts)} published points agree")
    elif check:
        click.echo("nothing could be compared: no point has the paper's settings", err=True)
    all_agree = bool(verdicts) and all(verdicts)
    sys.exit(exit_code(failed=check and not all_agree, bad_input=skipper.has_skipped))
