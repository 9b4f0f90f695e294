"""`solve RESULT.npz --row N`: a stored run, with any flag in place of the stored setting."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from topocli.algorithms.registry import DEFAULT_TOLERANCE, known_name, method_of
from topocli.cli.reading import shown_matrix, stream_counts
from topocli.core.errors import InputError, located
from topocli.network.model import Network
from topocli.questions.request import LeastRank, Question, Request
from topocli.reading.loading import OPTIONS, given_option, given_sharing, readings


def wants_replay(path: Path, row: int | None) -> bool:
    """Whether to solve a sweep's run again. A result file needs --row, and --row needs one."""
    if row is None and path.suffix.lower() != ".npz":
        return False
    from topocli.sweep.replay import is_result_file

    if row is None and is_result_file(path):
        raise InputError(
            f"{path} holds the runs of a sweep; choose one with --row N, "
            f"from those that `topocli report {path} --rows` lists"
        )
    is_other_file = path.is_file() and path.suffix.lower() != ".npz"
    if is_other_file and not is_result_file(path):
        raise InputError(f"{path} is no result file of a sweep, so it has no runs; leave out --row")
    return row is not None


def replayed(
    path: Path, question: Question | None, options: dict[str, str], given: dict[str, Any]
) -> tuple[Network, Request, list[str]]:
    """The network, the request and some notes. Without a question, the run's own is asked."""
    from topocli.sweep.replay import stored_run

    run = stored_run(path, given["row"])
    stored, streams = run.request.method, given["streams"]
    with located("algorithm"):
        name = known_name(given["algorithm"] or stored.name)
    options = (stored.options if name == stored.name else {}) | options
    method = method_of(name, options, given["tolerance"] or stored.tolerance or DEFAULT_TOLERANCE)
    question = question or (run.request.question if method.proves else LeastRank())
    seed = run.request.seed if given["seed"] is None else given["seed"]
    request = replace(run.request, method=method, question=question, seed=seed)

    links, notes = run.network.links, list(run.notes)
    sharing: ArrayLike = run.network.sharing
    reading, sharing_reading = readings({name: given[name] for name in OPTIONS})
    if unused := given_option(reading):
        raise InputError(f"a stored run has its links already; leave out the option {unused}")
    if given["sharing"] or given_option(sharing_reading):
        sharing, more = given_sharing(given["sharing"] or "none", sharing_reading, links, [])
        notes += more
    with located(path):
        counts = stream_counts(streams) if streams else run.network.streams
        network = Network(links, sharing, counts)
    notes += shown_matrix("Links (rows: receivers; columns: transmitters)", links)
    return network, request, notes
