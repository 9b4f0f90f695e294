"""Every form of network file: how it is recognised, and who reads it. The first that fits wins."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from topocli.core.errors import InputError
from topocli.reading.formats import (
    adjacency,
    array_files,
    displays,
    dot,
    edge_dialects,
    gml,
    graph6,
    index_coding,
    json_objects,
    literals,
    matlab_digraph,
    metis,
    octave,
    pajek,
    python_edges,
    tables,
    text_stacks,
    xml_graphs,
)
from topocli.reading.formats.content import Content
from topocli.reading.formats.input_file import InputFile, Stack
from topocli.storage import archives, matlab_files
from topocli.storage.foreign import needing_library

Test = Callable[[InputFile], bool]


class FileForm(NamedTuple):
    """One way in which people keep a network in a file."""

    name: str
    fits: Test
    read: Callable[[InputFile], Content | Stack] | str  # for a form that is not read, the remedy


def _starts(pattern: bytes) -> Test:
    return lambda file: bool(re.match(pattern, file.data, re.DOTALL))


def _zip_with(pattern: str) -> Test:
    return lambda file: any(re.fullmatch(pattern, name) for name in archives.names(file.data))


def _line(pattern: str) -> Test:
    return lambda file: file.has_line(pattern)


def _is_mat(file: InputFile) -> bool:
    return matlab_files.is_mat(file.data, Path(f"file{file.suffix}"))


_AS_CSV = "save the table as CSV"
_AS_SHEET = f"{_AS_CSV} or .xlsx"
_FROM_R = f"{_AS_CSV}, with write.csv"

TABLE = "table"
EDGE_LIST = "edge list"  # a table whose numbers turn out to be one

BINARY_FORMS = (
    FileForm("MATLAB or HDF5 file", _is_mat, array_files.read_mat),
    FileForm("NumPy array", _starts(rb"\x93NUMPY"), array_files.read_npy),
    FileForm("NumPy or SciPy archive", _zip_with(r".*\.npy"), array_files.read_npz),
    FileForm("Excel workbook", _zip_with(r"xl/workbook\.xml"), array_files.read_workbook),
    FileForm("OpenDocument file", _zip_with(r"content\.xml"), _AS_SHEET),
    FileForm(".xlsb, Word or Numbers file", _zip_with(r"(xl|word|Index)/.*"), _AS_SHEET),
    FileForm(".xls or encrypted workbook", _starts(rb"\xd0\xcf\x11\xe0"), _AS_SHEET),
    FileForm("compressed archive", _starts(archives.PACKED), "unpack it, and give the file inside"),
    FileForm(
        "Python pickle", _starts(rb"\x80[\2-\5]"), f"it is never unpickled, so {_AS_CSV} or .npy"
    ),
    FileForm("R data file", _starts(rb"RD[XA]\d\n|X\n\0\0"), _FROM_R),
    FileForm("Parquet or Arrow file", _starts(rb"PAR1[\0-\x1f]|ARROW1"), _AS_CSV),
    FileForm("NetCDF file", _starts(rb"CDF[\1\2\5]"), f"{_AS_CSV} or .npy"),
    FileForm("binary Octave file", _starts(rb"Octave-1-"), "save it with -v7"),
    FileForm("picture, PDF or RTF file", _starts(rb"\x89PNG|\xff\xd8\xff|%PDF-|\{\\rtf"), _AS_CSV),
)
TEXT_FORMS = (
    FileForm("Matrix Market file", _line("%%MatrixMarket"), array_files.read_matrix_market),
    FileForm(
        "Harwell-Boeing file", _line(r"[RI]UA( +\d+){4} *\n\("), array_files.read_harwell_boeing
    ),
    FileForm("Octave text file", _line(r"# name: .*\n# type: "), octave.read_octave),
    FileForm("GraphML or GEXF file", _line(r"(<.*>)?<(graphml|gexf)\b"), xml_graphs.read_xml_graph),
    FileForm(
        "HTML or other XML file", _line(r"<(\?xml|!doctype|html|table)"), f"{_AS_CSV} or GraphML"
    ),
    FileForm("text of several networks", text_stacks.holds_several, text_stacks.read_several),
    FileForm("Graphviz DOT file", _line(dot.OPENING), dot.read_dot),
    FileForm("GML file", _line(gml.OPENING), gml.read_gml),
    FileForm("Pajek file", _line(pajek.OPENING), pajek.read_pajek),
    FileForm("DIMACS file", _line(edge_dialects.DIMACS_OPENING), edge_dialects.read_dimacs),
    FileForm("KONECT file", _line(edge_dialects.KONECT_OPENING), edge_dialects.read_konect),
    FileForm("METIS file", metis.is_metis, metis.read_metis),
    FileForm("list of named sets", index_coding.is_sets, index_coding.read_sets),
    FileForm("list for each user", index_coding.is_lists, index_coding.read_lists),
    FileForm("JSON file or Python dictionary", json_objects.is_object, json_objects.read_object),
    FileForm("graph6, sparse6 or digraph6 file", graph6.is_graph6, graph6.read_graph6),
    FileForm("TOSSIM gain file", edge_dialects.is_tossim, edge_dialects.read_tossim),
    FileForm("MATLAB digraph", matlab_digraph.has_call, matlab_digraph.read_call),
    FileForm("LaTeX matrix", displays.has_latex, displays.read_latex),
    FileForm("index coding problem", index_coding.is_receivers, index_coding.read_receivers),
    FileForm("list of Python tuples", python_edges.is_tuples, python_edges.read_tuples),
    FileForm("networkx edge list", python_edges.has_attributes, python_edges.read_with_attributes),
    FileForm("adjacency list", adjacency.is_adjacency_list, adjacency.read_adjacency_list),
    FileForm("console display", displays.is_console, displays.read_console),
    FileForm("MATLAB, Python or Mathematica matrix", literals.has_literal, literals.read_literal),
    FileForm("R script", _line(r".*\b(matrix|rbind|cbind)\(\s*c\("), _FROM_R),
    FileForm(TABLE, lambda file: True, tables.read_table),
)
FORMS = (*BINARY_FORMS, *TEXT_FORMS)


def recognised(file: InputFile) -> tuple[str, Content | Stack]:
    """Return the name of a file's form, and what it holds. Content decides, seldom the ending."""
    form = next(form for form in (TEXT_FORMS if file.is_part else FORMS) if form.fits(file))
    if isinstance(form.read, str):
        raise InputError(f"is {with_article(form.name)}, which is not read; {form.read}")
    with needing_library(with_article(form.name)):
        return form.name, form.read(file)


def with_article(name: str) -> str:
    """Return the name of a form after "a" or "an", as it is spoken: "an R script"."""
    article = "an" if re.match(r"[aeiouEO.]|R |HTML", name) else "a"
    return f"{article} {name}"
