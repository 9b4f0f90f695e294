# mypy: ignore-errors
"""Channel gains from a file or an array, with their unit settled and their entries checked."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from topocli.core.array_types import Floats
from topocli.core.errors import InputError, located, shown
from topocli.network.channel import Gains
from topocli.network.direct import ABSENT
from topocli.reading.entries import GAINS, Entries, read_entries
from topocli.reading.formats.catalogue import Origin
from topocli.reading.options import Reading

_UNIT_WORDS = {
    "power": "powers |h|^2",
    "amplitude": "amplitudes h",
    "db": "dB, 10 log10 |h|^2",
    "loss-db": "losses in dB, -10 log10 |h|^2",
}
_MOST_POWER = 1e60  # 600 dB: products of a few such gains still fit a double


def array_gains(array: ArrayLike, reading: Reading, shared: bool = False) -> Gains:
    """An array is read as its .npy file would be, so every option and check applies to it."""
    try:
        values = np.asarray(array.toarray() if hasattr(array, "toarray") else array)
    except ValueError:
        raise InputError("the rows of gains differ in length; make them equal") from None
    if values.dtype.kind not in "biufc":
        raise InputError(f"gains must be a matrix of numbers or a file, got {shown(array)}")
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "gains.npy", values)
        as_table = replace(reading, format=reading.format or "table")
        return read_gains(path, as_table, "gains", shared)


def read_gains(
    path: Origin, reading: Reading, name: str | None = None, shared: bool = False
) -> Gains:
    """`name` stands for the path in notes and errors. If `shared`, a direct gain may be 0."""
    notes: list[str] = []
    shape = (reading.users, reading.users) if reading.users else None
    with located(name or path):
        entries = read_entries(path, reading, GAINS, shape, notes)
        if reading.side_information or entries.table.is_side_information or not entries.weighted:
            raise InputError("says who is linked, but holds no gains; give a gain for each link")
        if reading.undirected:
            entries = _mirrored(entries)
            notes.append("made every entry go both ways")
        _check_entries(entries, reading)
        unit = reading.gains_in or _likely_unit(entries)
        level = entries.levels(unit, [])
        power = _power(level, unit, entries, shared)
    told = reading.gains_in or entries.table.unit or np.iscomplexobj(entries.values)
    how = "took the gains as" if told else "assumed that the gains are"
    notes.append(f"{how} {_UNIT_WORDS[unit]}{'' if told else ' (see option gains-in)'}")
    h = np.where(entries.values == ABSENT, 0, entries.values).astype(np.complex128)
    has_phases = unit == "amplitude" and (h.imag.any() or (h.real < 0).any())
    notes = [f"{name or path}: {note}" for note in notes]
    return Gains(power, h if has_phases else None, level, unit, notes, entries.names)


def _mirrored(entries: Entries) -> Entries:
    values = entries.table.values
    if values.shape[0] != values.shape[1]:
        raise InputError("is not square, so it cannot be undirected")
    both = np.where((values == ABSENT) | (values == 0), values.T, values)
    return entries._replace(table=entries.table._replace(values=both))


def _check_entries(entries: Entries, reading: Reading) -> None:
    values = -entries.values if reading.gains_in == "loss-db" else entries.values
    if (wrong := ~np.isfinite(values) & (values != ABSENT) & (entries.values != ABSENT)).any():
        raise InputError(
            f"{entries.first(wrong)}; write a finite gain, 0 for none (-inf in dB), "
            "or name it in the option no-link"
        )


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


def _power(level: Floats, unit: str, entries: Entries, shared: bool) -> Floats:
    with np.errstate(over="ignore"):
        linear = np.maximum(level, 0).astype(float)
        power = linear**2 if unit == "amplitude" else linear
        power = 10 ** (level / 10) if unit.endswith("db") else power
    if (huge := power > _MOST_POWER).any():
        raise InputError(f"{entries.first(huge)}, which is too large a gain; check the unit")
    paired = len(power) == power.shape[1] and not (shared and power.diagonal().any())
    if (deaf := ~power.any(axis=1)).any() and not paired:
        raise InputError(
            f"user {deaf.argmax() + 1} has no gain from any transmitter; "
            "give one, or leave that user out"
        )
    if paired and (dead := np.diag(power.diagonal() == 0)).any():
        raise InputError(
            f"{entries.first(dead)}, so user {dead.diagonal().argmax() + 1} has no direct link; "
            "give its gain, or leave that user out"
        )
    return np.asarray(power, dtype=float)
