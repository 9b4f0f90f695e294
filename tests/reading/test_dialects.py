"""The rarer parts of each form: defaults, mixed directions, formulas. Read rightly, or refused."""

import io
import re
import zipfile
from pathlib import Path

import pytest
from network_files import LINKS, assert_links, read, workbook

from topocli import InputError


def graphml(edges, keys=""):
    return f'<graphml>{keys}<graph edgedefault="directed">{edges}</graph></graphml>'


def gexf(edges, attributes=""):
    nodes = "".join(f'<node id="{k}"/>' for k in (1, 2, 3))
    return (
        '<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="directed">'
        f"{attributes}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"
    )


def gml(*weights):
    nodes = "".join(f"node [ id {k} ] " for k in (1, 2, 3))
    ends = zip([(3, 1), (1, 2), (3, 2), (2, 1)], weights, strict=True)
    edges = "".join(f"edge [ source {a} target {b} weight {weight} ] " for (a, b), weight in ends)
    return f'graph [ directed 1 comment "1e-3" {nodes}{edges}]'


STRONG = '<edge source="3" target="1"/><edge source="1" target="2"/><edge source="3" target="2"/>'
GRAPHS = {
    "graphml default": graphml(
        STRONG + '<edge source="2" target="1"><data key="w">1e-12</data></edge>',
        '<key id="w" for="edge" attr.name="gain"><default>1e-6</default></key>',
    ),
    "gexf default": gexf(
        STRONG + '<edge source="2" target="1"><attvalues><attvalue for="0" value="1e-12"/>'
        "</attvalues></edge>",
        '<attributes class="edge"><attribute id="0" title="gain"><default>1e-6</default>'
        "</attribute></attributes>",
    ),
    "gexf without its weights of 1": gexf(STRONG + '<edge source="2" target="1" weight="1e-12"/>'),
    "gml exponents": gml("2e-08", "1E-7", "3.5e-8", "9e-12"),
    "gml from numpy 2": gml(*(f"NP.FLOAT64({x})" for x in ("2E-08", "0.5", "3.5E-8", "9E-12"))),
    "dot": 'digraph { edge [weight=1]; 3 -> {1 2}; 1 -> 2; 2 -> 1 [style="dotted, invis"] }',
    "digraph": "w = [1e-6 1e-6 1e-7 1e-12];\nG = digraph([3 1 3 2], [1 2 2 1], w);",
}


@pytest.mark.parametrize("form", GRAPHS)
def test_graph_files_with_weights(form):
    assert_links(GRAPHS[form], threshold=1e-9)


@pytest.mark.parametrize(
    "content",
    [
        graphml('<edge source="1" target="2" directed="false"/><edge source="2" target="3"/>'),
        gexf('<edge source="1" target="2" type="undirected"/><edge source="2" target="3"/>'),
        gexf('<edge source="1" target="2" type="mutual"/><edge source="2" target="3"/>'),
    ],
)
def test_mixed_directions(content):
    assert read(content).matrix.tolist() == [[1, 1, 0], [1, 1, 0], [0, 1, 1]]


def test_matlab_graphs_go_both_ways_and_keep_their_lone_nodes():
    assert read("G = graph(1, [2 3], [], 4);").matrix.sum(axis=1).tolist() == [3, 2, 2, 1]


def test_tossim_gains_are_in_decibels_and_its_noise_lines_name_the_nodes():
    gains = "gain\t2\t0\t-80\ngain\t0\t1\t-72\ngain\t2\t1\t-85\ngain\t1\t0\t-101\n"
    assert_links(gains, threshold=-90)
    noise = "".join(f"noise\t{node}\t-105.0\t4.0\n" for node in range(4))
    assert len(read(gains + noise, threshold=-90).matrix) == 4


@pytest.mark.parametrize("mark", [" ", "\t", ",", ";"])
def test_tuples_name_nodes(mark):
    found = read("(1, 0)|(0, 2)\n(0, 2)|(0, 10)\n(1, 0)|(0, 10)".replace("|", mark))
    assert (found.matrix.tolist(), found.names[1]) == (LINKS.tolist(), "(0, 10)")


def with_formulas(stored):
    rows = [[f"={entry}+0" for entry in row] for row in LINKS * 1]
    file, original = io.BytesIO(), zipfile.ZipFile(io.BytesIO(workbook(net=rows)))
    with zipfile.ZipFile(file, "w") as archive:
        for name in original.namelist():
            text = re.sub(r"<f>(\d)\+0</f><v ?(/>|></v>)", stored, original.read(name).decode())
            is_saved = r"\1</v>" in stored
            archive.writestr(name, text.replace('fullCalcOnLoad="1"', "") if is_saved else text)
    return file.getvalue()


def test_formulas_count_by_their_stored_values():
    assert_links(with_formulas(r"<f>\1+0</f><v>\1</v>"))
    assert_links(workbook(net=[*LINKS.tolist(), [f"=SUM({c}1:{c}3)" for c in "ABC"]]))


REFUSED = {
    "line 1 has a formula with no stored": with_formulas(r"<f>\1+0</f><v/>"),
    "formulas are never run": with_formulas(r"<f>\1+0</f><v>0</v>"),  # as XlsxWriter leaves them
    "line 3 has a formula": workbook(net=[[1, 0, 1], [1, 1, 1], ["=1-1", "=1-1", "=1"]]),
    "two edges or the two nodes": "(0, 0) (0, 1)\n(1, 0) (1, 1)",
    "addedge.* could change": "G = digraph([1 2], [2 3]);\nG = addedge(G, 3, 1);",
    r"s\(2\) = 3.* could change": "s = [1 2];\nt = [2 3];\ns(2) = 3;\nG = digraph(s, t);",
    "expression '1:3'": "G = digraph([1:3], [2 3 1]);",
    "no node 0": "G = digraph([0 1], [1 2]);",
    "differ in length": "G = digraph([1 2 3], [2 3]);",
    "keyword 'link', but line 5": "link 1 2\nlink 2 3\nlink 3 1\nlink 1 3\nnode 4 0",
    "undirected Graph": "G = nx.Graph([(0, 1), (1, 2)])",
    "'Total' where the other edges": "tx,rx\n3,1\n1,2\n3,2\nTotal,9",
    "a piece of a tuple": "(0, 1) (0, 2)\n(0, 1) (1, 1)\n(0, 2) (1",
    "hyperedge": graphml("<hyperedge/>"),
}


@pytest.mark.parametrize("said", REFUSED)
def test_refusals(said):
    with pytest.raises(InputError, match=said):
        read(REFUSED[said])


@pytest.mark.parametrize("size", [512, 4096])
def test_hdf5_after_a_user_block(size):
    h5py = pytest.importorskip("h5py")
    with h5py.File("made.h5", "w", userblock_size=size) as root:
        root["A"] = LINKS
    assert_links(b"run 7" + Path("made.h5").read_bytes()[5:])
