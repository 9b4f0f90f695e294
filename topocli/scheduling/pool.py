"""The transmissions found so far, which all methods share."""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.scheduling.transmission import Transmission


class Kind(IntEnum):
    """A method may use its own kind of transmission, and those before it."""

    FPLINQ = 0
    ON_OFF = 1
    POWERS = 2
    SCHEME = 3


class Pool:
    """At one SNR. A slot that a later method finds counts for every method that may use it."""

    def __init__(self, snr: Floats) -> None:
        self.snr = snr
        self.transmissions: list[Transmission] = []
        self.rates = np.zeros((0, len(snr)))  # a row for each
        self._kinds: list[Kind] = []
        self._places: dict[tuple[int, bytes, bytes], int] = {}

    def add(self, transmissions: Iterable[Transmission], by_fplinq: bool = False) -> None:
        rows = []
        for each in transmissions:
            kind = Kind.FPLINQ if by_fplinq else _kind(each)
            key = id(each.beams), each.senders.tobytes(), each.powers.astype(np.float32).tobytes()
            place = self._places.setdefault(key, len(self._kinds))
            if place == len(self._kinds):
                self.transmissions.append(each)
                self._kinds.append(kind)
                rows.append(each.rates(self.snr))
            self._kinds[place] = min(self._kinds[place], kind)
        if rows:
            self.rates = np.vstack([self.rates, *rows])

    def ranked(self, kind: Kind, weights: Floats) -> Ints:
        """The places of those that a method may use, by falling weighted sum rate."""
        places = np.flatnonzero(np.array(self._kinds) <= kind)
        return places[np.argsort(-(self.rates @ weights)[places], kind="stable")]


def _kind(transmission: Transmission) -> Kind:
    if transmission.beams:
        return Kind.SCHEME
    return Kind.ON_OFF if (transmission.powers[transmission.served] == 1).all() else Kind.POWERS
