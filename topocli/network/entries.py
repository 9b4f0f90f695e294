"""A file of any form → a matrix of its entries, the right way round."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Floats
from topocli.core.errors import InputError
from topocli.network.forms import labels
from topocli.network.forms.catalogue import read_content, with_article
from topocli.network.forms.content import ABSENT, Edges, Numbers, Table
from topocli.network.forms.numbering import edge_table
from topocli.network.reading import Reading


class Role(NamedTuple):
    meaning: str  # of an entry in row {0}, column {1}
    transmitters_across: bool
    holds_gains: bool = False


LINKS = Role("receiver {} hears transmitter {}", True)
GAINS = LINKS._replace(holds_gains=True)
SIDE_INFORMATION = Role("receiver {} knows message {}", True)
SHARING = Role("transmitter {} holds message {}", False)


class Entries(NamedTuple):
    table: Table  # as the file has it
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
        """The real numbers that a threshold is held against, in the file's own unit."""
        values, absent = self.values, self.values == ABSENT
        if unit and self.table.unit not in (None, unit):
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
        if unit == "power" and (negative := (values.real < 0) & ~absent).any():
            raise InputError(
                f"{self.first(negative)}, but a power cannot be negative; "
                "set the option gains-in to amplitude or db if that is what they are"
            )
        return np.asarray(values.real)


def read_entries(
    path: Path,
    reading: Reading,
    role: Role,
    shape: tuple[int, int] | None,
    notes: list[str],
    names: Sequence[str] = (),
) -> Entries:
    """`shape` is the one needed, and `names` are what another file has called the users."""
    content, form = read_content(path, reading, notes, role.holds_gains)
    order = -1 if reading.transpose else 1
    if isinstance(content, Edges):
        if not reading.transpose:
            labels.check_edge_header(content)
        as_listed = (shape[1], shape[0]) if shape and reading.transpose else shape
        table, names = edge_table(content, as_listed, names, notes)
        direction = ", undirected" if reading.undirected else ", directed (see option undirected)"
        notes.append(
            f"read as {with_article(form)}{'' if content.states_direction else direction}: "
            f"`a b` means {role.meaning.format(*'ba'[::order])}"
        )
        entries = Entries(table, reading.transpose, True, content.weights is not None, names)
    else:
        limits.USERS.check(max(content.values.shape), "the side of the matrix")
        role = SIDE_INFORMATION if content.is_side_information else role
        labels.check_orientation(content, role.transmitters_across != reading.transpose)
        labels.check_order(content)
        notes += labels.odd_one_out(content)
        meaning = role.meaning.format(*"ij"[::order])
        notes.append(f"read as {with_article(form)}: row i, column j means {meaning}")
        entries = Entries(content, reading.transpose, False, True, ())
    if shape and entries.values.shape != shape:
        raise InputError(
            f"has {len(entries.values)} rows and {entries.values.shape[1]} columns, "
            f"but {shape[0]} and {shape[1]} are needed"
        )
    return entries


def doubts(levels: Floats, in_decibels: bool) -> list[str]:
    """Warnings about gains that are probably not what they seem."""
    found, cross = [], ~np.eye(*levels.shape, dtype=np.bool_)
    if in_decibels and (levels[cross] == 0).any() and (levels <= 0).all():
        found.append("warning: an entry of 0 counts as 0 dB, a strong link; write -inf for none")
    if len(levels) == levels.shape[1] > 2 and (levels.diagonal() > 0).all():
        weakest = np.where(cross & (levels > 0), levels, np.inf).min(axis=1)
        if np.isfinite(weakest).all() and (levels.diagonal() < weakest).all():
            found.append(
                "warning: every direct link is the weakest in its row; "
                "if these are losses in dB, put a minus before each"
            )
    return found
