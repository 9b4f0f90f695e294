"""A set of users, streams or options is an integer with one bit for each member."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

import numpy as np

from topocli.core.array_types import Bools


def members(of: int) -> Iterator[int]:
    """In rising order."""
    while of:
        lowest = of & -of
        yield lowest.bit_length() - 1
        of ^= lowest


def as_set(numbers: Iterable[int]) -> int:
    """The set of these distinct numbers."""
    return sum(1 << number for number in numbers)


def union(sets: Iterable[int]) -> int:
    """What is in any of them."""
    return reduce(operator.or_, sets, 0)


def intersection(sets: Iterable[int]) -> int:
    """What is in all of them; for none, −1, which has every bit."""
    return reduce(operator.and_, sets, -1)


def subsets(of: int) -> Iterator[int]:
    """All, from the whole to the empty set."""
    subset = of
    while subset:
        yield subset
        subset = subset - 1 & of
    yield 0


def sets_of(rows: Bools) -> list[int]:
    """Each row as a set."""
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(rows, 1, "little")]


def rows_of(sets: Sequence[int], size: int) -> Bools:
    """Each set as a row of this length."""
    width = -(-size // 8)
    packed = np.frombuffer(b"".join(each.to_bytes(width, "little") for each in sets), np.uint8)
    return np.unpackbits(packed.reshape(-1, width), 1, size, "little").astype(np.bool_)
