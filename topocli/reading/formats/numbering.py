"""Edges → a matrix: which user each name or number is. `a b` goes to row b, column a."""

import re
from collections.abc import Sequence

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, Note, Option, shown
from topocli.core.phrases import first_few
from topocli.network.direct import ABSENT
from topocli.reading.formats import margins, tuples
from topocli.reading.formats.cells import is_number, whole
from topocli.reading.formats.content import EdgeList, Numbers, NumberTable

_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})")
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
    """The matrix and its users' names. `known` are the names that another file gave them."""
    edges = _without_roles(edges, notes)
    spelled = dict.fromkeys([*edges.nodes, *(end for pair in edges.ends for end in pair)])
    plain = {n: tuples.restored(n) if whole(n) is None else str(whole(n)) for n in spelled}
    if len({plain[node] for node in edges.nodes}) < len({*edges.nodes}):
        plain = {name: name for name in spelled}  # it lists both 1 and 01
    labels = list(dict.fromkeys(plain.values()))
    if not (edges.nodes or known):
        _question_strays(edges, labels, notes)
    if edges.users is not None:
        shape = shape or (edges.users, edges.users)
        if not edges.users or shape != (edges.users, edges.users):
            raise InputError(f"announces {edges.users} users, but {max(*shape, 1)} are needed")
    names = known if known and {*labels} <= {*known} else _names(labels, edges, shape)
    if known and not all(map(is_number, labels)) and names is not known:
        stranger = next(label for label in labels if label not in known)
        raise InputError(f"names {shown(stranger)}, who is not in the network; use the same names")
    rows, columns = shape or (len(names), len(names))
    limits.USERS.check(max(rows, columns), "users")
    position = {name: i for i, name in enumerate(names)}
    places = np.array([[position.get(plain[end], -1) for end in pair] for pair in edges.ends], int)
    places = places.reshape(-1, 2)
    if (wrong := (places < 0) | (places >= [columns, rows])).any():
        i, j = np.argwhere(wrong)[0]
        raise InputError(
            f"{edges.place(i)} names user {edges.ends[i][j]}; number the users from 1 to "
            f"{(columns, rows)[j]}, or from 0"
        )
    _say_names(names, notes)
    if shape is None and not edges.nodes:
        notes.append(
            Note("users without an edge may be missing from it (see ", Option("users"), ")")
        )
    values = _filled((rows, columns), places, edges, gains_in, notes)
    return NumberTable(values, unit=edges.unit, titles=edges.titles), names


def _question_strays(edges: EdgeList, labels: list[str], notes: list[Note]) -> None:
    """A few words among numbered users are more often a gap or a slip than names."""
    words = [label for label in labels if not is_number(label)]
    if not 0 < len(words) <= len(labels) / 2:
        return
    word = next(filter(_MISSING.fullmatch, words), words[0])
    place = edges.place(next(i for i, pair in enumerate(edges.ends) if word in pair))
    found = f"{place} has {shown(word)} where the other edges have users' numbers"
    if _MISSING.fullmatch(word) or margins.is_named(word):
        raise InputError(f"{found}; write a number, or delete that edge")
    notes.append(Note(f"{found}; took it as the name of one more user", is_doubt=True))


def _names(labels: list[str], edges: EdgeList, shape: tuple[int, int] | None) -> list[str]:
    if all(label.startswith("(") for label in labels) and labels and not edges.nodes:
        return sorted(labels, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(18), name))
    if edges.nodes and any(label != str(whole(label)) for label in labels if is_number(label)):
        return labels
    if not all(map(is_number, labels)):
        parts = [part for label in labels if (part := _NUMBERED.fullmatch(label))]
        if len(parts) == len(labels) and len({part[1] for part in parts}) == 1:
            return [part[0] for part in sorted(parts, key=lambda part: int(part[2]))]
        return labels if edges.nodes else sorted(labels)
    numbers = sorted(number for number in map(whole, labels) if number is not None)
    if len(numbers) == (max(shape) if shape else len(edges.nodes)) > 0 and (
        edges.nodes or (edges.users and numbers[-1] > edges.users + 1)
    ):
        return [str(number) for number in numbers]  # all are here, whatever their numbers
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
    one_way = len({next(iter(pair)) for pair in pairs}) == 1
    if not (is_known or one_way or {*edges.ends} == {(b, a) for a, b in edges.ends}):
        return edges  # such as A1 -> B2 and B1 -> A2, which are just names
    sender, receiver = sorted(
        roles, key=lambda role: (bool(_RECEIVING.fullmatch(role)), not _SENDING.fullmatch(role))
    )
    notes.append(
        Note(f"took {sender}N and {receiver}N as the two ends of user N, with {sender}N as `a`")
    )
    nodes = [found[2] for node in edges.nodes if (found := _NUMBERED.fullmatch(node))]
    ends_by_number = [(pair[sender], pair[receiver]) for pair in pairs]
    return edges._replace(ends=ends_by_number, nodes=[*dict.fromkeys(nodes)], header=(), users=None)


def _say_names(names: Sequence[str], notes: list[Note]) -> None:
    if list(names) == [str(i) for i in range(len(names))]:
        notes.append(Note("it counts from 0, so its node 0 is user 1 here"))
    elif list(names) != [str(i + 1) for i in range(len(names))]:
        notes.append(Note(f"users 1 to {len(names)} are {first_few(names, _MOST_NAMED)}"))


def _filled(
    shape: tuple[int, int],
    places: Numbers,
    edges: EdgeList,
    gains_in: str | None,
    notes: list[Note],
) -> Numbers:
    """Of several samples of one link the strongest counts, since it may interfere that much."""
    weights = np.ones(len(places), np.float32) if edges.weights is None else edges.weights
    by_magnitude = np.iscomplexobj(weights) or gains_in == "amplitude"
    strength = abs(weights) if by_magnitude else -weights if gains_in == "loss-db" else weights
    order = np.argsort(np.where(weights == ABSENT, ABSENT, strength))
    values = np.full(shape, ABSENT, dtype=np.result_type(weights, np.float32))
    values[places[order, 1], places[order, 0]] = weights[order]
    differing = places[values[places[:, 1], places[:, 0]] != weights]
    if len(differing) and not np.isnan(weights).any():
        count = len(np.unique(differing, axis=0))
        notes.append(
            Note(
                f"{count} of its links {'is' if count == 1 else 'are'} listed with several "
                "values; took the strongest of each, not the mean",
                is_doubt=True,
            )
        )
    return values
