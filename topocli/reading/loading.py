# mypy: ignore-errors
"""`topocli.read_network`: a network from its file, its sharing and the reading options."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from topocli.core import limits, values
from topocli.core.array_types import Bools
from topocli.core.errors import InputError, located, shown, suggestion
from topocli.network.model import Network
from topocli.reading.files import Matrix, read_links, read_sharing
from topocli.reading.formats.catalogue import Origin
from topocli.reading.options import FORMATS, SLICE_AXES, UNITS, Reading, placeholder, respelled

Sharing = str | os.PathLike[str] | ArrayLike
Held = TypeVar("Held")

_FOR_SHARING, _SHARING_OPTION = "sharing_", "the option sharing-"
_WORDS = ("none", "full")
_KEYS = [field.name for field in fields(Reading) if field.metadata]
OPTIONS = (*_KEYS, *(_FOR_SHARING + k for k in _KEYS if k not in ("side_information", "users")))

_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "format": values.one_of(*FORMATS),
    "variable": str,
    "slice": values.whole(1),
    "threshold": values.real(),
    "gains_in": values.one_of(*UNITS),
    "no_link": placeholder,
    "slice_axis": values.one_of(*SLICE_AXES),
    "users": values.whole(1, limits.USERS),
}


def read_network(
    path: str | os.PathLike[str],
    sharing: Sharing = "none",
    streams: int | Sequence[int] = 1,
    **reader_options: Any,
) -> Network:
    """Read a network from a file in any form that `topocli solve` reads.

    What was assumed goes to the logger "topocli", and anything doubtful as a warning.

    Args:
        path: a matrix with a row for each receiver, an edge list or a graph.
        sharing: "none", "full", or a matrix or file of which transmitter holds which message.
        streams: one count for all users, or one for each.
        reader_options: the command's reading flags, with _ for -. Among them, `variable` names the
            matrix or sheet, `transpose` swaps rows and columns, and `threshold`, in the file's
            own unit, makes links of the gains above it. `sharing_variable` and the like are for
            the sharing file.

    >>> import numpy as np
    >>> np.savetxt("gains.txt", [[-60, -95], [-80, -62]])
    >>> read_network("gains.txt", gains_in="db", threshold=-90).links.tolist()
    [[True, False], [True, True]]
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_network needs a file name, got {shown(path)}; Network takes arrays")
    network, notes = network_and_notes(Path(path), sharing, streams, reader_options)
    log_notes(notes)
    return network


def log_notes(notes: Sequence[str]) -> None:
    """Tell the logger "topocli" how a file was read, with the doubts as warnings."""
    for note in notes:
        level = logging.WARNING if ": warning: " in note else logging.INFO
        logging.getLogger("topocli").log(level, "%s", note)


def network_and_notes(
    path: Path, sharing: Sharing, streams: int | Sequence[int], options: Mapping[str, Any]
) -> tuple[Network, list[str]]:
    """The network of one file, and what was assumed on the way."""
    return network_reader(sharing, streams, options)(path)


def network_reader(
    sharing: Sharing, streams: int | Sequence[int], options: Mapping[str, Any]
) -> Callable[[Origin], tuple[Network, list[str]]]:
    """`network_and_notes` for any number of files or slices."""
    reading, sharing_reading = readings(options)
    sharing_for = once_for_same_users(
        lambda read: given_sharing(sharing, sharing_reading, read.matrix, read.names)
    )

    def network_in(origin: Origin) -> tuple[Network, list[str]]:
        read = read_links(origin, reading)
        held, more = sharing_for(read)
        with located(origin):
            require_square_or_sharing(read.matrix, held)
            links, kept = read.links(held)
            notes = [*read.notes, *(f"{origin}: {note}" for note in kept), *more]
            return Network(links, held, streams), notes

    return network_in


def once_for_same_users(sharing_for: Callable[[Matrix], Held]) -> Callable[[Matrix], Held]:
    """A sharing file is read again only for a network of another size, or with other names."""
    last: dict[object, Held] = {}

    def remembered(read: Matrix) -> Held:
        if (users := (read.matrix.shape, *read.names)) not in last:
            last.clear()
            last[users] = sharing_for(read)
        return last[users]

    return remembered


def check_sharing(sharing: Sharing, reading: Reading) -> None:
    """Refuse a sharing that would suit no network."""
    if not isinstance(sharing, str | os.PathLike) or str(sharing).lower() in _WORDS:
        if unused := given_option(reading):
            raise InputError(f"the sharing is not a file; leave out {_SHARING_OPTION}{unused}")
    elif not os.path.exists(sharing):  # noqa: PTH110, as Path.exists raises on a very long name
        raise InputError(f"sharing must be none, full or a file, but {sharing} is not there")


def require_square_or_sharing(links: Bools, sharing: ArrayLike) -> None:
    """Without sharing, user k has transmitter k, so a matrix that is not square is a slip."""
    if isinstance(sharing, str) and sharing.lower() == "none" and len(links) != links.shape[1]:
        raise InputError(
            f"has {len(links)} rows and {links.shape[1]} columns, so a row or column is "
            "missing or extra; if receivers and transmitters do differ in number, sharing "
            "'none' has no meaning: give the sharing as full or as a matrix"
        )


def readings(options: Mapping[str, Any]) -> tuple[Reading, Reading]:
    """The options for the network's file and for the sharing file, checked."""
    own: dict[str, Any] = {}
    for_sharing: dict[str, Any] = {}
    for name, value in options.items():
        if name not in OPTIONS:
            raise InputError(f"{name} is not a reading option ({suggestion(name, OPTIONS)})")
        key = name.removeprefix(_FOR_SHARING)
        if value is not None:
            with located(name):
                (own if key == name else for_sharing)[key] = _CONVERTERS.get(key, _switch)(value)
    return Reading(**own), Reading(**for_sharing)


def given_sharing(
    sharing: Sharing, reading: Reading, links: Bools, names: Sequence[str]
) -> tuple[ArrayLike, list[str]]:
    """The sharing as `Network` takes it, read from its file if it names one."""
    check_sharing(sharing, reading)
    if not isinstance(sharing, str | os.PathLike) or str(sharing).lower() in _WORDS:
        return str(sharing) if isinstance(sharing, os.PathLike) else sharing, []
    try:
        held, notes, *_ = read_sharing(Path(sharing), reading, links, names)
    except InputError as error:
        raise InputError(respelled(str(error), _SHARING_OPTION)) from None
    return held, [respelled(note, _SHARING_OPTION) for note in notes]


def given_option(reading: Reading) -> str | None:
    """The name of an option that is set, for where there is no file to apply it to."""
    given = (key for key in _KEYS if getattr(reading, key) != getattr(Reading(), key))
    return next((key.replace("_", "-") for key in given), None)


def _switch(value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"must be True or False, got {shown(value)}")
    return bool(value)
