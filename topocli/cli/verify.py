"""`topocli verify`."""

import sys
from pathlib import Path

import click

from topocli.cli import exits, flags
from topocli.core.errors import InputError, RunError, Spelling, located


@click.command()
@click.argument(
    "paths",
    metavar="SCHEME...",
    nargs=-1,
    required=True,
    type=flags.PATH,
    callback=flags.matching_files,
)
@click.option("--optimal", is_flag=True, help="Also fail unless the proof shows the rank least.")
@click.option(
    "--export-proof",
    "stem",
    metavar="STEM",
    type=flags.PATH,
    help="Write STEM.cnf and STEM.drat, or STEM.lp, for another checker.",
)
def verify(paths: tuple[Path, ...], optimal: bool, stem: Path | None) -> None:
    """Check scheme files (.npz or .mat) from anywhere, trusting nothing in them.

    If a scheme, its certificate or its proof fails, exits 1 and says where.

    \b
    Examples:
      topocli verify scheme.mat --optimal
      topocli verify region/*.npz
    """
    if len(paths) == 1:
        sys.exit(exits.exit_code(failed=not _passes(paths[0], optimal, stem)))
    if stem:
        raise InputError("--export-proof takes one scheme file at a time")
    failed = []
    unread = []
    for path in paths:
        click.echo(f"{path}:")
        try:
            if not _passes(path, optimal, None):
                failed.append(path)
        except InputError as error:
            click.echo(f"error: {error.spelled(Spelling.FLAG)}", err=True)
            unread.append(path)
        except RunError as error:
            click.echo(f"error: {error}", err=True)
            failed.append(path)
        click.echo()
    click.echo(f"{len(paths) - len(failed) - len(unread):,} of {len(paths):,} files pass.")
    for path in unread:
        click.echo(f"NOT READ: {path}")
    for path in failed:
        click.echo(f"FAILED: {path}")
    sys.exit(exits.exit_code(failed=bool(failed), bad_input=bool(unread)))


def _passes(path: Path, optimal: bool, stem: Path | None) -> bool:
    from topocli.output.text import verdict as verdicts
    from topocli.output.text.network import network_line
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
    lines = [network_line(network), *verdicts.verdict_words(network, scheme, verdict, shown)]
    if optimal and not verdict.optimal:
        lines.append(f"NOT proved optimal: {verdicts.why_not_optimal(scheme, verdict)}.")
    click.echo("\n".join(lines))
    if stem and scheme.proof and shown:
        for ending, text in exported(network, scheme.proof).items():
            target = stem.with_name(stem.name + ending)
            with replacing(target) as file:
                file.write(text.encode())
            click.echo(f"wrote {target}", err=True)
    return not verdict.faults and (verdict.optimal or not optimal)
