"""Close the gap between the best scheme and the best proof, as far as the budget allows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from topocli.exact import alignment, matroids, numerical, palette
from topocli.exact.budget import Attempt, Budget
from topocli.exact.chains import forced_chain, refute_by_chains
from topocli.exact.choices import Choices, choices_of, components, part
from topocli.exact.design import Bound, Design, Hint
from topocli.exact.schedule import greedy_schedule, schedule
from topocli.exact.transceivers import build_scheme
from topocli.network.model import Network
from topocli.scheme.model import Scheme


@dataclass
class _Turn:
    """An attempt in the queue. The one that has had the least, for its share, goes next."""

    attempt: Attempt[Any]
    share: float
    had: float = 0  # above zero at first for a late start
    numerical: bool = False


def minimal_rank(
    network: Network, budget: Budget, rng: np.random.Generator, announce: Callable[[str], None]
) -> tuple[Scheme, Bound]:
    design, bound = _search(network, budget, rng, announce)
    return build_scheme(network, design), bound


def _search(
    network: Network, budget: Budget, rng: np.random.Generator, announce: Callable[[str], None]
) -> tuple[Design, Bound]:
    choices = choices_of(network)
    groups = components(choices)
    parts = [part(choices, group) for group in groups]
    designs = [greedy_schedule(each) for each in parts]
    if network.streams.min() > 1:
        repeated = _repeated_single_stream(network, budget, rng)
        for i, group in enumerate(groups):
            if repeated.rank < designs[i].rank:
                designs[i] = Design(repeated.certificate[:, group], repeated.decoders[:, group])
    chains = [forced_chain(each, design.rank) for each, design in zip(parts, designs, strict=True)]
    group, chain = max(zip(groups, chains, strict=True), key=lambda pair: len(pair[1]))
    bound = Bound(len(chain), "chain", tuple(group[s] for s in chain))

    # The network's rank is that of its hardest component, so only that one is ever worked on.
    queues: dict[tuple[str, int, int], list[_Turn]] = {}
    while True:
        i = max(range(len(parts)), key=lambda i: designs[i].rank)
        if designs[i].rank <= bound.rank:
            break
        announce(f"rank {designs[i].rank} reached, at least {bound.rank} needed")
        above, below = ("scheme", i, designs[i].rank - 1), ("proof", i, bound.rank)
        queues = {
            above: queues.get(above, list(_schemes(parts[i], above[2], chains[i], rng))),
            below: queues.get(below, list(_proofs(parts[i], below[2]))),
        }
        found = _first_success(list(queues.values()), budget)
        if isinstance(found, Design):
            designs[i] = found
        elif isinstance(found, Hint):
            queues[below] = list(_subspace_schemes(found.choices, bound.rank, chains[i], rng))
        elif found:
            bound = found
        else:
            break
    return _joined(designs, groups), bound


def _repeated_single_stream(network: Network, budget: Budget, rng: np.random.Generator) -> Design:
    """A single-stream design, once for each stream: a good start, found with part of the budget."""
    with budget.share(0.25):
        single, _ = _search(
            Network(network.links, network.sharing), budget, rng, lambda stage: None
        )
    copy = np.concatenate([np.arange(count) for count in network.streams])
    blocks = np.arange(copy.max() + 1)[:, None, None] == copy
    return Design(*(np.concatenate(blocks * matrix[:, network.owner]) for matrix in single))


def _schemes(
    choices: Choices, rank: int, chain: list[int], rng: np.random.Generator
) -> Iterator[_Turn]:
    """Cheapest and best conditioned first. The shares come from runs on the paper's networks."""
    yield _Turn(schedule(choices, rank, chain), share=6)
    if len(choices) <= alignment.MOST_STREAMS:
        yield _Turn(alignment.align_any(choices, rank, rng), share=1.5, had=500)
    yield _Turn(alignment.align_few(choices, rank, chain, rng), share=1, had=200)
    yield from _subspace_schemes(choices, rank, chain, rng)


def _subspace_schemes(
    choices: Choices, rank: int, chain: list[int], rng: np.random.Generator
) -> Iterator[_Turn]:
    freedom = sum(map(len, choices)) / min(len(choices), 40)  # these do best with few options
    if rank <= palette.LARGEST_RANK:
        yield _Turn(palette.from_palette(choices, rank, chain), 6 / freedom, had=300 * freedom)
    if len(choices) <= numerical.MOST_STREAMS:
        yield _Turn(
            numerical.search_numerically(choices, rank, rng),
            3 / freedom,
            1200 * freedom,
            numerical=True,
        )


def _proofs(choices: Choices, rank: int) -> Iterator[_Turn]:
    """Matroids prove all that chains do, but only chains can take in a large network at once."""
    small = len(choices) <= matroids.FIRST_PART
    yield _Turn(refute_by_chains(choices, rank), share=0.3 if small else 3)
    yield _Turn(matroids.refute_by_matroids(choices, rank), share=8 if small else 3, had=300)


def _first_success(queues: list[list[_Turn]], budget: Budget) -> Design | Bound | Hint | None:
    while ready := [(t, queue) for queue in queues for t in queue if budget.allows(t.numerical)]:
        turn, queue = min(ready, key=lambda pair: pair[0].had)
        try:
            work = next(turn.attempt)
        except StopIteration as end:
            queue.remove(turn)
            if end.value is not None:
                found: Design | Bound | Hint = end.value
                return found
        else:
            budget.spend(work)
            turn.had += sum(work) / turn.share
    return None


def _joined(designs: list[Design], groups: list[list[int]]) -> Design:
    shape = max(design.rank for design in designs), sum(map(len, groups))
    whole = Design(np.zeros(shape, np.int64), np.zeros(shape, np.complex128))
    for design, group in zip(designs, groups, strict=True):
        whole.certificate[: design.rank, group] = design.certificate
        whole.decoders[: design.rank, group] = design.decoders
    return whole
