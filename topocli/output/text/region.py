"""A region as a paper would state it. Users count from 1."""

import math
import textwrap
from collections.abc import Iterable

from topocli.questions.region.answer import DofPoint, RegionAnswer

_MOST_UNREACHED = 12  # corners that are named
_WIDTH = 100


def region_lines(region: RegionAnswer) -> list[str]:
    """Return the inequalities, then the corners, then whether the two agree."""
    names = ", ".join(f"d{k + 1}" for k in region.axes)
    title = "DoF region" if region.exact else "Outer bound"
    return [
        f"{title}, each inequality proved, with every DoF >= 0:",
        *_indented(map(region.written, region.inequalities)),
        f"Corners ({names}), each with a verified scheme:",
        *_indented(map(point_text, region.best_corners())),
        "The other corners are these with some users silent.",
        *_verdict(region),
        *textwrap.wrap(region.remark, _WIDTH),
    ]


def point_text(point: DofPoint) -> str:
    """Return a point as text such as `(1/2, 0, 1)`."""
    return f"({', '.join(map(str, point))})"


def _verdict(region: RegionAnswer) -> list[str]:
    if region.exact:
        return ["The region is exact: schemes reach all that the inequalities allow."]
    unreached = list(map(point_text, region.unreached[:_MOST_UNREACHED]))
    if len(region.unreached) > _MOST_UNREACHED:
        unreached.append(f"and {len(region.unreached) - _MOST_UNREACHED:,} more")
    percent = math.floor(1000 * region.reached_share) / 10
    return [
        "Inner bound, which time sharing between these schemes reaches:",
        *_indented(map(region.written, region.inner_inequalities)),
        "Corners of the outer bound that no scheme was found for, the farthest first:",
        *_indented(unreached),
        f"The region is NOT exact: schemes reach at least {region.reached_share} "
        f"({percent:g} %) of each point of the outer bound.",
    ]


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
