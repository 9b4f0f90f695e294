"""`topocli solve`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from topocli.cli import flags
from topocli.cli.grouped import GroupedCommand
from topocli.cli.reading_flags import reads_links
from topocli.core.errors import InputError
from topocli.reading.options import ReadOptions

_GROUPS = {
    "The question": ["sharing", "streams", "max_streams", "least_sharing", "max_shared", "row"],
    "Unequal rates": ["demand", "objective", "weights"],
    "The answer": ["out", "draw", "as_json"],
    "Many networks": ["table", "jobs"],
    "The search": ["algorithm", "time_limit", "options", "seed", "tolerance", "accept"],
}


@click.command(cls=GroupedCommand, groups=_GROUPS, rest="Reading the files")
@flags.networks("NETWORK")
@flags.sharing
@click.option(
    "--streams",
    metavar="N|N,N,...|any",
    help="Streams for all users, for each, or the best number.  [default: 1]",
)
@click.option(
    "--max-streams", metavar="N", type=click.IntRange(1), help="Try 1 to N streams per user."
)
@click.option(
    "--least-sharing", is_flag=True, help="The best rank with the fewest shared messages."
)
@click.option(
    "--max-shared",
    metavar="N",
    type=click.IntRange(0),
    help="The best rank with at most N shared messages.",
)
@click.option(
    "--demand", metavar="D,D,...|FILE", help="The largest multiple of these DoF, one a user."
)
@click.option(
    "--objective",
    type=click.Choice(["equal", "sum"], case_sensitive=False),
    help="sum: the largest total DoF, with some users silent. equal: as --streams any.",
)
@click.option("--weights", metavar="W,W,...|FILE", help="The weight of each user in that sum.")
@click.option(
    "--row", metavar="N", type=int, help="NETWORK is a result file: solve this run again."
)
@click.option(
    "--out",
    metavar="FILE|DIR",
    type=flags.PATH,
    help="Save the scheme and its proof: .npz or .mat. For many networks, a folder.",
)
@click.option("--draw", type=flags.FILE, help="Save a picture: .png, .pdf or .svg.")
@flags.as_json
@flags.table
@flags.jobs
@click.option(
    "--algorithm",
    metavar="NAME",
    help="exact, varpro, rtr, rcg, altmin, nuclear, a plug-in, or FILE.py:FUNCTION, which runs "
    "that file.  [default: exact]",
)
@click.option("--time-limit", metavar="SECONDS", help="Stop exact after this long on a network.")
@flags.options
@flags.seed
@click.option(
    "--tolerance",
    metavar="X",
    help="Leftover interference at which rtr, rcg and altmin accept.  [default: 1e-3]",
)
@click.option(
    "--accept",
    metavar="residual|verified",
    help="verified: they accept a rank only with a scheme that works, as varpro always does.  "
    "[default: residual]",
)
@reads_links
def solve(
    paths: tuple[Path, ...],
    read_options: ReadOptions,
    sharing: str | None,
    row: int | None,
    out: Path | None,
    draw: Path | None,
    table: Path | None,
    as_json: bool,
    jobs: int | None,
    **given: Any,
) -> None:
    """Find the least rank of the network in a file, with a scheme and a proof.

    NETWORK holds a matrix with a row for each receiver and a column for each transmitter, or a
    graph: CSV, MATLAB, Excel, NumPy, an edge list, GraphML and more. Ctrl-C gives the best answer
    so far.

    Several files, a folder, a quoted pattern or --slice all give a line for each network, and a
    summary. A bad file is named and skipped, and Ctrl-C keeps what is done.

    \b
    Examples:
      topocli solve network.txt --sharing full --out scheme.mat --draw scheme.png
      topocli solve network.txt --sharing full --streams any
      topocli solve network.txt --sharing full --least-sharing
      topocli solve network.txt --sharing full --objective sum
      topocli solve network.txt --algorithm rtr --accept verified
      topocli solve results/fig_dof_q.npz --row 7
      topocli solve graphs/ --streams any --csv table.csv --out schemes/
      topocli solve H.npy --slice all --threshold 0.1 --json
    """
    from topocli.cli import replay
    from topocli.cli.delivery import Errand, Inputs, Outputs, deliver, deliver_one
    from topocli.cli.question_flags import QuestionFlags
    from topocli.cli.search_flags import SearchFlags
    from topocli.output.views.solution import SolutionView
    from topocli.questions.least_rank import LeastRank
    from topocli.reading.loader import links_loader

    asked = flags.taken(QuestionFlags, given)
    search = flags.taken(SearchFlags, given)
    sharing_files = flags.sharing_files(sharing)
    outputs = Outputs(out, draw, table, as_json, paths, [*sharing_files, *asked.files()])
    view = SolutionView(shows_sharing=bool(sharing_files), shows_scheme=not as_json)
    question = asked.question()
    streams = asked.stream_counts()
    loader = links_loader(read_options, sharing or "none", 1 if streams is None else streams)
    inputs = Inputs(paths, loader, lambda loaded: loaded.network)
    is_many = outputs.takes_many(inputs)
    if is_many and row is not None:
        raise InputError(
            "--row solves one stored run, so it needs a single file, without --slice all or --csv"
        )
    if not is_many:
        replay.check_row(paths[0], row)

    if row is None:
        request = replace(search.request(), explain=not is_many)
        deliver(Errand("solve", question or LeastRank(), request, view, outputs, jobs), inputs)
    else:
        run = replay.replayed(paths[0], row, search, read_options, sharing, streams)
        errand = Errand("solve", question or run.question, run.request, view, outputs, jobs)
        deliver_one(errand, lambda: (run.network, run.notes))
