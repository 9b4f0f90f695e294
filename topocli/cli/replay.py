"""`solve RESULT.npz --row N`: a stored run, with any flag in place of the stored setting."""

from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from topocli.algorithms.outcome import Wishes
from topocli.algorithms.questions import Asker, method_of
from topocli.algorithms.registry import DEFAULT_TOLERANCE, known_name
from topocli.cli.reading import shown_matrix, stream_counts
from topocli.core.errors import InputError, located
from topocli.core.values import whole
from topocli.network.loading import OPTIONS, given_option, given_sharing, readings
from topocli.network.model import Network


def wants_replay(path: Path, row: int | None) -> bool:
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
    path: Path,
    streams: str | int | None,
    options: dict[str, str],
    given: dict[str, Any],
    wishes: Wishes,
) -> tuple[Network, Asker, list[str], bool]:
    """The last value says whether the run searched over all stream counts."""
    from topocli.sweep.replay import stored_run

    run = stored_run(path, given["row"])
    with located("algorithm"):
        name = known_name(given["algorithm"] or run.method.name)
    stored = run.method.options if name == run.method.name else {}
    tolerance = given["tolerance"] or run.method.tolerance or DEFAULT_TOLERANCE
    with located("seed"):
        seed = None if given["seed"] is None else whole(0)(given["seed"])
    asker = Asker(
        method_of(name, stored | options, tolerance), partial(run.generator, seed), wishes
    )

    links, notes = run.network.links, list(run.notes)
    sharing: ArrayLike = run.network.sharing
    reading, sharing_reading = readings({name: given[name] for name in OPTIONS})
    if unused := given_option(reading):
        raise InputError(f"a stored run has its links already; leave out the option {unused}")
    if given["sharing"] or given_option(sharing_reading):
        sharing, more = given_sharing(given["sharing"] or "none", sharing_reading, links, [])
        notes += more
    with located(path):
        counts = stream_counts(str(streams)) if streams else run.network.streams
        network = Network(links, sharing, counts)
    notes += shown_matrix("Links (rows: receivers; columns: transmitters)", links)
    return network, asker, notes, run.any_streams and name == "exact"
