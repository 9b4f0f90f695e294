"""One start at one rank: the compiled steps in short calls, and the polish of what they find."""

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Complexes
from topocli.lowrank.operator import Operator
from topocli.lowrank.polishing.nulling import nulled
from topocli.lowrank.polishing.polish import polish
from topocli.lowrank.varpro.descent import NO_LANE, descend, new_walkers, restart
from topocli.lowrank.varpro.factors import factors_of, with_best_precoders
from topocli.lowrank.varpro.lanes import LANES
from topocli.lowrank.varpro.projection import new_projection, reach_of
from topocli.network.model import Network
from topocli.scheme.check import verify
from topocli.scheme.model import Scheme

# Compiled code hands control back to Python, and so to Ctrl-C, after about so many multiply-adds.
_WORK_PER_CALL = 10_000_000


def work_per_step(A: Operator, rank: int) -> int:
    """Return about how many multiply-adds one gradient and its step take in each lane."""
    links = len(A.neighbours) // 2
    factorisations = len(A.blocks) - 1
    return rank**2 * (links + 2 * len(A.stream) + factorisations * (2 + rank // 6))


class RankRun:
    """Eight searches at one rank, which advance together.

    Attributes:
        rank: the number of channel uses.
        steps: the gradients so far, each taken in all the lanes.
        scheme: the verified scheme, once there is one.
    """

    def __init__(self, network: Network, A: Operator, rank: int, rng: np.random.Generator) -> None:
        numbers = LANES * rank * (A.m * (rank + 3) + len(A.stream))
        size = numbers * np.dtype(np.float64).itemsize
        limits.SOLVE_BYTES.check(size, f"bytes for a solve at rank {rank}")
        self.rank = rank
        self.steps = 0
        self.scheme: Scheme | None = None
        self._network = network
        self._A = A
        self._rng = rng
        self._reach = reach_of(A)
        self._walkers = new_walkers(A.m, rank, rng)
        self._projection = new_projection(self._reach, A.m, rank)
        self._steps_per_call = max(1, _WORK_PER_CALL // work_per_step(A, rank))
        self._arrived = NO_LANE

    def begin_at(self, L: Complexes) -> Complexes:
        """Start the first lane from the rows of L, and return them with their best precoders.

        The lanes are real, so a complex row counts as the sum of its two parts. A row of zeros has
        no direction, and leaves the random one in place.
        """
        drawn = self._walkers.U.by_lane[0].astype(np.complex128)
        decoders = _unit_rows(L, drawn)
        real = (decoders.real + decoders.imag).astype(np.complex128)
        restart(self._walkers, 0, _unit_rows(real, drawn).real)
        return with_best_precoders(self._network, self._A, decoders)

    def accept_near(self, Y: Complexes) -> None:
        """End the run without a step, if the polish finds a verified scheme near Y."""
        A = self._A
        given = Scheme(Y[: A.m].conj().T, Y[A.m :].conj().T, A.transmitter, A.stream)
        self.scheme = polish(self._network, given)

    def arrives(self, limit: int) -> bool:
        """Step until some lane's noise is gone, or `steps` is at the limit. Nothing is checked."""
        while self._arrived == NO_LANE and self.steps < limit:
            count = min(self._steps_per_call, limit - self.steps)
            taken, self._arrived = descend(self._reach, self._walkers, self._projection, count)
            self.steps += taken
        return self._arrived != NO_LANE

    def verifies(self, limit: int) -> bool:
        """Step until there is a verified scheme, or `steps` is at the limit."""
        while self.scheme is None and self.arrives(limit):
            self.scheme = self._polished(self._rough_scheme(self._arrived))
            if self.scheme is None:
                decoders = self._rng.standard_normal((self._A.m, self.rank))
                restart(self._walkers, self._arrived, decoders)
                self._arrived = NO_LANE
        return self.scheme is not None

    def factors(self) -> Complexes:
        """Return the Y of the scheme, or else of the lane whose worst error is least."""
        if self.scheme is not None:
            return factors_of(self._network, self._A, self.scheme)
        lane = self._projection.error.by_lane.max(axis=1).argmin()
        L = self._walkers.U.by_lane[lane].astype(np.complex128)
        return with_best_precoders(self._network, self._A, L)

    def _polished(self, rough: Scheme) -> Scheme | None:
        """The precoders are chosen already, so only the rest of the polish is left to do."""
        scheme = nulled(self._network, rough)
        if scheme is None or not verify(self._network, scheme).verified:
            return None
        return scheme

    def _rough_scheme(self, lane: int) -> Scheme:
        """Return a lane's decoders, and for each stream the precoder that has the best SINR."""
        A = self._A
        by_stream = np.lexsort((-self._projection.boost.by_lane[lane], A.stream))
        best = by_stream[np.searchsorted(A.stream[by_stream], np.arange(A.m))]
        decoders = self._walkers.U.by_lane[lane]
        precoders = self._projection.z.by_lane[lane, best]
        return Scheme(decoders.T, precoders.T, A.transmitter[best], A.stream[best])


def _unit_rows(rows: Complexes, spare: Complexes) -> Complexes:
    """Scale each row to unit norm, or take the spare one for a row of zeros."""
    peak = abs(rows).max(axis=1, keepdims=True)  # dividing by it first rules out overflow
    is_zero = peak < np.finfo(float).tiny
    scaled = np.where(is_zero, spare, rows / np.where(is_zero, 1, peak))
    return np.asarray(scaled / np.linalg.norm(scaled, axis=1, keepdims=True), dtype=np.complex128)
