"""`topocli rates`."""

from dataclasses import replace
from pathlib import Path

import click

from topocli.cli import flags
from topocli.cli.grouped import GroupedCommand
from topocli.cli.reading_flags import reads_gains
from topocli.reading.options import ReadOptions

_GROUPS = {
    "The question": ["snr_db", "sharing", "objective", "min_rate", "time_limit"],
    "The answer": ["out", "draw", "as_json"],
    "Many networks": ["table", "jobs"],
}


@click.command(cls=GroupedCommand, groups=_GROUPS, rest="Reading the files")
@flags.networks("GAINS")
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
    "--out", metavar="DIR", type=flags.PATH, help="Save the best plans, their schemes and the JSON."
)
@click.option("--draw", type=flags.FILE, help="Save a figure: .png, .pdf or .svg.")
@flags.as_json
@flags.table
@flags.jobs
@reads_gains
def rates(
    paths: tuple[Path, ...],
    read_options: ReadOptions,
    snr_db: str,
    sharing: str | None,
    objective: str,
    min_rate: str,
    time_limit: str | None,
    out: Path | None,
    draw: Path | None,
    as_json: bool,
    table: Path | None,
    jobs: int | None,
) -> None:
    """Compare topological schemes with scheduling and power control, and find the best plan.

    GAINS has a row for each receiver and a column for each transmitter, in any form that solve
    reads. The topological scheme nulls the links above --threshold, and is run on the whole
    channel. Without --threshold, the best one is sought for each SNR.

    Several files, a folder, a quoted pattern or --slice all give the means over the networks, and
    --draw then gives the distribution of the users' rates.

    \b
    Examples:
      topocli rates gains.csv --snr-db 0:10:40 --draw rates.png
      topocli rates gains.mat --snr-db 115 --objective fair --sharing full --out plan
      topocli rates draws.npy --slice all --snr-db 10,30 --draw distribution.png
    """
    from topocli.cli.delivery import Errand, Inputs, Outputs, deliver
    from topocli.output.views.rates import RatesView
    from topocli.questions.question import Request
    from topocli.questions.rates.question import CompareRates, Deployment, rates_method
    from topocli.reading.loader import gains_loader

    outputs = Outputs(out, draw, table, as_json, paths, flags.sharing_files(sharing))
    question = CompareRates.of(snr_db, objective, min_rate)
    question = replace(question, snr_db=tuple(sorted(question.snr_db)))
    request = Request(rates_method(time_limit))
    view = RatesView(
        question,
        gains_name=paths[0].name if len(paths) == 1 else f"{paths[0].name} and others",
        sharing_name=Path(sharing or "none").name,
        draws=draw is not None,
        saves=out is not None,
    )
    inputs = Inputs(paths, gains_loader(read_options, sharing or "none"), Deployment.of)
    deliver(Errand("rates", question, request, view, outputs, jobs), inputs)
