"""What a proof shows about a network. Each claim is followed by its argument."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, takewhile

import numpy as np

from topocli.core.array_types import Bools
from topocli.network.model import Network
from topocli.proof.clauses import refute
from topocli.proof.inequalities import INEQUALITY_WORDS, cost_per_stream
from topocli.proof.setting import Setting, each
from topocli.proof.text import ProofLine, parsed, sections


@dataclass(frozen=True)
class Shown:
    """The bounds that a proof has established, once all its lines are checked."""

    rank: int = 0  # no scheme has a smaller one
    dof_ceiling: Fraction | None = None  # none has more, with any equal number of streams
    sharing: tuple[tuple[int, int, int], ...] = ()  # this rank needs so many, of so many allowed
    region: tuple[tuple[tuple[int, ...], int], ...] = ()  # Σ these weights · DoF ≤ this bound


def check_proof(network: Network, text: str, given_up: Callable[[], bool] = bool) -> Shown:
    """Return what a proof shows. Raise FalseProof if a claim fails, or InputError if unreadable.

    Once `given_up` is true, the lines that are left count for nothing.
    """
    claims = []
    for section in sections(text):
        lines = parsed(section)
        claim = next(lines)
        argument = takewhile(lambda _: not given_up(), lines)
        claims.append(_CHECKS[claim.word](network, claim, argument))
    ceilings = [shown.dof_ceiling for shown in claims if shown.dof_ceiling]
    return Shown(
        rank=max(shown.rank for shown in claims),
        dof_ceiling=min(ceilings, default=None),
        sharing=tuple(need for shown in claims for need in shown.sharing),
        region=tuple(face for shown in claims for face in shown.region),
    )


def _check_rank(network: Network, claim: ProofLine, lines: Iterator[ProofLine]) -> Shown:
    (rank,) = claim.groups[0]
    first = next(lines, claim)
    if first.word == "split":  # each stream is a user of its own
        owner = network.owner
        by_stream = Setting(network.links[owner], network.sharing[:, owner], np.ones_like(owner))
        refute(by_stream, rank - 1, None, lines)
    elif first.word in INEQUALITY_WORDS:
        costs = cost_per_stream(_setting(network), chain([first], lines))
        least = _least_rank(network, costs)
        if least < rank:
            raise claim.false(f"its inequalities show only rank {least}")
    else:
        refute(_setting(network), rank - 1, None, chain([first], lines))
    return Shown(rank)


def _check_ceiling(network: Network, claim: ProofLine, lines: Iterator[ProofLine]) -> Shown:
    streams, uses = claim.groups[0]
    costs = cost_per_stream(_setting(network), lines)
    if not uses or sum(costs) * streams < uses:
        raise claim.false(f"its inequalities show only r / d >= {sum(costs)}")
    return Shown(_least_rank(network, costs), dof_ceiling=Fraction(streams, uses))


def _check_region(network: Network, claim: ProofLine, lines: Iterator[ProofLine]) -> Shown:
    weights, (bound,) = claim.groups
    costs = cost_per_stream(_setting(network), lines)
    if len(weights) != network.users or not bound:
        raise claim.false("it needs a weight for each user, and a bound above 0")
    for k, (cost, weight) in enumerate(zip(costs, weights, strict=True), 1):
        if cost * bound < weight:
            raise claim.false(f"its inequalities give user {k} only {cost * bound}")
    return Shown(_least_rank(network, costs), region=((tuple(weights), bound),))


def _check_sharing(network: Network, claim: ProofLine, lines: Iterator[ProofLine]) -> Shown:
    """The claim is about the network's own sharing, and all that its `allow` lines add."""
    rank, needed = claim.groups[0]
    allowed = network.sharing.copy()
    line = next(lines, claim)
    while line.word == "allow":
        (user,) = each(line.subset(0, network.users))
        holders = each(line.subset(1, network.transmitters))
        allowed[list(holders), user] = True
        line = next(lines, claim)
    setting = Setting(network.links, allowed, network.streams)
    refute(setting, rank, needed - 1, chain([line], lines))
    least = rank + 1 if _shared_messages(network.sharing) < needed else 0
    return Shown(least, sharing=((rank, needed, _shared_messages(allowed)),))


_CHECKS = {
    "rank": _check_rank,
    "ceiling": _check_ceiling,
    "region": _check_region,
    "sharing": _check_sharing,
}


def _setting(network: Network) -> Setting:
    return Setting(network.links, network.sharing, network.streams)


def _least_rank(network: Network, costs: list[Fraction]) -> int:
    streams = network.streams.tolist()
    return math.ceil(sum(cost * d for cost, d in zip(costs, streams, strict=True)))


def _shared_messages(sharing: Bools) -> int:
    return int(sharing.sum() - np.trace(sharing))
