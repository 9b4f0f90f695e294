"""`topocli verify`."""

import sys
from pathlib import Path

import click

from topocli.core.errors import InputError, located


@click.command()
@click.argument("path", metavar="SCHEME", type=click.Path(path_type=Path))
@click.option("--optimal", is_flag=True, help="Also fail unless the proof shows the rank least.")
@click.option(
    "--export-proof",
    "stem",
    metavar="STEM",
    type=click.Path(path_type=Path),
    help="Write STEM.cnf and STEM.drat, or STEM.lp, for another checker.",
)
def verify(path: Path, optimal: bool, stem: Path | None) -> None:
    """Check a scheme file (.npz or .mat) from anywhere, trusting nothing in it.

    If the scheme, its certificate or its proof fails, exits 1 and says where.

    \b
    Example:
      topocli verify scheme.mat --optimal
    """
    from topocli.cli import verdicts
    from topocli.cli.wording import network_words
    from topocli.proof.export import exported
    from topocli.scheme.check import verify_with_claims
    from topocli.scheme.files import load_scheme
    from topocli.storage.atomic import replacing

    network, scheme = load_scheme(path)
    if stem and scheme.proof is None:
        raise InputError(f"{path} holds no proof to export; `topocli solve --out` writes one")
    if stem and not stem.name.strip("."):
        raise InputError(f"--export-proof {stem}: give the start of a file name, such as proof")
    with located(path):
        verdict, shown = verify_with_claims(network, scheme)
    lines = [network_words(network), *verdicts.verdict_words(network, scheme, verdict, shown)]
    if optimal and not verdict.optimal:
        lines.append(f"NOT proved optimal: {verdicts.why_not_optimal(scheme, verdict)}.")
    click.echo("\n".join(lines))
    if stem and scheme.proof and shown:
        for ending, text in exported(network, scheme.proof).items():
            with replacing(target := stem.with_name(stem.name + ending)) as file:
                file.write(text.encode())
            click.echo(f"wrote {target}", err=True)
    sys.exit(1 if verdict.faults or (optimal and not verdict.optimal) else 0)
