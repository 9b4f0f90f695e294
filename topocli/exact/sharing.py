"""The fewest shared messages for each rank, from the least rank up to the one that needs none."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from topocli.core.errors import InputError
from topocli.exact.design import Bound, Design
from topocli.exact.portfolio import Job
from topocli.exact.problem import Problem
from topocli.exact.search import best_checked, decide, narrow
from topocli.exact.sets import as_set
from topocli.exact.transceivers import Checked, checked_scheme, offers_for
from topocli.network.model import Network

_MAIN_SHARE, _OTHERS_SHARE = 1.0, 0.5  # of one solve's budget: for the step asked for, and the rest
_SCHEMES_SHARE = 0.4  # of a step's budget
_MOST_COVERS = 2_000  # tried for one user, before the best so far is kept


class Step(NamedTuple):
    """A design, and the network that holds only the shared messages that it uses."""

    design: Design
    network: Network
    least: Bound | None = None  # against this rank with one message fewer

    @property
    def rank(self) -> int:
        return self.design.rank

    @property
    def shared(self) -> int:
        return int(self.network.sharing.sum() - np.trace(self.network.sharing))

    @property
    def proved(self) -> bool:
        return self.least is not None or not self.shared


class TradeOff(NamedTuple):
    steps: list[Step]  # by falling rank and rising number of messages
    chosen: Step
    checked: Checked
    bound: Bound  # on the rank
    bound_allowance: int | None  # that bound holds with so many messages; None is any number


def trade_off(network: Network, most: int | None, job: Job) -> TradeOff:
    """The chosen step has the least rank among those with at most `most` shared messages."""
    total, needy = job.budget.total, _without_own_transmitter(network)
    if most is not None and most < len(needy):
        raise InputError(
            f"no scheme has only {most} shared messages: {len(needy)} users, such as user "
            f"{needy[0] + 1}, cannot be served by their own transmitters; allow that many"
        )
    gap = narrow(network, replace(job, budget=job.budget.fresh(total)))
    first = _cheapest(network, best_checked(network, gap.designs).design)
    last = _with_fewest_messages(network, replace(job, budget=job.budget.fresh(total / 10)))

    ranks, steps, step = range(first.rank, last.rank), [last], first
    bound, allowance = gap.bound, None
    for rank in ranks:
        asked = rank == first.rank if most is None else step.shared > most
        share = _MAIN_SHARE / (1 if most is None else len(ranks)) if asked else 0
        step = _fewest(network, rank, step, job, total * max(share, _OTHERS_SHARE / len(ranks)))
        steps.append(step if step.rank == rank else step._replace(least=None))
        if most is not None and step.least and step.shared > most:
            bound, allowance = step.least._replace(rank=rank + 1), step.shared - 1
        if step.shared == len(needy):
            break
    steps = _front(steps)
    for chosen in reversed([step for step in steps if most is None or step.shared <= most]):
        if checked := checked_scheme(chosen.network, chosen.design):
            return TradeOff(steps, chosen, checked, bound, allowance)
    return TradeOff(steps, last, best_checked(last.network, [last.design]), bound, allowance)


def _fewest(network: Network, rank: int, step: Step, job: Job, conflicts: float) -> Step:
    job = replace(job, budget=job.budget.fresh(conflicts, _SCHEMES_SHARE))
    step = step._replace(least=None)
    while step.shared and not job.budget.stopped():
        job.announce(f"rank {rank} reached with {step.shared} shared messages")
        found = decide(Problem(network, allowance=step.shared - 1), rank, job, step.design)
        if not isinstance(found, Design):
            return step._replace(least=found)
        if (cheaper := _cheapest(network, found)).shared >= step.shared:
            break
        step = cheaper
    return step


def _with_fewest_messages(network: Network, job: Job) -> Step:
    """Each user is served by its own transmitter or, if that cannot be, by its quietest one."""
    able = network.links & network.sharing.T
    sharing = network.sharing & np.eye(*network.sharing.shape, dtype=np.bool_)
    for k in _without_own_transmitter(network):
        sharing[np.where(able[k], network.links.sum(axis=0), np.inf).argmin(), k] = True
    plain = Network(network.links, sharing, network.streams)
    step = Step(
        best_checked(plain, narrow(plain, replace(job, traced=False)).designs).design, plain
    )
    return _fewest(network, step.rank, step, job, job.budget.total)


def _without_own_transmitter(network: Network) -> list[int]:
    own = np.diagonal(network.links & network.sharing.T)
    return [k for k in range(network.users) if k >= len(own) or not own[k]]


def _front(steps: list[Step]) -> list[Step]:
    """Those that no other step beats in both rank and messages."""
    front: list[Step] = []
    for step in sorted(steps, key=lambda step: (step.shared, step.rank, not step.proved)):
        if not front or step.rank < front[-1].rank:
            front.append(step)
    return front


def _cheapest(network: Network, design: Design) -> Step:
    """For each user, the fewest other transmitters that can send what its own cannot."""
    offers = offers_for(network, design)
    sharing = network.sharing & np.eye(*network.sharing.shape, dtype=np.bool_)
    for k in range(network.users):
        left = [offer for offer in offers[network.streams_of(k)] if k not in offer]
        senders = sorted({j for offer in left for j in offer})
        covers = {j: as_set(i for i, offer in enumerate(left) if j in offer) for j in senders}
        sharing[_least_cover(covers, (1 << len(left)) - 1), k] = True
    return Step(design, Network(network.links, sharing, network.streams))


def _least_cover(covers: dict[int, int], streams: int) -> list[int]:
    best, stack, tries = list(covers), [(streams, list[int]())], 0
    while stack and tries < _MOST_COVERS:
        (left, taken), tries = stack.pop(), tries + 1
        if not left:
            best = min(best, taken, key=len)
        elif len(taken) + 1 < len(best):
            useful = (j for j, cover in covers.items() if cover & left & -left)
            by_gain = sorted(useful, key=lambda j: (covers[j] & left).bit_count())
            stack += [(left & ~covers[j], [*taken, j]) for j in by_gain]
    return best
