"""The forms beyond plain tables, written by the tools that make them where those are at hand."""

import gzip
import json
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from commands import ROOT
from network_files import LINKS, harwell_boeing, hdf5, mat, opened, read, saved, workbook

from topocli import InputError, read_network
from topocli.reading.formats.recognition import FORMS

ARCS = [(2, 0), (0, 1), (2, 1)]  # so that the nodes do not come in order
GRAPH = nx.DiGraph(ARCS)
NAMED = nx.relabel_nodes(GRAPH, {0: "cell 8", 1: "cell 9", 2: "cell 10"})
GAINS = np.array([[0.9, 0.1, 0.6], [0.7, 0.8, 0.55], [0.05, 0.2, 0.95]])
WEIGHTED = nx.from_numpy_array(GAINS.T, create_using=nx.DiGraph)
PHASES = np.exp(1j * np.arange(9).reshape(3, 3))
SPARSE = scipy.sparse.csc_array(LINKS * 1.0)
KNOWN = np.array([np.array([2.0]), np.zeros(0), np.array([1.0, 2.0])], dtype=object)


def sparse_v73(root):
    group = root.create_group("A")
    group.attrs["MATLAB_sparse"] = 3
    group.update(data=SPARSE.data, ir=SPARSE.indices, jc=SPARSE.indptr)


def cell_v73(root):
    import h5py

    cells = [root.create_dataset(f"#refs#/{i}", data=each[:, None]) for i, each in enumerate(KNOWN)]
    del root["#refs#/1"]
    cells[1] = root.create_dataset("#refs#/1", data=np.zeros(2, np.uint64))
    cells[1].attrs["MATLAB_empty"] = 1
    root["known"] = np.array([[cell.ref] for cell in cells], h5py.ref_dtype)


def octave(kind, body, **fields):
    lines = [f"# {key}: {value}" for key, value in ({"name": "A", "type": kind} | fields).items()]
    return "\n".join(
        ["# Created by Octave 8.4.0", *lines, body, "\n# name: K\n# type: scalar\n3\n"]
    )


PLAIN = {
    "count line": "3\n1 0 1\n1 1 1\n0 0 1",
    "size line": "3 3\n1 0 1\n1 1 1\n0 0 1",
    "counted digits": "3\n101\n111\n001",
    "counted edges": "3\n3 1\n1 2\n3 2",
    "users and edges": "3 4\n3 1\n1 2\n3 2\n1 1",
    "as many users as edges": "3 3\n3 1\n1 2\n3 2",
    "counts on two lines": "3\n3\n2 0\n0 1\n2 1",
    "edges from 0": saved(lambda file: nx.write_edgelist(GRAPH, file, data=False)),
    "edges as floats": saved(np.savetxt, ARCS),
    "edges in an array": saved(np.save, ARCS),
    "edges with attributes": saved(lambda file: nx.write_edgelist(GRAPH, file)),
    "snap": gzip.compress(b"# Nodes: 3 Edges: 3\n# From\tTo\n90\t7\n7\t12\n90\t12\n"),
    "named edges": "from,to\nC,A\nA,B\nC,B",
    "named edges alone": "BS10 BS1\nBS1 BS2\nBS10 BS2",
    "named edges under any header": "who,whom\nBS3,BS1\nBS1,BS2\nBS3,BS2",
    "two kinds of node": "Rx1,Tx1\nRx1,Tx3\nRx2,Tx1\nRx2,Tx3",
    "gephi": "Source,Target,Type,Id,Label,Weight\n2,0,Directed,0,,1\n0,1,Directed,1,,1\n2,1,,2,,1",
    "pandas edges": ",source,target\n0,2,0\n1,0,1\n2,2,1",
    "tuples": f"edges = {ARCS}",
    "edge view": repr(GRAPH.edges(data=True)),
    "named tuples": str(list(NAMED.edges)),
    "rows as tuples": "[(1, 0, 1), (1, 1, 1), (0, 0, 1)]",
    "adjlist": saved(lambda file: nx.write_adjlist(GRAPH, file)),
    "bare adjlist": "1 2\n2\n3 1 2",
    "colons": "1: 2\n2:\n3: 1, 2",
    "arrows": "3 -> 1\n1 -> 2\n3 -> 2",
    "rows after colons": "a: 1 0 1\nb: 1 1 1\nc: 0 0 1",
    "graphml": saved(lambda file: nx.write_graphml(NAMED, file)),
    "bare graphml": '<graphml><graph edgedefault="directed"><edge source="n2" target="n0"/>'
    '<edge source="n0" target="n1"/><edge source="n2" target="n1"/></graph></graphml>',
    "gexf": saved(lambda file: nx.write_gexf(GRAPH, file)),
    "gml": saved(lambda file: nx.write_gml(GRAPH, file)),
    "pajek": saved(lambda file: nx.write_pajek(NAMED, file)),
    "pajek lists": "*Vertices 3\n*Arcslist\n3 1 2\n1 2",
    "pajek matrix": '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Matrix\n0 1 0\n0 0 0\n1 1 0',
    "digraph6": "&BOo",
    "dot": 'digraph "a net" {\n rankdir=LR; node [shape=box] // 1 -> 3\n 3 -> {1 "2"} [color=red]\n'
    " subgraph s { 2 -> 1 [dir=back] } /* 2 -> 3 */ }",
    "node-link": json.dumps(nx.node_link_data(GRAPH, edges="links"), indent=1),
    "adjacency data": json.dumps(nx.adjacency_data(GRAPH)),
    "cytoscape": json.dumps(nx.cytoscape_data(GRAPH)),
    "d3": '{"nodes": [{"name": "x"}, {"name": "b"}, {"name": "a"}], "links": ['
    '{"source": 2, "target": 0}, {"source": 0, "target": 1}, {"source": 2, "target": 1}]}',
    "dict of lists": str(nx.to_dict_of_lists(GRAPH)),
    "dict of dicts": json.dumps(nx.to_dict_of_dicts(GRAPH)),
    "json matrix": json.dumps({"users": 3, "streams": [1, 1, 1], "links": LINKS.tolist()}),
    "json edges": json.dumps({"n": 3, "edges": ARCS}),
    "json digits": '["101", "111", "001"]',
    "pandas json": '{"0":{"0":1,"1":1,"2":0},"1":{"0":0,"1":1,"2":0},"2":{"0":1,"1":1,"2":1}}',
    "pandas records": '[{"a":1,"b":0,"c":1},{"a":1,"b":1,"c":1},{"a":0,"b":0,"c":1}]',
    "pandas saved twice": ",Unnamed: 0,0,1,2\n0,0,1,0,1\n1,1,1,1,1\n2,2,0,0,1",
    "pandas reset": "index,a,b,c\n0,1,0,1\n1,1,1,1\n2,0,0,1",
    "pandas print": "   0  1  2\n0  1  0  1\n1  1  1  1\n2  0  0  1\n\n[3 rows x 3 columns]",
    "pandas blank diagonal": ",0,1,2\n0,,0,1\n1,1,,1\n2,0,0,",
    "blank diagonal": ",0,1\n1,,1\n0,0,",
    "dashes on the diagonal": "  a b c\na - 0 1\nb 1 - 1\nc 0 0 -",
    "NaN on the diagonal": "A = [NaN 0 1; 1 NaN 1; 0 0 NaN];",
    "totals": "1,0,1\n1,1,1\n0,0,1\nTotal,2,1,3",
    "remarks": "a,b,c,Remarks\n1,0,1,checked\n1,1,1\n0,0,1,moved 2 m",
    "unnamed totals": "1 0 1 2\n1 1 1 3\n0 0 1 1\n2 1 3 6",
    "markdown": "|    | T1 | T2 | T3 |\n|:--|---|---|---|\n| R1 | 1 | 0 | 1 |\n| R2 | 1 | 1 | 1 |\n"
    "| R3 | 0 | 0 | 1 |",
    "r csv": '"","V1","V2","V3"\n"1",1,0,1\n"2",1,1,1\n"3",0,0,1',
    "r table": '"V1" "V2" "V3"\n"1" 1 0 1\n"2" 1 1 1\n"3" 0 0 1',
    "r print": "> A\n     [,1] [,2]\n[1,]    1    0\n[2,]    1    1\n[3,]    0    0\n"
    "     [,3]\n[1,]    1\n[2,]    1\n[3,]    1\n> ",
    "julia": "3×3 Matrix{Int64}:\n 1  0  1\n 1  1  1\n 0  0  1",
    "sage": "[1 0 1]\n[1 1 1]\n[0 0 1]",
    "torch": "tensor([[1., 0., 1.],\n        [1., 1., 1.],\n        [0., 0., 1.]])",
    "mathematica": "A = {{1, 0, 1},\n {1, 1, 1}, {0, 0, 1}};",
    "latex": r"$A = \begin{pmatrix} 1 & 0 & 1 \\ 1 & 1 & 1 \\[2pt] 0 & 0 & 1 \end{pmatrix}$",
    "tabular": "\\begin{tabular}{c|ccc}\n & $T_1$ & $T_2$ & $T_3$ \\\\ \\hline\n$R_1$ & 1 & 0"
    " & \\mathbf{1} \\\\\n$R_2$ & 1 & 1 & 1 \\\\ % all\n$R_3$ & 0 & 0 & 1 \\\\\n\\end{tabular}",
    "columns": ">> A\nA =\n  Columns 1 and 2:\n 1 0\n 1 1\n 0 0\n  Column 3\n 1\n 1\n 1\n>> ",
    "two displays": "K =\n\n     3\n\nA =\n\n 1 0 1\n 1 1 1\n 0 0 1\n",
    "echoed literal": ">> A = [1 0 1; 1 1 1; 0 0 1]\n\nA =\n\n 1 0 1\n 1 1 1\n 0 0 1\n",
    "literal under its name": "A =\n[1 0 1\n1 1 1\n0 0 1]",
    "sparse display": "A =\n 3×3 sparse double matrix (3 nonzeros)\n (2,1) 1\n (1,3) 1\n (2,3) 1",
    "scipy display": str(SPARSE),
    "script": "clear; close all\nsnr = [0:5:30]; opts.tol = 1e-6;\nA = [1 0 1; 1 1 1; 0 0 1];\n"
    "for k = 1:size(A, 1)\n  [X, r] = solver(A, opts);\n  fprintf('%d\\n', r);\nend\nr2 = rank(A);",
    "python script": "import numpy as np\nA = np.array([\n    [1, 0, 1],\n    [1, 1, 1],\n"
    "    [0, 0, 1],\n])\nif __name__ == '__main__':\n    print(A, sep='')",
    "rows by name": "A1 = [1 0 1]; A2 = [1 1 1]; A3 = [0 0 1];",
    "lists": "[[3], [1, 3], []]",
    "index coding": "(1|2), (2|-), (3|1,2)",
    "octave logical": octave("bool matrix", " 3 3\n" + "\n".join("110010111"), ndims=2),
    "octave sparse": octave("sparse matrix", "2 1 1\n1 3 1\n2 3 1", nnz=3, rows=3, columns=3),
    "market": saved(scipy.io.mmwrite, SPARSE),
    "market pattern": saved(scipy.io.mmwrite, SPARSE, field="pattern"),
    "market array": saved(scipy.io.mmwrite, LINKS * 1),
    "harwell-boeing": harwell_boeing(LINKS),
    "keywords": "link 3 1\nlink 1 2\nlink 3 2\nlink 1 1",
    "digraph": "s = [3 1 ...\n  3];\nt = [1; 2; 2];\nG = digraph(s, t);\nplot(G)",
    "digraph of names": "G = digraph({'c' 'a' 'c'}, {'a' 'b' 'b'}, [], {'a', 'b', 'c'});",
    "tossim": "gain 2 0 1\ngain 0 1 1\ngain 2 1 1\nnoise 0 -105 4",
    "json lines": '{"from": 3, "to": 1}\n{"from": 1, "to": 2}\n{"from": 3, "to": 2}\n',
    "full-width digits": "１，０，１\n１，１，１\n０，０，１",
    "scipy npz": saved(scipy.sparse.save_npz, SPARSE),
    "xlsx": workbook(
        net=[["My network"], [], [None, None, "T1", "T2", "T3"]]
        + [[None, f"R{i + 1}", *row] for i, row in enumerate(LINKS.tolist())]
    ),
    "mat struct": mat(net={"A": LINKS, "name": "mine", "d": [1, 1, 1]}),
    "mat v7.3": hdf5(lambda root: root.update(A=LINKS.T * 1.0, K=[[3.0]])),
    "mat v7.3 sparse": hdf5(sparse_v73, version="7.0"),  # as MATLAB 7.4 heads it
    "hdf5": hdf5(lambda root: root.update({"run/links": LINKS}), matlab=False),
}

WITH_GAINS = {
    "units": "-50 dBm -99 dBm -60 dBm\n-70 dBm -50 dBm -79 dBm\n-95 dBm -90 dBm -40 dBm",
    "sparse dB": "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 3 -60\n2 1 -70\n2 3 -79",
    "margins": ",T1,T2,T3,Mean,Max (dB)\nR1,-50,-99,-60,-70,-50\nR2,-70,-50,-79,-66,-50\n"
    "R3,-95,-90,-40,-75,-40\nAverage,-72,-80,-60,,",
    "margins in another language": saved(np.savetxt, [*GAINS, GAINS.mean(axis=0)], "%.3f"),
    "scale factor": "G =\n 1.0e+03 *\n .0009 .0005 .0006\n .0007 .0008 .0009\n 0 .0001 .0009",
    "numpy complex": saved(np.savetxt, GAINS * PHASES),
    "numpy complex print": str((GAINS * PHASES).round(2)),
    "matlab complex": "H =\n"
    + "\n".join(
        "  ".join(f"{h.real:.4f} {'+-'[int(h.imag < 0)]} {abs(h.imag):.4f}i" for h in row)
        for row in GAINS * PHASES
    ),
    "infinite diagonal": "Inf .1 .6\n.7 Inf .6\n.1 .2 Inf",
    "weighted edges": saved(lambda file: nx.write_weighted_edgelist(WEIGHTED, file)),
    "weights as attributes": saved(lambda file: nx.write_edgelist(WEIGHTED, file)),
    "weighted graphml": saved(lambda file: nx.write_graphml(WEIGHTED, file)),
    "long table": "tx,rx,distance,gain_dB\n3,1,20,-60\n1,2,30,-70\n3,2,40,-79\n1,3,90,-95",
    "stack": saved(np.save, [GAINS, GAINS.T]),
}


@pytest.mark.parametrize("form", PLAIN)
def test_forms(form):
    assert np.array_equal(read(PLAIN[form])[0], LINKS)


@pytest.mark.parametrize("form", WITH_GAINS)
def test_forms_of_gains(form):
    in_decibels = form in ("units", "sparse dB", "margins", "long table")
    assert np.array_equal(read(WITH_GAINS[form], threshold=-80 if in_decibels else 0.5)[0], LINKS)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("known = {2, [], [1 2]};", {"side_information": True}),
        (mat(known=KNOWN), {"side_information": True}),
        (hdf5(cell_v73), {"side_information": True}),
        ("1 2 1\n2 2 2\n3 1 2", {"format": "adjacency"}),
        (
            "A = [1 0 1; 1 1 1; 0 0 1];\nB = ~A; B(A > 0) = 1;\nC = [1 1; 1 0] * 2;",
            {"variable": "A"},
        ),
        (workbook(a=np.eye(3).tolist(), b=LINKS.tolist()), {"variable": "b"}),
        (mat(H=np.dstack([GAINS.T, GAINS, GAINS.T])), {"slice": 2, "threshold": 0.5}),
        (saved(np.savetxt, GAINS * [1, -1, -1]), {"gains_in": "amplitude", "threshold": 0.5}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_forms_with_options(content, options):
    assert np.array_equal(read(content, **options)[0], LINKS)


@pytest.mark.parametrize(
    "write", [nx.write_graph6, nx.write_sparse6, nx.write_gml, nx.write_pajek, nx.write_graphml]
)
def test_an_undirected_graph_goes_both_ways_and_keeps_its_lone_nodes(write):
    graph = nx.gnp_random_graph(70, 0.03, seed=1)
    assert nx.number_of_isolates(graph)
    matrix = read(saved(lambda file: write(graph, file)))[0]
    assert np.array_equal(matrix, nx.to_numpy_array(graph) + np.eye(70))


@pytest.mark.parametrize(
    ("content", "threshold", "words"),
    [
        ("1 -.7\n.1 1", 0.5, "warning: line 1, entry 2 is -0.7.*negative.*gains_in"),
        (",T1,T2,T3\nR1,9,1,1\nR2,1,9,1\nR3,1,1,9\nNoise,2,2,2", 5, "warning: the row 'Noise'"),
        (WITH_GAINS["stack"], 0.5, "warning: took slice 1 of a stack of 2"),
        (WITH_GAINS["margins"], -80, "left out the row 'Average' on line 5"),
        (PLAIN["users and edges"], None, "line 1 as a count line"),
        (PLAIN["edges from 0"], None, "its node 0 is user 1"),
        (PLAIN["graphml"], None, "users 1 to 3 are cell 8, cell 9, cell 10"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_was_done_or_is_doubtful_is_said(content, threshold, words):
    assert re.search(words, "\n".join(read(content, threshold=threshold)[1]))


REFUSED = {
    "last column, number 3, is empty": "1,0,\n1,1,\n0,1,",
    "edge or a count line": "5 3\n4 2\n1 3\n3 1",
    r"9 edges; 3 follow": "4 9\n4 1\n1 2\n3 2",
    "does not fit the 3 rows": "4\n1 0 1 0\n1 1 1 0\n0 0 1 1",
    "as in Matrix Market": "3 3 4\n1 3 .5\n2 1 1\n2 3 1\n1 1 1",
    "mixes the units": "1mW 2W\n1W 2W",
    "line 3 has 2 entries": "1,0,1\n1,,1\n0,0,",
    "line 1, entry 2 is 'O'": ",O,1\n1,,1\n0,0,1",
    "not among its nodes": '{"nodes": [0, 1], "edges": [{"source": null, "target": 1}]}',
    "cut short": "    0  1 ... 9\n0  1  0 ... 1\n1  1  1 ... 1",
    "does not continue": "Columns 1 through 2\n1 0\n1 1\n0 0\nColumn 4\n1\n1\n1",
    "fill_diagonal.* could change": "A = np.array([[1, 1], [1, 0]])\nnp.fill_diagonal(A, 0)",
    "load old.* could change": "A = [1 0; 1 1];\nload old.mat",
    "net = other.* could change": "net.A = [1 0; 1 1];\nnet = other;",
    r"A, r\] = f.* could change": "A = [1 0; 1 1];\n[A, r] = f(3);",
    "if d itself is meant": "A = eye(3);\nd = [1 1 1];",
    "list 2 names user 7": "{[2], [7], [1 2]}",
    "one receiver for each message": "(1|2),(1|3),(3|1)",
    "no vertex 9": "*Vertices 3\n*Arcs\n1 9",
    "not a whole GraphML": PLAIN["graphml"][:-20],
    "not a whole Graphviz": "digraph { 1 -> 2; 2 ->",
    "not a whole JSON": '{"links": [[1, 0], [1, 1]]',
    "line 3 is '1 2 0,5'": "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0,5",
    "calls its edges undirected": "Source,Target,Type\n1,2,Undirected",
    "is an .xls or": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "is an R data file": gzip.compress(b"X\n\0\0\0\3"),
    "is an R script": "A <- matrix(c(1, 0, 1, 1), nrow = 2)",
    "is an HTML": "<table><tr><td>1</td></tr></table>",
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals(words):
    with pytest.raises(InputError, match=words):
        read(REFUSED[words])


@pytest.mark.parametrize("order", "<>")
def test_the_oldest_mat_files(order):
    header = np.array([1000 * (order == ">"), 3, 3, 0, 2], f"{order}i4").tobytes()
    content = header + b"A\0" + LINKS.astype(f"{order}f8").tobytes("F")
    assert np.array_equal(read(content, "net.mat")[0], LINKS)


@pytest.mark.parametrize("gap", ["NaN", "n/a", "NA", "#DIV/0!", "?"])
def test_a_gap_in_a_numbered_edge_list_is_no_user(gap):
    with pytest.raises(InputError, match=r"line 3 has .*(where the other edges|no user's name)"):
        read(f"tx,rx\n3,1\n{gap},2\n3,2\n")


def test_a_name_among_numbered_users_is_taken_with_a_warning():
    Path("net.csv").write_text("tx,rx\n3,1\nhub,2\n3,2\n")
    with pytest.warns(UserWarning, match="line 3 has 'hub'"):
        assert read_network("net.csv").users == 4


@pytest.mark.parametrize("text", ["A = [1 1; 1 1];", "1,1\n1,1\n"])
def test_two_users_who_hear_everything_are_no_edge_list(text):
    assert read(text)[0].tolist() == [[True, True]] * 2


def test_the_manual_lists_the_forms():
    page = (ROOT / "docs" / "network-files.md").read_text(encoding="utf-8")
    read_there, refused_there = page.split("## Forms")[1].split("\n## ")[0].split("are refused")
    tables = "".join(line for line in read_there.splitlines() if line.startswith("|"))
    listed = {name.lower() for name in re.findall(r"\*\*(.*?)\*\*", tables)} | {
        "text of several networks"
    }
    assert listed == {"edge list"} | {f.name.lower() for f in FORMS if callable(f.read)}
    unread = {form.name for form in FORMS if not callable(form.read)}
    assert set(re.findall(r"\*(.*?)\*", " ".join(refused_there.split()))) == unread


def test_the_samples_reach_every_text_reader():
    seen = {"MATLAB or HDF5 file", "DIMACS file"}  # slow to start, and in test_files.py
    seen |= {"text of several networks", "KONECT file", "METIS file"}  # tested in other files
    for content in (
        sample for form, sample in PLAIN.items() if not form.startswith(("mat ", "hd"))
    ):
        Path("net").write_bytes(content if isinstance(content, bytes) else content.encode())
        seen.add(opened("net").chosen_slice().content([])[1])
    assert seen >= {form.name for form in FORMS if callable(form.read)}


def test_a_table_needs_no_library_of_another_form():
    Path("net.csv").write_text("1,0\n1,1")
    code = "import sys, topocli; topocli.read_network('net.csv'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"networkx", "openpyxl", "h5py", "scipy", "pandas", "numba"} & {*loaded}
