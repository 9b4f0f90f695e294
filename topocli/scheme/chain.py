"""A quick search for a chain that a scheme's rank is too small to hold.

No threshold on leakage can tell a scheme from a near miss: on the triangular network of 20 users a
matrix of rank 19 leaks only 3e-13. But if each of t streams is sent by a transmitter that also
reaches all the later ones, exact nulling forces t independent decoders.
"""

import numpy as np

from topocli.core.array_types import Ints
from topocli.network.model import Network
from topocli.proof.setting import each

_MOST_TRIES = 200_000


def chain_longer_than(
    network: Network, senders: Ints, rank: int, groups: Ints | None = None
) -> list[int]:
    """Return rank + 1 streams that form a chain, or [] if none is found.

    `senders` has the transmitter of each stream. `groups` may suggest a way to keep the streams
    apart, such as their channel uses. It is not trusted, and saves only time.
    """
    heard = np.packbits(network.links[network.owner].T, axis=1, bitorder="little")
    reaches = [int.from_bytes(heard[j].tobytes(), "little") for j in senders]
    if groups is not None and _rule_out_a_chain(groups.tolist(), reaches, rank):
        return []
    stack: list[tuple[list[int], int]] = [([], (1 << len(senders)) - 1)]
    deepest: dict[int, int] = {}  # the longest chain so far after which these streams were left
    tries = 0
    longest = -1
    while stack:
        chain, left = stack.pop()
        if len(chain) > rank:
            return chain
        if len(chain) <= longest and tries > _MOST_TRIES:  # never give up while it is growing
            break
        longest = max(longest, len(chain))
        extensions = []
        for s in each(left):
            after = left & reaches[s] & ~(1 << s)
            could_exceed = len(chain) + after.bit_count() >= rank
            if could_exceed and deepest.get(after, -1) < len(chain):
                deepest[after] = len(chain)
                extensions.append(([*chain, s], after))
        tries += left.bit_count()
        stack += sorted(extensions, key=lambda extension: extension[1].bit_count())
    return []


def _rule_out_a_chain(groups: list[int], reaches: list[int], rank: int) -> bool:
    """Say whether there are at most `rank` groups, in each of which no stream reaches another.

    Then a chain has at most one stream of each group.
    """
    members = dict.fromkeys(groups, 0)
    for s, group in enumerate(groups):
        members[group] |= 1 << s
    return len(members) <= rank and not any(
        reached & members[group] & ~(1 << s)
        for s, (group, reached) in enumerate(zip(groups, reaches, strict=True))
    )
