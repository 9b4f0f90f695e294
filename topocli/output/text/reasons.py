"""Why no smaller rank will do, in sentences. Users and transmitters count from 1."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from topocli.core.phrases import plural
from topocli.network.model import Network
from topocli.questions.solution import DofSolution, SharingSolution, Solution, decimal

_MOST_NAMED, _MOST_SENTENCES, _FIRST_SENTENCES = 30, 8, 3
_PLAIN_DENOMINATOR = 500
# {0} is the bound, and {1} the rank that it rules out.
_HOW = {
    "chain in every choice": (
        "Whichever transmitters serve them, some {0} of them form a chain: each one's transmitter "
        "is heard by all the later ones, so each takes one more channel use."
    ),
    "matroid": (
        "Whichever transmitters serve them, rank {1} is too small: some signal, to be hidden from "
        "the other receivers that it reaches, would be hidden from its own too."
    ),
}


def named(noun: str, numbers: Iterable[int], joiner: str = "and") -> str:
    """`user 3`, or `users 1, 2 and 5`, from numbers that count from 0."""
    *others, last = (str(number + 1) for number in numbers)
    if len(others) >= _MOST_NAMED:
        others, last = others[: _MOST_NAMED - 1], f"{len(others) + 2 - _MOST_NAMED} more"
    nouns = f"{noun}s" if joiner == "and" else noun
    return f"{nouns} {', '.join(others)} {joiner} {last}" if others else f"{noun} {last}"


def reasons(solution: Solution) -> list[str]:
    """Paragraphs that say which users force the bound, and how."""
    network, bound = solution.network, solution.lower_bound
    chain = list(dict.fromkeys(network.owner[list(solution.witness)].tolist()))
    saved = "; --out saves it, and `topocli verify` checks it" if solution.proof_checked else ""
    counting = f"The proof counts dimensions{saved}."
    words = _HOW.get(solution.proof, counting).format(bound, bound - 1)
    how = _chain(network, chain) if chain else [words]
    if isinstance(solution, SharingSolution) and not solution.bottleneck:
        return [f"Rank {bound - 1} needs more shared messages than that.", *how]
    users, alone = named("user", solution.bottleneck).capitalize(), len(solution.bottleneck) == 1
    if isinstance(solution, DofSolution):
        allow = "allows" if alone else "allow"
        claim = f"{users} alone {allow} no more than {ceiling_words(solution)}."
        if solution.objective == "sum":
            return [counting]
        by_chain = solution.objective == "equal" and solution.value_ceiling * len(chain) == 1
        return [claim, *(how if by_chain else [counting])]
    if alone:
        return [f"{users} needs a channel use for each of its streams."]
    if solution.bottleneck_minimal:
        spared = "; drop any one, and the rest of them need less."
    else:
        spared = ". The budget ended before it was known whether fewer of them do."
    return [f"{users} alone already need rank {bound}{spared}", *how]


def ceiling_words(solution: DofSolution) -> str:
    """As a fraction if it is a plain one, or if decimals would not be exact."""
    ceiling = solution.value_ceiling
    plain = ceiling == solution.value or ceiling.denominator < _PLAIN_DENOMINATOR
    digits = decimal(ceiling)
    words = str(ceiling) if plain or Fraction(digits) != ceiling else digits.rstrip("0")
    return f"{words} times the demand" if solution.objective == "demand" else words


def _chain(network: Network, chain: list[int]) -> list[str]:
    """From the last user of the chain back to the first, with the channel uses so far."""
    uses = int(network.streams[chain[-1]])
    lines = [f"- Receiver {chain[-1] + 1} needs {uses} channel {plural('use', uses)}."]
    shown = len(chain) if len(chain) <= _MOST_SENTENCES else _FIRST_SENTENCES
    for i in range(len(chain) - 2, len(chain) - 1 - shown, -1):
        k, later = chain[i], sorted(chain[i + 1 :])
        able, more = np.flatnonzero(network.links[k] & network.sharing[:, k]), network.streams[k]
        uses += more
        hear = "hears" if len(later) == 1 else "hear"
        lines.append(
            f"- Receiver {k + 1} can be served only by {named('transmitter', able, 'or')}, which "
            f"{named('receiver', later)} also {hear}. Keeping that "
            f"signal apart from theirs takes {more} more: {uses} so far."
        )
    if rest := chain[: len(chain) - shown][::-1]:
        total = network.streams[chain].sum()
        lines.append(f"- And so on, for {named('receiver', rest)}: {total} in all.")
    return lines
