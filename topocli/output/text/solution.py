"""A network and its solution in plain words. Users and transmitters count from 1."""

import math
import textwrap
from fractions import Fraction

import numpy as np

from topocli.core import limits
from topocli.core.context import Context
from topocli.core.phrases import plural
from topocli.network.model import Network
from topocli.output.text.reasons import ceiling_words, named, reasons
from topocli.questions.solution import DofSolution, SharingSolution, Solution, decimal
from topocli.questions.streams import StreamSearch, StreamsSolution
from topocli.scheme.model import Scheme

_MOST_COLUMNS, _MOST_RANK = 24, 8  # for spelling a scheme out
_MOST_SLOTS, _MOST_PAIRS = 40, 600  # for a timetable
_WIDTH, _MARGIN = 100, 9


def network_words(network: Network) -> str:
    """Its sizes and its sharing, in one line."""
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


def answer_words(asked: Network, solution: Solution, context: Context) -> list[str]:
    """All that was found about the network that was asked about, except the scheme itself."""
    lines = []
    if isinstance(solution, SharingSolution):
        lines = _trade_off_words(asked, solution)
    if isinstance(solution, StreamsSolution):
        lines = _search_words(solution.search, solution.alone)
    counts = solution.network.streams
    equal = (counts == counts[0]).all()
    average = "" if equal else " on average"
    fields = {
        "Streams": [f"{counts[0]} per user" if equal else f"{counts.sum()} in all"],
        "Rank": [str(solution.rank)],
        "DoF": [f"{solution.dof} per user{average} ({float(solution.dof):.4f})"],
        **(_value_words(solution) if isinstance(solution, DofSolution) else {}),
        "Status": [solution.status, *solution.faults, *_advice(solution, context)],
        "Share": _shared(solution) if isinstance(solution, SharingSolution) else [],
        "Why": reasons(solution) if solution.proof else [],
    }
    return lines + labelled(fields)


def labelled(fields: dict[str, list[str]]) -> list[str]:
    """Each field's paragraphs, wrapped beside its name."""
    lines = []
    for name, paragraphs in fields.items():
        for i, paragraph in enumerate(paragraphs):
            label = ("" if i else f"{name}:").ljust(_MARGIN)
            indent = " " * (_MARGIN + 2 if paragraph.startswith("- ") else _MARGIN)
            lines += textwrap.wrap(
                paragraph, _WIDTH, initial_indent=label, subsequent_indent=indent
            )
    return lines


def _value_words(solution: DofSolution) -> dict[str, list[str]]:
    ceiling, value = {"Ceiling": [ceiling_words(solution)]}, solution.value
    if solution.objective == "equal":
        return ceiling
    groups: dict[Fraction, list[int]] = {}
    for k, dof in enumerate(solution.user_dof):
        groups.setdefault(dof, []).append(k)
    served = [f"{named('user', groups[dof])}: DoF {dof}" for dof in sorted(groups, reverse=True)]
    if solution.weighted:
        return {"Served": served, "Sum": [f"{value} ({decimal(value)}), weighted"]} | ceiling
    if solution.objective == "sum":
        return {"Served": served, "Sum DoF": [f"{value} ({decimal(value)})"]} | ceiling
    if value >= 1:
        verdict = "it can be met"
    elif solution.value_ceiling < 1:
        verdict = f"meeting it is {solution.proved('impossible')}"
    else:
        verdict = "whether it can be met is open"
    digits = decimal(value, math.floor if round(value, 4) == 1 else round)
    words = [f"{value} ({digits}) times the demand is reached: {verdict}"]
    if not (solution.optimal or solution.effort.larger_budget):
        words.append(
            "More search will not close the gap. A rounder demand may, as a user has at most "
            f"{limits.STREAMS_PER_USER.most} streams."
        )
    return {"Served": served, "Demand": words} | ceiling


def _advice(solution: Solution, context: Context) -> list[str]:
    if not solution.verified:
        return [
            f"That does not rule rank {solution.rank} out: --algorithm exact can usually settle "
            "at once whether a scheme has it."
        ]
    settled = solution.optimal and getattr(solution, "sharing_optimal", True)
    return more_search(0 if settled else solution.effort.larger_budget, context)


def more_search(larger_budget: int, context: Context) -> list[str]:
    """Why a gap may be left, and how to search on. Nothing if that would not help."""
    if context.interrupted():
        return ["The search was stopped; this is the best that it had found."]
    longer = "a longer --time-limit, or " if context.deadline < np.inf else ""
    advice = f"For more search, give {longer}--option conflicts={larger_budget}"
    return [advice] if larger_budget else []


def _shared(solution: SharingSolution) -> list[str]:
    if not solution.shared:
        return ["nothing"]
    sends = [f"- send message {k + 1} to transmitter {j + 1}" for j, k in solution.shared]
    return [f"{_messages(len(sends))} ({solution.sharing_status})", *sends]


def _messages(count: int) -> str:
    return f"{count} {plural('message', count)}"


def _trade_off_words(allowed: Network, solution: SharingSolution) -> list[str]:
    pairs = int(allowed.sharing.sum() - np.trace(allowed.sharing))
    if not pairs:
        return ["No message may be shared. Add --sharing full to see which are worth it.", ""]
    steps = [
        f"  {_messages(step.shared)}: rank {step.rank}"
        + ("" if step.proved else " (fewer are not ruled out)")
        for step in solution.steps
    ]
    return [
        f"What sharing buys (up to {_messages(pairs)}, each to one more transmitter):",
        *steps,
        "",
    ]


def scheme_words(network: Network, scheme: Scheme) -> list[str]:
    """Who sends what in which channel use; nothing if that would not fit on a screen."""
    sender = scheme.precoder_transmitter
    if (np.count_nonzero(scheme.precoders, axis=0) == 1).all():
        return _timetable(network, scheme)
    if len(sender) > _MOST_COLUMNS or scheme.rank > _MOST_RANK:
        return []
    lines = [
        "",
        "Scheme (a symbol's weight in each channel use; receivers project the others away):",
    ]
    for j, s, weights in zip(sender, scheme.precoder_stream, scheme.precoders.T, strict=True):
        label = f"  transmitter {j + 1} to receiver {network.owner[s] + 1}:"
        lines.append(label.ljust(33) + " ".join(map(_weight, weights)))
    return lines


def _timetable(network: Network, scheme: Scheme) -> list[str]:
    """Channel uses in which the same users are served in the same way share a line."""
    slots: dict[str, int] = {}
    for row in scheme.precoders:
        sent = np.flatnonzero(row)
        pairs = zip(
            network.owner[scheme.precoder_stream[sent]],
            scheme.precoder_transmitter[sent],
            strict=True,
        )
        served = " ".join(f"{j + 1}>{k + 1}" for k, j in sorted(pairs)) or "nobody"
        slots[served] = slots.get(served, 0) + 1
    if len(slots) > _MOST_SLOTS or sum(slot.count(">") for slot in slots) > _MOST_PAIRS:
        return ["", f"The scheme is a timetable of {len(slots)} different slots; --out saves it."]
    lines, first = ["", "Timetable (J>K: transmitter J sends one symbol to receiver K):"], 1
    for served, length in slots.items():
        uses = f"use {first}" if length == 1 else f"uses {first}-{first + length - 1}"
        label, first = f"  channel {uses}:".ljust(24), first + length
        lines += textwrap.wrap(served, _WIDTH, initial_indent=label, subsequent_indent=" " * 24)
    return lines


def _search_words(shared: StreamSearch, alone: StreamSearch | None) -> list[str]:
    """`alone` is the search without sharing: the same object if the network has none."""
    lines = []
    searches = {"Without sharing": alone} | ({} if shared is alone else {"With sharing": shared})
    for title, search in searches.items():
        if search is None:
            continue
        lines.append(f"{title}: best DoF {search.best.dof}{_ceiling_words(search)}")
        for count, found in search.solutions.items():
            lines.append(f"  {count} per user: rank {found.rank}, DoF {found.dof}, {found.status}")
    if alone is shared:
        lines.append("Add --sharing full to see what cooperation gains.")
    elif alone:
        gain = shared.best.dof - alone.best.dof
        lines.append(
            f"Cooperation gains {gain} DoF per user ({float(gain / alone.best.dof):+.0%})."
        )
    return [*lines, ""]


def _ceiling_words(search: StreamSearch) -> str:
    if search.dof_ceiling is None:
        return "" if search.best.verified else " (NOT verified)"
    if search.dof_ceiling == search.best.dof:
        return " (proved best for any number of streams)"
    possible = max(map(search.possible, range(1, search.most + 1)))
    proved = "proved best" if possible == search.best.dof else f"at most {possible} possible"
    return f" ({proved} for up to {search.most} streams)"


def _weight(weight: complex) -> str:
    real, imaginary = (round(part, 2) + 0.0 for part in (weight.real, weight.imag))
    return f"{real:5.2f}{imaginary:+.2f}i" if imaginary else f"{real:5.2f}" if real else "    0"
