"""Edges → a matrix: which user each name or number is. `a b` goes to row b, column a."""

import re
from collections.abc import Sequence

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Note, Option, shown
from topocli.core.phrases import first_few
from topocli.network.direct import ABSENT
from topocli.reading.formats import margins, tuple_names
from topocli.reading.formats.cells import is_number, whole
from topocli.reading.formats.content import EdgeList, Numbers, NumberTable

_MOST_DIGITS = 18
_NUMBERED = re.compile(rf"(\D*)([0-9]{{1,{_MOST_DIGITS}}})")
_RECEIVING = re.compile(r"(r|rx|receiver|u|ue|user|d|dst|ms|sta)[ _-]?", re.IGNORECASE)
_MISSING = re.compile(r"nan|n/?a|null|none|-|\?|#[\w/]+[!?]?", re.IGNORECASE)
_SENDING = re.compile(r"(t|tx|transmitter|bs|s|src|ap|enb|gnb)[ _-]?", re.IGNORECASE)
_MOST_NAMED = 12


def edge_table(
    edges: EdgeList,
    shape: tuple[int, int] | None,
    known: Sequence[str],
    notes: list[Note],
    gains_in: str | None = None,
) -> tuple[NumberTable, Sequence[str]]:
    """Return the matrix and its users' names. `known` are the names that another file gave them."""
    edges = _without_roles(edges, notes)
    plain = _plain_names(edges)
    labels = list(dict.fromkeys(plain.values()))
    if not (edges.nodes or known):
        _question_strays(edges, labels, notes)
    if edges.users is not None:
        shape = shape or (edges.users, edges.users)
        if not edges.users or shape != (edges.users, edges.users):
            raise InputError(f"announces {edges.users} users, but {max(*shape, 1)} are needed")
    if known and set(labels) <= set(known):
        names = known
    elif known and not all(map(is_number, labels)):
        stranger = next(label for label in labels if label not in known)
        raise InputError(f"names {shown(stranger)}, who is not in the network; use the same names")
    else:
        names = _names(labels, edges, shape)
    sides = shape or (len(names), len(names))
    limits.USERS.check(max(sides), "users")
    position = {name: i for i, name in enumerate(names)}
    places = [[position.get(plain[end], -1) for end in pair] for pair in edges.ends]
    checked = _checked_places(np.array(places, int).reshape(-1, 2), sides, edges)
    _say_names(names, notes)
    if shape is None and not edges.nodes:
        notes.append(Note("users without an edge may be missing (see ", Option("users"), ")"))
    values = _filled(sides, checked, edges, gains_in, notes)
    return NumberTable(values, unit=edges.unit, titles=edges.titles), names


def towards_heads(edges: EdgeList) -> EdgeList:
    """Return the edges of lists by user, turned so that each leads to the user whose list it is.

    Above bare numbers, a head such as `S1` is user 1, whatever its letters may suggest.
    """
    ends = [(member, head) for head, member in edges.ends]
    turned = edges._replace(ends=ends, header=())
    members = [member for member, _ in ends]
    names = dict.fromkeys([*edges.nodes, *(head for _, head in ends)])
    parts = list(filter(None, map(_NUMBERED.fullmatch, names)))
    stems = {part[1] for part in parts} - {""}
    if len(parts) < len(names) or len(stems) != 1 or not all(map(str.isdecimal, members)):
        return turned
    numbers = {part[0]: part[2] for part in parts}
    return turned._replace(
        ends=[(member, numbers[head]) for member, head in ends],
        nodes=list(dict.fromkeys(numbers.values())),
    )


def _plain_names(edges: EdgeList) -> dict[str, str]:
    """Return each name in one spelling, so that `1`, `01` and `1.0` are the same user."""
    spelled = dict.fromkeys([*edges.nodes, *(end for pair in edges.ends for end in pair)])
    plain = {
        name: tuple_names.restored(name) if whole(name) is None else str(whole(name))
        for name in spelled
    }
    tells_them_apart = len({plain[node] for node in edges.nodes}) < len(set(edges.nodes))
    return {name: name for name in spelled} if tells_them_apart else plain


def _checked_places(places: Numbers, shape: tuple[int, int], edges: EdgeList) -> Numbers:
    counts = shape[::-1]  # of those who can be the source, and the target
    wrong = (places < 0) | (places >= counts)
    if wrong.any():
        edge, end = np.argwhere(wrong)[0]
        raise InputError(
            f"{edges.place(edge)} names user {edges.ends[edge][end]}; number the users from 1 to "
            f"{counts[end]}, or from 0"
        )
    return places


def _question_strays(edges: EdgeList, labels: list[str], notes: list[Note]) -> None:
    """A few words among numbered users are more often a gap or a slip than names."""
    words = [label for label in labels if not is_number(label)]
    if not words or 2 * len(words) > len(labels):
        return
    word = next(filter(_MISSING.fullmatch, words), words[0])
    edge = next(i for i, pair in enumerate(edges.ends) if word in map(tuple_names.restored, pair))
    found = f"{edges.place(edge)} has {shown(word)} where the other edges have users' numbers"
    if _MISSING.fullmatch(word) or margins.is_named(word):
        raise InputError(f"{found}; write a number, or delete that edge")
    notes.append(Note(f"{found}; took it as the name of one more user", is_doubt=True))


def _names(labels: list[str], edges: EdgeList, shape: tuple[int, int] | None) -> list[str]:
    if labels and all(label.startswith("(") for label in labels) and not edges.nodes:
        return sorted(labels, key=_with_padded_numbers)
    if edges.nodes and any(label != str(whole(label)) for label in labels if is_number(label)):
        return labels
    if all(map(is_number, labels)):
        return _numbered_names(labels, edges, shape)
    parts = list(filter(None, map(_NUMBERED.fullmatch, labels)))
    if len(parts) == len(labels) and len({part[1] for part in parts}) == 1:
        return [part[0] for part in sorted(parts, key=lambda part: int(part[2]))]
    return labels if edges.nodes else sorted(labels)


def _with_padded_numbers(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(_MOST_DIGITS), name)


def _numbered_names(labels: list[str], edges: EdgeList, shape: tuple[int, int] | None) -> list[str]:
    numbers = sorted(number for number in map(whole, labels) if number is not None)
    needed = max(shape) if shape else len(edges.nodes)
    if numbers and len(numbers) == needed:  # all are here, whatever their numbers
        goes_beyond_count = edges.users and numbers[-1] > edges.users + 1
        if edges.nodes or goes_beyond_count:
            return [str(number) for number in numbers]
    first = 0 if 0 in numbers else 1
    count = max(shape) if shape else max([*numbers, 1]) + 1 - first
    limits.USERS.check(count, "users")
    return [str(number) for number in range(first, first + count)]


def _without_roles(edges: EdgeList, notes: list[Note]) -> EdgeList:
    """`Tx1 Rx2` is the edge `1 2`: the two are the ends of users, and not users themselves."""
    pairs = []
    for ends in edges.ends:
        a, b = map(_NUMBERED.fullmatch, ends)
        if not a or not b or a[1] == b[1]:
            return edges
        pairs.append({a[1]: a[2], b[1]: b[2]})
    roles = list(dict.fromkeys(role for pair in pairs for role in pair))
    if len(roles) != 2:
        return edges
    is_known = any(_RECEIVING.fullmatch(role) or _SENDING.fullmatch(role) for role in roles)
    is_one_way = len({next(iter(pair)) for pair in pairs}) == 1
    is_undirected = set(edges.ends) == {(b, a) for a, b in edges.ends}
    if not (is_known or is_one_way or is_undirected):
        return edges  # such as A1 -> B2 and B1 -> A2, which are just names
    sender, receiver = sorted(roles, key=_sender_first)
    took = f"took {sender}N and {receiver}N as the two ends of user N, with {sender}N as `a`"
    notes.append(Note(took, is_doubt=not (is_known or is_undirected)))
    nodes = [found[2] for found in map(_NUMBERED.fullmatch, edges.nodes) if found]
    by_number = [(pair[sender], pair[receiver]) for pair in pairs]
    return edges._replace(ends=by_number, nodes=list(dict.fromkeys(nodes)), header=(), users=None)


def _sender_first(role: str) -> tuple[bool, bool]:
    return bool(_RECEIVING.fullmatch(role)), not _SENDING.fullmatch(role)


def _say_names(names: Sequence[str], notes: list[Note]) -> None:
    if list(names) == [str(i) for i in range(len(names))]:
        notes.append(Note("it counts from 0, so its node 0 is user 1 here"))
    elif list(names) != [str(i + 1) for i in range(len(names))]:
        named = f"users 1 to {len(names)} are {first_few(names, _MOST_NAMED)}"
        notes.append(Note(named, topic="names"))


def _filled(
    shape: tuple[int, int],
    places: Numbers,
    edges: EdgeList,
    gains_in: str | None,
    notes: list[Note],
) -> Numbers:
    """Of several samples of one link the strongest counts, since it may interfere that much."""
    weights = np.ones(len(places), np.float32) if edges.weights is None else edges.weights
    strength = weights
    if np.iscomplexobj(weights) or gains_in == "amplitude":
        strength = abs(weights)
    elif gains_in == "loss-db":
        strength = -weights
    order = np.argsort(np.where(weights == ABSENT, ABSENT, strength))
    values = np.full(shape, ABSENT, dtype=np.result_type(weights, np.float32))
    values[places[order, 1], places[order, 0]] = weights[order]
    differing = places[values[places[:, 1], places[:, 0]] != weights]
    if len(differing) and not np.isnan(weights).any():
        count = len(np.unique(differing, axis=0))
        doubt = (
            f"{count} of its links {'is' if count == 1 else 'are'} listed with several values; "
            "took the strongest of each, not the mean"
        )
        notes.append(Note(doubt, is_doubt=True, topic="samples"))
    return values
