"""Close the gap between the best scheme and the best proof, as far as the budget allows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Ints
from topocli.core.errors import RunError
from topocli.exact.bounds.chains import chain_bound, forced_chain
from topocli.exact.design import Bound, Design
from topocli.exact.portfolio import Job, Race
from topocli.exact.problem import Problem
from topocli.exact.schemes.greedy import greedy_schedule
from topocli.exact.transceivers import Checked, checked_scheme
from topocli.network.model import Network

# For the design that a multi-stream search starts from: a share of the budget, and of that.
_SINGLE_STREAM_SHARE, _SINGLE_STREAM_SCHEMES = 0.1, 0.7


class Gap(NamedTuple):
    designs: list[Design]  # for the whole network, each better than the one before
    bound: Bound


def best_checked(network: Network, designs: list[Design]) -> Checked:
    """A design counts only once its scheme has passed the independent check."""
    for design in reversed(designs):
        if checked := checked_scheme(network, design):
            return checked
    raise RunError("exact failed its own check; please report this network")


def narrow(network: Network, job: Job, known: Bound | None = None) -> Gap:
    """`known` is a bound that is already at hand."""
    parts = Problem(network).components()
    columns = [np.flatnonzero(np.isin(network.owner, part.users)) for part in parts]
    designs = [greedy_schedule(part) for part in parts]
    chains = [forced_chain(part, design.rank) for part, design in zip(parts, designs, strict=True)]
    bounds = [*map(chain_bound, parts, chains), *([known] if known else [])]
    bound, history = max(bounds, key=lambda each: each.rank), [_joined(designs, columns)]
    if network.streams.min() > 1 and history[0].rank > bound.rank:
        start = _repeated_single_stream(network, job)
        for i, streams in enumerate(columns):
            designs[i] = min(designs[i], start.of_streams(streams), key=lambda each: each.rank)
        history.append(_joined(designs, columns))

    # The network's rank is that of its hardest component, so only that one is ever worked on.
    race = Race(job)
    while history[-1].rank > bound.rank:
        job.announce(f"rank {history[-1].rank} reached, at least {bound.rank} needed")
        i = max(range(len(parts)), key=lambda i: designs[i].rank)
        chain = _streams_of(parts[i], chains[i])
        found = race.run(parts[i], designs[i].rank - 1, bound.rank, chain, designs[i])
        if isinstance(found, Bound):
            bound = found
        elif found:
            designs[i] = found
            history = [history[0], *history[1:][-1:], _joined(designs, columns)]
        else:
            break
    return Gap(history, bound)


def decide(
    problem: Problem, rank: int, job: Job, best: Design | None = None
) -> Design | Bound | None:
    """A design of this rank or less, a proof that there is none, or None if the budget ends."""
    chain = forced_chain(problem, rank + 1)
    if (bound := chain_bound(problem, chain)).rank > rank:
        return bound
    if problem.allowance is None and (best := greedy_schedule(problem)).rank <= rank:
        return best
    return Race(job).run(problem, rank, rank, _streams_of(problem, chain), best)


def _streams_of(problem: Problem, users: list[int]) -> list[int]:
    return [s for k in users for s in np.flatnonzero(problem.owner == k).tolist()]


def _repeated_single_stream(network: Network, job: Job) -> Design:
    """A single-stream design, once for each stream: a good start."""
    budget = job.budget.fresh(_SINGLE_STREAM_SHARE * job.budget.total, _SINGLE_STREAM_SCHEMES)
    quiet = replace(job, budget=budget, announce=lambda stage: None, traced=False)
    single = narrow(Network(network.links, network.sharing), quiet).designs[-1]
    copy = np.concatenate([np.arange(count) for count in network.streams])
    blocks = np.arange(copy.max() + 1)[:, None, None] == copy
    return Design(*(np.concatenate(blocks * matrix[:, network.owner]) for matrix in single))


def _joined(designs: list[Design], columns: list[Ints]) -> Design:
    if len(designs) == 1:
        return designs[0]
    shape = max(design.rank for design in designs), sum(map(len, columns))
    whole = Design(np.zeros(shape, np.int64), np.zeros(shape, np.complex128))
    for design, streams in zip(designs, columns, strict=True):
        whole.certificate[: design.rank, streams] = design.certificate
        whole.decoders[: design.rank, streams] = design.decoders
    return whole
