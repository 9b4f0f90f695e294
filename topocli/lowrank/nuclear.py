"""The nuclear-norm relaxation, in the closed form of Appendix A. Its rank is always full."""

import numpy as np

from topocli.core.array_types import Complexes
from topocli.lowrank.operator import Operator


def nuclear_norm_solution(A: Operator) -> Complexes:
    """Return Y = [I; R], which splits each signal evenly among all who can send it."""
    R = np.zeros((len(A.stream), A.m), dtype=np.complex128)
    R[np.arange(len(R)), A.stream] = 1 / np.bincount(A.stream)[A.stream]
    return np.vstack([np.eye(A.m), R])
