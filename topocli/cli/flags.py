"""The flags that are the same in several commands."""

import click

sharing = click.option(
    "--sharing",
    metavar="none|full|FILE",
    default="none",
    show_default=True,
    help="Which transmitter may hold which message.",
)
as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object; the rest goes to stderr."
)
jobs = click.option(
    "--jobs",
    metavar="N",
    type=click.IntRange(1, 1024),
    help="Worker processes.  [default: the allowed CPUs]",
)
