"""Several networks in one file are a stack, whatever their form, and their sharing follows them."""

import json

import networkx as nx
import numpy as np
import pytest
from network_files import mat, opened, read, saved, workbook, write

from topocli import InputError, read_network
from topocli.reading.loader import gains_loader, links_loader
from topocli.reading.note_summary import NoteSummary
from topocli.reading.options import ReadOptions

RNG = np.random.default_rng(5)
STACK = (RNG.random((3, 5, 5)) < 0.4) | np.eye(5, dtype=bool)
STACK[2] = True  # nobody knows anything, as in a catalogue's first problem
BITS = STACK * 1
KNOWN = [[(np.flatnonzero(~row) + 1).tolist() for row in links] for links in STACK]
GRAPHS = [nx.from_numpy_array(links.T, create_using=nx.DiGraph) for links in BITS]


def every(name, sharing="none", **options):
    loader = links_loader(ReadOptions(slice="all", **options), sharing)
    return [found.value for found in loader.each([name])]


def links_of(content, **options):
    return [each.network.links.tolist() for each in every(write(content), **options)]


def cell_of(items):
    array = np.empty(len(items), dtype=object)
    for i, item in enumerate(items):
        array[i] = np.array(item, float) if isinstance(item, list) else item
    return array


def table(matrix, mark=" ", end="\n"):
    return end.join(mark.join(map(str, row)) for row in matrix)


def braces(problem):
    return "{" + str(problem)[1:-1] + "}"


def bars(problem, mark=","):
    return mark.join(f"({i}|{','.join(map(str, s)) or '-'})" for i, s in enumerate(problem, 1))


def sets(problem, mark):
    return mark.join(f"A_{i} = {braces(known)}" for i, known in enumerate(problem, 1))


def edges(links, keyword=""):
    return "\n".join(f"{keyword}{j + 1} {k + 1}" for k, j in np.argwhere(links))


def numbered(pattern, texts):
    return "\n".join(pattern.format(n=n, text=text) for n, text in enumerate(texts, 1))


def octave_cell(name, elements):
    return f"# name: {name}\n# type: cell\n# rows: 1\n# columns: {len(elements)}\n" + "".join(
        elements
    )


def octave_matrix(rows):
    size = f"# rows: {len(rows)}\n# columns: {len(rows[0])}"
    return f"# name: <cell-element>\n# type: matrix\n{size}\n{table(rows)}\n\n"


FROM_ZERO = [[[user - 1 for user in known] for known in problem] for problem in KNOWN]
OF_SIDE_INFORMATION = {
    "cell array a line": "\n".join(map(braces, KNOWN)),
    "numbered, under a title": "3 problems\n" + numbered("No. {n}: {text};", map(braces, KNOWN)),
    "csv": "id,problem\n" + numbered('{n},"{text}"', map(braces, KNOWN)),
    "python lists a line": "\n".join(map(str, FROM_ZERO)),
    "one python list": str(FROM_ZERO),
    "json": json.dumps({"problems": FROM_ZERO}),
    "cell array of cell arrays": "all = {\n" + ",\n".join(map(braces, KNOWN)) + "\n};",
    "cells by index": numbered("P{{{n}}} = {text};", map(braces, KNOWN[:2])),
    "sets a line": "\n".join(sets(each, ", ") for each in KNOWN),
    "sets in blocks": numbered("Problem {n}\n{text}\n", (sets(each, "\n") for each in KNOWN)),
    "mat": mat(all=cell_of([cell_of(each) for each in KNOWN])),
    "mat with a problem in each row": mat(all=np.array([cell_of(each) for each in KNOWN])),
    "octave": octave_cell(
        "all", [octave_cell("<cell-element>", [octave_matrix([s]) for s in p]) for p in KNOWN]
    ),
}
OF_LINKS = {
    "bars": "\n".join(map(bars, KNOWN)),
    "numbered bars": numbered("Problem {n}: {text}", map(bars, KNOWN)),
    "bars under titles": "A catalogue (all of it)\nMade in May\n" + "\n".join(map(bars, KNOWN)),
    "bars in blocks": "\n\n".join(bars(each, ",\n") for each in KNOWN),
    "matlab a line": "\n".join(f"[{table(each, end='; ')}]" for each in BITS),
    "rows a line": "\n".join(table(each, end="; ") for each in BITS),
    "digits a line": "\n".join(table(each, "", " ") for each in BITS),
    "matlab pages": "A = zeros(5, 5, 3);\n" + numbered("A(:,:,{n}) = [{text}];", map(table, BITS)),
    "matlab display": numbered("A(:,:,{n}) =\n\n{text}\n", map(table, BITS)),
    "cell array of matrices": "{" + ", ".join(f"[{table(m, end=';')}]" for m in BITS) + "}",
    "numpy print": str(BITS),
    "numpy prints": "\n".join(map(str, BITS)),
    "json array": json.dumps({"H": BITS.tolist()}),
    "json lines": "\n".join(json.dumps(nx.node_link_data(graph)) for graph in GRAPHS),
    "edges a line": "\n".join(str(list(graph.edges)) for graph in GRAPHS),
    "blocks": "\n\n".join(table(each, ",") for each in BITS),
    "blocks of digits": "My networks\n\n" + "\n\n".join(table(each, "") for each in BITS),
    "blocks without a gap": "\n".join(map(table, BITS)),
    "side by side": saved(np.save, np.hstack(BITS)),
    "titled edge lists": numbered("# graph {n}\n{text}", map(edges, BITS)),
    "a column for the network": "graph,tx,rx\n"
    + "\n".join(f"{n},{j},{k}" for n, k, j in np.argwhere(BITS)),
    "dimacs": "\n".join(f"p edge 5 {each.sum()}\n{edges(each, 'e ')}" for each in BITS),
    "gml": b"".join(saved(lambda file, g=g: nx.write_gml(g, file)) for g in GRAPHS),
    "mat cells": mat(nets=cell_of(list(BITS)), K=5),
    "mat structs": mat(net=np.array([(each,) for each in BITS], dtype=[("A", object)])),
    "octave cells": octave_cell("nets", [octave_matrix(each) for each in BITS]),
    "npz": saved(np.savez, *BITS),
    "sheets": workbook(**{f"net {n}": each.tolist() for n, each in enumerate(BITS, 1)}),
}


@pytest.mark.parametrize("form", OF_SIDE_INFORMATION)
def test_catalogues_of_side_information(form):
    found = links_of(OF_SIDE_INFORMATION[form], side_information=True)
    assert found == STACK[: 2 if form == "cells by index" else 3].tolist()


@pytest.mark.parametrize("form", OF_LINKS)
def test_stacks_of_links(form):
    assert links_of(OF_LINKS[form]) == STACK.tolist()


def test_one_slice_is_taken_by_its_number_and_a_fault_names_its_line():
    lines = [braces(KNOWN[0])] * 300
    lines[249] = braces(KNOWN[1])
    lines[259] = "{[2],[x]}"
    assert np.array_equal(read("\n".join(lines), slice=250, side_information=True).matrix, STACK[1])
    with pytest.raises(InputError, match="line 260: the cell array holds 'x'"):
        read("\n".join(lines), slice=260)


def test_a_catalogue_has_no_limit_of_a_hundred():
    assert opened(write("\n".join([bars(KNOWN[0])] * 9608))).stack.size == 9608


def test_a_cell_can_still_be_named():
    assert np.array_equal(read(OF_LINKS["octave cells"], variable="nets{2}").matrix, STACK[1])


def test_rows_in_groups_are_one_table_or_are_asked_about():
    grouped = f"{table(BITS[0][:2])}\n\n{table(BITS[0][2:])}"
    assert np.array_equal(read(grouped).matrix, STACK[0])
    assert read("1 2\n1 3\n\n2 3\n2 4\n").matrix.shape == (4, 4)
    with pytest.raises(InputError, match="one table or a stack"):
        read_network(write(OF_LINKS["blocks"]), "full")
    assert read_network("net.txt", "full", format="table").users == 15


GAINS = RNG.random((4, 3, 3)) / 2 + np.eye(3)


@pytest.mark.parametrize("order", ["rows", "columns"])
@pytest.mark.parametrize("is_tall", [False, True])
def test_flattened_matrices_need_their_order(order, is_tall):
    flat = (GAINS if order == "rows" else GAINS.swapaxes(1, 2)).reshape(4, 9)
    np.save("H.npy", flat.T if is_tall else flat)
    with pytest.raises(InputError, match="flattened 3 x 3 matrix"):
        read_network("H.npy", "full", threshold=0.3)
    axis = "last" if is_tall else "first"  # 4 is a square too
    found = every("H.npy", threshold=0.3, format=f"flat-{order}", slice_axis=axis)
    assert [each.network.links.tolist() for each in found] == (GAINS > 0.3).tolist()


HELD = np.array([np.eye(3) + np.eye(3, k=k) for k in (1, -1, 2, -2)]) > 0


@pytest.mark.parametrize("axis", [0, 2])
def test_a_stack_of_sharing_follows_the_slice(axis):
    np.save("held.npy", np.moveaxis(HELD, 0, axis))
    for sharing in ("held.npy", np.moveaxis(HELD, 0, axis)):
        found = gains_loader(ReadOptions(slice="all"), sharing).each([GAINS])
        assert [each.value.held.tolist() for each in found] == HELD.tolist()
        assert np.array_equal(read_network(GAINS, sharing, threshold=0.3, slice=3).sharing, HELD[2])
    fixed = read_network(GAINS, "held.npy", threshold=0.3, slice=3, sharing_slice=2)
    assert np.array_equal(fixed.sharing, HELD[1])


def test_a_stack_of_sharing_of_another_length_is_refused():
    with pytest.raises(InputError, match=r"holds 2 .* has 4 networks; .* option sharing_slice"):
        read_network(GAINS, HELD[:2], threshold=0.3, slice=1)


def test_a_plain_matrix_in_memory_needs_no_note():
    assert links_loader(ReadOptions()).one(BITS[0]).notes == []


def test_notes_of_one_topic_are_told_once():
    summary = NoteSummary("slices")
    np.save("H.npy", GAINS)
    for found in links_loader(ReadOptions(slice="all", threshold=1.3)).each(["H.npy"]):
        summary.add(found.name, found.value.notes)
    first, second = map(str, summary.notes())
    assert first.startswith("all 4 slices: read as a NumPy array")
    assert second.endswith("would drop (and 3 more have a note like this)")
