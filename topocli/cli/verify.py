"""`topocli verify`."""

import sys
from pathlib import Path

import click


@click.command()
@click.argument("path", metavar="SCHEME", type=click.Path(path_type=Path))
def verify(path: Path) -> None:
    """Check a scheme file (.npz or .mat) from anywhere, trusting nothing in it.

    If the scheme or its certificate fails, exits 1 and names the receiver and transmitter.

    \b
    Example:
      topocli verify scheme.mat
    """
    from fractions import Fraction

    from topocli.cli.wording import network_words
    from topocli.scheme import check
    from topocli.scheme.files import load_scheme

    network, scheme = load_scheme(path)
    verdict = check.verify(network, scheme)
    certificate = (
        "holds" if verdict.certified else "none" if scheme.certificate is None else "FALSE"
    )
    dof = Fraction(len(network.owner), network.users * scheme.rank)
    lines = [
        network_words(network),
        f"Rank {scheme.rank}, DoF {dof} per user",
        f"Worst leak:     {verdict.worst_leak:.2g} (at most {check.MOST_LEAK:g})",
        f"Weakest signal: {verdict.weakest_signal:.2g} (at least {check.LEAST_SIGNAL:g})",
        f"Messages:       {'all held by their senders' if verdict.available else 'NOT all held'}",
        f"Certificate:    {certificate}",
        *(f"Fault: {fault}" for fault in verdict.faults),
        f"{'Verified' if verdict.verified else 'NOT verified'}, "
        f"{'certified' if verdict.certified else 'not certified'}. Users count from 1.",
    ]
    click.echo("\n".join(lines))
    sys.exit(1 if verdict.faults else 0)
