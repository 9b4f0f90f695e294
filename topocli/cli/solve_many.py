"""`topocli solve` for several files, a folder, or every slice of a stack."""

import json
import os
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import click

from topocli.cli.many_targets import SchemeFolder, check_table, is_earlier_table
from topocli.cli.reading import as_flags, stream_counts
from topocli.cli.stopping import Stop
from topocli.core import limits
from topocli.core.errors import InputError
from topocli.core.phrases import plural
from topocli.network.model import Network
from topocli.output.text.many import Line, Table, Tally, line_of
from topocli.questions.asking import ask
from topocli.questions.request import Request
from topocli.questions.solution import Solution
from topocli.reading.folders import Listing, listed
from topocli.reading.loading import OPTIONS, check_sharing, network_reader, readings
from topocli.reading.many import Found, Notes, each_network
from topocli.reading.options import ALL_SLICES
from topocli.running.batch import Fault, run_batch
from topocli.running.compiling import compile_ahead, prepare
from topocli.running.executors import chosen_workers
from topocli.running.meter import Meter
from topocli.scheme.files import save_scheme
from topocli.storage.csv_files import csv_table

Read = tuple[Network, list[str]]

_LOOK_AHEAD = 16  # networks that tell whether a solver must be compiled


def solve_many(
    paths: Sequence[Path], request: Request, streams: str, given: dict[str, Any]
) -> None:
    """Print a line for each network and a summary. `given` holds the command's flags."""
    sharing, every_slice = given["sharing"] or "none", given["slice"] == ALL_SLICES
    options = {name: given[name] for name in OPTIONS} | ({"slice": None} if every_slice else {})
    reading, sharing_reading = readings(options)
    check_sharing(sharing, sharing_reading)
    listing, inputs = _listing(paths, Path(sharing), given["csv_file"])
    schemes = given["out"] and SchemeFolder(given["out"], paths, listing.files, inputs, every_slice)
    read = network_reader(sharing, stream_counts(streams), options)
    networks = each_network(listing.files, read, reading if every_slice else None)

    stop, notes, tally, as_json = Stop(), Notes(), Tally(request.question), given["as_json"]
    table = Table(request.question, listing.files, every_slice)
    with ExitStack() as stack:
        rows = given["csv_file"] and stack.enter_context(csv_table(given["csv_file"]))
        meter = stack.enter_context(closing(Meter("solve", "network")))
        for note in listing.notes:
            meter.echo(note, err=True)
        try:
            lines = _lines(
                networks, len(listing.files), request, schemes, given["jobs"], meter, stop
            )
            for line in stack.enter_context(closing(lines)):
                if line.notes is not None:
                    notes.add(line.name, line.notes)
                tally.add(line)
                if rows:
                    rows.add(line.row)
                if line.fault:
                    meter.echo(f"{line.outcome} {line.fault}", err=True)
                text = json.dumps(line.keys) if as_json else table.text(line)
                _print(text, meter, saving=bool(rows or schemes))
        finally:  # whatever ends the work, the table keeps what is done
            if rows:
                rows.write(last="error")
    for note in notes.lines():
        click.echo(as_flags(note), err=True)
    click.echo("\n".join(["", *tally.lines(request.method.proves, meter.left)]), err=as_json)
    if rows and tally.networks:
        click.echo(f"wrote {given['csv_file']}", err=True)
    if schemes and tally.solved:
        written = f"{tally.solved:,} {plural('scheme', tally.solved)}"
        click.echo(f"wrote {written} in {given['out']}", err=True)
    stop.resume()
    sys.exit(tally.exit_code)


def _print(text: str, meter: Meter, saving: bool) -> None:
    """If the reader of the output has gone, as `head` does, the files are still finished."""
    try:
        meter.echo(text)
    except BrokenPipeError:
        if not saving:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _listing(
    paths: Sequence[Path], sharing: Path, table: Path | None
) -> tuple[Listing, list[Path]]:
    """The networks' files, and all the files that are read."""
    others = [sharing] if str(sharing).lower() not in ("none", "full") else []
    earlier = [table] if table and is_earlier_table(table) else []
    listing = listed(map(str, paths), besides=others + earlier)
    if table:
        check_table(table, listing.files + others)
    return listing, listing.files + others


def _lines(
    networks: Iterator[Found[Read]],
    files: int,
    request: Request,
    schemes: SchemeFolder | None,
    jobs: int | None,
    meter: Meter,
    stop: Stop,
) -> Generator[Line, None, None]:
    def keep(found: Found[Read], answer: Solution | Fault) -> Line:
        if schemes and isinstance(answer, Solution):
            save_scheme(schemes.path_of(found), answer.network, answer.scheme)
        return line_of(found, answer)

    with chosen_workers(jobs, None) as workers:
        first = list(islice(networks, _LOOK_AHEAD))
        sizes = [each.value[0].users for each in first if not isinstance(each.value, InputError)]
        if request.method.options.get("time_limit"):  # which compiling would use up, at any size
            sizes = [limits.USERS.most for _ in sizes]
        compile_ahead([(request.method, users) for users in sizes], workers, meter.say)
        meter.start(0, files)
        networks, first = chain(first, networks), []
        with stop.deferred(True):
            yield from run_batch(
                partial(_solved, request), networks, keep, workers, meter, stop.asked
            )


def _solved(request: Request, read: Read) -> Solution:
    """On a worker. The time limit starts here, for each network anew."""
    prepare(request.method)
    return ask(read[0], request)
