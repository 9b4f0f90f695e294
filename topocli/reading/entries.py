# mypy: ignore-errors
"""A file of any form → a matrix of its entries, the right way round."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Floats
from topocli.core.errors import InputError
from topocli.network.direct import ABSENT
from topocli.reading.contradictions import check_gains
from topocli.reading.formats import labels
from topocli.reading.formats.catalogue import Origin, read_content, with_article
from topocli.reading.formats.content import Content, EdgeList, Numbers, NumberTable
from topocli.reading.formats.numbering import edge_table
from topocli.reading.options import Reading


class Role(NamedTuple):
    """What a matrix is read as, such as links or sharing, and so what its rows and columns mean."""

    meaning: str  # of an entry in row {0}, column {1}
    transmitters_across: bool
    holds_gains: bool = False


LINKS = Role("receiver {} hears transmitter {}", True)
GAINS = LINKS._replace(holds_gains=True)
SIDE_INFORMATION = Role("receiver {} knows message {}", True)
SHARING = Role("transmitter {} holds message {}", False)


class Entries(NamedTuple):
    """The numbers of a file as a matrix, with what an error needs to point back into the file."""

    table: NumberTable  # as the file has it
    transposed: bool
    from_edges: bool
    weighted: bool  # False for edges without weights
    names: Sequence[str]  # of the users, if edges gave them

    @property
    def values(self) -> Numbers:
        return self.table.values.T if self.transposed else self.table.values

    def first(self, wrong: Numbers) -> str:
        """Where in the file the first of the marked `values` stands, and what it is."""
        marks = wrong.T if self.transposed else wrong
        i, j = map(int, np.unravel_index(marks.argmax(), marks.shape))
        value = self.table.values[i, j]
        text = "missing" if value == ABSENT else f"{value:g}"
        if self.from_edges and max(i, j) < len(self.names):
            return f"the weight of the edge {self.names[j]} {self.names[i]} is {text}"
        return f"{self.table.place(i)}, entry {j + 1} is {text}"

    def levels(self, unit: str | None, notes: list[str]) -> Floats:
        """Real numbers that rise with the gain: the file's own, but losses with a minus."""
        values, absent = self.values, self.values == ABSENT
        if unit and self.table.unit not in (None, unit.removeprefix("loss-")):
            raise InputError(f"says that it is in {self.table.unit}; leave out the option gains-in")
        if np.iscomplexobj(values) and values.imag.any():
            if unit not in (None, "amplitude"):
                raise InputError(
                    f"{self.first(values.imag != 0)}, but only amplitudes are complex; "
                    "leave out the option gains-in"
                )
            notes.append("took the magnitudes of the complex entries")
            unit = "amplitude"
        if unit == "amplitude":
            return np.where(absent, ABSENT, abs(values))
        if unit == "loss-db":
            return np.where(absent, ABSENT, 0.0 - values.real)
        if unit == "power" and (negative := (values.real < 0) & ~absent).any():
            raise InputError(
                f"{self.first(negative)}, but a power cannot be negative; "
                "set the option gains-in to amplitude or db if that is what they are"
            )
        return np.asarray(values.real)


def read_entries(
    path: Origin,
    reading: Reading,
    role: Role,
    shape: tuple[int, int] | None,
    notes: list[str],
    names: Sequence[str] = (),
) -> Entries:
    """`shape` is the one needed, and `names` are what another file has called the users."""
    content, form = read_content(path, reading, notes, role.holds_gains)
    return entries_of(content, form, reading, role, shape, notes, names)


def entries_of(
    content: Content,
    form: str,
    reading: Reading,
    role: Role,
    shape: tuple[int, int] | None,
    notes: list[str],
    names: Sequence[str] = (),
) -> Entries:
    """As `read_entries`, for a network that `catalogue.take` has given."""
    content = _without_placeholder(content, reading.no_link, notes)
    if isinstance(content, EdgeList):
        if not reading.transpose:
            labels.check_edge_header(content)
        as_listed = (shape[1], shape[0]) if shape and reading.transpose else shape
        table, names = edge_table(content, as_listed, names, notes, reading.gains_in)
        direction = ", undirected" if reading.undirected else ", directed (see option undirected)"
        row, column = ("a", "b") if reading.transpose else ("b", "a")
        notes.append(
            f"read as {with_article(form)}{'' if content.states_direction else direction}: "
            f"`a b` means {role.meaning.format(row, column)}"
        )
        entries = Entries(table, reading.transpose, True, content.weights is not None, names)
    else:
        limits.USERS.check(max(content.values.shape), "the side of the matrix")
        role = SIDE_INFORMATION if content.is_side_information else role
        labels.check_orientation(content, role.transmitters_across != reading.transpose)
        labels.check_order(content)
        notes += labels.odd_one_out(content)
        row, column = ("j", "i") if reading.transpose else ("i", "j")
        meaning = role.meaning.format(row, column)
        notes.append(f"read as {with_article(form)}: row i, column j means {meaning}")
        entries = Entries(content, reading.transpose, False, True, ())
    if shape and entries.values.shape != shape:
        raise InputError(
            f"has {len(entries.values)} rows and {entries.values.shape[1]} columns, "
            f"but {shape[0]} and {shape[1]} are needed"
        )
    if entries.weighted and (role.holds_gains or reading.threshold is not None):
        check_gains(entries, reading, notes)
    return entries


def _without_placeholder(content: Content, no_link: float | None, notes: list[str]) -> Content:
    """Before samples of one link are combined, so that a placeholder never beats a measurement."""
    values = content.weights if isinstance(content, EdgeList) else content.values
    if no_link is None:
        return content
    if values is None:
        raise InputError("lists edges without weights; leave out the option no-link")
    with np.errstate(over="ignore"):  # an array of single precision has its own -99.9
        marks = (values == no_link) | (values == float(np.float32(no_link)))
    if np.isnan(no_link):
        marks = np.isnan(values)
        notes.append("took its gaps as no link")
    elif np.isfinite(no_link) or marks.any():
        notes.append(f"took the entries equal to {no_link:g} as no link: {marks.sum()} of them")
    values = np.where(marks, ABSENT, values)
    if isinstance(content, EdgeList):
        return content._replace(weights=values)
    return content._replace(values=values)
