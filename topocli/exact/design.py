"""What the searches return: decoders for a rank, or a proof against all smaller ones."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Ints
from topocli.exact.choices import Choices


class Design(NamedTuple):
    """Decoders, r × m, twice over with the same dependencies: exact, and well conditioned."""

    certificate: Ints
    decoders: Complexes

    @classmethod
    def from_integers(cls, certificate: Ints) -> "Design":
        return cls(certificate, (certificate / np.linalg.norm(certificate, axis=0)).astype(complex))

    @property
    def rank(self) -> int:
        return len(self.certificate)


class Hint(NamedTuple):
    choices: Choices  # one option for each stream, with which no proof stands in the way


class Bound(NamedTuple):
    rank: int  # no scheme has a smaller one
    proof: str
    witness: tuple[int, ...] = ()
