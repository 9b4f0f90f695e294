"""`topocli solve`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from topocli.cli.grouped import GroupedCommand
from topocli.cli.reading import as_flags, read_given_network, reading_options
from topocli.cli.targets import check_target
from topocli.core.errors import InputError

if TYPE_CHECKING:
    from topocli.algorithms.outcome import Wishes
    from topocli.algorithms.questions import Asker
    from topocli.algorithms.solution import Solution
    from topocli.network.model import Network

_FILE = click.Path(dir_okay=False, path_type=Path)
_GROUPS = {
    "The question": ["sharing", "streams", "max_streams", "least_sharing", "max_shared", "row"],
    "The answer": ["out", "draw", "as_json"],
    "The search": ["algorithm", "time_limit", "options", "seed", "tolerance"],
}


@click.command(cls=GroupedCommand, groups=_GROUPS, rest="Reading the files")
@click.argument("path", metavar="NETWORK", type=click.Path(path_type=Path))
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
@click.option(
    "--row", metavar="N", type=int, help="NETWORK is a result file: solve this run again."
)
@click.option("--out", type=_FILE, help="Save the scheme and its proof: .npz or .mat.")
@click.option("--draw", type=_FILE, help="Save a picture: .png, .pdf or .svg.")
@click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object; the rest goes to stderr."
)
@click.option(
    "--algorithm",
    metavar="NAME",
    help="exact, rtr, rcg, altmin, nuclear or a plug-in.  [default: exact]",
)
@click.option("--time-limit", metavar="SECONDS", help="Stop each search of exact after this long.")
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
def solve(path: Path, out: Path | None, draw: Path | None, as_json: bool, **given: Any) -> None:
    """Find the least rank of the network in a file, with a scheme and a proof.

    NETWORK holds a matrix with a row for each receiver and a column for each transmitter, or a
    graph: CSV, MATLAB, Excel, NumPy, an edge list, GraphML and more. Ctrl-C gives the best answer
    so far.

    \b
    Examples:
      topocli solve network.txt --sharing full --out scheme.mat --draw scheme.png
      topocli solve network.txt --sharing full --streams any
      topocli solve network.txt --sharing full --least-sharing
      topocli solve results/fig_dof_q.npz --row 7
    """
    from topocli.algorithms.outcome import Wishes
    from topocli.cli import wording
    from topocli.cli.progress import stages
    from topocli.cli.stopping import Stop

    inputs = [path, Path(given["sharing"] or "none")]
    check_target(out, "--out", (".npz", ".mat"), inputs)
    check_target(draw, "--draw", (".png", ".pdf", ".svg"), inputs)
    _one_question(given)
    stop = Stop()
    with stages() as announce:
        network, asker, notes = _start(path, given, Wishes(announce, True, bool(out), stop.asked))
        with stop.deferred(asker.method.name == "exact"):
            click.echo(as_flags("\n".join([*notes, wording.network_words(network)])), err=as_json)
            network, solution, lines, extra = _answer(network, asker, given)
    lines += wording.solution_words(network, solution, asker, stop.asked())
    if solution.verified and not as_json:
        lines += wording.scheme_words(network, solution.scheme)

    try:  # the files first, in case the reader of the output has gone; the answer in any case
        _write_files(network, solution, out, draw)
    finally:
        click.echo("\n".join(lines), err=as_json)
        if as_json:
            keys = ("rank", "dof", "lower_bound", "optimal", "verified")
            click.echo(json.dumps({k: getattr(solution, k) for k in keys} | extra, default=float))
    stop.resume()


def _any_streams(given: dict[str, Any]) -> bool:
    return (given["streams"] or "").strip().lower() == "any"


def _counts_messages(given: dict[str, Any]) -> bool:
    return bool(given["least_sharing"] or given["max_shared"] is not None)


def _one_question(given: dict[str, Any]) -> None:
    if given["streams"] and given["max_streams"]:
        raise InputError("give --streams or --max-streams, not both")
    if _counts_messages(given) and (_any_streams(given) or given["max_streams"]):
        raise InputError(
            "--least-sharing and --max-shared need a fixed number of streams; find it first with "
            "--streams any or --max-streams, then give it as --streams N"
        )


def _start(
    path: Path, given: dict[str, Any], wishes: "Wishes"
) -> tuple["Network", "Asker", list[str]]:
    """The network and the algorithm, from a network file or from a stored run."""
    from topocli.algorithms.questions import Asker, generator_of, method_of
    from topocli.algorithms.registry import DEFAULT_TOLERANCE
    from topocli.cli.replay import replayed, wants_replay

    options = dict(option.partition("=")[::2] for option in given["options"])
    if given["time_limit"] is not None:
        options["time_limit"] = given["time_limit"]
    streams = "1" if _any_streams(given) else given["streams"] or given["max_streams"]
    if wants_replay(path, given["row"]):
        network, asker, notes, any_streams = replayed(path, streams, options, given, wishes)
        if any_streams and not (streams or _counts_messages(given)):
            given["streams"] = "any"
    else:
        reading = given | {"sharing": given["sharing"] or "none"}
        network, notes = read_given_network(path, str(streams or 1), reading)
        tolerance = DEFAULT_TOLERANCE if given["tolerance"] is None else given["tolerance"]
        method = method_of(given["algorithm"] or "exact", options, tolerance)
        asker = Asker(method, generator_of(given["seed"] or 0, network), wishes)
    if asker.method.name != "exact" and (_any_streams(given) or _counts_messages(given)):
        raise InputError(
            "--streams any, --least-sharing and --max-shared need --algorithm exact, "
            f"not {asker.method.name}"
        )
    return network, asker, notes


class _Answer(NamedTuple):
    network: "Network"  # that the scheme is for
    solution: "Solution"
    lines: list[str]  # that come before the solution's own
    extra: dict[str, Any]  # JSON keys


def _answer(network: "Network", asker: "Asker", given: dict[str, Any]) -> _Answer:
    from topocli.algorithms.streams import search_streams, without_cooperation
    from topocli.cli import wording
    from topocli.network.model import Network

    if _any_streams(given):
        best = asker.best_dof(network)
        extra = {"streams": int(best.network.streams[0]), "dof_ceiling": best.dof_ceiling}
        return _Answer(best.network, best, [], extra)
    if _counts_messages(given):
        least = asker.least_sharing(network, given["max_shared"])
        pairs = [[j + 1, k + 1] for j, k in least.shared]
        lines = wording.trade_off_words(network, least)
        return _Answer(
            least.network, least, lines, {"shared": pairs, "sharing_optimal": least.sharing_optimal}
        )
    if not (most := given["max_streams"]):
        return _Answer(network, asker.least_rank(network), [], {})
    search, plain = search_streams(network, most, asker), without_cooperation(network)
    same = plain and (plain.sharing == network.sharing).all()
    briefly = asker._replace(wishes=asker.wishes._replace(explain=False, prove=False))
    alone = search if same else search_streams(plain, most, briefly) if plain else None
    return _Answer(
        Network(network.links, network.sharing, search.streams),
        search.best,
        wording.search_words(search, alone),
        {"streams": search.streams, "dof_without_sharing": alone.best.dof if alone else None},
    )


def _write_files(
    network: "Network", solution: "Solution", out: Path | None, draw: Path | None
) -> None:
    if out:
        from topocli.scheme.files import save_scheme

        save_scheme(out, network, solution.scheme)
        lacking = solution.lower_bound and solution.scheme.proof is None
        without = ", without the proof, which is above the limit max_proof_bytes" * bool(lacking)
        click.echo(f"wrote {out}{without}", err=True)
    if draw:
        from topocli.figures import network as picture
        from topocli.figures.style import save

        save(picture.draw(network, solution), draw)
        click.echo(f"wrote {draw}", err=True)
