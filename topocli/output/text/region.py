"""A region as a paper would state it. Users count from 1."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from topocli.proof.inequalities import inequality_text

if TYPE_CHECKING:
    from topocli.questions.region.result import Inequality, Point, Region

_MOST_UNREACHED = 12  # that are named


def region_words(region: "Region") -> list[str]:
    """The inequalities, then the corners, then whether the two agree."""
    names = ", ".join(f"d{k + 1}" for k in region.axes)
    lines = [
        f"{'DoF region' if region.exact else 'Outer bound'}, each inequality proved, "
        "with every DoF >= 0:",
        *_indented(_text(region, each) for each in region.inequalities),
        f"Corners ({names}), each with a verified scheme:",
        *_indented(map(point_text, best_of(region.corners))),
        "The other corners are these with some users silent.",
    ]
    if region.exact:
        return [*lines, "The region is exact: schemes reach all that the inequalities allow."]
    more = len(region.unreached) - _MOST_UNREACHED
    return [
        *lines,
        "Inner bound, which time sharing between these schemes reaches:",
        *_indented(_text(region, each) for each in region.inner_inequalities),
        "Corners of the outer bound that no scheme was found for, the farthest first:",
        *_indented(map(point_text, region.unreached[:_MOST_UNREACHED])),
        *([f"  and {more:,} more"] if more > 0 else []),
        f"The region is NOT exact: schemes reach at least {region.reached_share} "
        f"({int(1000 * region.reached_share) / 10:g} %) of each point of the outer bound.",
    ]


def latex(region: "Region") -> str:
    """With a comment that says what the inequalities describe."""
    rows = [_text(region, each, "d_{{{}}}", r"&\le") for each in region.inequalities]
    rows.append(", ".join(f"d_{{{k + 1}}}" for k in region.axes) + r" &\ge 0")
    what = "The DoF region" if region.exact else "An outer bound on the DoF region"
    body = " \\\\\n".join(_indented(rows))
    what += " of linear schemes that depend only on the links"
    return f"% {what}\n\\begin{{align*}}\n{body}\n\\end{{align*}}"


def point_text(point: "Point") -> str:
    """Such as `(1/2, 0, 1)`."""
    return f"({', '.join(map(str, point))})"


def best_of(corners: list["Point"]) -> list["Point"]:
    """Those that are not another with some users silent, the largest sum first."""
    table = np.array(corners, np.float64)
    best = [
        point
        for point, row in zip(corners, table, strict=True)
        if (table >= row).all(axis=1).sum() == 1
    ]
    return sorted(best, key=lambda point: (sum(point), point), reverse=True)


def _text(region: "Region", inequality: "Inequality", *style: str) -> str:
    weights = dict(zip(region.axes, inequality["weights"], strict=True))
    by_user = (weights.get(k, 0) for k in range(max(weights) + 1))
    return inequality_text(by_user, inequality["bound"], *style)


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]
