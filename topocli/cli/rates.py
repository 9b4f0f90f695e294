"""`topocli rates`."""

import json
from pathlib import Path
from typing import Any

import click

from topocli.cli import flags
from topocli.cli.reading import as_flags, gains_options
from topocli.cli.targets import check_target
from topocli.core.errors import located
from topocli.core.phrases import plural
from topocli.reading.options import ALL_SLICES


@click.command()
@click.argument("path", metavar="GAINS", type=click.Path(path_type=Path))
@click.option(
    "--snr-db",
    metavar="X|FIRST:STEP:LAST|X,X,...",
    default="0:10:40",
    show_default=True,
    help="Transmit power over noise, before the gains.",
)
@flags.sharing
@click.option(
    "--objective",
    metavar="sum|fair|worst",
    default="sum",
    show_default=True,
    help="The sum, the geometric mean or the least of the users' rates.",
)
@click.option("--min-rate", metavar="R", default="0", help="A floor under every user, in bit/s/Hz.")
@click.option("--time-limit", metavar="SECONDS", help="Then give the best so far, as Ctrl-C does.")
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Save the best plans, their schemes and the JSON.",
)
@click.option(
    "--draw",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Save a figure: .png, .pdf or .svg.",
)
@flags.as_json
@click.option(
    "--jobs",
    metavar="N",
    type=click.IntRange(1, 1024),
    help="Worker processes for --slice all.  [default: the allowed CPUs]",
)
@gains_options
def rates(path: Path, out: Path | None, draw: Path | None, as_json: bool, **given: Any) -> None:
    """Compare topological schemes with scheduling and power control, and find the best plan.

    GAINS has a row for each receiver and a column for each transmitter, in any form that solve
    reads. The topological scheme nulls the links above --threshold, and is run on the whole
    channel. Without --threshold, the best one is sought for each SNR. With --slice all, it
    gives the means over a stack of draws, and --draw the distribution of the users' rates.

    \b
    Examples:
      topocli rates gains.csv --snr-db 0:10:40 --draw rates.png
      topocli rates gains.mat --snr-db 115 --objective fair --sharing full --out plan
      topocli rates draws.npy --slice all --snr-db 10,30 --draw distribution.png
    """
    from topocli.cli.progress import stages
    from topocli.cli.stopping import Stop
    from topocli.output.files import rates as saving
    from topocli.output.text import rates as wording
    from topocli.questions.rates.comparison import compare
    from topocli.questions.rates.question import checked_settings, read_deployment
    from topocli.storage.folders import check_folder

    sharing, jobs = given.pop("sharing"), given.pop("jobs")
    check_target(draw, "--draw", (".png", ".pdf", ".svg"), [path, Path(sharing)])
    if out:
        with located("--out"):
            check_folder(out, saving.NAMES, [path, Path(sharing)])
    snr_db, objective, min_rate, time_limit = (
        given.pop(name) for name in ("snr_db", "objective", "min_rate", "time_limit")
    )
    settings = checked_settings(snr_db, objective, min_rate, time_limit, _flag)
    if given["slice"] == ALL_SLICES:
        from topocli.cli.rates_many import rates_many

        rates_many(path, sharing, given, settings, out=out, draw=draw, as_json=as_json, jobs=jobs)
        return
    gains, held, threshold, notes = read_deployment(path, sharing, given)
    settings = settings._replace(snr_db=tuple(sorted(settings.snr_db)), threshold=threshold)
    K, T = gains.power.shape
    size = f"{K} {plural('user', K)}, {T} {plural('transmitter', T)}"
    click.echo(as_flags("\n".join([*notes, f"Network: {size}", ""])), err=as_json)

    stop = Stop()
    with stages() as announce, stop.deferred(True):
        result = compare(gains, held, settings, announce, stop.asked)
    try:  # the files first, in case the reader of the output has gone; the answer in any case
        if out:
            json_name, table, *schemes = saving.save(result, out)
            click.echo(f"wrote {json_name}, {table} and {len(schemes)} .npz to {out}", err=True)
        if draw:
            from topocli.output.figures import style
            from topocli.output.figures.rates import draw_rates

            with style.house_style():
                caption = f"{path.name}: {size}, sharing {Path(sharing).name}."
                style.save(draw_rates(result, caption), draw)
            click.echo(f"wrote {draw}", err=True)
    finally:
        remarks = wording.wrapped(wording.remarks(result, gains))
        text = f"{wording.summary(result)}\n{remarks}".rstrip()
        click.echo(f"{text}\n\n{wording.plan(result)}", err=as_json)
        if as_json:
            click.echo(json.dumps(result.as_json()))
    stop.resume()


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
