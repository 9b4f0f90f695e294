"""Refusing a table whose own labels say that it would be read wrongly."""

import re

from topocli.core.errors import InputError, Note, Option, shown
from topocli.reading.formats.content import EdgeList, NumberTable

_RECEIVER = re.compile(r"(rx|receiver|target|to|dst|destination|victim)(?![a-z])", re.IGNORECASE)
_TRANSMITTER = re.compile(r"(tx|transmitter)(?![a-z])", re.IGNORECASE)


def check_edge_header(edges: EdgeList) -> None:
    """Refuse an edge list whose header says that the receiver comes first."""
    names = edges.header
    if len(names) > 1 and _RECEIVER.match(names[0]):
        raise InputError(
            f"its first column is headed {shown(names[0])}, but an edge names the sender first; "
            "set ",
            Option("transpose"),
        )


def check_orientation(table: NumberTable, transmitters_across: bool) -> None:
    """Refuse a matrix whose labels put transmitters where receivers belong, or the reverse."""
    across, down = table.header[-table.values.shape[1] :], table.labels
    for names, are_transmitters in ((across, transmitters_across), (down, not transmitters_across)):
        wrong = _RECEIVER if are_transmitters else _TRANSMITTER
        if len(names) > 1 and all(map(wrong.match, names)):
            raise InputError(
                f"by its label {shown(names[0])}, its rows and columns are the other way round; "
                "switch ",
                Option("transpose"),
            )


def check_order(table: NumberTable) -> None:
    """Row i and column i belong to one user, so the same names must come in the same order."""
    across, down = (
        [re.sub(r"^\D+(?=\d)", "", name) for name in names]
        for names in (table.header[-table.values.shape[1] :], table.labels)
    )
    if across != down and sorted(across) == sorted(down):
        raise InputError("its rows and columns name the users in different orders; sort both alike")


def odd_one_out(table: NumberTable) -> list[Note]:
    """A warning if a row or column, such as Noise, is the only one without a number."""
    sides = {"row": table.labels, "column": table.header[-table.values.shape[1] :]}
    plain = {side: [n for n in names if not re.search(r"\d", n)] for side, names in sides.items()}
    return [
        Note(
            f"the {side} {shown(names[0])} counts as a user; delete it if it is none", is_doubt=True
        )
        for side, names in plain.items()
        if len(names) == 1 and len(sides[side]) > 3 and names[0]
    ]
