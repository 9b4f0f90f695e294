"""`topocli.dof_region`, and the region as it prints and shows in a notebook."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from html import escape
from typing import Any

from topocli.algorithms.registry import DEFAULT_ALGORITHM, method_of
from topocli.api.arguments import ProgressCallback, request_of, require_network
from topocli.network.model import Network
from topocli.output.text.region import region_lines
from topocli.questions.question import ask
from topocli.questions.region.answer import RegionAnswer
from topocli.questions.region.question import DRAWN_AXES, DofRegion


class Region(RegionAnswer):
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
        remark: with sharing, a sentence on the model for which the proofs hold.

    >>> region = dof_region(Network(["10", "11"]))
    >>> region.inequalities, region.exact
    ([{'weights': [1, 1], 'bound': 1}], True)
    """

    def __repr__(self) -> str:
        return "\n".join(region_lines(self))

    def _repr_html_(self) -> str:
        from topocli.output.figures.region import draw_region
        from topocli.output.figures.style import as_html

        picture = as_html(draw_region(self)) if len(self.axes) in DRAWN_AXES else ""
        return f"<pre>{escape(repr(self))}</pre>{picture}"


def dof_region(
    network: Network,
    axes: Iterable[int] | None = None,
    seed: int = 0,
    *,
    options: Mapping[str, Any] | None = None,
    progress: ProgressCallback | None = None,
) -> Region:
    """Find all the DoF, in symbols per channel use, that the users can have together.

    The network's own stream counts play no part.

    Args:
        network: its links and sharing.
        axes: up to 10 users, counted from 0; the others are silent. By default, all.
        seed: of the searches' random numbers.
        options: `conflicts` is the budget, in SAT conflicts, and `time_limit` is in seconds.
        progress: is called with a few words at each stage.

    >>> region = dof_region(Network(["110", "011", "101"], sharing="full"))
    >>> region.inequalities[-1], region.exact
    ({'weights': [1, 1, 1], 'bound': 2}, True)
    """
    require_network(network, "dof_region")
    request = request_of(method_of(DEFAULT_ALGORITHM, options), seed, progress)
    return _printable(ask(DofRegion.of(axes, first=0), network, request))


def _printable(answer: RegionAnswer) -> Region:
    region = Region(**vars(answer))
    if answer.without_sharing is None:
        return region
    return replace(region, without_sharing=_printable(answer.without_sharing))
