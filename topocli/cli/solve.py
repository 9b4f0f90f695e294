"""`topocli solve`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from topocli.cli import flags
from topocli.cli.grouped import GroupedCommand
from topocli.cli.reading import as_flags, read_given_network, reading_options
from topocli.cli.searching import given_options, given_seed
from topocli.cli.targets import check_target
from topocli.core.errors import InputError
from topocli.reading.options import ALL_SLICES

if TYPE_CHECKING:
    from topocli.network.model import Network
    from topocli.questions.request import Question, Request
    from topocli.questions.solution import Solution

_FILE = click.Path(dir_okay=False, path_type=Path)
_GROUPS = {
    "The question": ["sharing", "streams", "max_streams", "least_sharing", "max_shared", "row"],
    "Unequal rates": ["demand", "objective", "weights"],
    "The answer": ["out", "draw", "as_json"],
    "Many networks": ["csv_file", "jobs"],
    "The search": ["algorithm", "time_limit", "options", "seed", "tolerance"],
}


@click.command(cls=GroupedCommand, groups=_GROUPS, rest="Reading the files")
@click.argument(
    "paths", metavar="NETWORK...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option(
    "--sharing",
    metavar="none|full|FILE",
    help="Which transmitter may hold which message.  [default: none]",
)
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
@click.option("--demand", metavar="D,D,...", help="The largest multiple of these DoF, one a user.")
@click.option(
    "--objective",
    type=click.Choice(["equal", "sum"], case_sensitive=False),
    help="sum: the largest total DoF, with some users silent. equal: as --streams any.",
)
@click.option("--weights", metavar="W,W,...", help="Of each user's DoF in that sum.")
@click.option(
    "--row", metavar="N", type=int, help="NETWORK is a result file: solve this run again."
)
@click.option(
    "--out",
    metavar="FILE|DIR",
    type=click.Path(path_type=Path),
    help="Save the scheme and its proof: .npz or .mat. For many networks, a folder.",
)
@click.option("--draw", type=_FILE, help="Save a picture: .png, .pdf or .svg.")
@click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print a JSON object for each network; the rest goes to stderr.",
)
@click.option("--csv", "csv_file", type=_FILE, help="Save the table, a line for each network.")
@flags.jobs
@click.option(
    "--algorithm",
    metavar="NAME",
    help="exact, rtr, rcg, altmin, nuclear or a plug-in.  [default: exact]",
)
@click.option("--time-limit", metavar="SECONDS", help="Stop exact after this long on a network.")
@click.option(
    "--option", "options", metavar="KEY=VALUE", multiple=True, help="An option of the algorithm."
)
@click.option("--seed", metavar="N", help="Seed of the algorithm's random numbers.  [default: 0]")
@click.option(
    "--tolerance",
    metavar="X",
    help="Leftover interference at which rtr, rcg and altmin accept.  [default: 1e-3]",
)
@reading_options
def solve(paths: tuple[Path, ...], **given: Any) -> None:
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
      topocli solve results/fig_dof_q.npz --row 7
      topocli solve graphs/ --streams any --csv table.csv --out schemes/
      topocli solve H.npy --slice all --threshold 0.1 --json
    """
    from topocli.reading.folders import is_several

    many = len(paths) > 1 or given["slice"] == ALL_SLICES or is_several(str(paths[0]))
    if many or given["csv_file"]:
        _solve_many(paths, given)
    else:
        _solve_one(paths[0], given["out"], given["draw"], given["as_json"], given)


def _solve_many(paths: tuple[Path, ...], given: dict[str, Any]) -> None:
    from topocli.cli.solve_many import solve_many

    for flag, does in (("draw", "pictures one network"), ("row", "solves one stored run")):
        if given[flag] is not None:
            raise InputError(
                f"--{flag} {does}, so it needs a single file, without --slice all or --csv"
            )
    solve_many(paths, _request(given), _streams(given) or "1", given)


def _solve_one(
    path: Path, out: Path | None, draw: Path | None, as_json: bool, given: dict[str, Any]
) -> None:
    from topocli.cli.progress import stages
    from topocli.cli.stopping import Stop
    from topocli.core.context import Context
    from topocli.output.text import solution as wording
    from topocli.output.text.network import network_line
    from topocli.output.text.scheme import scheme_lines
    from topocli.questions.question import Request, ask

    inputs = [path, Path(given["sharing"] or "none")]
    check_target(out, "--out", (".npz", ".mat"), inputs)
    check_target(draw, "--draw", (".png", ".pdf", ".svg"), inputs)
    stop = Stop()
    with stages() as announce:
        network, request, notes = _start(path, given)
        context = Context(interrupted=stop.asked, announce=announce)
        how = Request(request.method, request.seed, request.trial, True, context)
        with stop.deferred(request.method.proves):
            click.echo(as_flags("\n".join([*notes, network_line(network)])), err=as_json)
            solution = ask(request.question, network, how)
    lines = wording.solution_lines(solution, how)
    if solution.verified and not as_json:
        lines += ["", *scheme_lines(solution.network, solution.scheme)]

    try:  # the files first, in case the reader of the output has gone; the answer in any case
        _write_files(solution, out, draw)
    finally:
        click.echo("\n".join(lines), err=as_json)
        if as_json:
            click.echo(json.dumps(solution.as_json()))
    stop.resume()


def _question(given: dict[str, Any]) -> "Question | None":
    """The one that the flags ask, if they ask any."""
    from topocli.questions.request import AnyStreams, LeastRank
    from topocli.questions.sharing import FewestMessages
    from topocli.questions.up_to_streams import UpToStreams

    asked: dict[str, Question] = {}
    if given["demand"] is not None:
        asked["--demand"] = AnyStreams.of(given["demand"], is_demand=True)
    if given["weights"] is not None:
        asked["--weights"] = AnyStreams.of(given["weights"], is_demand=False)
    if given["objective"] == "sum" and "--weights" not in asked:
        asked["--objective sum"] = AnyStreams(is_demand=False)
    if given["objective"] == "equal":
        asked["--objective equal"] = AnyStreams()
    if _any_streams(given) and not asked:
        asked["--streams any"] = AnyStreams()
    if given["max_streams"]:
        asked["--max-streams"] = UpToStreams(given["max_streams"])
    if given["least_sharing"] or given["max_shared"] is not None:
        if asked:
            raise InputError(
                "--least-sharing and --max-shared need a fixed number of streams; find it first "
                f"with {next(iter(asked))}, then give it as --streams N"
            )
        return FewestMessages(given["max_shared"])
    if given["streams"] and not _any_streams(given):
        asked = {"--streams": LeastRank()} | asked
    if len(asked) > 1:
        raise InputError("give {} or {}, not both".format(*asked))
    return next(iter(asked.values()), None)


def _any_streams(given: dict[str, Any]) -> bool:
    return (given["streams"] or "").strip().lower() == "any"


def _start(path: Path, given: dict[str, Any]) -> tuple["Network", "Request", list[str]]:
    """The network and what is asked of it, from a network file or from a stored run."""
    from topocli.cli.replay import replayed, wants_replay

    question, seed, streams = _question(given), given_seed(given), _streams(given)
    if wants_replay(path, given["row"]):
        return replayed(
            path, question, given_options(given), given | {"seed": seed, "streams": streams}
        )
    reading = given | {"sharing": given["sharing"] or "none"}
    network, notes = read_given_network(path, streams or "1", reading)
    return network, _request(given), notes


def _request(given: dict[str, Any]) -> "Request":
    from topocli.algorithms.registry import DEFAULT_ALGORITHM, DEFAULT_TOLERANCE, method_of
    from topocli.questions.request import LeastRank, Request

    tolerance = DEFAULT_TOLERANCE if given["tolerance"] is None else given["tolerance"]
    method = method_of(given["algorithm"] or DEFAULT_ALGORITHM, given_options(given), tolerance)
    return Request(method, _question(given) or LeastRank(), given_seed(given) or 0)


def _streams(given: dict[str, Any]) -> str:
    """Those that the network is read with; empty if no flag gives any."""
    return "1" if _any_streams(given) else given["streams"] or str(given["max_streams"] or "")


def _write_files(solution: "Solution", out: Path | None, draw: Path | None) -> None:
    if out:
        from topocli.scheme.files import save_scheme

        save_scheme(out, solution.network, solution.scheme)
        why = solution.unchecked_because
        click.echo(f"wrote {out}" + (f", without the proof: {why}" if why else ""), err=True)
    if draw:
        from topocli.output.figures import network as picture
        from topocli.output.figures.style import save

        save(picture.draw(solution.network, solution), draw)
        click.echo(f"wrote {draw}", err=True)
