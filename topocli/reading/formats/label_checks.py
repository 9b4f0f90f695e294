"""Refusing a table or an edge list whose own labels say that it would be read wrongly."""

import re
from collections.abc import Sequence

from topocli.core.errors import InputError, Note, Option, shown
from topocli.reading.formats.content import EdgeList, NumberTable

_RECEIVER = re.compile(r"(rx|receiver|target|to|dst|destination|victim)(?![a-z])", re.IGNORECASE)
_TRANSMITTER = re.compile(r"(tx|transmitter)(?![a-z])", re.IGNORECASE)
_LEAST_LABELS = 4  # among which one without a number is odd


def check_edge_header(edges: EdgeList) -> None:
    """Refuse an edge list whose header says that the receiver comes first."""
    names = edges.header
    if len(names) > 1 and _RECEIVER.match(names[0]):
        raise InputError(
            f"its first column is headed {shown(names[0])}, but an edge names the sender first; "
            "set ",
            Option("transpose"),
            ", or correct that heading",
        )


def check_orientation(table: NumberTable, transmitters_across: bool) -> None:
    """Refuse a matrix whose labels put transmitters where receivers belong, or the reverse."""
    sides = [(_column_names(table), transmitters_across), (table.labels, not transmitters_across)]
    for names, are_transmitters in sides:
        wrong = _RECEIVER if are_transmitters else _TRANSMITTER
        if len(names) > 1 and all(map(wrong.match, names)):
            raise InputError(
                f"by its label {shown(names[0])}, its rows and columns are the other way round; "
                "switch ",
                Option("transpose"),
            )


def check_order(table: NumberTable) -> None:
    """Refuse the same names in two orders, since row i and column i belong to one user."""
    across = _without_roles(_column_names(table))
    down = _without_roles(table.labels)
    if across != down and sorted(across) == sorted(down):
        raise InputError("its rows and columns name the users in different orders; sort both alike")


def odd_one_out(table: NumberTable) -> list[Note]:
    """Return a doubt if a row or column, such as Noise, is the only one without a number."""
    doubts = []
    for side, names in {"row": table.labels, "column": _column_names(table)}.items():
        plain = [name for name in names if not re.search(r"\d", name)]
        if len(plain) == 1 and len(names) >= _LEAST_LABELS and plain[0]:
            doubt = f"the {side} {shown(plain[0])} counts as a user; delete it if it is none"
            doubts.append(Note(doubt, is_doubt=True))
    return doubts


def _column_names(table: NumberTable) -> Sequence[str]:
    return table.header[-table.values.shape[1] :]


def _without_roles(names: Sequence[str]) -> list[str]:
    return [re.sub(r"^\D+(?=\d)", "", name) for name in names]
