"""Zero forcing: the precoders with which one transmitter addresses each of its hearers alone."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats, Ints

_DEPENDENT = 1e-9  # singular values of unit vectors below this are rounding noise


class ZeroForcing(NamedTuple):
    """For each decoder, the unit vector nearest to it that all the other decoders null."""

    precoders: Complexes  # in columns
    gains: Floats  # |uᴴv|, or 0 where there is no such vector


def zero_forcing(decoders: Complexes, most_leak: float) -> ZeroForcing:
    """Return the precoders for decoders of unit length, from their pseudo-inverse."""
    left, values, right = np.linalg.svd(decoders, full_matrices=False)
    kept = values > _DEPENDENT
    precoders = (left[:, kept] / values[kept]) @ right[kept]
    precoders /= np.linalg.norm(precoders, axis=0)
    terms = abs(decoders.conj().T @ precoders)
    gains = terms.diagonal().copy()
    np.fill_diagonal(terms, 0)
    nulls_the_others = terms.max(axis=0) < most_leak
    return ZeroForcing(precoders, np.where(nulls_the_others, gains, 0))


def alone_in_their_use(uses: Ints) -> Bools:
    """Say which decoders have a precoder, if each listens to only the channel use given.

    That precoder is the decoder itself, so a schedule of any rank needs no factorisation.
    """
    return np.asarray(np.bincount(uses)[uses] == 1)
