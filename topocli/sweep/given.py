"""The entries under `networks:` → matrices."""

import os
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from topocli.core.array_types import Bools
from topocli.core.errors import InputError, located
from topocli.core.values import KeyProblem
from topocli.network.channel import Gains
from topocli.network.model import Network, binary_matrix
from topocli.reading.files import Matrix, read_links, read_sharing
from topocli.reading.folders import fixed_folder, is_several, listed
from topocli.reading.formats.catalogue import Origin
from topocli.reading.formats.cells import Row, numbers
from topocli.reading.formats.literals import written_out
from topocli.reading.gains import read_gains
from topocli.reading.loading import once_for_same_users
from topocli.reading.many import Found, each_network
from topocli.reading.options import ALL_SLICES, Reading
from topocli.sweep.config import GivenNetwork, MatrixFile


class Given(NamedTuple):
    """One network of an entry."""

    network: Network  # with one stream per user
    notes: list[str]
    gains: Gains | None  # if they are the channel


def is_set(entry: GivenNetwork, folder: Path) -> bool:
    """Whether the entry is a pattern, a folder or a whole stack, and not one network."""
    return entry.file is not None and (
        entry.slice == ALL_SLICES or is_several(_file(entry), folder)
    )


def load_given(
    entry: GivenNetwork, position: int, folder: Path, with_gains: bool
) -> tuple[str, Given]:
    """The name and the network of an entry that is no set."""
    name = entry.name or (Path(entry.file).stem if entry.file else f"network {position + 1}")
    return name, _reader(entry, folder, with_gains)(folder / _file(entry))


def load_set(
    entry: GivenNetwork, folder: Path, with_gains: bool, notes: list[str]
) -> Iterator[tuple[str, Found[Given]]]:
    """Each network by a name that stays the same when other files come or go.

    That is its path below the pattern's folder, without an ending that all matches must have.
    """
    sharing = _sharing_file(entry.sharing, folder)
    listing = listed([_file(entry)], folder, [folder / _file(sharing)] if sharing else [])
    notes += listing.notes
    below, ending = fixed_folder(_file(entry), folder), Path(_file(entry)).suffix
    is_one_file = not is_several(_file(entry), folder)
    has_one_ending = ending[1:].isalnum() and not (folder / _file(entry)).is_dir()
    stacks = _reading(entry) if entry.slice == ALL_SLICES else None
    for found in each_network(
        listing.files, _reader(entry, folder, with_gains), stacks, with_gains
    ):
        within = found.path.relative_to(below)
        name = (within.with_suffix("") if has_one_ending else within).as_posix()
        if entry.name:
            name = entry.name if is_one_file else f"{entry.name}/{name}"
        yield f"{name}#{found.slice}" if found.slice else name, found


def _reader(entry: GivenNetwork, folder: Path, with_gains: bool) -> Callable[[Origin], Given]:
    reading = _reading(entry)
    sharing_for = once_for_same_users(partial(_sharing, entry.sharing, folder))

    def given(origin: Origin) -> Given:
        gains = None
        if with_gains and entry.threshold is not None:
            gains = read_gains(origin, reading)
            read = Matrix(gains.above(entry.threshold), gains.notes, gains.names, gains.strength)
        elif entry.file is not None:
            read = read_links(origin, reading)
        else:
            read = Matrix(_written_out(entry.links or [], "links"), [])
        sharing, more = sharing_for(read)
        links, kept = read.links(sharing)
        notes = [*read.notes, *more, *(f"{origin}: {note}" for note in kept)]
        return Given(Network(links, sharing), notes, gains and gains._replace(notes=[]))

    return given


def _sharing(value: Any, folder: Path, read: Matrix) -> tuple[Any, list[str]]:
    if source := _sharing_file(value, folder):
        return read_sharing(folder / _file(source), _reading(source), read.matrix, read.names)[:2]
    return _written_out(value, "sharing") if isinstance(value, list) else value, []


def _sharing_file(value: Any, folder: Path) -> MatrixFile | None:
    """None if the sharing is a word or a matrix."""
    if isinstance(value, list) or (isinstance(value, str) and value.lower() in ("none", "full")):
        return None
    try:
        source = MatrixFile.model_validate({"file": value} if isinstance(value, str) else value)
    except ValidationError as error:
        raise InputError(KeyProblem.first_of(error, within=("sharing",)).sentence()) from None
    if not (path := folder / _file(source)).exists():
        raise InputError(f"sharing must be none, full, a matrix or a file, but {path} is not there")
    if source.slice == ALL_SLICES:
        raise InputError(
            f"sharing is one matrix, so its slice cannot be {ALL_SLICES}; give a number"
        )
    return source


def _file(source: MatrixFile) -> str:
    return os.path.expanduser(str(source.file))  # noqa: PTH111, which fails on a file named ~x


def _reading(source: MatrixFile) -> Reading:
    keys = source.model_dump(include={field.name for field in fields(Reading)})
    if source.slice == ALL_SLICES:
        keys["slice"] = None
    return Reading(**keys)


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
