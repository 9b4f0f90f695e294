"""A K × K matrix of channel gains from a file, with its unit settled and its entries checked."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats
from topocli.core.errors import InputError, located
from topocli.network.files import Reading, _table


class Gains(NamedTuple):
    """Rows are receivers and columns transmitters."""

    power: Floats  # |h|²: finite, not negative, and above 0 on the diagonal
    amplitude: Complexes | None  # h, if the file has phases or signs
    level: Floats  # in the file's own unit, which is also that of a threshold
    unit: str  # power, amplitude or db
    notes: list[str]

    def links(self, threshold: float) -> Bools:
        """The direct links, and the cross links above the threshold."""
        return np.asarray((self.level > threshold) | np.eye(len(self.level), dtype=np.bool_))


def read_gains(path: Path, reading: Reading) -> Gains:
    notes: list[str] = []
    with located(path):
        values = _table(path, reading.variable, notes)[0].values
        values = values.T if reading.transpose else values
        unit = reading.gains_in or ("db" if (values <= 0).all() else "power")
        power = {"db": 10 ** (values / 10), "amplitude": values**2, "power": values}[unit]
        if len(power) != power.shape[1] or not (power >= 0).all() or not power.diagonal().all():
            raise InputError("gains must be square, not negative, and above 0 on the diagonal")
    level = abs(values) if unit == "amplitude" else values
    return Gains(power, None, level, unit, [f"{path}: read the gains as {unit}"])
