"""`topocli region`."""

from pathlib import Path

import click

from topocli.cli import flags
from topocli.cli.grouped import GroupedCommand
from topocli.cli.reading_flags import reads_links
from topocli.core.phrases import listed_items
from topocli.reading.options import ReadOptions

_GROUPS = {
    "The question": ["sharing", "axes"],
    "The answer": ["out", "draw", "latex", "as_json"],
    "Many networks": ["table", "jobs"],
    "The search": ["time_limit", "options", "seed"],
}


@click.command(cls=GroupedCommand, groups=_GROUPS, rest="Reading the files")
@flags.networks("NETWORK")
@flags.sharing
@click.option("--axes", metavar="A,B[,C]", help="Only these users, from 1; the others are silent.")
@click.option(
    "--out",
    metavar="DIR",
    type=flags.PATH,
    help="Save each corner's scheme and each inequality's proof.",
)
@click.option(
    "--draw", type=flags.FILE, help="Save a picture of two or three users: .png, .pdf or .svg."
)
@click.option("--latex", is_flag=True, help="Also print the inequalities as LaTeX.")
@flags.as_json
@flags.table
@flags.jobs
@click.option("--time-limit", metavar="SECONDS", help="Then give both bounds, as Ctrl-C does.")
@flags.options
@flags.seed
@reads_links
def region(
    paths: tuple[Path, ...],
    read_options: ReadOptions,
    sharing: str | None,
    axes: str | None,
    out: Path | None,
    draw: Path | None,
    latex: bool,
    as_json: bool,
    table: Path | None,
    jobs: int | None,
    time_limit: str | None,
    options: tuple[str, ...],
    seed: str | None,
) -> None:
    """List the DoF region: inequalities with proofs, and corners with schemes.

    NETWORK is any file that solve reads. Of a network with more than 10 users, choose a few with
    --axes. Several files, a folder, a quoted pattern or --slice all give a line for each network.

    \b
    Examples:
      topocli region network.txt --sharing full --draw region.png --out region
      topocli region large.txt --axes 1,4,7 --latex
      topocli region graphs/ --json
    """
    from topocli.cli.delivery import Errand, Inputs, Outputs, deliver
    from topocli.cli.search_flags import SearchFlags
    from topocli.output.views.region import RegionView
    from topocli.questions.region.question import DofRegion
    from topocli.reading.loader import links_loader

    sharing_files = flags.sharing_files(sharing)
    outputs = Outputs(out, draw, table, as_json, paths, sharing_files)
    question = DofRegion.of(None if axes is None else listed_items(axes), first=1)
    request = SearchFlags(options, time_limit, seed).request()
    view = RegionView(question, shows_sharing=bool(sharing_files), shows_latex=latex)
    loader = links_loader(read_options, sharing or "none")
    inputs = Inputs(paths, loader, lambda loaded: loaded.network)
    if latex and outputs.takes_many(inputs):
        flags.say_no_effect("--latex", "on many networks; --out saves the LaTeX of each")
    deliver(Errand("region", question, request, view, outputs, jobs), inputs)
