"""A DoF region as it is returned: both sides, with the schemes and the proofs behind them."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self, TypedDict

import numpy as np

from topocli.core.phrases import inequality_text
from topocli.network.model import Network
from topocli.questions.answer import Answer, AnswerFile, Number, Standing, TableLine
from topocli.scheme.model import Scheme

DofPoint = tuple[Fraction, ...]

FILE_NAMES = re.compile(r"region\.(json|tex)|(corner|inequality)_\d+\.npz")


class Inequality(TypedDict):
    """Σ weights · DoF ≤ bound, in whole numbers with no common factor."""

    weights: list[int]
    bound: int


@dataclass(frozen=True, repr=False, eq=False)
class RegionAnswer(Answer):
    """The two sides of a region. `topocli.Region` describes the fields, and adds its printing."""

    axes: tuple[int, ...]
    inequalities: list[Inequality]
    corners: list[DofPoint]
    exact: bool
    inner_inequalities: list[Inequality]
    unreached: list[DofPoint]
    reached_share: Fraction
    without_sharing: Self | None
    proofs: list[str]
    scheme_for: Callable[[DofPoint], tuple[Network, Scheme]]
    larger_budget: int = field(default=0, kw_only=True)
    remark: str = field(default="", kw_only=True)

    @property
    def standing(self) -> Standing:
        """Return the share of the outer side that is reached, which is 1 for an exact region."""
        return Standing(value=self.reached_share, bound=1)

    @property
    def latex(self) -> str:
        """Return the inequalities as an `align*` environment, under a comment on what they are."""
        rows = [self.written(each, "d_{{{}}}", r"&\le") for each in self.inequalities]
        rows.append(", ".join(f"d_{{{k + 1}}}" for k in self.axes) + r" &\ge 0")
        body = " \\\\\n".join(f"  {row}" for row in rows)
        what = "The DoF region" if self.exact else "An outer bound on the DoF region"
        comment = f"% {what} of linear schemes that depend only on the links"
        return f"{comment}\n\\begin{{align*}}\n{body}\n\\end{{align*}}"

    def written(self, inequality: Inequality, *style: str) -> str:
        """Return an inequality as text such as `d1 + d3 <= 1`, or in `inequality_text`'s style."""
        weights = dict(zip(self.axes, inequality["weights"], strict=True))
        by_user = (weights.get(k, 0) for k in range(max(weights) + 1))
        return inequality_text(by_user, inequality["bound"], *style)

    def best_corners(self) -> list[DofPoint]:
        """Return the corners that are not another with some users silent, the largest sum first."""
        table = np.array(self.corners, np.float64)
        best = [
            point
            for point, row in zip(self.corners, table, strict=True)
            if (table >= row).all(axis=1).sum() == 1
        ]
        return sorted(best, key=lambda point: (sum(point), point), reverse=True)

    def as_json(self) -> dict[str, Any]:
        """Return the keys of `topocli region --json`. Users count from 1."""
        return {
            "axes": [k + 1 for k in self.axes],
            "inequalities": self.inequalities,
            "corners": [list(map(float, point)) for point in self.corners],
            "exact": self.exact,
            "inner_inequalities": self.inner_inequalities,
            "unreached": [list(map(float, point)) for point in self.unreached],
            "reached_share": float(self.reached_share),
        }

    def table_line(self) -> TableLine:
        """Return the sizes of the two sides, and the largest sum that a scheme reaches."""
        cells: dict[str, Number] = {
            "inequalities": len(self.inequalities),
            "corners": len(self.corners),
            "sum DoF": max(map(sum, self.corners)),
        }
        gap = f"schemes reach {self.reached_share} of the outer bound"
        return TableLine(cells, gap, self.remark)

    def files(self) -> Iterator[AnswerFile]:
        """Yield the JSON, the LaTeX, and a scheme file for each corner and each inequality.

        They count from 1 in the order of the JSON, where the origin is corner 0. An inequality's
        file holds its proof, and the scheme of a corner that comes nearest to it.
        """
        yield AnswerFile("region.json", json.dumps(self.as_json()))
        yield AnswerFile("region.tex", self.latex)
        corners = self.corners[1:]
        for number, corner in enumerate(corners, 1):
            yield AnswerFile(f"corner_{number}.npz", self.scheme_for(corner))
        table = np.array(corners, np.float64)
        for number, (face, proof) in enumerate(zip(self.inequalities, self.proofs, strict=True), 1):
            nearest = corners[(table @ face["weights"]).argmax()]
            network, scheme = self.scheme_for(nearest)
            yield AnswerFile(f"inequality_{number}.npz", (network, replace(scheme, proof=proof)))
