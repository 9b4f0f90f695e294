"""A grid as its axes. It knows no key by name, so any key can be one of them."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

Axes = Mapping[str, tuple[Any, ...]]  # each key with its values


def size(axes: Axes) -> int:
    """Return the number of combinations, without forming them."""
    return math.prod(map(len, axes.values()))


def combinations(axes: Axes) -> Iterator[dict[str, Any]]:
    """Yield each choice of one value for every key. The last key changes fastest."""
    for values in product(*axes.values()):
        yield dict(zip(axes, values, strict=True))
