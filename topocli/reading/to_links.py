"""A network's entries → a matrix of 0 and 1: its links, or its sharing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Floats
from topocli.core.errors import InputError, Note, Option
from topocli.core.phrases import first_few
from topocli.network.channel import as_level
from topocli.network.direct import ABSENT
from topocli.reading.file_slices import Slice
from topocli.reading.formats.cells import counts_up
from topocli.reading.options import ReadOptions
from topocli.reading.orienting import (
    GAINS_IN,
    LINKS,
    SHARING,
    SIDE_INFORMATION,
    OrientedMatrix,
    Shape,
    oriented_matrix,
)
from topocli.reading.plausibility import check_gains

_THRESHOLD = Option("threshold")
_MOST_NAMED = 8


class LinksAsRead(NamedTuple):
    """Who hears whom by one file, before the sharing says which links are the direct ones."""

    matrix: Bools
    notes: list[Note]  # on each thing that was assumed or done on the way
    names: Sequence[str] = ()  # what an edge list or a graph called the users
    strength: Floats | None = None  # if a threshold made the links; ABSENT where there is no gain
    user_names: Sequence[str] = ()  # the names, or else a table's labels


def links_in(part: Slice) -> LinksAsRead:
    """Return who hears whom, from links, gains or side information."""
    notes: list[Note] = []
    options = part.options
    entries = oriented_matrix(part, SIDE_INFORMATION if options.side_information else LINKS, notes)
    matrix = _binary(entries, options, notes)
    is_complement = options.side_information or entries.table.is_side_information
    strength = None if is_complement else _strength(entries, options)
    matrix = _mirrored(matrix, options, notes)
    if is_complement:
        matrix = _complement(matrix, notes)
    else:
        _fill_diagonal(matrix, strength, entries, options, notes)
    return LinksAsRead(matrix, notes, entries.names, strength, entries.user_names)


def sharing_in(
    part: Slice, shape: Shape | None, names: Sequence[str], labels: Sequence[str] = ()
) -> tuple[Bools, list[Note]]:
    """Return who holds which message.

    `names` are what the network's edges call the users, and `labels` what any form of it does.
    """
    notes: list[Note] = []
    entries = oriented_matrix(part, SHARING, notes, shape, names)
    if entries.table.is_side_information:
        raise InputError("is side information; give it as the network, not as the sharing")
    matrix = _binary(entries, part.options, notes)
    matrix = _mirrored(matrix, part.options, notes)
    _fill_diagonal(matrix, None, entries, part.options, notes)
    _check_order_of_users(entries, labels)
    return matrix, notes


def _check_order_of_users(sharing: OrientedMatrix, labels: Sequence[str]) -> None:
    """Refuse a sharing that has the names of the network's users in other places."""
    table = sharing.table
    sides = [table.labels, table.header[-table.values.shape[1] :]]
    if sharing.from_edges:
        sides = [sharing.names]
    for names in sides:
        are_places = all(map(str.isdecimal, names)) and (sharing.from_edges or counts_up([*names]))
        if not are_places and set(names) <= set(labels) and [*names] != [*labels[: len(names)]]:
            raise InputError(
                f"has the users in the order {first_few(names, _MOST_NAMED)}, but the network has "
                f"{first_few(labels, _MOST_NAMED)}; give it as a matrix in the network's order"
            )


def _binary(entries: OrientedMatrix, options: ReadOptions, notes: list[Note]) -> Bools:
    if entries.weighted and options.threshold is not None:
        check_gains(entries, options, notes)
    levels = entries.levels(options.gains_in)
    if entries.is_complex:
        notes.append(Note("took the magnitudes of the complex entries"))
    if not entries.weighted and (options.threshold is not None or options.gains_in):
        unused = GAINS_IN if options.threshold is None else _THRESHOLD
        raise InputError("lists links without weights; leave out ", unused)
    if options.threshold is None:
        return _ones(entries, levels, options)
    if np.isnan(levels).any():
        raise InputError(
            f"{entries.first(np.isnan(levels))}; write a number, 0 for no link (-inf in dB), "
            "or set ",
            Option("no_link"),
            " to nan if it means that nothing was heard",
        )
    strong = (levels < -options.threshold) & (levels != ABSENT)
    if options.threshold >= 0 and strong.any() and not (options.gains_in or entries.table.unit):
        doubt = (
            f"{entries.first(strong)}, and a negative entry counts as no link, as in dB; "
            "if the entries are signed amplitudes, set "
        )
        notes.append(Note(doubt, GAINS_IN, " to amplitude", is_doubt=True, topic="signs"))
    return np.asarray(levels > as_level(options.threshold, options.gains_in))


def _ones(entries: OrientedMatrix, levels: Floats, options: ReadOptions) -> Bools:
    if options.gains_in in ("db", "loss-db"):
        raise InputError("is said to be in dB; set ", _THRESHOLD, " to say what is a link")
    other = (levels != 0) & (levels != 1) & (levels != ABSENT)
    if other.any():
        raise InputError(
            f"{entries.first(other)}, not 0 or 1; if these are gains, set ",
            _THRESHOLD,
            ", and entries above it become links",
        )
    return np.asarray(levels == 1)


def _strength(entries: OrientedMatrix, options: ReadOptions) -> Floats | None:
    if options.threshold is None or not entries.weighted or options.keep_diagonal:
        return None
    levels = entries.levels(options.gains_in)
    unit = options.gains_in or entries.table.unit
    has_negative = ((levels < 0) & (levels != ABSENT)).any()
    in_decibels = unit.endswith("db") if unit else has_negative
    return levels if in_decibels else np.where(levels == 0, ABSENT, levels)


def _is_square(matrix: Bools) -> bool:
    return bool(len(matrix) == matrix.shape[1])


def _mirrored(matrix: Bools, options: ReadOptions, notes: list[Note]) -> Bools:
    if not options.undirected:
        return matrix
    if not _is_square(matrix):
        raise InputError("is not square, so it cannot be undirected")
    notes.append(Note("made every entry go both ways"))
    return matrix | matrix.T


def _complement(known: Bools, notes: list[Note]) -> Bools:
    if not _is_square(known):
        raise InputError("is not square, so it cannot be side information")
    notes.append(Note("took the complement: a receiver hears whatever it does not know"))
    return ~known | np.eye(len(known), dtype=np.bool_)


def _fill_diagonal(
    matrix: Bools,
    strength: Floats | None,
    entries: OrientedMatrix,
    options: ReadOptions,
    notes: list[Note],
) -> None:
    """An edge list implies each user's own entry, and so does a table that gives none of them."""
    if options.keep_diagonal or not _is_square(matrix) or matrix.diagonal().all():
        return
    given = matrix.diagonal() if strength is None else strength.diagonal() != ABSENT
    is_implied = not given.all() if entries.from_edges else not given.any()
    if is_implied:
        np.fill_diagonal(matrix, True)
        done = "set the diagonal to 1, as a user's own entry is implied (see "
        notes.append(Note(done, Option("keep_diagonal"), ")"))
