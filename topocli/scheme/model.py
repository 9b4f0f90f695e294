"""A linear scheme: the decoders and precoders of Section II-B."""

import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from topocli.core.array_types import Complexes, Ints
from topocli.core.errors import InputError
from topocli.network.model import Network

_LARGEST_INDEX = 2.0**40  # far above any size limit, and exact in a float


@dataclass(frozen=True, init=False, eq=False)
class Scheme:
    """Receiver k applies U_kᴴ; a transmitter sends the sum of its precoders times their symbols.

    It has r channel uses, m streams and n precoders. The arguments become its attributes.

    Attributes:
        decoders: r × m, one column per stream, user by user.
        precoders: r × n, only the columns in use.
        precoder_transmitter: n; who sends each column, from 0.
        precoder_stream: n; which of the m streams it carries, from 0.
        certificate: r × m integer or Gaussian-integer decoders that prove rank r achievable.
        proof: the text of a proof that no smaller rank is, or of other bounds.

    Two users that hear each other take turns, in r = 2 channel uses:

    >>> turns = Scheme([[1, 0], [0, 1]], [[1, 0], [0, 1]], [0, 1], [0, 1])
    >>> turns.rank, verify(Network(["11", "11"]), turns).verified
    (2, True)
    """

    decoders: Complexes
    precoders: Complexes
    precoder_transmitter: Ints
    precoder_stream: Ints
    certificate: NDArray[Any] | None
    proof: str | None = field(repr=False)

    def __init__(
        self,
        decoders: ArrayLike,
        precoders: ArrayLike,
        precoder_transmitter: ArrayLike,
        precoder_stream: ArrayLike,
        certificate: ArrayLike | None = None,
        proof: str | None = None,
    ) -> None:
        U = _matrix(decoders, "decoders")
        V = _matrix(precoders, "precoders")
        if len(U) != len(V):
            raise InputError(
                f"decoders have {len(U)} rows and precoders {len(V)}; "
                "both need one row per channel use"
            )
        exact = None if certificate is None else _matrix(certificate, "certificate")
        if exact is not None and exact.shape != U.shape:
            raise InputError(f"certificate is {exact.shape}, but the decoders are {U.shape}")
        if not isinstance(proof, str | None):
            raise InputError(f"proof must be text, got {type(proof).__name__}")
        fields = {
            "decoders": U.astype(np.complex128),
            "precoders": V.astype(np.complex128),
            "precoder_transmitter": _indices(precoder_transmitter, "precoder_transmitter", V),
            "precoder_stream": _indices(precoder_stream, "precoder_stream", V),
            "certificate": None if exact is None else np.array(exact),
            "proof": proof,
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @property
    def rank(self) -> int:
        """Return the number of channel uses."""
        return len(self.decoders)


def with_proof(scheme: Scheme, proof: str | None) -> Scheme:
    """Return the scheme with this proof. The two share their arrays, which may be huge."""
    proved = copy.copy(scheme)
    object.__setattr__(proved, "proof", proof)
    return proved


def split_factors(L: Complexes, R: Complexes, transmitter: Ints, stream: Ints) -> Scheme:
    """Return the transceivers of X = L Rᴴ = (U Σ^½)(Σ^½ Vᴴ): decoders left, precoders right."""
    left, left_core = np.linalg.qr(L)
    right, right_core = np.linalg.qr(R)
    U, values, V_adjoint = np.linalg.svd(left_core @ right_core.conj().T, full_matrices=False)
    root = np.sqrt(values)[:, None]
    decoders = root * (left @ U).conj().T
    precoders = root * V_adjoint @ right.conj().T
    idle = ((0, L.shape[1] - len(values)), (0, 0))  # channel uses beyond the number of streams
    return Scheme(np.pad(decoders, idle), np.pad(precoders, idle), transmitter, stream)


def require_fit(network: Network, scheme: Scheme) -> None:
    """Refuse a scheme whose sizes are not this network's."""
    m = len(network.owner)
    if scheme.decoders.shape[1] != m:
        raise InputError(
            f"decoders have {scheme.decoders.shape[1]} columns, but the network has {m} streams; "
            "give one column per stream and one row per channel use"
        )
    for name, count in (("precoder_transmitter", network.transmitters), ("precoder_stream", m)):
        indices = getattr(scheme, name)
        if indices.min() < 0 or indices.max() >= count:
            raise InputError(
                f"{name} points outside the {count} that the network has; "
                "count from 0 in Python and .npz, and from 1 in .mat"
            )


def _matrix(value: ArrayLike, name: str) -> NDArray[Any]:
    matrix = np.asarray(value)
    if matrix.ndim != 2 or matrix.size == 0 or matrix.dtype.kind not in "biufc":
        raise InputError(f"{name} must be a matrix of numbers, got {matrix.dtype} {matrix.shape}")
    if not np.isfinite(matrix).all():
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    return matrix


def _indices(value: ArrayLike, name: str, precoders: Complexes) -> Ints:
    indices = np.ravel(value)
    is_numeric = indices.dtype.kind in "iuf"
    whole = is_numeric and (np.clip(indices, -1, _LARGEST_INDEX).round() == indices).all()
    if not whole or len(indices) != precoders.shape[1]:
        raise InputError(
            f"{name} must be {precoders.shape[1]} indices, one per column of precoders, "
            f"got {np.array2string(indices, threshold=8)}"
        )
    return indices.astype(np.int64)
