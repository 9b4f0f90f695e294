"""`topocli rates --slice all`."""

import json
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any

import click

from topocli.cli.reading import as_flags
from topocli.cli.stopping import Stop
from topocli.core.errors import InputError, located
from topocli.output.files import rates as saving
from topocli.output.text import rate_means as means_wording
from topocli.questions.rates.comparison import Settings, compare
from topocli.questions.rates.means import Means
from topocli.questions.rates.question import Deployment, deployment_reader
from topocli.questions.rates.result import Comparison
from topocli.reading.loading import check_sharing, readings
from topocli.reading.many import Found, Notes, each_network
from topocli.running.batch import Fault, run_batch
from topocli.running.executors import chosen_workers
from topocli.running.meter import Meter
from topocli.storage.atomic import replacing, writing
from topocli.storage.folders import check_folder

Answered = tuple[Found[Deployment], Comparison | Fault]


class _Collected:
    """What is kept of the slices: the means, the notes and, on disk, each one's JSON."""

    def __init__(self, spool: IO[str], with_json: bool, with_users: bool) -> None:
        self._spool, self._with_json, self._with_users = spool, with_json, with_users
        self.means: Means | None = None
        self.notes, self.exit_code = Notes("slices"), 0

    def add(self, found: Found[Deployment], answer: Comparison | Fault, meter: Meter) -> None:
        if not isinstance(found.value, InputError):
            self.notes.add(found.name, found.value.notes)
        if not isinstance(answer, Comparison):
            word, code = ("skipped", 2) if isinstance(answer, InputError) else ("failed", 1)
            meter.echo(as_flags(f"{word} {answer}"), err=True)
            self.exit_code = min(code, self.exit_code or code)
        elif self.means:
            self.means.add(answer)
        else:
            self.means = Means(answer, self._with_users)
        if self._with_json:
            keys = (
                answer.as_json()
                if isinstance(answer, Comparison)
                else {"error": as_flags(str(answer))}
            )
            with writing(Path(tempfile.gettempdir())):
                print(json.dumps({"network": found.name} | keys), file=self._spool)

    def json_pieces(self, means: Means) -> Iterator[str]:
        """One object on one line, without ever holding all of its slices."""
        yield json.dumps(means.as_json() | {"slices": []}).removesuffix("]}")
        self._spool.seek(0)
        yield from ((", " if i else "") + line.rstrip() for i, line in enumerate(self._spool))
        yield "]}\n"


def rates_many(
    path: Path,
    sharing: str,
    options: dict[str, Any],
    settings: Settings,
    *,
    out: Path | None,
    draw: Path | None,
    as_json: bool,
    jobs: int | None,
) -> None:
    """Compare the methods on every slice, and print the means. `options` are for reading."""
    reading, sharing_reading = readings(options := options | {"slice": None})
    check_sharing(sharing, sharing_reading)
    if out:
        _check_subfolders(out, [path, Path(sharing)])
    settings = settings._replace(snr_db=tuple(sorted(settings.snr_db)), threshold=reading.threshold)
    slices = each_network([path], deployment_reader(sharing, options), reading, holds_gains=True)
    first, stop = next(slices), Stop()
    if isinstance(first.value, InputError) and first.slices == 1:
        raise first.value

    with tempfile.TemporaryFile("w+", encoding="ascii") as spool:
        collected = _Collected(spool, with_json=as_json or bool(out), with_users=bool(draw))
        work, keep = partial(_compared, settings), partial(_saved, out)
        with (
            chosen_workers(jobs, None) as workers,
            closing(Meter("rates", "slice")) as meter,
            stop.deferred(True),
        ):
            meter.start(0, 1)
            for answered in run_batch(
                work, chain([first], slices), keep, workers, meter, stop.asked
            ):
                collected.add(*answered, meter)
        for note in collected.notes.lines():
            click.echo(as_flags(note), err=True)
        if means := collected.means:
            caption = f"{path.name}: {means.count:,} slices, sharing {Path(sharing).name}."
            try:  # the files first, in case the reader of the output has gone
                _write_files(means, collected.json_pieces(means), out, draw, caption)
            finally:
                click.echo(means_wording.summary(means, first.slices, meter.left), err=as_json)
                if as_json:
                    sys.stdout.writelines(collected.json_pieces(means))
    stop.resume()
    sys.exit(collected.exit_code)


def _saved(out: Path | None, found: Found[Deployment], answer: Comparison | Fault) -> Answered:
    if not isinstance(answer, Comparison):
        return found, answer
    if out:
        saving.save(answer, out / f"slice_{found.slice or 1}")
    return found, replace(answer, best_plans=[], topological_schemes=[])


def _compared(settings: Settings, read: Deployment) -> Comparison:
    """On a worker. The time limit starts here, for each slice anew."""
    return compare(read.gains, read.held, settings)


def _check_subfolders(out: Path, inputs: list[Path]) -> None:
    for folder in (path.resolve().parent for path in inputs):
        if folder.parent == out.resolve() and re.fullmatch(r"slice_\d+", folder.name):
            with located("--out"):
                check_folder(folder, saving.NAMES, inputs)


def _write_files(
    means: Means, text: Iterator[str], out: Path | None, draw: Path | None, caption: str
) -> None:
    if out:
        with replacing(out / "rates.json") as file:
            file.writelines(map(str.encode, text))
        click.echo(f"wrote rates.json and a folder for each slice to {out}", err=True)
    if draw:
        from topocli.output.figures import style
        from topocli.output.figures.rate_distribution import draw_distribution

        with style.house_style():
            style.save(draw_distribution(means, caption), draw)
        click.echo(f"wrote {draw}", err=True)
