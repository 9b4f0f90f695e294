"""A K × K matrix of channel gains from a file, with its unit settled and its entries checked."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats
from topocli.core.errors import InputError, located
from topocli.network.entries import GAINS, Entries, doubts, read_entries
from topocli.network.forms.content import ABSENT
from topocli.network.reading import Reading

_UNIT_WORDS = {"power": "powers |h|^2", "amplitude": "amplitudes h", "db": "dB, 10 log10 |h|^2"}
_MOST_POWER = 1e60  # 600 dB: products of a few such gains still fit a double


class Gains(NamedTuple):
    """Rows are receivers and columns transmitters."""

    power: Floats  # |h|²: finite, not negative, and above 0 on the diagonal
    amplitude: Complexes | None  # h, if the file has phases or signs
    level: Floats  # in the file's own unit, which is also that of a threshold
    unit: str  # power, amplitude or db
    notes: list[str]
    names: Sequence[str] = ()  # what an edge list or a graph called the users

    def links(self, threshold: float) -> Bools:
        """The direct links, and the cross links above the threshold."""
        return np.asarray((self.level > threshold) | np.eye(len(self.level), dtype=np.bool_))


def read_gains(path: Path, reading: Reading) -> Gains:
    notes: list[str] = []
    shape = (reading.users, reading.users) if reading.users else None
    with located(path):
        entries = read_entries(path, reading, GAINS, shape, notes)
        if reading.side_information or entries.table.is_side_information or not entries.weighted:
            raise InputError("says who is linked, but holds no gains; give a gain for each link")
        if reading.undirected and entries.values.shape[0] == entries.values.shape[1]:
            entries = _mirrored(entries)
            notes.append("made every entry go both ways")
        _check_entries(entries)
        unit = reading.gains_in or _likely_unit(entries)
        level = entries.levels(unit, [])
        power = _power(level, unit, entries)
    told = reading.gains_in or entries.table.unit or np.iscomplexobj(entries.values)
    how = "took the gains as" if told else "assumed that the gains are"
    notes.append(f"{how} {_UNIT_WORDS[unit]}{'' if told else ' (see option gains-in)'}")
    notes += doubts(level, in_decibels=unit == "db")
    h = np.where(entries.values == ABSENT, 0, entries.values).astype(np.complex128)
    has_phases = unit == "amplitude" and (h.imag.any() or (h.real < 0).any())
    notes = [f"{path}: {note}" for note in notes]
    return Gains(power, h if has_phases else None, level, unit, notes, entries.names)


def _mirrored(entries: Entries) -> Entries:
    values = entries.table.values
    both = np.where((values == ABSENT) | (values == 0), values.T, values)
    return entries._replace(table=entries.table._replace(values=both))


def _check_entries(entries: Entries) -> None:
    values = entries.values
    if values.shape[0] != values.shape[1]:
        raise InputError(
            f"has {values.shape[0]} rows and {values.shape[1]} columns, but gains must be square: "
            "a row for each user's receiver, and a column for its transmitter"
        )
    if (wrong := ~np.isfinite(values) & (values != ABSENT)).any():
        raise InputError(f"{entries.first(wrong)}; write a finite gain, 0 for none (-inf in dB)")


def _likely_unit(entries: Entries) -> str:
    values = entries.values
    if entries.table.unit:
        return entries.table.unit
    if np.iscomplexobj(values) and values.imag.any():
        return "amplitude"
    negative = (values.real < 0) & (values != ABSENT)
    if negative.any() and (values.real > 0).any():
        raise InputError(
            f"{entries.first(negative)}, but a power cannot be negative; "
            "set the option gains-in to amplitude or db if that is what they are"
        )
    return "db" if negative.any() else "power"


def _power(level: Floats, unit: str, entries: Entries) -> Floats:
    with np.errstate(over="ignore"):
        linear = np.maximum(level, 0).astype(float)
        power = 10 ** (level / 10) if unit == "db" else linear**2 if unit == "amplitude" else linear
    if (huge := power > _MOST_POWER).any():
        raise InputError(f"{entries.first(huge)}, which is too large a gain; check the unit")
    if (dead := np.diag(power.diagonal() == 0)).any():
        raise InputError(
            f"{entries.first(dead)}, so user {dead.diagonal().argmax() + 1} has no direct link; "
            "give its gain, or leave that user out"
        )
    return np.asarray(power, dtype=float)
