"""`topocli run`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from topocli.cli import flags
from topocli.cli.exits import exit_code
from topocli.core.errors import InputError, Spelling

if TYPE_CHECKING:
    from topocli.sweep.plan import Plan
    from topocli.sweep.results import Results

_LONGEST_ORIGIN = 60  # characters of a --set that an error repeats


@click.command()
@click.argument(
    "configs",
    metavar="CONFIG...",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path),
    callback=flags.matching_files,
)
@click.option(
    "--out",
    metavar="DIR",
    default="results",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for the result files.  [default: results]",
)
@click.option("--trials", metavar="N", help="Trials per point, instead of the config's.")
@click.option(
    "--set", "settings", metavar="KEY=VALUE", multiple=True, help="Override a config key."
)
@flags.jobs
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler instead.")
@click.option("--dry-run", is_flag=True, help="Show the grid and what is left; write nothing.")
@click.option("--force", is_flag=True, help="Replace stored rows that no longer match.")
def run(
    configs: tuple[Path, ...],
    out: Path,
    trials: str | None,
    settings: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    dry_run: bool,
    force: bool,
) -> None:
    """Run sweeps, computing only what DIR/<config name>.npz still lacks.

    \b
    Examples:
      topocli run configs/fig_dof_q.yaml --trials 10
      topocli run configs/fig_dof_q.yaml --set p=0.3 --set algorithm=exact --out results/p03
    """
    if jobs and scheduler:
        raise InputError("--jobs has no effect with --scheduler, whose workers decide; drop one")
    overrides = [(setting, f"--set {setting[:_LONGEST_ORIGIN]}") for setting in settings]
    if trials is not None:
        overrides.append((f"trials={trials}", f"--trials {trials}"))
    plans = _plans(configs, overrides, out)
    raised = 0
    if dry_run:
        from topocli.sweep.dry_run import described

        for path, plan in plans.items():
            click.echo("\n".join(described(plan, path, force)))
    else:
        raised = _run_all(plans, jobs, scheduler, force)
    sys.exit(exit_code(failed=raised > 0, bad_input=any(plan.skipped for plan in plans.values())))


def _plans(
    configs: tuple[Path, ...], overrides: list[tuple[str, str]], out: Path
) -> dict[Path, "Plan"]:
    """Return the plan of each config, by its result file. All are checked before any runs."""
    from topocli.sweep.config_to_plan import load_plan

    plans: dict[Path, Plan] = {}
    for config in dict.fromkeys(configs):
        path = out / f"{config.stem}.npz"
        if path in plans:
            raise InputError(f"two configs would write {path}; rename {config} or run it apart")
        plans[path] = load_plan(config, overrides)
        for note in plans[path].notes:
            click.echo(note.spelled(Spelling.KEY), err=True)
    return plans


def _run_all(
    plans: dict[Path, "Plan"], jobs: int | None, scheduler: str | None, force: bool
) -> int:
    """Return the number of runs that ended in an error."""
    from topocli.running.executors import chosen_workers
    from topocli.sweep.computing import run_sweep
    from topocli.sweep.reuse import reusable

    for path, plan in list(plans.items())[1:]:  # a refusal should not wait for hours of work
        reusable(path, plan, force)
    raised = 0
    with chosen_workers(jobs, scheduler) as workers:
        for path, plan in plans.items():
            try:
                sweep = run_sweep(plan, path, workers, force)
            except KeyboardInterrupt:
                click.echo(f"finished runs are kept in {path}; the same command resumes", err=True)
                raise
            summary = f"{path}: {sweep.computed:,} runs computed, {sweep.reused:,} reused"
            if sweep.raised:
                summary += f", {sweep.raised:,} failed (the same command tries them again)"
            if plan.skipped:
                summary += f"; networks skipped: {len(plan.skipped):,}"
            click.echo(summary)
            _tell_failed_searches(plan, sweep.results, path)
            raised += sweep.raised
    return raised


def _tell_failed_searches(plan: "Plan", results: "Results", path: Path) -> None:
    """Such a run has its row, so it is told of again whenever the row is reused."""
    if results["success"].all():
        return
    from topocli.output.tables.failures import failure_notes

    for note in failure_notes(results.select(plan.among(results))):
        click.echo(f"{path}: {note}", err=True)
