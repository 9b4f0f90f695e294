"""Which axis of a 3-D array counts its networks."""

import numpy as np

from topocli.core.errors import InputError, Option
from topocli.reading.formats.content import Numbers

_AXES = {"first": 0, "last": 2}
_SAMPLE = np.s_[:50, :200, :200]  # slices, rows and columns that are enough to judge an axis
_MOST_RANK_SPREAD = 0.41  # standard deviation of a random entry's place in a row of three or more


def stack_axis(array: Numbers, given: str | None, count: int = 1) -> int:
    """The given axis; or the one that gives square slices, or slices with direct links."""
    if given:
        return _AXES[given]
    first, middle, last = array.shape
    by_shape = [0] if first != middle == last else [2] if first == middle != last else []
    by_shape = by_shape or [axis for axis in (0, 2) if array.shape[axis] == 1][:1]
    if by_shape and 1 in array.shape:
        return by_shape[0]
    by_count = [axis for axis in (0, 2) if array.shape[axis] == count]
    if len(by_count) == 1:
        return by_count[0]
    by_diagonal = [axis for axis in (0, 2) if _has_direct_links(np.moveaxis(array, axis, 0))]
    agreed = [axis for axis in by_shape or (0, 2) if axis in (by_diagonal or (0, 2))]
    if len(agreed) == 1:
        return agreed[0]
    if first == middle == last and np.array_equal(array, np.moveaxis(array, 2, 0)):
        return 0  # both ways give the same networks
    raise InputError(
        f"holds {first} x {middle} x {last} entries, and neither its shape nor its diagonals "
        "settle which axis counts the networks; set ",
        Option("slice_axis"),
        " to first, for H[n, :, :], or to last, for H(:, :, n)",
    )


def _has_direct_links(slices: Numbers) -> bool:
    """Whether the diagonals are all alike, or stand out from their rows by more than chance."""
    sample = slices[_SAMPLE]
    sample = abs(sample) if np.iscomplexobj(sample) else sample
    diagonals = sample.diagonal(axis1=1, axis2=2)
    if len(np.unique(diagonals)) == 1:
        return True
    if np.isin(sample, (0, 1)).all():
        return False
    rows, own = sample[:, : diagonals.shape[1]], diagonals[:, :, None]
    below, above = int((rows < own).sum()), int((rows > own).sum())
    chance = 3 * _MOST_RANK_SPREAD / diagonals.size**0.5
    return bool(abs(below / max(1, below + above) - 0.5) >= max(0.25, chance)) and below + above > 0
