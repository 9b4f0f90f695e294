"""The entries under `networks:` → matrices."""

from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from topocli.core.array_types import Bools
from topocli.core.errors import InputError, located
from topocli.core.values import KeyProblem
from topocli.network.files import Matrix, read_links, read_sharing
from topocli.network.forms.cells import Row, numbers
from topocli.network.forms.literals import written_out
from topocli.network.gains import Gains, read_gains
from topocli.network.model import Network, binary_matrix
from topocli.network.reading import Reading
from topocli.sweep.config import GivenNetwork, MatrixFile


class Given(NamedTuple):
    name: str
    network: Network  # with one stream per user
    notes: list[str]
    gains: Gains | None  # if they are the channel


def load_given(entry: GivenNetwork, position: int, folder: Path, with_gains: bool) -> Given:
    name = entry.name or (Path(entry.file).stem if entry.file else f"network {position + 1}")
    gains = None
    if with_gains and entry.file is not None and entry.threshold is not None:
        gains = read_gains(folder / Path(entry.file).expanduser(), _reading(entry))
        read = Matrix(gains.above(entry.threshold), gains.notes, gains.names, gains.strength)
    elif entry.file is not None:
        read = read_links(folder / Path(entry.file).expanduser(), _reading(entry))
    else:
        read = Matrix(_written_out(entry.links or [], "links"), [])
    sharing, notes = entry.sharing, list(read.notes)
    if isinstance(sharing, list):
        sharing = _written_out(sharing, "sharing")
    elif not isinstance(sharing, str) or sharing.lower() not in ("none", "full"):
        source = _sharing_file(sharing)
        path = folder / Path(str(source.file)).expanduser()
        if not path.exists():
            raise InputError(
                f"sharing must be none, full, a matrix or a file, but {path} is not there"
            )
        sharing, more, *_ = read_sharing(path, _reading(source), read.matrix, read.names)
        notes += more
    links, kept = read.links(sharing)
    notes += [f"{entry.file}: {note}" for note in kept]
    return Given(name, Network(links, sharing), notes, gains)


def _sharing_file(value: Any) -> MatrixFile:
    try:
        return MatrixFile.model_validate({"file": value} if isinstance(value, str) else value)
    except ValidationError as error:
        raise InputError(KeyProblem.first_of(error, within=("sharing",)).sentence()) from None


def _reading(source: MatrixFile) -> Reading:
    return Reading(**source.model_dump(include={field.name for field in fields(Reading)}))


def _written_out(rows: list[Any], name: str) -> Bools:
    """Strings of digits, lists of numbers, or a MATLAB matrix, which YAML has cut at its commas."""
    with located(name):
        if all(isinstance(row, str) for row in rows) and any(";" in row for row in rows):
            table = written_out(f"[{','.join(rows)}]")
            return binary_matrix(table.values if table else [], "the matrix")
        if len(rows) == 1 and isinstance(rows[0], str) and " " in rows[0]:
            raise InputError("YAML has joined its lines into one row; end each row with ;")
        if rows and all(isinstance(row, list) and row for row in rows):
            cells = [Row(i, [str(cell) for cell in row]) for i, row in enumerate(rows, 1)]
            return binary_matrix(numbers(cells).values, "the matrix")
    return binary_matrix(rows, name)
