# mypy: ignore-errors
"""A links or sharing matrix from a file in any of the forms that people keep them in."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from topocli.core.array_types import Bools, Floats
from topocli.core.errors import InputError, located
from topocli.network.channel import as_level
from topocli.network.direct import ABSENT, with_direct_links
from topocli.network.model import sharing_matrix
from topocli.reading.entries import (
    LINKS,
    SHARING,
    SIDE_INFORMATION,
    Entries,
    Role,
    read_entries,
)
from topocli.reading.formats.catalogue import Origin
from topocli.reading.options import Reading


class Matrix(NamedTuple):
    """Links or sharing as read from one file, before the two are joined into a network."""

    matrix: Bools
    notes: list[str]  # on each thing that was assumed or done on the way
    names: Sequence[str] = ()  # what an edge list or a graph called the users
    strength: Floats | None = None  # if a threshold made the links; ABSENT where there is no gain

    def links(self, sharing: ArrayLike) -> tuple[Bools, list[str]]:
        """With the direct links, which depend on the sharing, and a note if that added any."""
        if self.strength is None:
            return self.matrix, []
        held = sharing_matrix(sharing, *self.matrix.shape)
        links = with_direct_links(self.matrix, self.strength, held)
        added = int(links.sum() - self.matrix.sum())
        note = f"direct links always count, so kept {added} that the threshold would drop"
        return links, [note] if added else []


def read_links(path: Origin, reading: Reading) -> Matrix:
    """Who hears whom, from a file of links, gains or side information."""
    role = SIDE_INFORMATION if reading.side_information else LINKS
    return _read(path, reading, role, (reading.users, reading.users) if reading.users else None, ())


def read_sharing(path: Path, reading: Reading, links: Bools, names: Sequence[str] = ()) -> Matrix:
    """Who holds which message, T × K to fit the links. `names` are what those call the users."""
    return _read(path, reading, SHARING, (links.shape[1], len(links)), names)


def _read(
    path: Origin, reading: Reading, role: Role, shape: tuple[int, int] | None, names: Sequence[str]
) -> Matrix:
    notes: list[str] = []
    with located(path):
        entries = read_entries(path, reading, role, shape, notes, names)
        if entries.table.is_side_information and role is SHARING:
            raise InputError("is side information; give it as the network, not as the sharing")
        matrix = _binary(entries, reading, notes)
        strength = _strength(entries, reading) if role is LINKS else None
        matrix = _completed(matrix, strength, entries, reading, notes)
    return Matrix(matrix, [f"{path}: {note}" for note in notes], entries.names, strength)


def _strength(entries: Entries, reading: Reading) -> Floats | None:
    as_it_is = reading.keep_diagonal or entries.table.is_side_information
    if reading.threshold is None or not entries.weighted or as_it_is:
        return None
    levels, unit = entries.levels(reading.gains_in, []), reading.gains_in or entries.table.unit
    in_decibels = unit.endswith("db") if unit else ((levels < 0) & (levels != ABSENT)).any()
    return levels if in_decibels else np.where(levels == 0, ABSENT, levels)


def _binary(entries: Entries, reading: Reading, notes: list[str]) -> Bools:
    levels, threshold = entries.levels(reading.gains_in, notes), reading.threshold
    if not entries.weighted and (threshold is not None or reading.gains_in):
        option = "gains-in" if threshold is None else "threshold"
        raise InputError(f"lists edges without weights; leave out the option {option}")
    if threshold is None:
        if reading.gains_in in ("db", "loss-db"):
            raise InputError("is said to be in dB; set the option threshold to say what is a link")
        if (other := (levels != 0) & (levels != 1) & (levels != ABSENT)).any():
            raise InputError(
                f"{entries.first(other)}, not 0 or 1; "
                "if these are gains, set the option threshold, and entries above it become links"
            )
        return np.asarray(levels == 1)
    if np.isnan(levels).any():
        raise InputError(
            f"{entries.first(np.isnan(levels))}; write a number, 0 for no link (-inf in dB), or "
            "set the option no-link to nan if it means that nothing was heard"
        )
    strong = (levels < -threshold) & (levels != ABSENT)
    if threshold >= 0 and strong.any() and not (reading.gains_in or entries.table.unit):
        notes.append(
            f"warning: {entries.first(strong)}, and a negative entry counts as no link, as in dB; "
            "if the entries are signed amplitudes, set the option gains-in to amplitude"
        )
    return np.asarray(levels > as_level(threshold, reading.gains_in))


def _completed(
    matrix: Bools, strength: Floats | None, entries: Entries, reading: Reading, notes: list[str]
) -> Bools:
    square = matrix.shape[0] == matrix.shape[1]
    side_information = reading.side_information or entries.table.is_side_information
    given = matrix.diagonal() if strength is None else strength.diagonal() != ABSENT
    implied = not given.all() if entries.from_edges else not given.any()
    if not square and (reading.undirected or side_information):
        raise InputError("is not square, so it cannot be undirected or side information")
    if reading.undirected:
        matrix = matrix | matrix.T
        notes.append("made every entry go both ways")
    if side_information:
        matrix = ~matrix | np.eye(len(matrix), dtype=np.bool_)
        notes.append("took the complement: a receiver hears whatever it does not know")
    elif square and implied and not reading.keep_diagonal and not matrix.diagonal().all():
        np.fill_diagonal(matrix, True)
        notes.append(
            "set the diagonal to 1, as a user's own entry is implied (see option keep-diagonal)"
        )
    return matrix
