"""The answer for one network, found in this process and printed in full."""

import json
from collections.abc import Callable

import click

from topocli.cli.delivery.errand import Errand, note_lines
from topocli.cli.delivery.stage_line import stage_line
from topocli.cli.delivery.stopping import Stop
from topocli.cli.flags import say_no_effect
from topocli.core.context import Context
from topocli.core.errors import Note
from topocli.questions.question import AnswerT, Subject, ask


def deliver_one(
    errand: Errand[Subject, AnswerT], read: Callable[[], tuple[Subject, list[Note]]]
) -> None:
    """Print and save the answer for the network that `read` gives. Ctrl-C gives the best so far."""
    outputs = errand.outputs
    view = errand.view
    destination = errand.destination()
    if errand.jobs:
        say_no_effect("--jobs", "on one network")
    stop = Stop()
    with stage_line() as announce:
        subject, notes = read()
        if outputs.draw:
            view.check_figure(subject)
        request = errand.request.under(Context(interrupted=stop.asked, announce=announce))
        with stop.deferred(able=request.method.proves):
            heading = [*note_lines(notes), *view.heading(subject)]
            click.echo("\n".join(heading), err=outputs.as_json)
            answer = ask(errand.question, subject, request)
    try:  # the answer is printed even if a file cannot be written
        if destination:
            destination.save(answer.files())
            click.echo(destination.summary(), err=True)
        if outputs.draw:
            outputs.save_figure(view.figure(subject, answer))
    finally:
        click.echo("\n".join(view.lines(subject, answer, request)), err=outputs.as_json)
        if outputs.as_json:
            click.echo(json.dumps(answer.as_json()))
    stop.resume()
