"""A scheme on a real channel: leakage, SINR and sum rate (Sections V-A and V-C)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from topocli.core.array_types import Complexes, Floats, Ints
from topocli.network.channel import Gains
from topocli.network.model import Network
from topocli.scheme.check import MOST_LEAK
from topocli.scheme.model import Scheme

NOISE_POWER = 1e-12  # −120 dB
_DISTANCES_KM = (0.1, 0.2)
_LOSS_AT_1_KM_DB = 128.1
_LOSS_PER_DECADE_DB = 37.6
_DEPENDENT = 1e-12  # a singular value that is this small beside the largest counts as 0


def rayleigh_channel(network: Network, rng: np.random.Generator) -> Complexes:
    """Draw h[k, j] ~ CN(0, 1) on the links, and 0 elsewhere."""
    fading = rng.standard_normal((network.users, 2 * network.transmitters)).view(np.complex128)
    return np.asarray(network.links * fading / np.sqrt(2))


def path_loss_channel(network: Network, rng: np.random.Generator) -> Complexes:
    """Draw Rayleigh fading with the paper's path loss, at distances that are uniform."""
    distances = rng.uniform(*_DISTANCES_KM, network.links.shape)
    loss_db = _LOSS_AT_1_KM_DB + _LOSS_PER_DECADE_DB * np.log10(distances)
    return np.asarray(10 ** (-loss_db / 20) * rayleigh_channel(network, rng))


def given_channel(gains: Gains, rng: np.random.Generator) -> Complexes:
    """Return gains over unit noise on the scale of NOISE_POWER. Unknown phases are uniform."""
    h = gains.amplitude
    if h is None:
        h = np.sqrt(gains.power) * np.exp(2j * np.pi * rng.random(gains.power.shape))
    return np.asarray(h * math.sqrt(NOISE_POWER))


def unit_power_precoders(scheme: Scheme) -> Complexes:
    """Scale all precoders by one number, so that the busiest transmitter's Σ_i ‖V_ji‖² is 1."""
    powers = np.bincount(scheme.precoder_transmitter, (abs(scheme.precoders) ** 2).sum(axis=0))
    return np.asarray(scheme.precoders / np.sqrt(powers.max() or 1))


def radiated_power(scheme: Scheme) -> float:
    """Return Σ ‖V_ji‖² over all transmitters, as a multiple of the busiest one's."""
    return float((abs(unit_power_precoders(scheme)) ** 2).sum())


def equal_power_db(scheme: Scheme, power_db: Sequence[float]) -> list[float]:
    """Return the busiest transmitter's power at which all together radiate P per channel use."""
    shift = 10 * math.log10(scheme.rank / (radiated_power(scheme) or 1))
    return [power + shift for power in power_db]


def leakage_meter(network: Network, channel: Complexes, like: Scheme) -> Callable[[Scheme], float]:
    """Return a meter of Σ ‖A Aᴴ‖²_F over the interference terms A = h_kj U_kᴴ V_ji, at P = 1.

    The meter serves any scheme with the columns of `like`; a trace calls it at every iteration.
    """
    K = network.users
    owner = network.owner
    pairs, pair = np.unique(
        like.precoder_transmitter * K + owner[like.precoder_stream], return_inverse=True
    )
    sender, message = np.divmod(pairs, K)
    k, heard = np.nonzero(network.links[:, sender] & (np.arange(K)[:, None] != message))
    rows = _members(owner)[k][:, :, None]
    columns = _members(pair)[heard][:, None, :]
    gains = abs(channel[k, sender[heard]]) ** 4

    def leakage(scheme: Scheme) -> float:
        X = scheme.decoders.conj().T @ unit_power_precoders(scheme)
        A = np.pad(X, (0, 1))[rows, columns]  # the padding of `_members` points to a zero
        products = np.einsum("tac,tbc->tab", A, A.conj())
        return float(gains @ (abs(products) ** 2).sum(axis=(1, 2)))

    return leakage


def sum_rate(
    network: Network, scheme: Scheme, channel: Complexes, power_db: Sequence[float]
) -> Floats:
    """Return bit/s/Hz at each power. As in the paper, the busiest transmitter spends it."""
    power = 10 ** (np.asarray(power_db) / 10) / NOISE_POWER
    scaled = replace(scheme, precoders=unit_power_precoders(scheme))
    return np.asarray(user_rates(network, scaled, channel, power).sum(axis=1))


def user_rates(network: Network, scheme: Scheme, channel: Complexes, power: Floats) -> Floats:
    """Return log2(1 + SINR_k) / r over unit noise, with a row for each factor on the power.

    With several streams, log2 det(I + SINR_k) for the matrix SINR of the decoder's outputs.
    """
    owner = network.owner
    rates = np.zeros((len(power), network.users))
    for k in np.flatnonzero(network.streams).tolist():
        own = network.streams_of(k)
        # An orthonormal basis of the decoder's columns loses nothing and keeps the noise white.
        basis, values, _ = np.linalg.svd(scheme.decoders[:, own], full_matrices=False)
        seen = through_decoders(basis[:, values > _DEPENDENT * values[0]], scheme.precoders)
        gains = np.zeros((len(owner), len(seen)), dtype=np.complex128)
        np.add.at(gains, scheme.precoder_stream, (seen * channel[k, scheme.precoder_transmitter]).T)
        # Along the singular vectors of the interference, the outputs' noises are independent.
        _, strengths, directions = np.linalg.svd(gains * (owner != k)[:, None], full_matrices=False)
        noise = 1 + power[:, None, None] * strengths**2
        whitened = gains[own] @ directions.conj().T / np.sqrt(noise)
        sinr = power[:, None] * np.linalg.svd(whitened, compute_uv=False) ** 2
        rates[:, k] = _shannon(sinr).sum(axis=1)
    return rates / scheme.rank


def through_decoders(decoders: Complexes, precoders: Complexes) -> Complexes:
    """Return UᴴV for decoders of unit length. A leak that the check accepts as a null is 0."""
    passed = decoders.conj().T @ precoders
    return np.where(abs(passed) > MOST_LEAK * np.linalg.norm(precoders, axis=0), passed, 0)


def sinr_rates(received: Floats) -> Floats:
    """Return the rates in one channel use, if message i reaches decoder k at power [k, i]."""
    interference = received.sum(axis=1, where=~np.eye(len(received), dtype=np.bool_))
    return _shannon(received.diagonal() / (1 + interference))


def _shannon(sinr: Floats) -> Floats:
    return np.asarray(np.log1p(sinr) / np.log(2))


def _members(group: Ints) -> Ints:
    """Return a row for each group with the positions of its members, padded with −1."""
    order = np.argsort(group, kind="stable")
    sizes = np.bincount(group)
    table = np.full((len(sizes), sizes.max()), -1)
    table[np.arange(sizes.max()) < sizes[:, None]] = order
    return table
