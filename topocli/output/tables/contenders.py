"""Who competes in a result file. Each contender has one look in all figures of that file."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from topocli.output.tables.points import GridPoint, Value, algorithms_of, grouped

_MOST_VARIANTS = 6  # an entry that sweeps more values of its settings is a single contender


class Contender(NamedTuple):
    """One entry of `algorithm`, at one value of each setting that it sweeps."""

    algorithm: str  # the name of the entry
    use: str  # the algorithm behind that entry
    any_streams: bool
    settings: frozenset[tuple[str, Value]]


def contenders_of(points: Sequence[GridPoint]) -> list[Contender]:
    """Return the contenders at these points, in the order of a legend."""
    by_algorithm = grouped(points, lambda point: point.entry.name)
    contenders = []
    for name in algorithms_of(points):
        own = by_algorithm[name]
        variants = list(dict.fromkeys(map(_settings, own)))
        if len(variants) > _MOST_VARIANTS:
            variants = [frozenset()]
        streams = [False, True] if any(point.any_streams for point in own) else [False]
        use = own[0].entry.use
        contenders += [
            Contender(name, use, is_any, each) for is_any in streams for each in variants
        ]
    return contenders


def contender_at(
    point: GridPoint, any_streams: bool, varied: Collection[str], contenders: Sequence[Contender]
) -> Contender:
    """Return whose curve goes through a point, whatever its values of the `varied` keys are."""
    fixed = {setting for setting in _settings(point) if setting[0] not in varied}
    entry = (point.entry.name, any_streams)
    own = [each for each in contenders if (each.algorithm, each.any_streams) == entry]
    return next((each for each in own if fixed <= each.settings), own[0])


def _settings(point: GridPoint) -> frozenset[tuple[str, Value]]:
    return frozenset(item for item in point.values.items() if item[0] in point.entry.swept)
