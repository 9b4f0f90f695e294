"""The answers for several files, a folder or a stack: found on workers, and kept as they come."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, Generic

import click

from topocli.cli import console, exits
from topocli.cli.delivery.errand import Errand, Inputs, note_lines
from topocli.cli.delivery.stopping import Stop
from topocli.core.errors import InputError, Message, Note, Spelling
from topocli.output.files import checks
from topocli.output.files.destinations import NetworkFiles, NetworkPlace
from topocli.output.views.digest import NetworkResult
from topocli.questions.answer import Outcome, TableLine
from topocli.questions.question import AnswerT, Subject
from topocli.reading.loader import Found
from topocli.reading.note_summary import NoteSummary
from topocli.running.batch import Fault, answer_each
from topocli.running.executors import chosen_workers
from topocli.running.meter import Meter
from topocli.storage.csv_files import GrowingTable


def deliver_many(errand: Errand[Subject, AnswerT], inputs: Inputs[Subject]) -> None:
    """Print and save each answer, and then a summary. A bad file is named and skipped."""
    networks = _network_files(errand, inputs)
    delivery = _Delivery(errand, networks)
    stop = Stop()
    saves = errand.outputs.out or errand.outputs.table or errand.outputs.draw

    def stopped() -> bool:
        return stop.asked() or (console.is_output_lost() and not saves)

    with (
        chosen_workers(errand.jobs, None) as workers,
        closing(Meter(errand.command, delivery.digest.noun)) as meter,
    ):
        meter.start(0, len(networks.files))
        subjects = delivery.subjects(inputs)
        results = answer_each(
            errand.question, errand.request, subjects, delivery.keep, workers, meter, stopped
        )
        with stop.deferred(), closing(results):
            for result in results:
                delivery.show(result, meter)
    delivery.finish(meter.left)
    stop.resume()
    sys.exit(delivery.exit_code(meter.left))


def _network_files(errand: Errand[Subject, AnswerT], inputs: Inputs[Subject]) -> NetworkFiles:
    """List the networks' files, without the others that the command reads or wrote before."""
    table = errand.outputs.table
    also_read = list(errand.outputs.also_read)
    code = errand.request.method.algorithm.code
    if code and code.file:
        also_read.append(code.file)
    earlier = [table] if table and checks.is_earlier_table(table) else []
    listing = inputs.loader.files(inputs.paths, besides=[*also_read, *earlier])
    if table:
        checks.check_table(table, errand.command, [*listing.files, *also_read])
    for line in note_lines(listing.notes):
        click.echo(line, err=True)
    return NetworkFiles(inputs.paths, listing.files, inputs.loader.options.takes_all_slices)


class _Delivery(Generic[Subject, AnswerT]):
    """Files and rows are saved as soon as an answer comes. The text follows the networks' order."""

    def __init__(self, errand: Errand[Subject, AnswerT], networks: NetworkFiles) -> None:
        outputs = errand.outputs
        self.digest = errand.view.digest(errand.question.headings, networks, outputs.as_json)
        if outputs.draw and not self.digest.has_figure:
            raise InputError(
                "--draw pictures one network, so it needs a single file, "
                "without --slice all or --csv"
            )
        self._outputs = outputs
        self._destination = errand.destination(networks)
        self._table = GrowingTable(outputs.table, "error") if outputs.table else None
        self._outcomes: Counter[Outcome] = Counter()
        self._files = networks.files
        self._notes = NoteSummary(f"{self.digest.noun}s")
        self._waiting_notes: dict[str, list[Note]] = {}  # they count once their network is shown

    def subjects(self, inputs: Inputs[Subject]) -> Iterator[Found[Subject]]:
        """Read one network after the other, and set its notes aside."""
        for found in inputs.loader.each(self._files):
            if isinstance(found.value, InputError):
                yield found
            else:
                self._waiting_notes[found.name] = found.value.notes
                yield replace(found, value=inputs.subject_of(found.value))

    def keep(
        self, number: int, found: Found[Subject], answer: AnswerT | Fault
    ) -> NetworkResult[AnswerT]:
        """Save what there is to save of one network, and return the little that is printed."""
        users = None if isinstance(found.value, InputError) else found.value.users
        keys: dict[str, Any] = {"network": found.name}
        result: NetworkResult[AnswerT]
        if isinstance(answer, Fault):
            outcome = Outcome.SKIPPED if isinstance(answer, InputError) else Outcome.FAILED
            error = found.named(_message_of(answer)).spelled(Spelling.FLAG)
            keys["error"] = error
            result = NetworkResult(found.name, users, outcome, TableLine({}), keys, error)
            rows: list[dict[str, Any]] = [{}]
        else:
            if self._destination:
                place = NetworkPlace(number, found.path, found.slice or 1)
                self._destination.save(answer.files(), place)
            keys |= answer.as_json()
            outcome = answer.standing.outcome
            kept = self.digest.kept(answer)
            result = NetworkResult(found.name, users, outcome, answer.table_line(), keys, "", kept)
            rows = answer.csv_rows()
        if self._table:
            start = dict(zip(checks.TABLE_START, (found.name, users, outcome.value), strict=True))
            for row in rows:
                self._table.add(start | row | {"error": result.error}, number)
        return result

    def show(self, result: NetworkResult[AnswerT], meter: Meter) -> None:
        """Print what there is to say of the next network, above the bar of progress."""
        self._outcomes[result.outcome] += 1
        if result.name in self._waiting_notes:
            self._notes.add(result.name, self._waiting_notes.pop(result.name))
        if result.error:
            meter.echo(f"{result.outcome.value} {result.error}", err=True)
        if text := self.digest.add(result):
            meter.echo(text)

    def finish(self, left: int) -> None:
        """Complete the files, and print the summary even if one of them cannot be written."""
        outputs = self._outputs
        for line in note_lines(self._notes.notes()):
            click.echo(line, err=True)
        try:
            self._finish_files()
        finally:
            click.echo("\n".join(self.digest.lines(left)), err=outputs.as_json)
            if outputs.as_json:
                _print_line(self.digest.json_pieces())

    def exit_code(self, left: int) -> int:
        """Return the code for a command that no signal has stopped."""
        failed = self._outcomes[Outcome.FAILED] > 0 or left > 0
        return exits.exit_code(failed=failed, bad_input=self._outcomes[Outcome.SKIPPED] > 0)

    def _finish_files(self) -> None:
        if self._table and self._outcomes:
            self._table.put_in_order()
            click.echo(f"wrote {self._outputs.table}", err=True)
        if self._destination:
            self._destination.save(self.digest.files())
            if summary := self._destination.summary():
                click.echo(summary, err=True)
        figure = self.digest.figure() if self._outputs.draw else None
        if figure:
            self._outputs.save_figure(figure)


def _message_of(fault: Fault) -> Message:
    return fault.message if isinstance(fault, InputError) else Message(str(fault))


def _print_line(pieces: Iterator[str]) -> None:
    end = ""
    for piece in pieces:
        sys.stdout.write(piece)
        end = "\n"
    click.echo(end, nl=False)
