"""`solve RESULT.npz --row N`: a stored run, with any flag in the place of the stored setting."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from topocli.cli.question_flags import SolveQuestion
from topocli.cli.search_flags import SearchFlags
from topocli.core.errors import InputError, Note, located
from topocli.network.model import Network
from topocli.questions.least_rank import LeastRank
from topocli.questions.question import Request
from topocli.reading.loader import read_sharing
from topocli.reading.options import ReadOptions


class Replay(NamedTuple):
    """A stored run as the flags have changed it."""

    network: Network
    question: SolveQuestion  # the run's own, or the least rank if the algorithm cannot answer that
    request: Request
    notes: list[Note]


def check_row(path: Path, row: int | None) -> None:
    """Refuse a result file without `--row`, and `--row` without a result file."""
    is_archive = path.suffix.lower() == ".npz"
    if row is None and not is_archive:
        return
    from topocli.sweep.result_file import is_result_file

    if row is None and is_result_file(path):
        raise InputError(
            f"{path} holds the runs of a sweep; choose one with --row N, "
            f"from those that `topocli report {path} --rows` lists"
        )
    if not is_archive and path.is_file() and not is_result_file(path):
        raise InputError(f"{path} is no result file of a sweep, so it has no runs; leave out --row")


def replayed(
    path: Path,
    row: int,
    search: SearchFlags,
    read_options: ReadOptions,
    sharing: str | None,
    streams: int | list[int] | None,
) -> Replay:
    """Return the run in this row of a result file, with whatever the flags set anew."""
    from topocli.sweep.replay import stored_run

    if unused := read_options.given():
        raise InputError("a stored run has its links already; leave out ", unused[0])
    run = stored_run(path, row, search.algorithm)
    request = replace(search.over(run.request), explain=True)
    can_answer = request.method.proves or not run.question.needs_proofs
    question = run.question if can_answer else LeastRank()

    notes = [Note(note) for note in run.notes]
    held = run.network.sharing
    if sharing:
        held, sharing_notes = read_sharing(sharing, read_options, run.network.links)
        notes += sharing_notes
    with located(path):
        counts = run.network.streams if streams is None else streams
        network = Network(run.network.links, held, counts)
    return Replay(network, question, request, notes)
