"""What a proof shows about a network. Each claim is followed by its argument."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, takewhile

import numpy as np

from topocli.network.model import Network
from topocli.proof.clauses import refute
from topocli.proof.inequalities import Inequality, cost_per_stream
from topocli.proof.setting import Setting, each
from topocli.proof.text import Line, Pace, parsed, sections


@dataclass(frozen=True)
class Shown:
    """The bounds that a proof has established, once all its lines are checked."""

    rank: int = 0  # no scheme has a smaller one
    dof_ceiling: Fraction | None = None  # none has more, with any equal number of streams
    sharing: tuple[tuple[int, int, int], ...] = ()  # this rank needs so many, of so many allowed
    region: tuple[tuple[tuple[int, ...], int], ...] = ()  # Σ these weights · DoF ≤ this bound


def check_proof(network: Network, text: str, given_up: Callable[[], bool] = bool) -> Shown:
    """Raises FalseProof unless every claim holds, and InputError if the text cannot be read.

    Once `given_up` is true, the lines that are left count for nothing.
    """
    setting, shown = Setting(network.links, network.sharing, network.streams), Shown()
    for section in sections(text):
        lines = parsed(section)
        claim, lines = next(lines), takewhile(lambda _: not given_up(), lines)
        if claim.word == "sharing":
            rank, needed, _ = found = _sharing(network, claim, lines)
            too_few = network.sharing.sum() - np.trace(network.sharing) < needed
            rank = max(shown.rank, rank + 1 if too_few else 0)
            shown = replace(shown, rank=rank, sharing=(*shown.sharing, found))
        elif claim.word == "ceiling":
            costs, (streams, uses) = _costs(setting, lines), claim.groups[0]
            if not uses or sum(costs) * streams < uses:
                raise claim.false(f"its inequalities show only r / d >= {sum(costs)}")
            rank = max(shown.rank, _least_rank(setting, costs))
            ceilings = filter(None, [Fraction(streams, uses), shown.dof_ceiling])
            shown = replace(shown, rank=rank, dof_ceiling=min(ceilings))
        elif claim.word == "region":
            costs, (weights, (bound,)) = _costs(setting, lines), claim.groups
            if len(weights) != network.users or not bound:
                raise claim.false("it needs a weight for each user, and a bound above 0")
            for k, (cost, weight) in enumerate(zip(costs, weights, strict=True), 1):
                if cost * bound < weight:
                    raise claim.false(f"its inequalities give user {k} only {cost * bound}")
            rank = max(shown.rank, _least_rank(setting, costs))
            shown = replace(shown, rank=rank, region=(*shown.region, (tuple(weights), bound)))
        else:
            ((rank,),), first = claim.groups, next(lines, claim)
            if first.word == "split":  # each stream is a user of its own
                owner, ones = network.owner, np.ones_like(network.owner)
                refute(
                    Setting(network.links[owner], network.sharing[:, owner], ones),
                    rank - 1,
                    None,
                    lines,
                )
            elif first.word not in ("drop", "union"):
                refute(setting, rank - 1, None, chain([first], lines))
            elif (least := _least_rank(setting, _costs(setting, chain([first], lines)))) < rank:
                raise claim.false(f"its inequalities show only rank {least}")
            shown = replace(shown, rank=max(shown.rank, rank))
    return shown


def _costs(setting: Setting, lines: Iterable[Line]) -> list[Fraction]:
    pace = Pace()

    def inequality(line: Line) -> Inequality:
        if line.word not in ("drop", "union"):
            raise line.false("it is no inequality")
        a, b = (line.subset(group, setting.users) for group in (1, 2))
        pace.charge(line, (a & ~b).bit_count() * setting.reaching(a).bit_count())
        return Inequality(line.word, line.groups[0][0], a, b)

    return cost_per_stream(setting, map(inequality, lines))


def _least_rank(setting: Setting, costs: list[Fraction]) -> int:
    return math.ceil(sum(cost * d for cost, d in zip(costs, setting.streams, strict=True)))


def _sharing(network: Network, claim: Line, lines: Iterable[Line]) -> tuple[int, int, int]:
    """The claim is about the network's own sharing, and all that its `allow` lines add."""
    allowed, rest, (rank, needed) = network.sharing.copy(), iter(lines), claim.groups[0]
    line = next(rest, claim)
    while line.word == "allow":
        (user,) = each(line.subset(0, network.users))
        allowed[list(each(line.subset(1, network.transmitters))), user] = True
        line = next(rest, claim)
    refute(Setting(network.links, allowed, network.streams), rank, needed - 1, chain([line], rest))
    return rank, needed, int(allowed.sum() - np.trace(allowed))
