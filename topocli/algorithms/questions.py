"""The three questions that one network can be asked: its rank, its DoF, and what to share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from topocli.algorithms.dispatch import run_method
from topocli.algorithms.outcome import Wishes
from topocli.algorithms.registry import DEFAULT_TOLERANCE, Method, known_name, resolve
from topocli.algorithms.solution import DofSolution, SharingSolution, Solution, Step, judge
from topocli.core import values
from topocli.core.errors import InputError, located
from topocli.network.generators import Purpose, trial_generator
from topocli.network.model import Network

if TYPE_CHECKING:
    from topocli.algorithms.exact import Exact

Progress = Callable[[str], None]


def solve(
    network: Network,
    algorithm: str = "exact",
    seed: int = 0,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    prove: bool = False,
) -> Solution:
    """Find a scheme of low rank.

    `tolerance` is the residual at which rtr, rcg and altmin accept a rank. `options` are those of
    the algorithm, as in a config. `progress` is called with a few words at each stage. With
    `prove`, exact puts the proof of its bound into the scheme, and makes its bottleneck small.
    """
    method = method_of(algorithm, options, tolerance)
    return _asker("solve", network, method, seed, progress, prove).least_rank(network)


def best_dof(
    network: Network,
    seed: int = 0,
    *,
    options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    prove: bool = False,
) -> DofSolution:
    """The best DoF when all users have the same number of streams, whatever that number.

    The network's own stream counts play no part. The other arguments are those of `solve`.
    """
    method = method_of("exact", options)
    return _asker("best_dof", network, method, seed, progress, prove).best_dof(network)


def least_sharing(
    network: Network,
    max_shared: int | None = None,
    seed: int = 0,
    *,
    options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    prove: bool = False,
) -> SharingSolution:
    """The least rank, with the fewest of the shared messages that the network allows.

    With `max_shared`, the least rank that so many reach. The other arguments are those of `solve`.
    """
    with located("max_shared"):
        most = None if max_shared is None else values.whole(0)(max_shared)
    asker = _asker("least_sharing", network, method_of("exact", options), seed, progress, prove)
    return asker.least_sharing(network, most)


class Asker(NamedTuple):
    """An algorithm with its settings. Every question starts from the same random numbers."""

    method: Method
    generator: Callable[[], np.random.Generator]
    wishes: Wishes

    def least_rank(self, network: Network) -> Solution:
        return judge(network, run_method(network, self.method, self.generator(), self.wishes))

    def best_dof(self, network: Network) -> DofSolution:
        outcome = self._exact(Network(network.links, network.sharing)).best_dof()
        assert outcome.network
        assert outcome.dof_ceiling
        found = judge(outcome.network, outcome)
        found = replace(found, optimal=found.certified and found.dof == outcome.dof_ceiling)
        return DofSolution(**vars(found), network=outcome.network, dof_ceiling=outcome.dof_ceiling)

    def dof_ceiling(self, network: Network) -> Fraction:
        return self._exact(network).dof_ceiling()

    def least_sharing(self, network: Network, most: int | None) -> SharingSolution:
        outcome, found = self._exact(network).least_sharing(most)
        chosen = found.chosen.network
        return SharingSolution(
            **vars(judge(chosen, outcome)),
            network=chosen,
            shared=tuple((j, k) for k, j in np.argwhere(chosen.sharing.T).tolist() if j != k),
            sharing_optimal=found.chosen.proved,
            steps=tuple(Step(step.shared, step.rank, step.proved) for step in found.steps),
        )

    def _exact(self, network: Network) -> "Exact":
        from topocli.algorithms.exact import Exact

        return Exact(network, self.method, self.generator(), self.wishes)


def method_of(
    algorithm: str, options: Mapping[str, Any] | None, tolerance: object = DEFAULT_TOLERANCE
) -> Method:
    with located("tolerance"):
        accepted = values.tolerance(tolerance)
    with located("algorithm"):
        name = known_name(algorithm)
    try:
        return resolve(name, dict(options or {}), accepted)
    except values.KeyProblem as problem:
        raise InputError(problem.sentence()) from None


def generator_of(seed: object, network: Network) -> Callable[[], np.random.Generator]:
    with located("seed"):
        return partial(trial_generator, values.whole(0)(seed), network.users, 0, Purpose.SOLVER)


def _asker(
    name: str, network: Network, method: Method, seed: int, progress: Progress | None, prove: bool
) -> Asker:
    if not isinstance(network, Network):
        raise InputError(f"{name} needs a topocli.Network, got {type(network).__name__}")
    wishes = Wishes(progress or Wishes().announce, explain=prove, prove=prove)
    return Asker(method, generator_of(seed, network), wishes)
