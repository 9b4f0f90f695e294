"""`topocli rates`."""

import json
import re
from pathlib import Path
from typing import Any

import click

from topocli.cli.reading import as_flags, gains_options
from topocli.cli.targets import check_target
from topocli.core.errors import InputError, located

_MOST_DB = 300


@click.command()
@click.argument("path", metavar="GAINS", type=click.Path(path_type=Path))
@click.option(
    "--snr-db",
    metavar="X|FIRST:STEP:LAST|X,X,...",
    default="0:10:40",
    show_default=True,
    help="Transmit power over noise, before the gains.",
)
@click.option(
    "--sharing",
    metavar="none|full|FILE",
    default="none",
    show_default=True,
    help="Which transmitter may hold which message.",
)
@click.option(
    "--draw",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Save a figure: .png, .pdf or .svg.",
)
@click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object; the rest goes to stderr."
)
@gains_options
def rates(
    path: Path, snr_db: str, sharing: str, draw: Path | None, as_json: bool, **given: Any
) -> None:
    """Compare the topological scheme with TDMA and treating interference as noise (TIN).

    GAINS is square, with a row for each receiver and a column for each transmitter, in any form
    that solve reads. The scheme is made for the links above --threshold, and run on the whole
    channel. Without --threshold, the best one is sought for each SNR.

    \b
    Examples:
      topocli rates gains.csv --snr-db 0:10:40 --draw rates.png
      topocli rates gains.mat --gains-in db --snr-db 115 --threshold -95 --sharing full
    """
    from topocli.cli.progress import stages
    from topocli.core import values
    from topocli.network.gains import read_gains
    from topocli.network.loading import given_sharing, readings
    from topocli.rates import wording
    from topocli.rates.comparison import compare

    check_target(draw, "--draw", (".png", ".pdf", ".svg"), [path, Path(sharing)])
    with located("--snr-db"):
        snrs = sorted(
            values.several(
                values.real(-_MOST_DB, _MOST_DB), re.split(r"[, ]+", snr_db.strip("[] "))
            )
        )
    reading, sharing_reading = readings(given)
    gains = read_gains(path, reading)
    held, notes = given_sharing(sharing, sharing_reading, gains.power > 0, gains.names)
    users = len(gains.power)
    if gains.power.shape != (users, users):
        raise InputError(
            f"{path}: has {users} rows and {gains.power.shape[1]} columns, but gains must be square"
        )
    said = "\n".join([*gains.notes, *notes, f"Network: {users} users", ""])
    click.echo(as_flags(said), err=as_json)

    with stages() as announce:
        comparison = compare(gains, snrs, held, reading.threshold, announce)
    remarks = wording.remarks(comparison, gains, with_sharing=sharing.lower() != "none")
    try:  # the figure first, in case the reader of the output has gone; the answer in any case
        if draw:
            from topocli.figures.rates import draw_rates

            links = "the best threshold at each P"
            links = links if reading.threshold is None else f"threshold {reading.threshold:g}"
            caption = f"{path.name}: {users} users, sharing {Path(sharing).name}, {links}."
            draw_rates(comparison, caption, draw)
            click.echo(f"wrote {draw}", err=True)
    finally:
        lines = [wording.table(comparison), "", *wording.verdicts(comparison), *remarks]
        click.echo("\n".join(lines), err=as_json)
        if as_json:
            click.echo(json.dumps(wording.as_json(comparison, gains)))
