"""The networks that came from one pattern, folder or stack, taken together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from topocli.output.tables.points import GridPoint, RunTable, grouped, in_order

SMALLEST_SET = 2


def with_sets_pooled(
    points: Sequence[GridPoint], least: int = SMALLEST_SET, prefix: str = "all of "
) -> list[GridPoint]:
    """Make each set of at least `least` networks one network, whose trials are all of theirs.

    A set goes by its name after `prefix`. Its networks of each size make a point of their own.
    """
    pooled = []
    for table, members in grouped(points, lambda point: point.table).items():
        names = _set_names(table, least, prefix)
        pooled += [point for point in members if point.values["network"] not in names]
        renamed = (
            point.at({"network": names[point.values["network"]]})
            for point in members
            if point.values["network"] in names
        )
        for same in grouped(renamed, lambda each: (each.entry.name, *each.values.items())).values():
            rows = np.concatenate([point.rows for point in same])
            pooled.append(replace(same[0], rows=rows, is_set=True))
    return in_order(pooled)


def _set_names(table: RunTable, least: int, prefix: str) -> dict[object, str]:
    """Return what each network of a large enough set is to be called."""
    sets = {network: name for network, name in table.results.sets.items() if network in table.given}
    sizes = Counter(sets.values())
    names: dict[object, str] = {}
    for network, name in sets.items():
        if sizes[name] >= least:
            is_taken = prefix + name in table.given
            names[network] = f"all of {name}" if is_taken else prefix + name
    return names
