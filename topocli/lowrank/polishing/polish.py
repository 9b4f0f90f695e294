"""The polish: choose a precoder for each stream, null the interference, and ask the check."""

from topocli.lowrank.polishing.nulling import nulled
from topocli.lowrank.polishing.precoders import single_precoder_schemes
from topocli.network.model import Network
from topocli.scheme.check import verify
from topocli.scheme.model import Scheme


def polish(network: Network, scheme: Scheme) -> Scheme | None:
    """Return a verified scheme of the same rank near this one, or None. Nothing is random."""
    if scheme.rank < network.streams.max():
        return None
    for start in single_precoder_schemes(network, scheme):
        found = nulled(network, start)
        if found is not None and verify(network, found).verified:
            return found
    return None
