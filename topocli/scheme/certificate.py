"""The exact check: integer decoders that meet the span condition make their rank achievable."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Bools
from topocli.network.model import Network


def certificate_fault(network: Network, certificate: NDArray[Any]) -> str | None:
    """Return why the certificate proves nothing, or None if it holds.

    Every stream needs a transmitter that holds it, reaches its receiver, and reaches no other
    streams whose decoders span its own. All arithmetic is on Python integers.
    """
    if certificate.dtype.kind in "fc" and (certificate.round() != certificate).any():
        return "the certificate has entries that are not whole numbers"
    owner = network.owner
    is_schedule = (np.count_nonzero(certificate, axis=0) == 1).all()
    if is_schedule:  # decoders are alike if they have the same channel use, and else independent
        which = (certificate != 0).argmax(axis=0)
    else:
        distinct, which = np.unique(certificate, axis=1, return_inverse=True)
    waiting = np.ones(len(owner), dtype=np.bool_)
    reaches = np.ascontiguousarray(network.links[owner].T)
    for j in np.argsort(network.links.sum(axis=0)):
        reached = np.flatnonzero(reaches[j])
        candidates = network.sharing[j][owner[reached]] & waiting[reached]
        if not candidates.any():
            continue
        # A decoder that occurs twice lies in the span of its copy, and one of them spans as much.
        decoder = which.ravel()[reached]
        copies = np.bincount(decoder)
        free = copies == 1
        if not is_schedule:
            present = np.flatnonzero(copies)
            free[present] &= _free_columns(distinct[:, present])
        waiting[reached[candidates & free[decoder]]] = False
    if not waiting.any():
        return None
    return (
        f"the certificate fails at receiver {owner[waiting.argmax()] + 1}: at every transmitter "
        "that could serve it, its decoder lies in the span of the others"
    )


def _free_columns(block: NDArray[Any]) -> Bools:
    """Say which columns of Gaussian integers are no combination of the others."""
    # A column that is alone in some row is free, and has no part in spanning any other.
    used = block != 0
    free: Bools = used[used.sum(axis=1) == 1].any(axis=0)
    rest = np.flatnonzero(~free)
    block = block[:, rest][used[:, rest].any(axis=1)]
    whole = np.vectorize(int, otypes=[object])
    real = whole(block.real)
    imaginary = whole(block.imag)
    if imaginary.any():  # the complex span of u is the real span of u and i u
        real = np.block([[real, -imaginary], [imaginary, real]])
    for column in _outside_the_span_of_the_rest(real.tolist()):
        if column < len(rest):
            free[rest[column]] = True
    return free


def _outside_the_span_of_the_rest(rows: list[list[int]]) -> list[int]:
    """Return the columns of an integer matrix that are no combination of the other columns.

    In reduced echelon form these are the pivots that stand alone in their row.
    """
    for i in range(len(rows)):
        pivot_row = rows[i]
        column = next((c for c, entry in enumerate(pivot_row) if entry), None)
        if column is None:
            continue
        for k, row in enumerate(rows):
            if k != i and row[column]:
                pivot = pivot_row[column]
                factor = row[column]
                reduced = [pivot * x - factor * y for x, y in zip(row, pivot_row, strict=True)]
                divisor = math.gcd(*reduced) or 1
                rows[k] = [entry // divisor for entry in reduced]
    supports = ([c for c, entry in enumerate(row) if entry] for row in rows)
    return [support[0] for support in supports if len(support) == 1]
