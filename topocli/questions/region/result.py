"""A DoF region as it is returned: both sides, with the schemes and the proofs behind them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from typing import Any, TypedDict

from topocli.network.model import Network
from topocli.output.text import region as wording
from topocli.scheme.model import Scheme

Point = tuple[Fraction, ...]


class Inequality(TypedDict):
    """Σ weights · DoF ≤ bound, in whole numbers with no common factor."""

    weights: list[int]
    bound: int


@dataclass(frozen=True, repr=False, eq=False)
class Region:
    """The DoF, in symbols per channel use, that some users can have together.

    Points and weights have an entry for each of `axes`, and every DoF is at least 0.

    Attributes:
        axes: the users, counted from 0. All others are silent.
        inequalities: the fewest that give the outer side. Each has a checked proof.
        corners: of the inner side, which verified schemes reach; the origin comes first.
        exact: the two sides are one region.
        inner_inequalities: the fewest that give the inner side.
        unreached: corners of the outer side that no scheme was found for, leaving out those that
            follow from another by silencing users.
        reached_share: the inner side holds this multiple of every point of the outer one.
        without_sharing: for two or three axes, the region of the same links when no message is
            shared. None if the network shares none anyway, or cannot do without.
        proofs: the text of the proof of each inequality.
        scheme_for: gives the network, with its stream counts, and the verified scheme of a corner.
        larger_budget: in conflicts, one that might close the gap; 0 if no search is left to try.

    >>> region = dof_region(Network(["10", "11"]))
    >>> region.inequalities, region.exact
    ([{'weights': [1, 1], 'bound': 1}], True)
    """

    axes: tuple[int, ...]
    inequalities: list[Inequality]
    corners: list[Point]
    exact: bool
    inner_inequalities: list[Inequality]
    unreached: list[Point]
    reached_share: Fraction
    without_sharing: "Region | None"
    proofs: list[str]
    scheme_for: Callable[[Point], tuple[Network, Scheme]]
    larger_budget: int = field(default=0, kw_only=True)

    @property
    def latex(self) -> str:
        """The inequalities as an `align*` environment."""
        return wording.latex(self)

    def as_json(self) -> dict[str, Any]:
        """The keys of `topocli region --json`. Users count from 1."""
        return {
            "axes": [k + 1 for k in self.axes],
            "inequalities": self.inequalities,
            "corners": [list(map(float, point)) for point in self.corners],
            "exact": self.exact,
            "inner_inequalities": self.inner_inequalities,
            "unreached": [list(map(float, point)) for point in self.unreached],
            "reached_share": float(self.reached_share),
        }

    def __repr__(self) -> str:
        return "\n".join(wording.region_words(self))

    def _repr_html_(self) -> str:
        from topocli.output.figures.region import draw_region
        from topocli.output.figures.style import as_html

        picture = as_html(draw_region(self)) if len(self.axes) in (2, 3) else ""
        return f"<pre>{escape(repr(self))}</pre>{picture}"
