"""One network's table or edges → a matrix of its entries, the right way round."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Floats
from topocli.core.errors import InputError, Note, Option
from topocli.network.direct import ABSENT
from topocli.reading.file_slices import ARRAY, Slice
from topocli.reading.formats import label_checks
from topocli.reading.formats.content import Content, EdgeList, Numbers, NumberTable
from topocli.reading.formats.numbering import edge_table, towards_heads
from topocli.reading.formats.recognition import with_article
from topocli.reading.options import ReadOptions

Shape = tuple[int, int]

GAINS_IN = Option("gains_in")


class MatrixRole(NamedTuple):
    """What a matrix is read as, such as links or sharing, and so what its rows and columns mean."""

    meaning: str  # of an entry in row {0}, column {1}
    transmitters_across: bool


LINKS = MatrixRole("receiver {} hears transmitter {}", transmitters_across=True)
SIDE_INFORMATION = MatrixRole("receiver {} knows message {}", transmitters_across=True)
SHARING = MatrixRole("transmitter {} holds message {}", transmitters_across=False)


class OrientedMatrix(NamedTuple):
    """The numbers of a file as a matrix, with what an error needs to point back into the file."""

    table: NumberTable  # as the file has it
    transposed: bool
    from_edges: bool = False
    weighted: bool = True  # False for edges without weights, and for lists of users
    names: Sequence[str] = ()  # of the users, if edges gave them

    @property
    def values(self) -> Numbers:
        """The entries, with the rows and columns that its role gives them."""
        return self.table.values.T if self.transposed else self.table.values

    @property
    def user_names(self) -> Sequence[str]:
        """What the file calls the users of its rows, by edges, labels or header; if anything."""
        if self.from_edges:
            return self.names
        height, width = self.table.values.shape
        down = self.table.labels
        across = self.table.header[-width:] if len(self.table.header) >= width else ()
        own, other = (across, down) if self.transposed else (down, across)
        return own or (other if height == width else ())

    @property
    def is_complex(self) -> bool:
        """Whether an entry has an imaginary part."""
        return np.iscomplexobj(self.values) and bool(self.values.imag.any())

    def first(self, wrong: Numbers) -> str:
        """Say where in the file the first of the marked `values` stands, and what it is."""
        marks = wrong.T if self.transposed else wrong
        i, j = map(int, np.unravel_index(marks.argmax(), marks.shape))
        value = self.table.values[i, j]
        text = "missing" if value == ABSENT else f"{value:g}"
        if self.from_edges and max(i, j) < len(self.names):
            return f"the weight of the edge {self.names[j]} {self.names[i]} is {text}"
        return f"{self.table.place(i)}, entry {j + 1} is {text}"

    def negative_power(self, negative: Numbers) -> InputError:
        """Return the refusal of the marked entries as powers."""
        return InputError(
            f"{self.first(negative)}, but a power cannot be negative; set ",
            GAINS_IN,
            " to amplitude or db if that is what they are",
        )

    def levels(self, unit: str | None) -> Floats:
        """Return real numbers that rise with the gain: the file's own, but losses with a minus."""
        values = self.values
        absent = values == ABSENT
        if unit and self.table.unit not in (None, unit.removeprefix("loss-")):
            raise InputError(f"says that it is in {self.table.unit}; leave out ", GAINS_IN)
        if self.is_complex and unit not in (None, "amplitude"):
            raise InputError(
                f"{self.first(values.imag != 0)}, but only amplitudes are complex; leave out ",
                GAINS_IN,
            )
        if self.is_complex or unit == "amplitude":
            return np.where(absent, ABSENT, abs(values))
        if unit == "loss-db":
            return np.where(absent, ABSENT, 0.0 - values.real)
        negative = (values.real < 0) & ~absent
        if unit == "power" and negative.any():
            raise self.negative_power(negative)
        return np.asarray(values.real)


def oriented_matrix(
    part: Slice,
    role: MatrixRole,
    notes: list[Note],
    shape: Shape | None = None,
    names: Sequence[str] = (),
) -> OrientedMatrix:
    """Return the entries of a network, and add to the notes.

    `shape` is the one that is needed, and `names` are what another file has called the users.
    """
    options = part.options
    if options.users:
        shape = (options.users, options.users)
    content, form = part.content(notes)
    content = _without_placeholder(content, options.no_link, notes)
    if isinstance(content, EdgeList):
        matrix = _from_edges(content, form, role, options, shape, names, notes)
    else:
        matrix = _from_table(content, form, role, options, notes)
    rows, columns = matrix.values.shape
    if shape and (rows, columns) != shape:
        raise InputError(
            f"has {rows} rows and {columns} columns, but {shape[0]} and {shape[1]} are needed"
        )
    return matrix


def _from_edges(
    edges: EdgeList,
    form: str,
    role: MatrixRole,
    options: ReadOptions,
    shape: Shape | None,
    names: Sequence[str],
    notes: list[Note],
) -> OrientedMatrix:
    # Whoever heads a list of side information is its receiver, which transpose says as well.
    lists_known = role is SIDE_INFORMATION and edges.is_by_user
    if lists_known and not options.transpose:
        edges = towards_heads(edges)
    if not options.transpose:
        label_checks.check_edge_header(edges)
    elif shape:
        shape = (shape[1], shape[0])
    table, names = edge_table(edges, shape, names, notes, options.gains_in)
    direction: list[str | Option] = [", directed (see ", Option("undirected"), ")"]
    if edges.states_direction:
        direction = []
    elif options.undirected:
        direction = [", undirected"]
    meaning = role.meaning.format(*("ab" if options.transpose or lists_known else "ba"))
    entry = "b in the list of a" if lists_known else "`a b`"
    notes.append(Note(f"read as {with_article(form)}", *direction, f": {entry} means {meaning}"))
    weighted = edges.weights is not None
    return OrientedMatrix(table, options.transpose, from_edges=True, weighted=weighted, names=names)


def _from_table(
    table: NumberTable, form: str, role: MatrixRole, options: ReadOptions, notes: list[Note]
) -> OrientedMatrix:
    limits.USERS.check(max(table.values.shape), "the side of the matrix")
    if table.is_side_information:
        role = SIDE_INFORMATION
    label_checks.check_orientation(table, role.transmitters_across != options.transpose)
    label_checks.check_order(table)
    notes += label_checks.odd_one_out(table)
    meaning = role.meaning.format(*("ji" if options.transpose else "ij"))
    if form != ARRAY:  # nothing was guessed about a matrix that is in memory
        notes.append(Note(f"read as {with_article(form)}: row i, column j means {meaning}"))
    if table.is_from_lists and not table.is_side_information:
        hint = (" (see ", Option("side_information"), ")") if role is LINKS else ()
        notes.append(Note("took list i as the entries of row i", *hint))
    return OrientedMatrix(table, options.transpose, weighted=not table.is_from_lists)


def _without_placeholder(content: Content, no_link: float | None, notes: list[Note]) -> Content:
    """This comes before samples of one link are combined, so a placeholder never beats one."""
    if no_link is None:
        return content
    values = content.weights if isinstance(content, EdgeList) else content.values
    if values is None:
        raise InputError("lists edges without weights; leave out ", Option("no_link"))
    if np.isnan(no_link):
        marks = np.isnan(values)
        notes.append(Note("took its gaps as no link"))
    else:
        with np.errstate(over="ignore"):  # an array of single precision has its own -99.9
            marks = (values == no_link) | (values == float(np.float32(no_link)))
        if np.isfinite(no_link) or marks.any():
            took = f"took the entries equal to {no_link:g} as no link: {marks.sum()} of them"
            notes.append(Note(took, topic="placeholders"))
    values = np.where(marks, ABSENT, values)
    if isinstance(content, EdgeList):
        return content._replace(weights=values)
    return content._replace(values=values)
