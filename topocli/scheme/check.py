"""The judge: does a scheme meet conditions (8) and (9) on a network?"""

from dataclasses import dataclass, replace

import numpy as np

from topocli.core.array_types import Complexes, Ints
from topocli.network.model import Network
from topocli.proof.check import Shown, check_proof
from topocli.proof.text import FalseProof
from topocli.scheme.certificate import certificate_fault
from topocli.scheme.chain import chain_longer_than
from topocli.scheme.model import Scheme, require_fit

MOST_LEAK = 1e-12
LEAST_SIGNAL = 1e-4


@dataclass(frozen=True)
class Verdict:
    """What the check found. Messages count users and transmitters from 1.

    Attributes:
        verified: the floating-point scheme works.
        certified: its certificate proves, in exact arithmetic, that the rank is achievable.
        worst_leak: the largest interference term, with decoders and precoders of unit norm.
        weakest_signal: the smallest singular value of any receiver's signal, likewise.
        available: every transmitter holds all the messages that it sends.
        faults: one sentence for each kind of failure, a false certificate or proof included.
        lower_bound: the least rank that the scheme's proof leaves; 0 without one.
        optimal: there is no fault, and the rank is certified and meets that bound.

    Two users that hear each other cannot both send in one channel use:

    >>> verdict = verify(Network(["11", "11"]), Scheme([[1, 1]], [[1, 1]], [0, 1], [0, 1]))
    >>> verdict.verified, verdict.worst_leak
    (False, 1.0)
    """

    verified: bool
    certified: bool
    worst_leak: float
    weakest_signal: float
    available: bool
    faults: tuple[str, ...]
    lower_bound: int = 0
    optimal: bool = False


def verify(network: Network, scheme: Scheme) -> Verdict:
    """Check a scheme, its certificate and its proof, trusting none of them.

    Args:
        network: the links, sharing and streams that the scheme must serve.
        scheme: from a `Solution`, from `load_scheme`, or your own `Scheme`.

    >>> ring = Network(["110", "011", "101"])
    >>> verdict = verify(ring, solve(ring).scheme)
    >>> verdict.verified, verdict.lower_bound, verdict.optimal
    (True, 2, True)
    """
    return verify_with_claims(network, scheme)[0]


def verify_with_claims(network: Network, scheme: Scheme) -> tuple[Verdict, Shown | None]:
    """Also all that the proof shows, or None if there is none or it is false."""
    verdict = _verify_scheme(network, scheme)
    if scheme.proof is None:
        return verdict, None
    try:
        shown = check_proof(network, scheme.proof)
    except FalseProof as fault:
        return replace(verdict, faults=(*verdict.faults, str(fault))), None
    optimal = verdict.certified and not verdict.faults and shown.rank == scheme.rank
    return replace(verdict, lower_bound=shown.rank, optimal=optimal), shown


def _verify_scheme(network: Network, scheme: Scheme) -> Verdict:
    require_fit(network, scheme)
    owner, faults = network.owner, []
    U = _scaled(scheme.decoders, np.arange(len(owner)))
    V, sender, stream = _merged_precoders(scheme)
    V = _scaled(V, stream)

    stolen = np.flatnonzero(~network.sharing[sender, owner[stream]])
    if len(stolen):
        faults.append(
            f"transmitter {sender[stolen[0]] + 1} sends to receiver "
            f"{owner[stream[stolen[0]]] + 1}, but does not hold that message"
        )

    leaks, signals, carriers = [], [], []
    served = np.flatnonzero(network.streams).tolist()
    for k in served:
        own, heard = network.streams_of(k), np.flatnonzero(network.links[k, sender])
        terms, wanted = U[:, own].conj().T @ V[:, heard], owner[stream[heard]] == k
        sizes = abs(terms).max(axis=0) * ~wanted
        leaks.append((float(sizes.max()), k, heard[sizes.argmax()]) if len(heard) else (0.0, k, 0))
        total = terms @ (stream[heard][:, None] == np.arange(own.start, own.stop))
        signals.append(float(np.linalg.svd(total, compute_uv=False)[-1]))
        carriers.append((terms[:, wanted], sender[heard[wanted]]))

    leak, k, column = max(leaks)
    if leak > MOST_LEAK:
        faults.append(
            f"receiver {k + 1} hears message {owner[stream[column]] + 1} from transmitter "
            f"{sender[column] + 1}: a leak of {leak:.2g}, above {MOST_LEAK:g}"
        )
    signal, k = min(zip(signals, served, strict=True))
    if signal < LEAST_SIGNAL:
        names = ", ".join(str(j + 1) for j in np.unique(sender[owner[stream] == k])[:8]) or "none"
        faults.append(
            f"receiver {k + 1} loses its message (sent by transmitter {names}): "
            f"a signal of {signal:.2g}, below {LEAST_SIGNAL:g}"
        )
    if not faults:
        main = np.concatenate([senders[_spanning(terms)] for terms, senders in carriers])
        if chain := chain_longer_than(network, main, scheme.rank):
            steps = ", ".join(f"receiver {owner[s] + 1} (transmitter {main[s] + 1})" for s in chain)
            faults.append(
                f"rank {scheme.rank} cannot null the interference exactly: these form a chain, "
                f"which needs rank {len(chain)}: {steps}"
            )

    verified, certified = not faults, False
    if scheme.certificate is not None:
        fault = certificate_fault(network, scheme.certificate)
        certified = fault is None
        faults += [fault] if fault else []
    return Verdict(verified, certified, leak, signal, not len(stolen), tuple(faults))


def residual(network: Network, scheme: Scheme) -> float:
    """The paper's ‖A(X) − b‖ / √m, once each receiver has equalised its own signal."""
    stream, squares = scheme.precoder_stream, 0.0
    for k in np.flatnonzero(network.streams).tolist():
        own, heard = network.streams_of(k), network.links[k, scheme.precoder_transmitter]
        terms = scheme.decoders[:, own].conj().T @ scheme.precoders[:, heard]
        signal = terms @ (stream[heard][:, None] == np.arange(own.start, own.stop))
        equaliser = np.linalg.pinv(signal)
        squares += np.linalg.norm(equaliser @ signal - np.eye(len(signal))) ** 2
        squares += np.linalg.norm(equaliser @ terms[:, network.owner[stream[heard]] != k]) ** 2
    return float(np.sqrt(squares / len(network.owner)))


def _merged_precoders(scheme: Scheme) -> tuple[Complexes, Ints, Ints]:
    """What is really sent: repeated columns added up, and zero columns left out."""
    pairs = np.stack([scheme.precoder_transmitter, scheme.precoder_stream])
    (sender, stream), position = np.unique(pairs, axis=1, return_inverse=True)
    V = np.zeros((len(sender), scheme.rank), dtype=np.complex128)
    np.add.at(V, position.ravel(), _scaled(scheme.precoders, scheme.precoder_stream).T)
    used = V.any(axis=1)
    return V[used].T, sender[used], stream[used]


def _scaled(columns: Complexes, group: Ints) -> Complexes:
    """Each group of columns with unit norm. Dividing by the peak first rules out overflow."""
    peak = np.full(group.max(initial=0) + 1, np.finfo(float).tiny)
    np.maximum.at(peak, group, np.maximum(abs(columns.real), abs(columns.imag)).max(axis=0))
    columns = columns / peak[group]
    norms = np.sqrt(np.bincount(group, (abs(columns) ** 2).sum(axis=0)))
    return np.asarray(columns / np.where(norms > 0, norms, 1)[group])


def _spanning(terms: Complexes) -> list[int]:
    """As many columns as there are rows, each the strongest given those before it."""
    chosen = []
    for _ in terms:
        strengths = np.linalg.norm(terms, axis=0)
        chosen.append(int(strengths.argmax()))
        direction = terms[:, chosen[-1]] / strengths.max()
        terms = terms - np.outer(direction, direction.conj() @ terms)
    return chosen
