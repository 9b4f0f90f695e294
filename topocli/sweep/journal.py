"""Rows that have finished since the result file was last written, one line of JSON each.

Appending costs the same however large the sweep is. The first line holds the settings, so that a
journal is never merged into a file that it does not belong to.
"""

import json
import os
from pathlib import Path

from topocli.core.errors import located
from topocli.sweep.columns import Row
from topocli.sweep.keys import USUAL_KEYS, Key
from topocli.sweep.result_file import read_results, upgraded_row
from topocli.sweep.results import Results
from topocli.sweep.stored_settings import Settings


def journal_path(path: Path) -> Path:
    """Return the hidden file beside a result file that holds the rows not yet saved in it."""
    return path.with_name(f".{path.name}.journal")


def append(journal: Path, settings: Settings, row: Row) -> None:
    """Add a finished run to a journal. A new one opens with the settings."""
    with journal.open("ab") as file:
        lines = [row] if file.tell() else [settings, row]
        file.writelines(json.dumps(line).encode() + b"\n" for line in lines)


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read a result file together with its journal, even while a run is writing them.

    No code is ever imported or run because of what the file holds.

    Args:
        path: a `.npz` file from `run` or `topocli run`.

    >>> _ = run({"K": 3, "p": 1, "q": 0, "algorithm": "exact"}, "sweep.npz", jobs=1)
    >>> load_results("sweep.npz")["rank"].tolist()
    [3]
    """
    path = Path(path).expanduser()
    try:  # the journal first: it goes only after its rows have reached the file
        lines = journal_path(path).read_bytes().split(b"\n")
    except OSError:
        lines = []
    with located(path):
        results = read_results(path)
    entries = []
    for line in lines[:-1]:
        try:
            entries.append(json.loads(line))
        except ValueError:  # torn by a kill or a full disk
            break
    if entries[:1] != [results.settings]:
        return results
    stored = set(results.keys())
    return results.extended([upgraded_row(row) for row in entries[1:] if _key(row) not in stored])


def _key(row: Row) -> Key:
    swept = tuple((name, cell) for name, cell in row.get("swept", ()))
    return Key._make([*(row[name] for name in USUAL_KEYS), swept])
