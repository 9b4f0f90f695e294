"""`topocli run`."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from topocli.cli import flags
from topocli.core.errors import InputError

if TYPE_CHECKING:
    from topocli.sweep.plan import Plan


@click.command()
@click.argument(
    "configs", metavar="CONFIG...", nargs=-1, required=True, type=click.Path(path_type=Path)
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
    from topocli.sweep.loading import load_plan

    if jobs and scheduler:
        raise InputError("--jobs has no effect with --scheduler, whose workers decide; drop one")
    overrides = [(setting, f"--set {setting[:60]}") for setting in settings]
    overrides += [] if trials is None else [(f"trials={trials}", f"--trials {trials}")]
    plans: dict[Path, Plan] = {}
    for config in dict.fromkeys(configs):
        path = out / f"{config.stem}.npz"
        if path in plans:
            raise InputError(f"two configs would write {path}; rename {config} or run it apart")
        plans[path] = load_plan(config, overrides)
        for note in plans[path].notes:
            click.echo(note, err=True)
    if dry_run:
        for path, plan in plans.items():
            _describe(plan, path, force)
    elif _run_all(plans, jobs, scheduler, force):
        sys.exit(1)
    if any(plan.skipped for plan in plans.values()):
        sys.exit(2)


def _run_all(
    plans: dict[Path, "Plan"], jobs: int | None, scheduler: str | None, force: bool
) -> int:
    """Returns the number of failed runs."""
    from topocli.running.executors import chosen_workers
    from topocli.sweep.launch import run_watched
    from topocli.sweep.reuse import reusable

    for path, plan in list(plans.items())[1:]:  # a refusal should not wait for hours of work
        reusable(path, plan, force)
    failures = 0
    with chosen_workers(jobs, scheduler) as workers:
        for path, plan in plans.items():
            try:
                reused, computed, failed = run_watched(plan, path, workers, force)
            except KeyboardInterrupt:
                click.echo(f"finished runs are kept in {path}; the same command resumes", err=True)
                raise
            again = f", {failed:,} failed (the same command tries them again)" if failed else ""
            skipped = f"; networks skipped: {len(plan.skipped):,}" if plan.skipped else ""
            click.echo(f"{path}: {computed:,} runs computed, {reused:,} reused{again}{skipped}")
            failures += failed
    return failures


def _describe(plan: "Plan", path: Path, force: bool) -> None:
    from topocli.sweep.reuse import reusable
    from topocli.sweep.runner import count_stored

    kept, stale, _ = reusable(path, plan, force)
    config, stored = plan.config, count_stored(plan, kept)
    grid = {key: getattr(config, key) for key in ("K", config.parameter, "q", "d_k")}
    if plan.given:
        given = [(name, d_k, each.users) for (name, d_k), each in plan.given.items()]
        named = [f"{name} (K {K}, d_k {d_k})" for name, d_k, K in given if name not in plan.sets]
        sets = Counter((plan.sets[name], d_k) for name, d_k, _ in given if name in plan.sets)
        named += [f"{name} ({count:,} networks, d_k {d_k})" for (name, d_k), count in sets.items()]
        grid = {"networks": named}
    click.echo(f"{path}: experiment {config.experiment}, seed {config.seed}")
    for key, values in (grid | {"algorithm": config.algorithm, "trials": [config.trials]}).items():
        click.echo(f"  {key}: {', '.join(map(str, values))}")
    for reason in stale:
        click.echo(f"  would replace: {reason}")
    click.echo(f"  {plan.runs:,} runs: {stored:,} stored, {plan.runs - stored:,} left")
