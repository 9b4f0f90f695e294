"""Why nothing better is possible, in sentences. Users and transmitters count from 1."""

import numpy as np

from topocli.core.phrases import named, plural
from topocli.network.model import Network
from topocli.questions.scheme_answer import Account, Solution

_MOST_SENTENCES = 8  # a chain of up to so many users is told whole
_FIRST_SENTENCES = 3  # of a longer chain
_ARGUMENTS = {
    "chain in every choice": (
        "Whichever transmitters serve them, some {bound} of them form a chain: each one's "
        "transmitter is heard by all the later ones, so each takes one more channel use."
    ),
    "matroid": (
        "Whichever transmitters serve them, rank {too_small} is too small: some signal, to be "
        "hidden from the other receivers that it reaches, would be hidden from its own too."
    ),
}


def reasons(solution: Solution, account: Account) -> list[str]:
    """Return paragraphs that say which users force the bound, and how."""
    claim = [account.claim] if account.claim else []
    if not account.argument:
        return claim
    if account.argument == "chain":
        users = solution.network.owner[list(solution.witness)].tolist()
        return claim + _chain(solution.network, list(dict.fromkeys(users)))
    if account.argument in _ARGUMENTS:
        bound = solution.lower_bound
        return [*claim, _ARGUMENTS[account.argument].format(bound=bound, too_small=bound - 1)]
    saved = "; --out saves it, and `topocli verify` checks it" if solution.proof_checked else ""
    return [*claim, f"The proof counts dimensions{saved}."]


def _chain(network: Network, chain: list[int]) -> list[str]:
    """Go from the last user of the chain back to the first, with the channel uses so far."""
    users = chain[::-1]
    told = len(users) if len(users) <= _MOST_SENTENCES else _FIRST_SENTENCES
    uses = int(network.streams[users[0]])
    lines = [f"- Receiver {users[0] + 1} needs {uses} channel {plural('use', uses)}."]
    for place, k in enumerate(users[1:told], 1):
        later = sorted(users[:place])
        able = np.flatnonzero(network.links[k] & network.sharing[:, k])
        uses += network.streams[k]
        hear = "hears" if len(later) == 1 else "hear"
        lines.append(
            f"- Receiver {k + 1} can be served only by {named('transmitter', able, 'or')}, which "
            f"{named('receiver', later)} also {hear}. Keeping that "
            f"signal apart from theirs takes {network.streams[k]} more: {uses} so far."
        )
    if users[told:]:
        total = network.streams[chain].sum()
        lines.append(f"- And so on, for {named('receiver', users[told:])}: {total} in all.")
    return lines
