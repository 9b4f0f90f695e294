"""`topocli solve`."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from topocli.cli.reading import read_given_network, reading_options
from topocli.cli.targets import check_target
from topocli.core.errors import InputError

if TYPE_CHECKING:
    from topocli.algorithms.solution import Solution
    from topocli.network.model import Network


@click.command()
@click.argument("path", metavar="NETWORK", type=click.Path(path_type=Path))
@click.option(
    "--sharing",
    metavar="none|full|FILE",
    default="none",
    show_default=True,
    help="Which transmitter holds which message.",
)
@click.option(
    "--streams", metavar="N|N,N,...", help="Streams for all users, or for each.  [default: 1]"
)
@click.option(
    "--max-streams", metavar="N", type=click.IntRange(1), help="Try 1 to N streams per user."
)
@click.option(
    "--algorithm",
    metavar="NAME",
    default="exact",
    show_default=True,
    help="Or rtr, rcg, altmin, nuclear, a plug-in.",
)
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="Save the scheme: .npz or .mat."
)
@click.option(
    "--draw",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Save a picture: .png, .pdf or .svg.",
)
@click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object; the rest goes to stderr."
)
@click.option("--seed", metavar="N", default="0", help="Seed of the algorithm's random numbers.")
@click.option(
    "--tolerance", metavar="X", default="1e-3", help="Residual at which rtr, rcg and altmin accept."
)
@click.option("--time-limit", metavar="SECONDS", help="Stop each search of exact after this long.")
@click.option(
    "--option", "options", metavar="KEY=VALUE", multiple=True, help="An option of the algorithm."
)
@reading_options
def solve(
    path: Path,
    streams: str | None,
    max_streams: int | None,
    algorithm: str,
    out: Path | None,
    draw: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Find the least rank of the network in a file, with a scheme and a proof.

    NETWORK holds a matrix with a row for each receiver and a column for each transmitter (MATLAB
    text, CSV, .mat, .npy), an edge list, or a DIMACS graph.

    \b
    Examples:
      topocli solve network.txt --sharing full --out scheme.mat --draw scheme.png
      topocli solve network.txt --sharing full --max-streams 3
    """
    from topocli.algorithms.streams import search_streams, without_cooperation
    from topocli.cli import wording
    from topocli.network.model import Network

    if streams and max_streams:
        raise InputError("give --streams or --max-streams, not both")
    inputs = [path, Path(given["sharing"])]
    check_target(out, "--out", (".npz", ".mat"), inputs)
    check_target(draw, "--draw", (".png", ".pdf", ".svg"), inputs)
    network, notes = read_given_network(path, streams or str(max_streams or 1), given)
    click.echo("\n".join([*notes, wording.network_words(network)]), err=as_json)

    solver, lines, extra = _solver(algorithm, given), list[str](), dict[str, Any]()
    if max_streams:
        search, plain = search_streams(network, max_streams, solver), without_cooperation(network)
        same = plain and (plain.sharing == network.sharing).all()
        alone = search if same else search_streams(plain, max_streams, solver) if plain else None
        network, solution = Network(network.links, network.sharing, search.streams), search.best
        lines = wording.search_words(search, alone, algorithm)
        extra = {
            "streams": search.streams,
            "dof_without_sharing": alone.best.dof if alone else None,
        }
    else:
        solution = solver(network)
    lines += wording.solution_words(network, solution, algorithm)
    if solution.verified and not as_json:
        lines += wording.scheme_words(network, solution.scheme)

    try:  # the files first, in case the reader of the output has gone; the answer in any case
        _write_files(network, solution, wording.status_words(solution, algorithm), out, draw)
    finally:
        click.echo("\n".join(lines), err=as_json)
        if as_json:
            keys = ("rank", "dof", "lower_bound", "optimal", "verified")
            click.echo(json.dumps({k: getattr(solution, k) for k in keys} | extra, default=float))


def _write_files(
    network: "Network", solution: "Solution", status: str, out: Path | None, draw: Path | None
) -> None:
    if out:
        from topocli.scheme.files import save_scheme

        save_scheme(out, network, solution.scheme)
        click.echo(f"wrote {out}", err=True)
    if draw:
        from topocli.figures.network import draw_network

        title = f"Rank {solution.rank}, DoF {solution.dof}: {status}"
        draw_network(network, solution.scheme, title, draw)
        click.echo(f"wrote {draw}", err=True)


def _solver(algorithm: str, given: dict[str, Any]) -> Callable[["Network"], "Solution"]:
    from topocli.algorithms import solution
    from topocli.cli.progress import stages

    options = dict(option.partition("=")[::2] for option in given["options"])
    if given["time_limit"] is not None:
        options["time_limit"] = given["time_limit"]

    def solve_one(network: "Network") -> "Solution":
        with stages() as announce:
            return solution.solve(
                network,
                algorithm,
                given["seed"],
                tolerance=given["tolerance"],
                options=options,
                progress=announce,
            )

    return solve_one
