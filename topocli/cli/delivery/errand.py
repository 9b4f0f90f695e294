"""All that a command hands over to the delivery: what to read, to ask, to show and to save."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

import click

from topocli.core.errors import Note, Spelling
from topocli.output.files import checks
from topocli.output.files.destinations import Destination, NetworkFiles, destination_for
from topocli.output.views.answer_view import AnswerView
from topocli.questions.question import AnswerT, Question, Request, Subject
from topocli.reading.loader import Loader

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Inputs(Generic[Subject]):
    """The files, folders and patterns that were named, and how to read a network from them."""

    paths: Sequence[Path]
    loader: Loader[Any]
    subject_of: Callable[[Any], Subject]  # takes what the loader gives

    def read_one(self) -> tuple[Subject, list[Note]]:
        """Return the only network, and the notes on how it was read."""
        loaded = self.loader.one(self.paths[0])
        return self.subject_of(loaded), loaded.notes


@dataclass(frozen=True)
class Outputs:
    """What `--out`, `--draw`, `--csv` and `--json` ask for. No output may be one of the inputs."""

    out: Path | None
    draw: Path | None
    table: Path | None
    as_json: bool
    networks: Sequence[Path]  # as they were named
    also_read: Sequence[Path]  # such as the files of the sharing and of the weights

    def __post_init__(self) -> None:
        if self.draw:
            checks.check_file(self.draw, checks.DRAW, checks.PICTURE_ENDINGS)
            checks.check_no_input(self.draw, checks.DRAW, [*self.networks, *self.also_read])
        if self.out:  # the rest of its checks need the list of the networks
            checks.check_no_input(self.out, checks.OUT, self.also_read)

    def takes_many(self, inputs: Inputs[Subject]) -> bool:
        """Say whether the answers go into a table, which `--csv` asks for even of one network."""
        return self.table is not None or inputs.loader.is_many(inputs.paths)

    def save_figure(self, figure: "Figure") -> None:
        """Save the picture that `--draw` asks for."""
        from topocli.output.figures import style

        assert self.draw is not None
        style.save(figure, self.draw)
        click.echo(f"wrote {self.draw}", err=True)


@dataclass(frozen=True)
class Errand(Generic[Subject, AnswerT]):
    """A question, how it is to be answered, and how its answers are shown and saved."""

    command: str
    question: Question[Subject, AnswerT]
    request: Request
    view: AnswerView[Subject, AnswerT]
    outputs: Outputs
    jobs: int | None

    def __post_init__(self) -> None:
        self.question.check_method(self.request.method)

    def destination(self, many: NetworkFiles | None = None) -> Destination | None:
        """Return where `--out` saves the answers, once that place has been checked."""
        outputs = self.outputs
        if outputs.out is None:
            return None
        protected = [*(many.files if many else outputs.networks), *outputs.also_read]
        if outputs.table:
            protected.append(outputs.table)
        destination = destination_for(outputs.out, self.question.file_names, protected, many)
        checks.check_no_input(outputs.out, checks.OUT, protected)
        return destination


def note_lines(notes: Iterable[Note]) -> list[str]:
    """Return notes as the command line words them."""
    return [note.spelled(Spelling.FLAG) for note in notes]
