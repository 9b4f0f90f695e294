"""A row of a result file → all that its run started from."""

from pathlib import Path
from typing import Any, NamedTuple

from topocli.algorithms.registry import (
    DEFAULT_ACCEPT,
    DEFAULT_TOLERANCE,
    Algorithm,
    Method,
    find_algorithm,
    known_name,
    resolve,
)
from topocli.core.errors import InputError, Option, located
from topocli.core.values import KeyProblem
from topocli.network.model import Network
from topocli.questions.question import Question, Request
from topocli.questions.scheme_answer import Solution
from topocli.sweep.config import CONVERGENCE, FIXED_RANK
from topocli.sweep.journal import load_results
from topocli.sweep.keys import OPTION, Key, as_text
from topocli.sweep.results import Results
from topocli.sweep.reuse import changed_since
from topocli.sweep.run_question import question_of
from topocli.sweep.stored_entries import IN_PYTHON, StoredEntry


class StoredRun(NamedTuple):
    """A run, ready to be asked again."""

    key: Key
    network: Network  # with `d_k: any`, it has one stream per user
    question: Question[Network, Solution]
    request: Request  # for today's revision, with the stored settings
    notes: list[str]  # which run it is, what it gave, and why a replay might differ


def stored_run(path: Path, row: int, algorithm: object = None) -> StoredRun:
    """Return one run of a result file. Rows count from 0, as in `topocli report --rows`.

    `algorithm` is the one that the user has named, if any. A user's own function must be named
    again, as a result file never makes topocli run one. Another algorithm than the row's gets its
    default options, and the row's tolerance and acceptance test.
    """
    results = load_results(path)
    with located(path):
        network = results.network(row)
        key = results.key(row)
        entry = results.entries[key.algorithm]
    chosen = _chosen_algorithm(entry, algorithm, path)
    is_same = chosen.name == entry.use.rpartition(":")[2].strip()
    with located(path):
        method = _method(chosen, _stored_values(results, entry, key), is_same)

    notes = [_what_it_gave(results, row)]
    revision = entry.fixed.get("revision")
    if is_same and changed_since(revision, chosen, results)[row]:
        notes.append(
            f"it was solved by revision {revision} of {method.name}, and this is "
            f"{method.revision}, so the answer may differ"
        )
    if results.experiment == CONVERGENCE:
        notes.append("it was traced at that fixed rank, whereas solve searches for the least")
    at_one_rank = results.experiment == FIXED_RANK and chosen.iterative
    rank = int(results["rank"][row]) if at_one_rank else None
    question = question_of(key.d_k, results.objective, rank)
    request = Request(method, results.seed, key.trial)
    return StoredRun(key, network, question, request, [f"{path}: {note}" for note in notes])


def _chosen_algorithm(entry: StoredEntry, named: object, path: Path) -> Algorithm:
    if named is not None:
        with located(Option("algorithm")):
            return find_algorithm(named)
    if entry.is_own_function:
        example = entry.use.replace(IN_PYTHON, "FILE.py")
        raise InputError(
            f"{path}: that row is by your own function {entry.use}, and a result file never makes "
            "topocli run code; name it again with ",
            Option("algorithm"),
            f" {example}",
        )
    with located(path), located("the algorithm of that row"):
        return find_algorithm(known_name(entry.use))


def _stored_values(results: Results, entry: StoredEntry, key: Key) -> dict[str, Any]:
    """Return the settings of one run. Those that were swept are text, as in a config."""
    swept = {name: as_text(cell) for name, cell in key.swept if results.swept[name] in entry.swept}
    return entry.fixed | swept


def _method(algorithm: Algorithm, stored: dict[str, Any], is_same: bool) -> Method:
    """An option that a later revision has dropped is left out."""
    names = algorithm.options.model_fields if is_same else ()
    options = {name: stored[OPTION + name] for name in names if OPTION + name in stored}
    tolerance = float(stored.get("tolerance") or DEFAULT_TOLERANCE)
    try:
        return resolve(algorithm, options, tolerance, stored.get("accept") or DEFAULT_ACCEPT)
    except KeyProblem as problem:
        raise InputError(f"the stored {problem.sentence()}") from None


def _what_it_gave(results: Results, row: int) -> str:
    run = f"row {row} ({results.key(row)})"
    rank = results["rank"][row]
    if results.experiment == FIXED_RANK:
        return f"{run} {'reached' if results['success'][row] else 'did not reach'} rank {rank}"
    if not results["success"][row]:
        return f"{run} failed, with the status {results['status'][row]}"
    return f"{run} has rank {rank}, DoF {results['dof'][row]:.4g}"
