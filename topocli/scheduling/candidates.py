"""The transmissions found so far, which all methods share."""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.scheduling.transmission import Transmission


class Repertoire(IntEnum):
    """The transmissions that a method may use. Each repertoire contains those before it."""

    FPLINQ = 0
    ON_OFF = 1
    POWERS = 2
    SCHEMES = 3


class Candidates:
    """The transmissions at one SNR. One that any method finds counts for all that may use it.

    Attributes:
        transmissions: in the order in which they were added; a *place* is a position here.
        rates: a row for each.
    """

    def __init__(self, snr: Floats) -> None:
        self.snr = snr
        self.transmissions: list[Transmission] = []
        self.rates = np.zeros((0, len(snr)))
        self._repertoires: list[Repertoire] = []  # the smallest that has each
        self._places: dict[tuple[int, bytes, bytes], int] = {}

    def add(self, transmissions: Iterable[Transmission], by_fplinq: bool = False) -> None:
        """Keep those that are new."""
        for each in transmissions:
            repertoire = Repertoire.FPLINQ if by_fplinq else _smallest_repertoire(each)
            place = self._places.setdefault(_identity(each), len(self.transmissions))
            if place < len(self.transmissions):
                self._repertoires[place] = min(self._repertoires[place], repertoire)
            else:
                self.transmissions.append(each)
                self._repertoires.append(repertoire)
        known = len(self.rates)
        if known < len(self.transmissions):
            self.rates = np.pad(self.rates, ((0, len(self.transmissions) - known), (0, 0)))
            for place in range(known, len(self.transmissions)):
                self.rates[place] = self.transmissions[place].rates(self.snr)

    def ranked(self, repertoire: Repertoire, weights: Floats) -> Ints:
        """Return the places of those in a repertoire, by falling weighted sum rate."""
        places = np.flatnonzero(np.array(self._repertoires) <= repertoire)
        values = self.rates @ weights
        return places[np.argsort(-values[places], kind="stable")]


def _identity(transmission: Transmission) -> tuple[int, bytes, bytes]:
    """Return a key on which two transmissions agree if they differ only by rounding."""
    on = transmission.served
    links = np.stack([on, transmission.senders[on]])
    powers = transmission.powers[on].astype(np.float32)
    return id(transmission.beams), links.tobytes(), powers.tobytes()


def _smallest_repertoire(transmission: Transmission) -> Repertoire:
    if transmission.beams:
        return Repertoire.SCHEMES
    at_full_power = (transmission.powers[transmission.served] == 1).all()
    return Repertoire.ON_OFF if at_full_power else Repertoire.POWERS
