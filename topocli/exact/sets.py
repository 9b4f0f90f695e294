"""A set of users, streams or options is an integer with one bit for each member."""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

import numpy as np

from topocli.core.array_types import Bools


def members(of: int) -> Iterator[int]:
    """Yield the members of a set, in rising order."""
    while of:
        lowest = of & -of
        yield lowest.bit_length() - 1
        of ^= lowest


def lowest_member(of: int) -> int:
    """Return the first member of a set that is not empty."""
    return (of & -of).bit_length() - 1


def without(of: int, member: int) -> int:
    """Return the set with this member left out."""
    return of & ~(1 << member)


def is_subset(part: int, whole: int) -> bool:
    """Say whether every member of the first set is in the second."""
    return part & whole == part


def as_set(numbers: Iterable[int]) -> int:
    """Return the set of these distinct numbers."""
    return sum(1 << number for number in numbers)


def union(sets: Iterable[int]) -> int:
    """Return what is in any of the sets."""
    return reduce(operator.or_, sets, 0)


def intersection(sets: Iterable[int]) -> int:
    """Return what is in all of the sets. For no sets that is −1, which has every bit."""
    return reduce(operator.and_, sets, -1)


def subsets(of: int) -> Iterator[int]:
    """Yield all subsets, from the whole to the empty set."""
    subset = of
    while subset:
        yield subset
        subset = (subset - 1) & of
    yield 0


def sets_of(rows: Bools) -> list[int]:
    """Return each row as a set."""
    packed = np.packbits(rows, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def rows_of(sets: Sequence[int], size: int) -> Bools:
    """Return each set as a row of this length."""
    width = math.ceil(size / 8)
    joined = b"".join(each.to_bytes(width, "little") for each in sets)
    packed = np.frombuffer(joined, np.uint8).reshape(-1, width)
    return np.unpackbits(packed, axis=1, count=size, bitorder="little").astype(np.bool_)
