"""The judge: does a scheme meet conditions (8) and (9) on a network?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Ints
from topocli.network.model import Network
from topocli.proof.check import Shown, check_proof
from topocli.proof.text import FalseProof
from topocli.scheme.certificate import certificate_fault
from topocli.scheme.chain import chain_longer_than
from topocli.scheme.model import Scheme, require_fit

MOST_LEAK = 1e-12
LEAST_SIGNAL = 1e-4
_MOST_NAMED = 8  # transmitters in one sentence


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
    """Return the verdict and all that the proof shows, which is None if it is absent or false."""
    verdict = _verify_scheme(network, scheme)
    if scheme.proof is None:
        return verdict, None
    try:
        shown = check_proof(network, scheme.proof)
    except FalseProof as fault:
        return replace(verdict, faults=(*verdict.faults, str(fault))), None
    optimal = verdict.certified and not verdict.faults and shown.rank == scheme.rank
    return replace(verdict, lower_bound=shown.rank, optimal=optimal), shown


class _SentColumns(NamedTuple):
    """Columns that are sent, each with its transmitter and its stream."""

    columns: Complexes
    sender: Ints
    stream: Ints


class _Reception(NamedTuple):
    """What the decoders of one receiver make of the precoders that it hears."""

    user: int
    heard: Ints  # those precoders
    is_wanted: Bools  # which of them carry its own streams
    terms: Complexes  # U_kᴴ v for each of them
    signal: Complexes  # the wanted terms, summed for each stream


def _verify_scheme(network: Network, scheme: Scheme) -> Verdict:
    require_fit(network, scheme)
    owner = network.owner
    sent = _merged_precoders(scheme)
    faults = []
    stolen = np.flatnonzero(~network.sharing[sent.sender, owner[sent.stream]])
    if len(stolen):
        faults.append(
            f"transmitter {sent.sender[stolen[0]] + 1} sends to receiver "
            f"{owner[sent.stream[stolen[0]]] + 1}, but does not hold that message"
        )

    leaks = []  # for each receiver: its largest leak, itself, and the precoder that leaks
    signals = []  # for each receiver: its weakest signal, and itself
    carriers = []  # for each receiver: its wanted terms, and their precoders
    decoders = _scaled(scheme.decoders, np.arange(len(owner)))
    for k, heard, is_wanted, terms, signal in _receptions(network, decoders, sent):
        sizes = abs(terms).max(axis=0) * ~is_wanted
        leaks.append((float(sizes.max()), k, heard[sizes.argmax()]) if len(heard) else (0.0, k, 0))
        signals.append((float(np.linalg.svd(signal, compute_uv=False)[-1]), k))
        carriers.append((terms[:, is_wanted], heard[is_wanted]))

    leak, k, column = max(leaks)
    if leak > MOST_LEAK:
        faults.append(
            f"receiver {k + 1} hears message {owner[sent.stream[column]] + 1} from transmitter "
            f"{sent.sender[column] + 1}: a leak of {leak:.2g}, above {MOST_LEAK:g}"
        )
    weakest, k = min(signals)
    if weakest < LEAST_SIGNAL:
        senders = np.unique(sent.sender[owner[sent.stream] == k])[:_MOST_NAMED]
        names = ", ".join(str(j + 1) for j in senders) or "none"
        faults.append(
            f"receiver {k + 1} loses its message (sent by transmitter {names}): "
            f"a signal of {weakest:.2g}, below {LEAST_SIGNAL:g}"
        )
    if not faults:
        main = np.concatenate([precoders[_spanning(terms)] for terms, precoders in carriers])
        first_uses = (sent.columns != 0).argmax(axis=0)
        faults += _chain_faults(network, sent.sender[main], scheme.rank, first_uses[main])

    verified = not faults
    certified = False
    if scheme.certificate is not None:
        fault = certificate_fault(network, scheme.certificate)
        certified = fault is None
        if fault:
            faults.append(fault)
    return Verdict(verified, certified, leak, weakest, not len(stolen), tuple(faults))


def residual(network: Network, scheme: Scheme) -> float:
    """Return the paper's ‖A(X) − b‖ / √m, once each receiver has equalised its own signal."""
    sent = _SentColumns(scheme.precoders, scheme.precoder_transmitter, scheme.precoder_stream)
    squares = 0.0
    for _, _, is_wanted, terms, signal in _receptions(network, scheme.decoders, sent):
        equaliser = np.linalg.pinv(signal)
        squares += np.linalg.norm(equaliser @ signal - np.eye(len(signal))) ** 2
        squares += np.linalg.norm(equaliser @ terms[:, ~is_wanted]) ** 2
    return float(np.sqrt(squares / len(network.owner)))


def _receptions(network: Network, decoders: Complexes, sent: _SentColumns) -> Iterator[_Reception]:
    is_sent = np.ascontiguousarray(sent.columns != 0)
    for k in np.flatnonzero(network.streams).tolist():
        own = network.streams_of(k)
        U = decoders[:, own]
        is_heard = network.links[k].take(sent.sender)
        if len(U) == 1 or np.count_nonzero(U) > U.shape[1]:
            heard = np.flatnonzero(is_heard)
            terms = U.conj().T @ sent.columns[:, heard]
        else:  # a schedule may have thousands of channel uses, and a receiver listens in few
            uses = np.flatnonzero(U.any(axis=1))
            heard = np.flatnonzero(is_heard & is_sent[uses].any(axis=0))
            terms = U[uses].conj().T @ sent.columns[np.ix_(uses, heard)]
        is_wanted = network.owner[sent.stream[heard]] == k
        carries = sent.stream[heard][:, None] == np.arange(own.start, own.stop)
        yield _Reception(k, heard, is_wanted, terms, terms @ carries)


def _chain_faults(network: Network, senders: Ints, rank: int, uses: Ints) -> list[str]:
    chain = chain_longer_than(network, senders, rank, uses)
    if not chain:
        return []
    steps = (f"receiver {network.owner[s] + 1} (transmitter {senders[s] + 1})" for s in chain)
    return [
        f"rank {rank} cannot null the interference exactly: these form a chain, "
        f"which needs rank {len(chain)}: {', '.join(steps)}"
    ]


def _merged_precoders(scheme: Scheme) -> _SentColumns:
    """Return what is really sent, with unit norm for each stream.

    Repeated columns are added up, and zero columns left out.
    """
    pairs = np.stack([scheme.precoder_transmitter, scheme.precoder_stream])
    (sender, stream), position = np.unique(pairs, axis=1, return_inverse=True)
    V = np.zeros((len(sender), scheme.rank), dtype=np.complex128)
    np.add.at(V, position.ravel(), _scaled(scheme.precoders, scheme.precoder_stream).T)
    used = V.any(axis=1)
    V = V[used]  # the longer array is freed before the next is made
    return _SentColumns(_scaled(V.T, stream[used]), sender[used], stream[used])


def _scaled(columns: Complexes, group: Ints) -> Complexes:
    """Give each group of columns unit norm. Dividing by the peak first rules out overflow."""
    peak = np.full(group.max(initial=0) + 1, np.finfo(float).tiny)
    for part in (columns.real, columns.imag):
        np.maximum.at(peak, group, abs(part).max(axis=0))
    columns = columns / peak[group]
    norms = np.sqrt(np.bincount(group, (abs(columns) ** 2).sum(axis=0)))
    columns /= np.where(norms > 0, norms, 1)[group]
    return columns


def _spanning(terms: Complexes) -> list[int]:
    """Choose as many columns as there are rows, each the strongest given those before it."""
    chosen = []
    for _ in terms:
        strengths = np.linalg.norm(terms, axis=0)
        chosen.append(int(strengths.argmax()))
        direction = terms[:, chosen[-1]] / strengths.max()
        terms = terms - np.outer(direction, direction.conj() @ terms)
    return chosen
