"""The gains of a channel, and the links that a threshold makes of them."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats
from topocli.network.direct import ABSENT, with_direct_links


class Gains(NamedTuple):
    """The gains of a channel, with a row for each receiver and a column for each transmitter."""

    power: Floats  # |h|²: finite and not negative; no row is all 0
    amplitude: Complexes | None  # h, if the file has phases or signs
    level: Floats  # in the file's own unit, but losses with a minus; see `as_level`
    unit: str  # power, amplitude, db or loss-db

    @property
    def strength(self) -> Floats:
        """The power, but ABSENT where there is no gain."""
        return np.where(self.power > 0, self.power, ABSENT)

    def above(self, threshold: float) -> Bools:
        """Return the entries that are stronger than a threshold in the file's own unit."""
        return np.asarray(self.level > as_level(threshold, self.unit))

    def links(self, threshold: float, held: Bools) -> Bools:
        """Return the links that `solve` reads from the same file, at this threshold and sharing."""
        return with_direct_links(self.above(threshold), self.strength, held)


def as_level(value: float, unit: str | None) -> float:
    """Convert a threshold between a file's own unit and the scale that rises with the gain."""
    return 0.0 - value if unit == "loss-db" else value
