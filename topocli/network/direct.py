"""Direct links. Whatever the threshold, a receiver hears the transmitter that serves it."""

import numpy as np

from topocli.core.array_types import Bools, Floats, Ints

ABSENT = -np.inf  # an entry that the file leaves out; it is below every threshold


def own_transmitters(strength: Floats, held: Bools) -> Ints:
    """Return each user's own transmitter: k for user k, or else its strongest holder.

    The second holds where users and transmitters differ in number, or where transmitter k lacks
    message k or any gain to user k. `strength` is K × T and rises with the gain; `held` is T × K.
    """
    users, transmitters = strength.shape
    own = np.arange(users)
    others = np.ones(users, np.bool_)
    if users == transmitters:
        others = ~held.diagonal() | (strength.diagonal() == ABSENT)
    own[others] = np.where(held.T[others], strength[others], ABSENT).argmax(axis=1)
    return own


def with_direct_links(above: Bools, strength: Floats, held: Bools) -> Bools:
    """Return the links `above` a threshold and the direct ones. No gain is ABSENT in `strength`."""
    users = np.arange(len(above))
    own = own_transmitters(strength, held)
    links = np.array(above)
    links[users, own] |= held[own, users] & (strength[users, own] != ABSENT)
    return links
