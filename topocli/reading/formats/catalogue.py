# mypy: disable-error-code="operator,assignment,arg-type"
"""Every form of network file: how it is recognised, and who reads it. The first that fits wins."""

import copy
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.reading.formats import (
    arrays,
    displays,
    dot,
    edges,
    graphs,
    lists,
    literals,
    matlab_graphs,
    objects,
    octave,
    tables,
    words,
    xml_graphs,
)
from topocli.reading.formats.content import Content, NumberTable
from topocli.reading.formats.source import Expectation, InputFile, Stack
from topocli.reading.options import Reading
from topocli.storage import archives, matlab_files
from topocli.storage.foreign import needing_library
from topocli.storage.text_files import read_bytes

Test = Callable[[InputFile], bool]


class Form(NamedTuple):
    name: str
    fits: Test
    read: Callable[[InputFile], Content | Stack] | str  # for a form that is not read, the remedy


def _starts(pattern: bytes) -> Test:
    return lambda source: bool(re.match(pattern, source.data, re.DOTALL))


def _zip_with(pattern: str) -> Test:
    return lambda source: any(re.fullmatch(pattern, name) for name in archives.names(source.data))


def _line(pattern: str) -> Test:
    return lambda source: source.has_line(pattern)


def _is_mat(source: InputFile) -> bool:
    return matlab_files.is_mat(source.data, Path(f"file{source.suffix}"))


_TOP_COMMENTS = re.compile(r"(?:^|(?<=[\r\xbf\xfe\xff]))[#%]+ *([ -~]+)", re.MULTILINE)
_AS_CSV = "save the table as CSV"

FORMS = (
    Form("MATLAB or HDF5 file", _is_mat, arrays.read_mat),
    Form("NumPy array", _starts(rb"\x93NUMPY"), arrays.read_npy),
    Form("NumPy or SciPy archive", _zip_with(r".*\.npy"), arrays.read_npz),
    Form("Excel workbook", _zip_with(r"xl/workbook\.xml"), arrays.read_workbook),
    Form("OpenDocument file", _zip_with(r"content\.xml"), f"{_AS_CSV} or .xlsx"),
    Form(".xlsb, Word or Numbers file", _zip_with(r"(xl|word|Index)/.*"), f"{_AS_CSV} or .xlsx"),
    Form(".xls or encrypted workbook", _starts(rb"\xd0\xcf\x11\xe0"), f"{_AS_CSV} or .xlsx"),
    Form("compressed archive", _starts(archives.PACKED), "unpack it, and give the file inside"),
    Form("Python pickle", _starts(rb"\x80[\2-\5]"), f"it is never unpickled, so {_AS_CSV} or .npy"),
    Form("R data file", _starts(rb"RD[XA]\d\n|X\n\0\0"), f"{_AS_CSV}, with write.csv"),
    Form("Parquet or Arrow file", _starts(rb"PAR1[\0-\x1f]|ARROW1"), _AS_CSV),
    Form("NetCDF file", _starts(rb"CDF[\1\2\5]"), f"{_AS_CSV} or .npy"),
    Form("binary Octave file", _starts(rb"Octave-1-"), "save it with -v7"),
    Form("picture, PDF or RTF file", _starts(rb"\x89PNG|\xff\xd8\xff|%PDF-|\{\\rtf"), _AS_CSV),
    Form("Matrix Market file", _line("%%MatrixMarket"), arrays.read_matrix_market),
    Form("Harwell-Boeing file", _line(r"[RI]UA( +\d+){4} *\n\("), arrays.read_harwell_boeing),
    Form("Octave text file", _line(r"# name: .*\n# type: "), octave.read_octave),
    Form("GraphML or GEXF file", _line(r"(<.*>)?<(graphml|gexf)\b"), xml_graphs.read_xml_graph),
    Form("HTML or other XML file", _line(r"<(\?xml|!doctype|html|table)"), f"{_AS_CSV} or GraphML"),
    Form("Graphviz DOT file", _line(r"(strict +)?(di)?graph\b[^\n=\[{]*\s*\{"), dot.read_dot),
    Form("GML file", _line(r"graph\s*\["), graphs.read_gml),
    Form("Pajek file", _line(r"\*vertices\s"), graphs.read_pajek),
    Form("DIMACS file", _line(edges.PROBLEM_LINE), edges.read_dimacs),
    Form("JSON file or Python dictionary", objects.is_object, objects.read_object),
    Form("graph6, sparse6 or digraph6 file", graphs.is_graph6, graphs.read_graph6),
    Form("TOSSIM gain file", edges.is_tossim, edges.read_tossim),
    Form("MATLAB digraph", matlab_graphs.has_call, matlab_graphs.read_call),
    Form("LaTeX matrix", displays.has_latex, displays.read_latex),
    Form("index coding problem", lists.is_side_information, lists.read_side_information),
    Form("list of Python tuples", edges.is_tuples, edges.read_tuples),
    Form("networkx edge list", edges.has_attributes, edges.read_with_attributes),
    Form("adjacency list", lists.is_adjacency_list, lists.read_adjacency_list),
    Form("console display", displays.is_console, displays.read_console),
    Form("MATLAB, Python or Mathematica matrix", literals.has_literal, literals.read_literal),
    Form("R script", _line(r".*\b(matrix|rbind|cbind)\(\s*c\("), f"{_AS_CSV}, with write.csv"),
    Form("table", lambda source: True, tables.read_table),
)
EDGE_LIST = "edge list"  # any of the above whose numbers turn out to be one


class Loaded(NamedTuple):
    """A file that has been read once, and whose networks can be taken one by one."""

    source: InputFile  # with the notes on the file as a whole
    form: str
    stack: Stack  # of one, for most files
    hints: list[str]  # comments, or the file's name, that say what the entries are


class Slice(NamedTuple):
    """One network of a file that has been read already. As text, it is its name."""

    path: Path
    loaded: Loaded
    position: int  # from 0

    @property
    def number(self) -> int | None:
        """From 1; None if the file holds no stack."""
        return self.position + 1 if self.loaded.stack.what else None

    def __str__(self) -> str:
        return f"{self.path}#{self.number}" if self.number else str(self.path)


Origin = Path | Slice


def load(path: Path, reading: Reading, holds_gains: bool = False) -> Loaded:
    """Read a file and settle its form, variable and axis. Content decides, seldom the ending."""
    data = read_bytes(path, limits.FILE_BYTES)
    if data.startswith(archives.GZIP):
        data, path = archives.gunzip(data), Path(path.stem)
    source = InputFile(data, path.suffix.lower(), reading, Expectation(holds_gains))
    form = next(form for form in FORMS if form.fits(source))
    if isinstance(form.read, str):
        raise InputError(f"is {with_article(form.name)}, which is not read; {form.read}")
    with needing_library(with_article(form.name)):
        found = form.read(source)
    stack = found if isinstance(found, Stack) else Stack(1, "", lambda *_: found)
    if reading.slice_axis and not stack.has_axis:
        raise InputError("holds no 3-D array; leave out the option slice-axis")
    # These speak of more than the entries, so they are believed only where they warn of losses.
    asides = [*_TOP_COMMENTS.findall(data[:2000].decode("latin-1").replace("\0", "")), path.stem]
    hints = [text for text in asides if words.quantity(text) in ("loss", "gain")]
    return Loaded(source, form.name, stack, hints)


def take(loaded: Loaded, position: int, notes: list[str]) -> tuple[Content, str]:
    """The network at a position, from 0, and the name of its form. `loaded` stays as it is."""
    source, name = copy.copy(loaded.source), loaded.form
    source.notes, reading = notes, source.options
    with needing_library(with_article(name)):
        content = loaded.stack.take(position, source)
    if source.wanted is not None:
        raise InputError(
            f"has nothing called {shown(source.wanted)} to choose; leave out the option variable"
        )
    if isinstance(content, NumberTable) and edges.is_edge_list(content, source):
        content = edges.read_plain(content, source)
    if reading.format and isinstance(content, NumberTable) != (reading.format == "table"):
        raise InputError(
            f"is {with_article(name)} that cannot be read as {reading.format}; "
            "leave out the option format"
        )
    if not (content.unit or reading.gains_in) and any(map(words.in_decibels, source.titles)):
        content = content._replace(unit="db")
    content = content._replace(titles=(*source.titles, *loaded.hints))
    return content, EDGE_LIST if name == "table" and not isinstance(content, NumberTable) else name


def read_content(
    path: Origin, reading: Reading, notes: list[str], holds_gains: bool = False
) -> tuple[Content, str]:
    """The network that the option slice names, or else the first, and the name of its form."""
    if isinstance(path, Slice):
        notes += path.loaded.source.notes
        return take(path.loaded, path.position, notes)
    loaded = load(path, reading, holds_gains)
    stack, wanted = loaded.stack, reading.slice or 1
    notes += loaded.source.notes
    if wanted > stack.size and not stack.what:
        raise InputError("holds no stack of matrices; leave out the option slice")
    if wanted > stack.size:
        raise InputError(f"has no slice {wanted}, as it holds {stack.size} {stack.what}")
    if stack.size > 1:
        took = f"took slice {wanted} of a stack of {stack.size} {stack.what}"
        guessed = f"warning: {took}; choose another with the option slice"
        notes.append(took if reading.slice else guessed)
    return take(loaded, wanted - 1, notes)


def with_article(name: str) -> str:
    """The name of a form after "a" or "an", as it is spoken: "an R script"."""
    return f"{'an' if re.match(r'[aeiouEO.]|R |HTML', name) else 'a'} {name}"
