"""A network's entries → channel gains, with their unit settled and their values checked."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Floats
from topocli.core.errors import InputError, Note, Option
from topocli.network.channel import Gains
from topocli.network.direct import ABSENT
from topocli.reading.file_slices import Slice
from topocli.reading.options import ReadOptions
from topocli.reading.orienting import GAINS_IN, LINKS, OrientedMatrix, oriented_matrix
from topocli.reading.plausibility import check_gains

_UNIT_WORDS = {
    "power": "powers |h|^2",
    "amplitude": "amplitudes h",
    "db": "dB, 10 log10 |h|^2",
    "loss-db": "losses in dB, -10 log10 |h|^2",
}
_MOST_POWER = 1e60  # 600 dB: products of a few such gains still fit a double


class GainsAsRead(NamedTuple):
    """The gains in one file, before they are joined with the sharing."""

    gains: Gains
    notes: list[Note]
    names: Sequence[str]  # what an edge list or a graph called the users
    user_names: Sequence[str]  # the names, or else a table's labels


def gains_in(part: Slice, is_shared: bool = False) -> GainsAsRead:
    """Return the gains of a network. If messages are shared, a direct gain may be 0."""
    notes: list[Note] = []
    options = part.options
    entries = oriented_matrix(part, LINKS, notes)
    if options.side_information or entries.table.is_side_information or not entries.weighted:
        raise InputError("says who is linked, but holds no gains; give a gain for each link")
    check_gains(entries, options, notes)
    _check_finite(entries, options)
    unit = options.gains_in or _likely_unit(entries)
    if options.undirected:
        entries = _mirrored(entries, unit)
        notes.append(Note("made every entry go both ways; of two, the stronger counts"))
    level = entries.levels(unit)
    power = _power(level, unit)
    _check_power(power, entries, is_shared)
    if options.gains_in or entries.table.unit or np.iscomplexobj(entries.values):
        notes.append(Note(f"took the gains as {_UNIT_WORDS[unit]}"))
    else:
        notes.append(Note(f"assumed that the gains are {_UNIT_WORDS[unit]} (see ", GAINS_IN, ")"))
    amplitude = _with_phases(entries) if unit == "amplitude" else None
    return GainsAsRead(
        Gains(power, amplitude, level, unit), notes, entries.names, entries.user_names
    )


def _check_finite(entries: OrientedMatrix, options: ReadOptions) -> None:
    values = entries.values
    is_none = values == ABSENT
    if options.gains_in == "loss-db":
        is_none |= values == np.inf
    wrong = ~np.isfinite(values) & ~is_none
    if wrong.any():
        raise InputError(
            f"{entries.first(wrong)}; write a finite gain, 0 for none (-inf in dB), or name it in ",
            Option("no_link"),
        )


def _likely_unit(entries: OrientedMatrix) -> str:
    if entries.table.unit:
        return entries.table.unit
    if entries.is_complex:
        return "amplitude"
    values = entries.values
    negative = (values.real < 0) & (values != ABSENT)
    if negative.any() and (values.real > 0).any():
        raise entries.negative_power(negative)
    return "db" if negative.any() else "power"


def _mirrored(entries: OrientedMatrix, unit: str) -> OrientedMatrix:
    """Each pair gets the stronger of its two entries, as it does when links are read."""
    values = entries.table.values
    if len(values) != values.shape[1]:
        raise InputError("is not square, so it cannot be undirected")
    levels = entries._replace(transposed=False).levels(unit)
    levels = np.where(values == 0, ABSENT, levels)  # the empty half of a triangular matrix
    takes_other = (levels < levels.T) | (values == ABSENT)
    both = np.where(takes_other, values.T, values)
    return entries._replace(table=entries.table._replace(values=both))


def _with_phases(entries: OrientedMatrix) -> Complexes | None:
    h = np.where(entries.values == ABSENT, 0, entries.values).astype(np.complex128)
    return h if h.imag.any() or (h.real < 0).any() else None


def _power(level: Floats, unit: str) -> Floats:
    with np.errstate(over="ignore"):
        if unit.endswith("db"):
            return np.asarray(10 ** (level / 10), dtype=float)
        linear = np.maximum(level, 0).astype(float)
        return linear**2 if unit == "amplitude" else linear


def _check_power(power: Floats, entries: OrientedMatrix, is_shared: bool) -> None:
    huge = power > _MOST_POWER
    if huge.any():
        raise InputError(f"{entries.first(huge)}, which is too large a gain; check the unit")
    # A diagonal without any gain was left out, and is not a set of blocked links.
    may_lack_some = is_shared and power.diagonal().any()
    if len(power) == power.shape[1] and not may_lack_some:
        dead = power.diagonal() == 0
        if dead.any():
            raise InputError(
                f"{entries.first(np.diag(dead))}, so user {dead.argmax() + 1} has no direct link; "
                "give its gain, or leave that user out"
            )
    deaf = ~power.any(axis=1)
    if deaf.any():
        raise InputError(
            f"user {deaf.argmax() + 1} has no gain from any transmitter; "
            "give one, or leave that user out"
        )
