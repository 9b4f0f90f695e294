"""A network and its solution in plain words. Users and transmitters count from 1."""

from fractions import Fraction

import numpy as np

from topocli.algorithms.solution import Solution
from topocli.algorithms.streams import StreamSearch
from topocli.network.model import Network
from topocli.scheme.model import Scheme

_MOST_COLUMNS, _MOST_RANK = 24, 8  # for spelling a scheme out


def network_words(network: Network) -> str:
    links, held = network.links, network.sharing
    symmetric = np.array_equal(links, links.T)
    if held.all():
        sharing = "full"
    elif np.array_equal(held, np.eye(network.users)):
        sharing = "none"
    else:
        sharing = f"partial, {held.sum(axis=1).mean():.3g} messages per transmitter"
    return (
        f"Network: {network.users} users, {network.transmitters} transmitters, {links.sum()} links "
        f"({'symmetric' if symmetric else 'directed'}); sharing: {sharing}"
    )


def solution_words(network: Network, solution: Solution, algorithm: str) -> list[str]:
    counts = network.streams
    equal = (counts == counts[0]).all()
    streams = f"{counts[0]} per user" if equal else f"{counts.sum()} in all"
    average = "" if equal else " on average"
    lines = [
        f"Streams: {streams}",
        f"Rank:    {solution.rank}",
        f"DoF:     {solution.dof} per user{average} ({float(solution.dof):.4f})",
        f"Status:  {status_words(solution, algorithm)}",
    ]
    if solution.proof:
        lines.append(f"Proof:   {_proof_words(network, solution)}")
    lines += [f"         {fault}" for fault in solution.faults]
    if solution.lower_bound and not solution.optimal:
        lines.append("         A larger budget may close the gap: --option conflicts=5e6")
    if not solution.verified:
        lines.append(
            "         No scheme of this rank need exist. --algorithm exact finds one that does."
        )
    return lines


def status_words(solution: Solution, algorithm: str) -> str:
    if solution.optimal:
        return "proved optimal (verified and certified)"
    if not solution.verified:
        return f"NOT verified: what {algorithm} returned is not a working scheme"
    checked = "verified and certified" if solution.certified else "verified, not certified"
    if not solution.lower_bound:
        return f"{checked}; {algorithm} proves no lower bound"
    return f"{checked}; gap left: the least rank is {solution.lower_bound} to {solution.rank}"


def scheme_words(network: Network, scheme: Scheme) -> list[str]:
    """Who sends what in which channel use; nothing if that would not fit on a screen."""
    sender = scheme.precoder_transmitter
    if len(sender) > _MOST_COLUMNS or scheme.rank > _MOST_RANK:
        return []
    symbols = [_symbol(network, s) for s in scheme.precoder_stream]
    lines = ["", "Scheme (sK is the symbol for receiver K):"]
    for use, row in enumerate(scheme.precoders, 1):
        lines.append(f"  channel use {use}")
        for j in np.unique(sender):
            terms = [
                _term(row[c], symbols[c]) for c in np.flatnonzero((sender == j) & (abs(row) > 5e-3))
            ]
            if terms:
                lines.append(
                    f"    transmitter {j + 1} sends {' + '.join(terms).replace('+ -', '- ')}"
                )
    return lines


def search_words(shared: StreamSearch, alone: StreamSearch | None, algorithm: str) -> list[str]:
    """`alone` is the search without sharing: the same object if the network has none."""
    lines = []
    searches = {"Without sharing": alone} | ({} if shared is alone else {"With sharing": shared})
    for title, search in searches.items():
        if search is None:
            continue
        lines.append(f"{title}: best DoF {search.best.dof}{_ceiling_words(search)}")
        for count, found in search.solutions.items():
            status = status_words(found, algorithm)
            lines.append(f"  {count} per user: rank {found.rank}, DoF {found.dof}, {status}")
    if alone is shared:
        lines.append("Add --sharing full to see what cooperation gains.")
    elif alone:
        gain = shared.best.dof - alone.best.dof
        lines.append(
            f"Cooperation gains {gain} DoF per user ({float(gain / alone.best.dof):+.0%})."
        )
    return [*lines, ""]


def _ceiling_words(search: StreamSearch) -> str:
    ceiling: Fraction | None = search.ceiling
    if ceiling is None:
        return "" if search.best.verified else " (NOT verified)"
    proved = "proved best" if ceiling == search.best.dof else f"at most {ceiling} possible"
    return f" ({proved} for up to {len(search.solutions)} streams)"


def _proof_words(network: Network, solution: Solution) -> str:
    bound = solution.lower_bound
    if solution.proof == "chain":
        chain = " > ".join(_symbol(network, s)[1:] for s in solution.witness[:30])
        return f"rank {bound} is needed by the chain {chain}{' > ...' * (bound > 30)}"
    if solution.proof == "matroid":
        return f"no matroid of rank {bound - 1} fits the decoders, so no scheme of that rank exists"
    return f"every choice of transmitters leaves a chain of {bound}"


def _symbol(network: Network, stream: int) -> str:
    user = network.owner[stream]
    copy = stream - network.streams_of(user).start
    return f"s{user + 1}.{copy + 1}" if network.streams[user] > 1 else f"s{user + 1}"


def _term(weight: complex, symbol: str) -> str:
    if abs(weight.imag) > 5e-3:
        return f"({weight.real:.2f}{weight.imag:+.2f}i) {symbol}"
    factor = f"{weight.real:.2f} "
    return {"1.00 ": "", "-1.00 ": "-"}.get(factor, factor) + symbol
