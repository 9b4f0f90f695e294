"""Symbols sent through a simulated channel, by code that shares nothing with the package."""

import numpy as np
from dense import complex_normal


def decoding_error(network, scheme, rng):
    """The largest error of any decoded symbol, on random gains and without noise."""
    h = network.links * complex_normal(rng, *network.links.shape)
    symbols, errors = complex_normal(rng, len(network.owner)), []
    sent = network.sharing[scheme.precoder_transmitter, network.owner[scheme.precoder_stream]]
    for k in np.flatnonzero(network.streams):
        own = network.streams_of(k)
        arriving = scheme.precoders * sent * h[k, scheme.precoder_transmitter]
        decoder = scheme.decoders[:, own].conj().T
        gain = decoder @ arriving @ np.eye(len(symbols))[scheme.precoder_stream, own]
        decoded = np.linalg.solve(gain, decoder @ arriving @ symbols[scheme.precoder_stream])
        errors.append(abs(decoded - symbols[own]).max())
    return max(errors)
