"""`topocli region`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from topocli.cli import flags
from topocli.cli.grouped import GroupedCommand
from topocli.cli.reading import as_flags, read_given_network, reading_options
from topocli.cli.searching import given_options, given_seed
from topocli.cli.targets import check_target
from topocli.core.errors import InputError, located

if TYPE_CHECKING:
    from topocli.questions.region.answer import RegionAnswer

_GROUPS = {
    "The question": ["sharing", "axes"],
    "The answer": ["out", "draw", "latex", "as_json"],
    "The search": ["time_limit", "options", "seed"],
}


@click.command(cls=GroupedCommand, groups=_GROUPS, rest="Reading the files")
@click.argument("path", metavar="NETWORK", type=click.Path(path_type=Path))
@flags.sharing
@click.option("--axes", metavar="A,B[,C]", help="Only these users, from 1; the others are silent.")
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Save each corner's scheme and each inequality's proof.",
)
@click.option(
    "--draw",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Save a picture of two or three users: .png, .pdf or .svg.",
)
@click.option("--latex", is_flag=True, help="Also print the inequalities as LaTeX.")
@flags.as_json
@click.option("--time-limit", metavar="SECONDS", help="Then give both bounds, as Ctrl-C does.")
@click.option("--option", "options", metavar="KEY=VALUE", multiple=True, help="An option of exact.")
@click.option("--seed", metavar="N", default="0", help="Seed of the search.  [default: 0]")
@reading_options
def region(path: Path, out: Path | None, draw: Path | None, as_json: bool, **given: Any) -> None:
    """List the DoF region: inequalities with proofs, and corners with schemes.

    NETWORK is any file that solve reads. Of a network with more than 10 users, choose a few with
    --axes.

    \b
    Examples:
      topocli region network.txt --sharing full --draw region.png --out region
      topocli region large.txt --axes 1,4,7 --latex
    """
    from topocli.algorithms.registry import DEFAULT_ALGORITHM, method_of
    from topocli.cli.progress import stages
    from topocli.cli.stopping import Stop
    from topocli.core.context import Context
    from topocli.core.phrases import listed_items
    from topocli.output.files import region as saving
    from topocli.output.text import solution as wording
    from topocli.output.text.network import network_line
    from topocli.output.text.region import region_lines
    from topocli.questions.question import Request, ask
    from topocli.questions.region.question import DofRegion
    from topocli.storage.folders import check_folder

    inputs = [path, Path(given["sharing"])]
    check_target(draw, "--draw", (".png", ".pdf", ".svg"), inputs)
    if out:
        with located("--out"):
            check_folder(out, saving.NAMES, inputs)
    method, seed, stop = (
        method_of(DEFAULT_ALGORITHM, given_options(given)),
        given_seed(given),
        Stop(),
    )
    network, notes = read_given_network(path, "1", given)
    axes = (
        question := DofRegion.of(None if given["axes"] is None else listed_items(given["axes"]), 1)
    ).axes_in(network)
    if draw and len(axes) not in (2, 3):
        raise InputError(f"--draw shows two or three users, not {len(axes)}; choose with --axes")
    with stages() as announce, stop.deferred(True):
        click.echo(as_flags("\n".join([*notes, network_line(network), ""])), err=as_json)
        context = Context(interrupted=stop.asked, announce=announce)
        request = Request(method, seed or 0, context=context)
        found = ask(question, network, request)
    lines = region_lines(found)
    if not found.exact:
        lines += wording.more_search(found.larger_budget, request)
    try:  # the files first, in case the reader of the output has gone; the answer in any case
        _write_files(found, out, draw)
    finally:
        click.echo("\n".join([*lines, "", found.latex] if given["latex"] else lines), err=as_json)
        if as_json:
            click.echo(json.dumps(found.as_json()))
    stop.resume()


def _write_files(found: "RegionAnswer", out: Path | None, draw: Path | None) -> None:
    if out:
        from topocli.output.files.region import save

        save(found, out)
        last = {"corner": len(found.corners) - 1, "inequality": len(found.inequalities)}
        files = (f"{name}_1.npz" + f" to {name}_{n}.npz" * (n > 1) for name, n in last.items())
        click.echo(f"wrote in {out}: region.json, region.tex, {', '.join(files)}", err=True)
    if draw:
        from topocli.output.figures import style
        from topocli.output.figures.region import draw_region

        style.save(draw_region(found), draw)
        click.echo(f"wrote {draw}", err=True)
